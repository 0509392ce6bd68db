#include "fuzz/mutator/benchmark/harness.h"
#include "lib/wire/crypto_stream.h"
#include "lib/wire/tls_checks.h"

void handle_plaintext(const quicvet::crypto::OpenedPacket& packet) {
  using namespace quicvet;
  wire::CryptoStream stream;
  if (!crypto::check_authentic(packet) || !stream.add_payload(packet.payload)) return;
  wire::Reader messages(stream.contiguous());
  const auto message = wire::next_message(messages);
  if (!message || message->type != wire::MessageType::client_hello) return;
  const auto hello = wire::parse_client_hello(message->body);
  if (!hello) return;
  const auto content = wire::check_client_hello(*hello, *packet.header.spec);
  if (content && content->parameters.version_information(Profile::rfc9368)) {
    content->parameters.version_information(Profile::draft04);
  }
}
