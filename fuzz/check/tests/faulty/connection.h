// One connection of the faulty stack. packets.cc has its packet layer, tls.cc its handshake.
#pragma once

#include <deque>
#include <set>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/cases/packet.h"
#include "fuzz/check/tests/faulty/faulty.h"
#include "lib/wire/crypto_stream.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::faulty {

struct Settings : check::EndConfig {
  void (*log_secret)(void*, const char*, quicvet_bytes) = nullptr;
  void* log = nullptr;
  Version ticket = {};  // The version of a ticket to resume with, or 0.
};

struct Space {
  Buffer send_secret;
  Buffer receive_secret;
  bool is_discarded = false;
  std::uint64_t next_number = 0;
  std::optional<PacketNumber> largest;
  std::set<std::uint64_t> acknowledged;
  wire::CryptoStream incoming;
  std::size_t read = 0;  // Of `incoming`.
  Buffer outgoing;       // CRYPTO data, which is sent whole each time.
  Buffer due;            // Frames for the next packet.
};

class Connection {
 public:
  Connection(const Settings& given, Version version)
      : settings(given), chosen(find_version(version)) {}

  void start_as_client();
  void receive(const wire::Packet& packet, std::size_t datagram_size, bool& stops_datagram);
  void flush(std::deque<Buffer>& outbox);
  void retransmit();
  bool send_data();
  bool update_keys();
  void close(std::uint64_t code);

  const Settings& settings;
  const VersionSpec* chosen;
  const VersionSpec* negotiated = nullptr;
  quicvet_outcome outcome{};
  Buffer own_id = fresh_bytes(kIdSize);
  Buffer peer_id = fresh_bytes(kIdSize);
  Buffer original_id = peer_id;
  Buffer key_id = peer_id;  // That Initial keys come from.
  Buffer token;
  Buffer new_token;
  bool was_retried = false;
  bool has_heard = false;  // A packet from the peer has opened.
  Space initial;

 private:
  bool is_server() const { return settings.role == Role::server; }
  Space& space(PacketType type);
  check::PlaintextPacket keys(Role sender, PacketType type, const VersionSpec* spec);
  void send(PacketType type, std::deque<Buffer>& outbox);
  bool takes(const wire::Packet& packet, std::size_t datagram_size);
  std::optional<check::PlaintextPacket> open(const wire::Packet& packet);
  bool follow_key_phase(const check::PlaintextPacket& packet);
  void process(const check::PlaintextPacket& packet);

  Buffer derive(const char* label, bool with_server_random = true);
  void derive_secrets();
  void queue_message(Space& into, const Buffer& message);
  Buffer parameters_extension() const;
  std::optional<Parameters> peer_parameters(Bytes extensions);
  void read_messages(Space& from);
  void on_client_hello(const wire::ClientHello& hello);
  void ask_for_second_hello();
  void on_server_hello(const wire::ServerHello& hello, Bytes whole);
  void on_late_message(Bytes message);
  void send_finished();
  void answer_hello(bool resumes);
  void check_server_information(const std::optional<wire::VersionInformation>& information);
  void on_finished(Bytes message, Bytes before);

  Space handshake_;
  Space application_;
  Buffer early_secret_;
  Buffer randoms_;
  Buffer transcript_;
  crypto::Suite suite_ = crypto::kInitialSuite;
  bool owes_finished_ = false;
  bool is_confirmed_ = false;

  unsigned send_generation_ = 0;
  unsigned receive_generation_ = 0;
  std::uint64_t first_sent_ = 0;  // The first numbers under the current keys.
  std::uint64_t first_received_ = 0;
  bool is_acknowledged_ = false;  // Some packet under the current keys.
};

}  // namespace quicvet::faulty
