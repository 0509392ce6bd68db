// One attempt at one case: quicvet's own end, a link to the subject, and the waiting between them.
// Any datagram may be lost, late or overtaken, so a session repeats what it sends and asks for an
// acknowledgment wherever it can.
//
// A control plays the same case again, and the session leaves out what is odd: it passes over each
// Opening, sends a PING in provoke() and nothing in send_odd(). A subject that fails even so cannot
// be blamed for the case.
#pragma once

#include <random>

#include "fuzz/check/cases/handshake.h"
#include "fuzz/check/cases/tls_messages.h"
#include "fuzz/check/player/peer.h"
#include "fuzz/check/player/survey.h"

namespace quicvet::check {

// Ends an attempt that can prove nothing.
struct Inconclusive {
  std::string reason;
  bool may_be_chance = false;  // Another attempt may get further.
  bool is_left_out = false;    // This machine cannot play the case, and the user has been told.
};

using TlsAdjustment = std::function<void(TlsSetup&)>;

// How quicvet's end departs from its usual handshake.
struct Opening {
  Manner manner = {};
  std::optional<ParameterEdit> edit = {};
  TlsAdjustment adjust_tls = {};
  std::optional<Ticket> ticket = {};
  Attempt start = {};  // A client's IDs and token, if not new ones.
  PacketType loses_crypto_of = PacketType::unknown;
  std::optional<std::uint8_t> damages_token = {};  // Which byte of a Retry's token it changes.
  // An earlier client that has read no answer. This one takes its TLS, and so sends its hello
  // again.
  Peer* hello_of = nullptr;
};

struct LoggedDatagram {
  Role sender;
  Buffer bytes;
  Seconds time;  // Since the session began.
};

class Session {
 public:
  // How long the subject may be silent in the first attempt at a case.
  static constexpr Seconds kPatience{1.2};
  // A busy machine can take that long to start a program, and nothing shows that it is starting.
  static constexpr Seconds kLeastStartTime{10};

  Session(Link& link, const Survey& known, Seconds wait, bool as_control);

  // Before anything is sent. Throws Inconclusive if the case `is_left_out`.
  void name_case(std::string_view name);

  // Starts a client's handshake without sending anything, or waits for a client's first flight.
  void begin(const Route& way, Opening changes = {});
  // The steps of a server between begin() and finish(). A client has none.
  void take_detours();
  void answer();
  // All three.
  void open(const Route& way, Opening changes = {});
  // Makes a connection whose ticket the client keeps. Throws Inconclusive if there is none.
  Ticket earn_ticket(const Route& way, const TlsAdjustment& adjust = {});
  // Send a VN packet or a Retry until another first flight is whole, and return whether one is.
  bool send_negotiation(Bytes packet);
  bool send_retry(Bytes packet);

  // Goes on until the subject has acknowledged a PING at `level`, and holds back the Finished of
  // that level, or the hello. Throws Inconclusive if it does not.
  void reach(PacketType level);
  // Goes on until a client has sent its Finished, and acknowledges no more at that level.
  void await_finished();
  // Each of these returns whether it came about.
  bool finish();
  bool answers_ping(PacketType level);
  // Twice, with time between for a close.
  bool goes_on(PacketType level);
  // Sends what `make` makes of a PING packet, and then PINGs until one is acknowledged. Where
  // packets can be lost it does so a few times, or until the odd packet is acknowledged too, and
  // returns that or the last.
  PlaintextPacket provoke(PacketType level, std::string_view what,
                          const std::function<Buffer(PlaintextPacket&)>& make,
                          bool from_elsewhere = false);

  // Passes datagrams until `done`, calling `again` at intervals; by default that repeats what is
  // unacknowledged. False if the subject closes, ends, or runs out of patience and so counts as
  // silent. Throws Inconclusive if it leaves of its own accord.
  bool until(const std::function<bool()>& done, const std::function<void()>& again = {});
  // The same for a share of the patience, where silence is no failure.
  bool pause(double share, const std::function<bool()>& done = {},
             const std::function<void()>& again = {});

  // `what` names a datagram that is not the peer's usual work.
  void send(Bytes datagram, std::string_view what = {}, bool from_elsewhere = false);
  void send(const PlaintextPacket& packet, std::string_view what = {});
  // Sends a datagram that the subject owes no answer, twice where it can be lost.
  void send_odd(Bytes datagram, std::string_view what);
  void flush(bool again = false);
  Buffer fresh_bytes(std::size_t size);

  // Null for a program. An adapter's end tells its state, takes requests and loses no datagram.
  End* endpoint() { return link_.endpoint(); }
  bool has_connection() const { return !peers_.empty(); }
  // The newest; a case may make several connections.
  Peer& peer() { return peers_.back(); }
  const Exchange& exchange() { return peer().exchange; }
  const EndState& state() { return peer().other_state(); }
  bool is_acknowledged(const PlaintextPacket& packet);
  // The client's newest first flight. Throws Inconclusive if there is none.
  wire::LongHeader first_header() const;
  // The version of a first flight that a client sent beside its attempt.
  std::optional<Version> other_attempt();
  // Whether a long header of its connection has come from another port than its first flight.
  bool has_moved() const { return has_moved_; }
  // Throws Inconclusive, saying that the subject did not do `what`.
  [[noreturn]] void give_up(std::string_view what);

  // Judges all that either end sent, and closes the connections.
  void end();
  // Whether no wait was in vain, and the subject closed nothing.
  bool went_well() const { return went_well_; }
  bool has_heard() const { return std::ranges::count(log_, subject, &LoggedDatagram::sender) > 0; }
  const std::vector<LoggedDatagram>& log() const { return log_; }
  std::string key_log() const;
  Seconds age() const { return link_.now() - began_; }

  const Survey& survey;
  const Role subject = survey.role;
  const bool is_control;
  std::function<bool(const std::string& name)> is_left_out;
  std::string case_name;
  Route route;
  std::optional<EditedList> edited;
  Trial trial;    // Its verdicts need a control.
  Trial of_sent;  // These stand by themselves.
  // Rules that quicvet's own end broke though the case did not mean it to. They void `trial`.
  Trial of_own;

 private:
  // This is far more than any case needs, and few enough to keep.
  static constexpr std::size_t kMaxDatagrams = 3000;

  // Those in quicvet's own version_information.
  static std::vector<Version> listed_versions(const Route& way);
  bool sends_information(Profile profile);
  void start_tls();
  void restart_client();
  void judge_sent(Peer& one);
  void judge_own_side(const Peer& one);
  void ask_endpoint();
  void send_first_message();
  bool await_first_flight(const std::function<void()>& again, Seconds longer);
  void repeat();
  void listen(const Received& datagram);
  bool is_over();
  bool wait(Seconds time, const std::function<bool()>& done, const std::function<void()>& again);

  Link& link_;
  Clock::time_point began_ = link_.now();
  Seconds patience_;
  std::mt19937_64 random_{link_.seed()};
  Opening opening_;
  bool has_odd_hello_ = false;   // In any of its connections.
  bool mirrors_client_ = false;  // Its transport parameters are in the wrong extension too.
  std::deque<Peer> peers_;
  std::vector<LoggedDatagram> log_;
  Buffer first_datagram_;
  std::optional<std::uint16_t> port_;
  std::optional<Version> from_other_port_;
  std::optional<Buffer> ignored_id_;  // A server's, of a connection that has given its TLS away.
  bool has_moved_ = false;
  bool went_well_ = true;
};

// The answer to a client's first flight.
Buffer negotiation_packet(const wire::LongHeader& question, const std::vector<Version>& listed);

}  // namespace quicvet::check
