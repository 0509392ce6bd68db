// Applies the judges of fuzz/judges/ to one connection, and decides who may be blamed.
//
// A capture loses, repeats and reorders packets, so nothing here rests on a packet being absent or
// on the order of arrival. Anyone can make an Initial, a Retry or a VN packet, so a breach in one
// needs more proof before an end is blamed.
#pragma once

#include <array>
#include <map>

#include "fuzz/capture/dissect/dissected.h"
#include "fuzz/judges/packets.h"
#include "fuzz/judges/parameters.h"
#include "fuzz/judges/tls.h"
#include "fuzz/support/frames.h"

namespace quicvet::capture {

struct Blame {
  rules::Verdict verdict;
  Role end;  // The one at fault.
  std::uint64_t connection;
  Path path;  // From client to server.
  std::uint64_t frame;
  std::string note;             // As `inspect` shows it.
  std::string datagram;         // In words.
  std::string_view doubt = {};  // Why the end may be innocent; empty if it is not.
};

class ConnectionJudge {
 public:
  ConnectionJudge(std::uint64_t serial, const Path& to_server, bool keeps_breaches)
      : number(serial), path(to_server), keeps_breaches_(keeps_breaches) {}

  // `earlier` had the same path, and may be the attempt that a VN packet ended.
  void comes_after(const ConnectionJudge& earlier);
  // `question` is the datagram that a VN packet answers, if that is of no known client.
  void add(const DissectedDatagram& seen, DissectedPacket& packet, Bytes question);
  std::vector<Blame> finish();

  const std::uint64_t number;
  const Path path;

 private:
  // What must hold at the connection's end for a breach to be certain, as bits.
  using Needs = unsigned;
  static constexpr Needs kCertain = 0;
  static constexpr Needs kSoleClient = 1;  // Nobody else sent Initials in the client's name.
  static constexpr Needs kTrueServer = 2;  // The server is as sure, and the handshake used its ID.
  static constexpr Needs kNoClose = 4;     // The end did not close with an error after all.
  static constexpr Needs kServerWentOn = 8;    // Its Handshake packets were opened.
  static constexpr Needs kNoValidAnswer = 16;  // No valid VN packet or Retry came late.
  static constexpr Needs kFirstToOpen = 32;    // No Initial of the client had the right keys.
  static constexpr Needs kKnowsRfc9368 = 64;   // The end sent version_information.
  static constexpr Needs kOwnRetry = 128;  // The server names the flawed Retry in its parameters.
  // The last two never hold, so they always leave a doubt.
  static constexpr Needs kForgeable = 256;
  static constexpr Needs kOtherCause = 512;

  // What the receiver of a packet or a hello owes for a fault in it.
  struct Duty {
    judges::Demand demand;
    bool is_of_hello = false;  // Otherwise an acknowledgment shows that the packet was taken.
    Needs needs = kCertain;
    std::size_t space = 0;
    std::uint64_t packet_number = 0;
    std::uint64_t frame = 0;
  };
  struct Numbers {
    std::uint64_t lowest;
    std::uint64_t highest;
  };
  struct Side {
    judges::Announced announced;
    bool has_sent_hello = false;  // It has done so in an Initial.
    bool is_impersonated = false;
    bool has_closed = false;
    std::optional<Buffer> scid;        // Of its Handshake packets that opened.
    std::optional<Buffer> hello_scid;  // Of the Initial with its hello.
    std::vector<Duty> duties;
    // The newest numbers of each packet type, with the end of their tags.
    std::array<std::vector<std::pair<std::uint64_t, std::uint32_t>>, 4> numbers;
    std::map<std::uint64_t, Numbers> generations;  // The newest.
    // Of its 1-RTT packets, for as long as the capture has them all and in order.
    std::optional<std::uint64_t> last_number;
    std::uint64_t generation_before = 0;  // The newest before the packet at hand.
    bool has_gap = false;
    std::optional<std::uint64_t> largest_acknowledged;
    unsigned wrong_tags_in_a_row = 0;
  };
  // An attempt, up to the server's first Initial.
  struct FirstInitial {
    Version version;
    Buffer dcid;
    Buffer scid;
    Buffer token;
    std::size_t datagram_size;
    std::vector<Version> listed = {};         // By VN packets that the client may follow.
    const rules::Discard* forgery = nullptr;  // Of the newest that it must not.
    std::vector<Version> forged_list = {};
    bool is_answered = false;  // The client has shown that it read a Retry or an Initial.

    wire::LongHeader header() const { return {.version = version, .dcid = {dcid}, .scid = {scid}}; }
  };
  struct Retry {
    Buffer bytes;
    const rules::Discard* flaw;
  };

  Side& side(Role role) { return sides_.at(static_cast<std::size_t>(role)); }
  Side& own() { return side(sender_); }
  Side& peer() { return side(peer_of(sender_)); }
  std::uint64_t packet_number() const { return packet_->number.value_or(PacketNumber{}).value; }
  // The packet at hand. A short header is in the version of the handshake, if that is known.
  judges::Packet as_sent() const;

  // connection_judge.cc. Each blames the sender of the packet at hand. The second also notes what
  // its peer owes, who is blamed in turn only if `of_receiver` holds as well.
  void blame(const rules::Verdict& verdict, Needs needs, std::string_view duty = {});
  void blame(const judges::Judged& judged, Needs needs, std::string_view receiver = "receiver",
             Needs of_receiver = kCertain);
  void owe(const judges::Demand& demand, Needs needs);
  Needs authorship() const;
  void judge_reaction(const WalkedFrame& frame);
  void judge_going_on(Needs needs);
  std::string_view doubt_about(const Blame& breach, Needs needs);

  // first_flight.cc
  void judge_first_packet();
  void judge_version_negotiation();
  void judge_answer_to(Bytes question);
  void judge_retry();
  bool server_owns_flawed_retry();
  void judge_client_initial(bool acknowledges);
  void judge_retry_taken(const wire::Packet& initial);

  // packets.cc
  void judge_unopened();
  void judge_opened();
  bool judge_reception(bool closes);
  bool reuses_number();

  // keys.cc
  void judge_wrong_keys();
  void judge_right_keys();
  void judge_acknowledgment(std::uint64_t largest);

  // hellos.cc
  void judge_message(const TlsMessage& seen);
  void note_client_hello(Bytes body, const VersionSpec& spec);
  void judge_server_choice();
  void judge_parameters(Bytes extensions, const VersionSpec& spec);
  void judge_connection_ids(const wire::TransportParameters& parameters);
  void judge_downgrade(const std::optional<wire::VersionInformation>& information);

  bool keeps_breaches_;
  std::vector<std::pair<Blame, Needs>> breaches_;
  std::array<Side, 2> sides_;
  bool is_judged_ = true;  // It is in one of the library's versions.

  std::optional<FirstInitial> attempt_;
  std::optional<FirstInitial> earlier_;
  bool keeps_earlier_ids_ = false;
  bool follows_negotiation_ = false;
  bool has_late_answer_ = false;
  std::vector<Retry> retries_;
  std::vector<const rules::Rule*> discards_;              // Those that the client has been put to.
  std::vector<std::pair<Buffer, Buffer>> retries_taken_;  // The ID of its keys, and its token.
  std::optional<std::uint64_t> last_before_retry_;        // Numbers of the client's Initials.
  std::optional<std::uint64_t> first_acknowledging_;
  judges::KnownHello client_hello_{.uses_alpn = true};

  std::optional<Buffer> server_scid_;  // Of its first Initial.
  Buffer server_key_dcid_;
  std::optional<Version> negotiated_;
  bool is_server_taken_ = false;

  // Of the call to add().
  const DissectedDatagram* datagram_ = nullptr;
  DissectedPacket* packet_ = nullptr;
  Role sender_ = Role::client;
  bool has_crypto_ = false;
  bool is_at_hello_ = false;  // A hello is being judged, and not the packet that ends it.
};

}  // namespace quicvet::capture
