// From a client's first datagrams to its ClientHello, and into another version.
#pragma once

#include "../wire/crypto_stream.h"
#include "../wire/tls_checks.h"
#include "initial_reader.h"

namespace quicvet::crypto {

// Keys come from the DCID of the first Initial that opens. After a Retry, start a new one.
class FirstFlight {
 public:
  explicit FirstFlight(VersionTable versions = known_versions()) : versions_(versions) {}

  // Takes the CRYPTO data of every Initial that opens, and counts those. Other packets are passed
  // over; the size of the datagram is the caller's to judge. Closes as check_authentic() and
  // CryptoStream::add_payload() do.
  Result<std::size_t> add_datagram(Bytes datagram);

  // The version of the first Initial that opened; null before that.
  const VersionSpec* version() const { return version_; }
  Bytes crypto_data() const { return stream_.contiguous(); }

  // Both give nothing until the ClientHello is whole, and views that end with the next datagram.
  // They close with unexpected_message if the stream starts with another message, and as
  // parse_client_hello() does; content() also as check_client_hello() does.
  Result<std::optional<wire::ClientHello>> client_hello() const;
  Result<std::optional<wire::HelloContent>> content() const;

 private:
  VersionTable versions_;
  const VersionSpec* version_ = nullptr;
  std::optional<InitialReader> reader_;
  wire::CryptoStream stream_;
  Buffer scratch_;
};

// Appends `datagram` with every Initial sealed again in version `to` (RFC 9368 section 2.3), and
// gives a view of it. Its size and all else stay as they are: 0-RTT packets keep the original
// version (RFC 9369 section 4.1). Refuses versions that are not compatible; drops a datagram
// without an Initial, or with one that does not open. After a failure, discard what the writer
// holds.
Result<Bytes> convert_datagram(Bytes datagram, const VersionSpec& to, InitialReader& reader,
                               wire::Writer& writer, VersionTable versions = known_versions());

}  // namespace quicvet::crypto
