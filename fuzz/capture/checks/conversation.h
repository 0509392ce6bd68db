// A made-up connection with real packet protection, whose every packet is known beforehand.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <string>

#include "fuzz/capture/files/pcap_writer.h"
#include "lib/crypto/protection.h"

namespace quicvet::capture {

struct Sent {
  Path path;
  Buffer datagram;  // One packet.
  PacketType type = PacketType::initial;
  PacketNumber number;
  Buffer dcid;
  Buffer payload;
};

class Conversation {
 public:
  struct Form {
    std::uint32_t serial = 1;  // IDs and secrets are made from it.
    const VersionSpec* spec = &known_versions().front();
    crypto::Suite suite = crypto::Suite::aes_128_gcm;
    std::size_t client_id_size = 8;
    std::size_t server_id_size = 8;
    std::uint8_t ip_version = 4;
    // Each changes a ClientHello's or EncryptedExtensions' transport parameters, by ID.
    std::function<void(Role, std::map<std::uint64_t, Buffer>&)> edit_parameters = {};
  };

  // Changes a packet before it is sealed.
  using Edit = std::function<void(wire::PlainHeader&, Buffer& payload, crypto::KeyMaterial&)>;

  explicit Conversation(const Form& form);

  // ClientHello, ServerHello, EncryptedExtensions, and the client's Handshake packet.
  std::vector<Sent> handshake();
  // With the next packet number, in one byte.
  Sent send(Role sender, PacketType type, Bytes frames, const Edit& edit = {});
  Sent ping(Role sender) { return send(sender, PacketType::one_rtt, Buffer{1}); }
  // The peer sends to the new ID from now on. `sender` has no empty ID.
  Sent issue_id(Role sender);
  // The client sends its next Initial to the new ID, with the token.
  Sent retry();
  Sent version_negotiation(Version listed) const;

  void skip_numbers(Role sender, PacketType type, std::uint64_t count);
  void update_keys(Role sender);
  void switch_version(const VersionSpec& spec) { form_.spec = &spec; }
  void move_client_to(std::uint16_t port) { path_.source.port = port; }

  std::string key_log() const;
  Buffer hello_frame(Role sender, PacketType type) const;
  Buffer secret(Role sender, PacketType type) const;
  const Buffer& original_dcid() const { return original_dcid_; }

 private:
  struct Party {
    Buffer id;
    Buffer sends_to;
    std::array<std::uint64_t, 3> next_number{};
    std::uint64_t key_updates = 0;
  };

  Party& party(Role role) { return parties_.at(static_cast<std::size_t>(role)); }
  Path path_from(Role sender) const { return sender == Role::client ? path_ : path_.reversed(); }
  Buffer made_up(std::size_t size, std::uint64_t purpose) const;
  Buffer hello_extensions(Role sender) const;
  crypto::KeyMaterial keys(Role sender, PacketType type);

  Form form_;
  Path path_;
  Buffer original_dcid_;
  Buffer key_dcid_;
  Buffer token_;
  std::array<Party, 2> parties_;
  std::uint64_t ids_issued_ = 0;
};

Buffer capture_of(std::span<const Sent> traffic, PcapForm form = {});

}  // namespace quicvet::capture
