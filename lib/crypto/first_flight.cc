#include "first_flight.h"

#include <algorithm>

#include "../wire/datagram.h"

namespace quicvet::crypto {

Result<std::size_t> FirstFlight::add_datagram(Bytes datagram) {
  scratch_.resize(datagram.size());
  std::size_t count = 0;
  wire::DatagramReader packets(datagram, {.versions = versions_});
  while (const auto packet = packets.next()) {
    if (packet->type != PacketType::initial) continue;
    if (version_ == nullptr) reader_.emplace(Role::client, packet->dcid);
    const auto opened = reader_->decrypt(*packet, scratch_);
    if (!opened) continue;
    if (version_ == nullptr) version_ = packet->spec;
    const auto taken =
        check_authentic(*opened).and_then([&] { return stream_.add_payload(opened->payload); });
    if (!taken) return Failure(taken.error());
    ++count;
  }
  return count;
}

Result<std::optional<wire::ClientHello>> FirstFlight::client_hello() const {
  wire::Reader stream(crypto_data());
  const auto message = wire::next_message(stream);
  if (!message) return std::nullopt;
  if (message->type != wire::MessageType::client_hello) {
    return close_with(ErrorCode::unexpected_message, "first TLS message", "is no ClientHello");
  }
  const auto hello = wire::parse_client_hello(message->body);
  if (!hello) return Failure(hello.error());
  return *hello;
}

Result<std::optional<wire::HelloContent>> FirstFlight::content() const {
  const auto hello = client_hello();
  if (!hello) return Failure(hello.error());
  if (!*hello) return std::nullopt;
  const auto content = wire::check_client_hello(**hello, *version_);
  if (!content) return Failure(content.error());
  return *content;
}

namespace {

Result<Bytes> convert_initial(const wire::Packet& packet, const VersionSpec& to,
                              InitialReader& reader, wire::Writer& writer) {
  const auto compatible = packet.spec->compatible_with;
  if (packet.version != to.number &&
      std::find(compatible.begin(), compatible.end(), to.number) == compatible.end()) {
    return refuse("Version", "is not compatible with the one asked for");
  }
  Buffer scratch(packet.bytes.size());
  auto opened = reader.decrypt(packet, scratch);
  if (!opened) return Failure(opened.error());
  opened->header.spec = &to;
  return seal(reader.keys_for(to), opened->header, opened->payload, writer);
}

}  // namespace

Result<Bytes> convert_datagram(Bytes datagram, const VersionSpec& to, InitialReader& reader,
                               wire::Writer& writer, VersionTable versions) {
  const std::size_t start = writer.size();
  bool has_initial = false;
  wire::DatagramReader packets(datagram, {.versions = versions}, wire::OtherIds::keep);
  while (const auto packet = packets.next()) {
    if (packet->type != PacketType::initial) {
      writer.bytes(packet->bytes);
      continue;
    }
    if (auto converted = convert_initial(*packet, to, reader, writer); !converted) return converted;
    has_initial = true;
  }
  if (!has_initial) return drop("datagram", "holds no Initial");
  writer.bytes(packets.rest());
  return writer.finish().map([start](Bytes written) { return written.subspan(start); });
}

}  // namespace quicvet::crypto
