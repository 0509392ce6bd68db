#include "props/simulation/interceptor.h"

#include <algorithm>

#include "lib/wire/datagram.h"
#include "lib/wire/tls.h"
#include "lib/wire/transport_parameters.h"
#include "props/simulation/packet_layer.h"

namespace quicvet::simulation {
namespace {

// Two ids of the form 31 * N + 27, which a receiver ignores (RFC 9000 section 18.1).
constexpr std::uint64_t kIgnoredId = 27;
constexpr std::uint64_t kOtherIgnoredId = 58;

std::size_t offset_in(Bytes whole, Bytes part) {
  return static_cast<std::size_t>(part.data() - whole.data());
}

Buffer patched(Bytes payload, const Patch& patch) {
  Buffer result = to_buffer(payload);
  for (const wire::CryptoFrame& frame : crypto_frames_in(payload)) {
    for (std::size_t index = 0; index < patch.bytes.size(); ++index) {
      // Wraps around for a byte that lies before the frame.
      const std::uint64_t place = patch.offset + index - frame.offset.value;
      if (place < frame.data.size())
        result[offset_in(payload, frame.data) + place] = patch.bytes[index];
    }
  }
  return result;
}

void overwrite(Buffer& bytes, std::size_t offset, Version version) {
  if (offset < bytes.size())
    wire::Writer::into(MutableBytes(bytes).subspan(offset)).u32(version.value);
}

std::optional<Buffer> edited_value(Bytes sent, const Edit& edit) {
  Buffer value = to_buffer(sent);
  switch (edit.kind) {
    case Edit::Kind::none: break;
    case Edit::Kind::chosen: overwrite(value, 0, edit.version); break;
    case Edit::Kind::first_available: overwrite(value, 4, edit.version); break;
    case Edit::Kind::all_available:
      for (std::size_t offset = 4; offset < value.size(); offset += 4)
        overwrite(value, offset, edit.version);
      break;
    case Edit::Kind::hide: return std::nullopt;
    case Edit::Kind::cut: value.resize(value.size() - 2); break;
    case Edit::Kind::empty: value.clear(); break;
  }
  return value;
}

// The parameter with its new value, and an ignored one that takes up what that leaves.
Buffer replacement(wire::TransportParameter parameter, const std::optional<Buffer>& value) {
  const std::size_t left_over = value ? parameter.value.size() - value->size() : 0;
  if (value) {
    parameter.value = *value;
  } else {
    parameter.id.value = kIgnoredId;
  }
  Buffer bytes;
  wire::Writer writer = wire::Writer::appending_to(bytes);
  write(writer, parameter);
  if (left_over > 0)
    write(writer, wire::TransportParameter{{kOtherIgnoredId}, Buffer(left_over - 2)});
  return bytes;
}

}  // namespace

std::optional<Interceptor::Opened> Interceptor::open(const wire::Packet& packet, Role sender) {
  if (packet.type != PacketType::initial) return std::nullopt;
  scratch_.resize(packet.bytes.size());
  for (Readers& readers : readers_) {
    crypto::InitialReader& reader = sender == Role::client ? readers.client : readers.server;
    if (const auto opened = reader.decrypt(packet, scratch_)) return Opened{*opened, &reader};
  }
  if (sender == Role::server) return std::nullopt;
  Readers fresh{{Role::client, packet.dcid}, {Role::server, packet.dcid}};
  const auto opened = fresh.client.decrypt(packet, scratch_);
  if (!opened) return std::nullopt;
  readers_.push_front(std::move(fresh));
  return Opened{*opened, &readers_.front().client};
}

SeenDatagram Interceptor::read(Buffer bytes, Role sender, wire::CryptoStream* stream) {
  SeenDatagram datagram{std::move(bytes)};
  wire::DatagramReader packets(datagram.bytes, {.versions = table_});
  while (const auto packet = packets.next()) {
    SeenPacket seen{packet->type, packet->version, to_buffer(packet->dcid.bytes),
                    to_buffer(packet->scid.bytes), to_buffer(packet->token)};
    if (packet->type == PacketType::version_negotiation) {
      seen.listed = wire::VersionList::from(packet->body).value().to_vector();
    }
    if (const auto opened = open(*packet, sender)) {
      seen.opened = true;
      for (const wire::CryptoFrame& frame : crypto_frames_in(opened->packet.payload)) {
        seen.has_crypto = true;
        // Data that does not fit leaves the ClientHello unread, which a rule reports.
        if (stream != nullptr) static_cast<void>(stream->add(frame.offset.value, frame.data));
      }
    }
    datagram.packets.push_back(std::move(seen));
  }
  return datagram;
}

Buffer Interceptor::reseal(Bytes datagram, Role sender, std::optional<Version> version,
                           const Patch& patch) {
  Buffer result = to_buffer(datagram);
  wire::DatagramReader packets(datagram, {.versions = table_});
  while (const auto packet = packets.next()) {
    auto opened = open(*packet, sender);
    if (!opened) continue;
    const std::size_t start = offset_in(datagram, packet->bytes);
    const VersionSpec* spec = version ? find_version(*version, table_) : packet->spec;
    if (spec == nullptr) {
      overwrite(result, start + 1, *version);
      continue;
    }
    opened->packet.header.spec = spec;
    wire::Writer writer =
        wire::Writer::into(MutableBytes(result).subspan(start, packet->bytes.size()));
    crypto::seal(opened->reader->keys_for(*spec), opened->packet.header,
                 patched(opened->packet.payload, patch), writer)
        .value();
  }
  return result;
}

std::optional<HelloInformation> edit_information(Bytes stream, const VersionSpec& spec,
                                                 Profile profile, const Edit& edit) {
  wire::Reader messages(stream);
  const auto message = wire::next_message(messages);
  if (!message) return std::nullopt;
  const auto hello = wire::parse_client_hello(message->body);
  if (!hello) return std::nullopt;
  const auto list = wire::find_extension(hello->extensions, spec.transport_parameters_extension);
  for (wire::Reader reader(list.value_or(Bytes())); !reader.empty();) {
    const std::size_t offset = offset_in(stream, reader.rest());
    const auto parameter = wire::parse_transport_parameter(reader);
    if (!parameter) return std::nullopt;
    if (parameter->id.value != version_information_id(profile)) continue;
    const Buffer sent = to_buffer(parameter->value);
    // A value too short to edit is the sender's own fault, and stays.
    if (edit.kind == Edit::Kind::none || sent.size() < 4) return HelloInformation{sent, sent};
    const auto edited = edited_value(sent, edit);
    return HelloInformation{sent, edited, {offset, replacement(*parameter, edited)}};
  }
  return HelloInformation{.lacks_extension = !list};
}

}  // namespace quicvet::simulation
