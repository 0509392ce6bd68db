#include "fuzz/check/judges/contents.h"

#include "fuzz/support/as_text.h"
#include "lib/wire/tls.h"

namespace quicvet::check {

Buffer parameters_of(const Exchange& exchange, Role sender) {
  const PacketType level = level_of_parameters(sender);
  const SentPacket* const carrier = exchange.last_crypto(sender, level);
  if (!carrier) return {};
  const Buffer stream = exchange.crypto_stream(sender, level);
  return to_buffer(
      extension_of(stream, carrier->spec->transport_parameters_extension).value_or(Bytes()));
}

bool has_sent_frame(const Exchange& exchange, Role sender, FrameType type,
                    const std::function<bool(const FrameField& first)>& matches) {
  return std::ranges::any_of(exchange.packets(), [&](const SentPacket& packet) {
    if (packet.sender != sender || packet.type != PacketType::one_rtt) return false;
    for (wire::Reader reader(packet.payload); const auto frame = take_frame(reader);) {
      if (frame->type == type && matches(frame->fields.at(1))) return true;
    }
    return false;
  });
}

bool has_whole_hello(const Exchange& exchange, Role sender, PacketType level) {
  return extensions_of(exchange.crypto_stream(sender, level)).has_value();
}

bool has_extension(const Exchange& exchange, Role sender, PacketType level, std::uint16_t type) {
  return extension_of(exchange.crypto_stream(sender, level), type).has_value();
}

bool has_hello_retry_request(const Exchange& exchange) {
  const Buffer stream = exchange.crypto_stream(Role::server, PacketType::initial);
  wire::Reader messages(stream);
  const auto message = wire::next_message(messages);
  const auto hello = wire::parse_server_hello(message ? message->body : Bytes());
  return hello && hello->is_hello_retry_request();
}

std::vector<std::string> protocols_in(Bytes message) {
  wire::Reader extension(extension_of(message, wire::kAlpnExtension).value_or(Bytes()));
  std::vector<std::string> names;
  for (wire::Reader list(extension.prefixed(2).value_or(Bytes()));
       const auto name = list.prefixed(1);) {
    names.emplace_back(as_text(*name));
  }
  return names;
}

}  // namespace quicvet::check
