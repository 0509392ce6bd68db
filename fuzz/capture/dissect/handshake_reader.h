// What an observer learns from the TLS messages of one connection.
#pragma once

#include "fuzz/capture/dissect/dissected.h"
#include "fuzz/support/frames.h"
#include "fuzz/support/key_log.h"
#include "lib/crypto/suite.h"
#include "lib/wire/crypto_stream.h"

namespace quicvet::capture {

class HandshakeReader {
 public:
  // Of each CRYPTO stream that is read. The largest hellos in use have about 2 KB.
  static constexpr std::size_t kStreamCapacity = 16384;

  // Takes a packet's CRYPTO frames, and adds to `seen` the messages that they complete. A packet
  // that its receiver ignores can add a message, but neither spoils nor hides another.
  void add(Role sender, std::span<const WalkedFrame> frames, const VersionSpec& spec,
           DissectedPacket& seen);

  // Each is known from the first bytes of a ClientHello, before the rest has come. Oldest first.
  const std::vector<ClientRandom>& client_randoms() const { return randoms_; }
  std::optional<crypto::Suite> suite() const { return suite_; }

 private:
  struct Messages {
    Role sender;
    PacketType level;
    Buffer key_dcid;  // A client starts its Initial stream again after a Retry.
    bool has_ignored_data = false;
    wire::CryptoStream stream{kStreamCapacity};
    std::uint64_t base = 0;  // Where `stream` starts: what is read of later levels is let go.
    std::size_t consumed = 0;
    std::size_t end = 0;
    std::optional<std::uint64_t> end_of_finished = {};
  };
  struct FrameSeen {
    Role sender;
    std::uint64_t offset;
    std::size_t size;
    auto operator<=>(const FrameSeen&) const = default;
  };

  void add_to(Messages& messages, std::span<const WalkedFrame> frames, const VersionSpec& spec,
              DissectedPacket& seen);
  bool is_new_client_hello(const Messages& messages, Bytes body, DissectedPacket& seen);
  void read(Role sender, const wire::HandshakeMessage& message, const VersionSpec& spec,
            DissectedPacket& seen);

  std::vector<Messages> streams_;
  std::vector<ClientRandom> randoms_;
  std::vector<std::size_t> hello_hashes_;
  // Handshake data is let go once it is read. These hashes show if a frame is repeated with a
  // change.
  std::map<FrameSeen, std::size_t> handshake_frames_;
  bool has_accepted_hello_ = false;
  std::optional<crypto::Suite> suite_;
};

}  // namespace quicvet::capture
