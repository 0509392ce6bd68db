#include "fuzz/capture/checks/conversation.h"

#include <random>

#include "fuzz/support/key_log.h"
#include "fuzz/support/number_space.h"
#include "lib/crypto/retry.h"
#include "lib/wire/frames.h"
#include "lib/wire/tls.h"
#include "lib/wire/transport_parameters.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

enum Purpose : std::uint64_t {
  kFirstDcid,
  kClientId,
  kServerId,
  kRandom,
  kSecret = 16,
  kNewId = 64
};

}  // namespace

Conversation::Conversation(const Form& form)
    : form_(form),
      path_{example_address(form.ip_version, 1, 50000), example_address(form.ip_version, 2, 443)},
      original_dcid_(made_up(8, kFirstDcid)),
      key_dcid_(original_dcid_) {
  const Buffer client_id = made_up(form.client_id_size, kClientId);
  party(Role::client) = {client_id, original_dcid_};
  party(Role::server) = {made_up(form.server_id_size, kServerId), client_id};
}

Buffer Conversation::made_up(std::size_t size, std::uint64_t purpose) const {
  // The standard fixes this generator's output.
  std::linear_congruential_engine<std::uint64_t, 6364136223846793005U, 1442695040888963407U, 0>
      next(std::uint64_t{form_.serial} * 0x9e3779b97f4a7c15U + purpose);
  Buffer bytes(size);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(next() >> 56);
  return bytes;
}

Buffer Conversation::secret(Role sender, PacketType type) const {
  return made_up(crypto::secret_size(form_.suite), kSecret + 2 * static_cast<std::uint64_t>(type) +
                                                       static_cast<std::uint64_t>(sender));
}

crypto::KeyMaterial Conversation::keys(Role sender, PacketType type) {
  const VersionSpec& spec = *form_.spec;
  if (type == PacketType::initial) return crypto::initial_keys(spec, {key_dcid_}, sender);
  crypto::Secret current = crypto::Secret::from(secret(sender, type)).value();
  crypto::KeyMaterial first = crypto::derive_keys(spec, form_.suite, current);
  if (type != PacketType::one_rtt || party(sender).key_updates == 0) return first;
  for (std::uint64_t i = 0; i < party(sender).key_updates; ++i)
    current = crypto::next_secret(spec, form_.suite, current);
  crypto::KeyMaterial updated = crypto::derive_keys(spec, form_.suite, current);
  updated.header_key = first.header_key;
  return updated;
}

Sent Conversation::send(Role sender, PacketType type, Bytes frames, const Edit& edit) {
  Party& from = party(sender);
  const bool first_flight = type == PacketType::initial && sender == Role::client;
  Sent sent{path_from(sender), {}, type, {from.next_number.at(number_space(type))++}, from.sends_to,
            to_buffer(frames)};
  sent.payload.resize(std::max<std::size_t>(frames.size(), type == PacketType::initial ? 1180 : 3));
  wire::PlainHeader header{.type = type,
                           .spec = form_.spec,
                           .dcid = {from.sends_to},
                           .scid = {from.id},
                           .token = first_flight ? Bytes(token_) : Bytes(),
                           .number = sent.number,
                           .number_size = 1,
                           .key_phase = from.key_updates % 2 == 1};
  crypto::KeyMaterial material = keys(sender, type);
  if (edit) edit(header, sent.payload, material);
  crypto::PacketKeys packet_keys(material);
  auto out = wire::Writer::appending_to(sent.datagram);
  crypto::seal(packet_keys, header, sent.payload, out).value();
  if (type == PacketType::initial && sender == Role::server) party(Role::client).sends_to = from.id;
  return sent;
}

// ALPN, a client's TLS version, and transport parameters that hold the connection IDs and
// version_information.
Buffer Conversation::hello_extensions(Role sender) const {
  const Version version = form_.spec->number;
  std::map<std::uint64_t, Buffer> parameters{
      {wire::kInitialScidParameter, parties_.at(static_cast<std::size_t>(sender)).id},
      {version_information_id(Profile::rfc9368),
       to_buffer(wire::StoredVersionList(std::array{version, version}).view().bytes())}};
  if (sender == Role::server) parameters[wire::kOriginalDcidParameter] = original_dcid_;
  if (sender == Role::server && key_dcid_ != original_dcid_)
    parameters[wire::kRetryScidParameter] = key_dcid_;
  if (form_.edit_parameters) form_.edit_parameters(sender, parameters);

  Buffer extensions =
      from_hex(sender == Role::client ? "002b0003020304001000050003026833" : "001000050003026833")
          .value();
  auto out = wire::Writer::appending_to(extensions);
  out.u16(form_.spec->transport_parameters_extension);
  out.nested(2, [&] {
    for (const auto& [id, value] : parameters) write(out, wire::TransportParameter{{id}, value});
  });
  return extensions;
}

Buffer Conversation::hello_frame(Role sender, PacketType type) const {
  const Buffer random = made_up(wire::kRandomSize, kRandom);
  const Buffer extensions = hello_extensions(sender);
  const Buffer suites{0x13, 0x01};
  const Buffer no_compression{0};
  Result<Buffer> message = wire::encode(wire::EncryptedExtensions{extensions});
  if (sender == Role::client) {
    message = wire::encode(
        wire::ClientHello{wire::kLegacyTlsVersion, random, {}, suites, no_compression, extensions});
  } else if (type == PacketType::initial) {
    const Buffer tls13 = from_hex("002b00020304").value();
    message =
        wire::encode(wire::ServerHello{.random = random,
                                       .cipher_suite = static_cast<std::uint16_t>(form_.suite),
                                       .extensions = tls13});
  }
  return wire::encode(wire::Frame(wire::CryptoFrame{{}, message.value()})).value();
}

std::vector<Sent> Conversation::handshake() {
  const auto hello = [&](Role sender, PacketType type) {
    return send(sender, type, hello_frame(sender, type));
  };
  return {hello(Role::client, PacketType::initial), hello(Role::server, PacketType::initial),
          hello(Role::server, PacketType::handshake),
          send(Role::client, PacketType::handshake, Buffer{1})};
}

Sent Conversation::issue_id(Role sender) {
  const Buffer id = made_up(party(sender).id.size(), kNewId + ++ids_issued_);
  Buffer frame{0x18};
  auto out = wire::Writer::appending_to(frame);
  out.varint(ids_issued_);
  out.varint(0);
  out.prefixed(1, id);
  out.bytes(made_up(16, kSecret - 1));
  Sent sent = send(sender, PacketType::one_rtt, frame);
  party(peer_of(sender)).sends_to = id;
  return sent;
}

Sent Conversation::retry() {
  key_dcid_ = party(Role::client).sends_to = made_up(12, kNewId + ++ids_issued_);
  token_ = {'t', 'o', 'k', static_cast<std::uint8_t>(ids_issued_)};
  Sent sent{path_from(Role::server), {}, PacketType::retry};
  auto out = wire::Writer::appending_to(sent.datagram);
  crypto::write_retry(*form_.spec, {original_dcid_},
                      {{party(Role::client).id}, {key_dcid_}, token_}, out)
      .value();
  return sent;
}

Sent Conversation::version_negotiation(Version listed) const {
  const wire::StoredVersionList list(std::array{listed});
  const wire::VersionNegotiation packet{
      .dcid = {parties_[0].id}, .scid = {original_dcid_}, .supported = list.view()};
  return {path_from(Role::server), wire::encode(packet).value(), PacketType::version_negotiation};
}

void Conversation::skip_numbers(Role sender, PacketType type, std::uint64_t count) {
  party(sender).next_number.at(number_space(type)) += count;
}

void Conversation::update_keys(Role sender) { ++party(sender).key_updates; }

std::string Conversation::key_log() const {
  std::string lines;
  for (const KeyLogLabel& known : kKeyLogLabels) {
    lines += text(known.label, " ", made_up(wire::kRandomSize, kRandom), " ",
                  secret(known.sender, known.level), "\n");
  }
  return lines;
}

Buffer capture_of(std::span<const Sent> traffic, PcapForm form) {
  PcapWriter writer(form);
  for (const Sent& sent : traffic) writer.add(sent.path, sent.datagram);
  return writer.take();
}

}  // namespace quicvet::capture
