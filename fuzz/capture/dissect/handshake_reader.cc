#include "fuzz/capture/dissect/handshake_reader.h"

#include <algorithm>

#include "lib/wire/tls_checks.h"
#include "lib/wire/transport_parameters.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

template <typename T>
bool note_failure(const Result<T>& result, DissectedPacket& seen) {
  if (!result) seen.notes.push_back(text("the receiver must ", result.error()));
  return !result;
}

// An observer shows what was sent even where an endpoint would refuse it.
void add_version_information(Profile profile, Bytes value, DissectedHello& hello,
                             DissectedPacket& seen) {
  note_failure(wire::parse_version_information(value, hello.sender, profile), seen);
  if (const auto any = wire::parse_version_information(value, hello.sender, Profile::draft04)) {
    hello.version_information.push_back(
        {profile, any->chosen, any->available.to_vector(), to_buffer(value)});
  }
}

void add_hello(Role sender, const wire::HandshakeMessage& message, Bytes extensions,
               const VersionSpec& spec, DissectedPacket& seen) {
  auto found = wire::find_extension(extensions, spec.transport_parameters_extension);
  // ngtcp2 0.12 sends draft-29 parameters under the final number.
  for (const VersionSpec& row : known_versions()) {
    if (!found) found = wire::find_extension(extensions, row.transport_parameters_extension);
  }
  const Bytes list = found.value_or(Bytes{});
  DissectedHello hello{sender, wire::encode(message).value(), to_buffer(list)};
  wire::Reader reader(list);
  while (const auto parameter = wire::parse_transport_parameter(reader)) {
    for (const Profile profile : {Profile::rfc9368, Profile::draft04}) {
      if (parameter->id.value != version_information_id(profile)) continue;
      add_version_information(profile, parameter->value, hello, seen);
    }
  }
  seen.hellos.push_back(std::move(hello));
}

}  // namespace

void HandshakeReader::add(Role sender, const wire::Packet& packet, DissectedPacket& seen) {
  const bool initial = packet.type == PacketType::initial;
  if (!initial && (sender == Role::client || has_encrypted_extensions_)) return;
  Messages& initial_messages = sender == Role::client ? client_initial_ : server_initial_;
  Messages& messages = initial ? initial_messages : server_handshake_;

  const auto added = messages.stream.add_payload(seen.payload);
  // The capacity is ours, and no fault of the sender's.
  if (added || added.error().code != ErrorCode::crypto_buffer_exceeded) {
    note_failure(added, seen);
  } else if (initial) {
    seen.notes.push_back(text("CRYPTO data past ", kStreamCapacity, " bytes is not read"));
  }
  // Some clients write a new ClientHello after a Retry.
  if (Messages fresh; !added && initial && fresh.stream.add_payload(seen.payload)) {
    messages = std::move(fresh);
  }

  wire::Reader reader(messages.stream.contiguous().subspan(messages.consumed));
  const auto expected = !initial                 ? wire::MessageType::encrypted_extensions
                        : sender == Role::client ? wire::MessageType::client_hello
                                                 : wire::MessageType::server_hello;
  while (const auto message = wire::next_message(reader)) {
    if (message->type == expected) read(*message, *packet.spec, seen);
  }
  messages.consumed = messages.stream.contiguous().size() - reader.rest().size();
  if (has_encrypted_extensions_) server_handshake_ = {};
}

void HandshakeReader::read(const wire::HandshakeMessage& message, const VersionSpec& spec,
                           DissectedPacket& seen) {
  if (message.type == wire::MessageType::client_hello) {
    const auto hello = wire::parse_client_hello(message.body);
    if (note_failure(hello, seen)) return;
    note_failure(wire::check_client_hello(*hello, spec), seen);
    add_hello(Role::client, message, hello->extensions, spec, seen);
  } else if (message.type == wire::MessageType::server_hello) {
    const auto hello = wire::parse_server_hello(message.body);
    if (note_failure(hello, seen)) return;
    note_failure(wire::check_server_hello(*hello), seen);
    if (hello->is_hello_retry_request()) seen.notes.emplace_back("HelloRetryRequest");
    suite_ = crypto::find_suite(hello->cipher_suite);
  } else {
    has_encrypted_extensions_ = true;
    const auto extensions = wire::parse_encrypted_extensions(message.body);
    if (note_failure(extensions, seen)) return;
    add_hello(Role::server, message, extensions->extensions, spec, seen);
  }
}

std::optional<ClientRandom> HandshakeReader::client_random() const {
  wire::Reader reader(client_initial_.stream.contiguous());
  constexpr std::size_t kTypeLengthAndVersion = 6;
  if (!reader.bytes(kTypeLengthAndVersion)) return std::nullopt;
  const auto bytes = reader.bytes(wire::kRandomSize);
  if (!bytes) return std::nullopt;
  ClientRandom random;
  std::ranges::copy(*bytes, random.begin());
  return random;
}

}  // namespace quicvet::capture
