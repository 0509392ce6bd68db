#include "fuzz/capture/dissect/handshake_reader.h"

#include <algorithm>
#include <utility>

#include "fuzz/capture/files/versions.h"
#include "fuzz/judges/known.h"
#include "fuzz/support/as_text.h"
#include "lib/wire/transport_parameters.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

// Two for the ends, and the rest for Retry packets and forgeries.
constexpr std::size_t kMaxInitialStreams = 6;
constexpr std::size_t kMaxHellos = 8;
constexpr std::size_t kMaxHandshakeFrames = 16;

// As ASCII that cannot pass for a separator or for another line of output.
std::string name_as_text(Bytes name) {
  std::string words;
  for (const std::uint8_t byte : name) {
    const bool is_plain = byte > ' ' && byte < 0x7f && byte != '\\' && byte != ',';
    words += is_plain ? std::string(1, static_cast<char>(byte)) : "\\x" + to_hex({&byte, 1});
  }
  return words;
}

// RFC 6066 section 3 and RFC 7301 section 3.1.
void add_names(Bytes extensions, DissectedHello& hello) {
  const auto list_in = [&](std::uint16_t type) {
    wire::Reader extension(wire::find_extension(extensions, type).value_or(Bytes{}));
    return wire::Reader(extension.prefixed(2).value_or(Bytes{}));
  };
  wire::Reader names = list_in(0);
  while (const auto type = names.u8()) {
    const auto name = names.prefixed(2);
    if (name && type == 0 && !hello.server_name) hello.server_name = name_as_text(*name);
  }
  wire::Reader protocols = list_in(wire::kAlpnExtension);
  while (const auto name = protocols.prefixed(1)) hello.protocols.push_back(name_as_text(*name));
}

// An observer shows what was sent even where an endpoint would refuse it.
DissectedHello hello_with(Role sender, Bytes extensions, const VersionSpec& spec) {
  DissectedHello hello{sender};
  if (has_varint_parameters(spec))
    hello.transport_parameters = judges::announced_in(extensions, spec).list;
  add_names(extensions, hello);
  wire::Reader reader(hello.transport_parameters);
  while (const auto parameter = wire::parse_transport_parameter(reader)) {
    for (const Profile profile : {Profile::rfc9368, Profile::draft04}) {
      if (parameter->id.value != version_information_id(profile)) continue;
      if (const auto any =
              wire::parse_version_information(parameter->value, sender, Profile::draft04)) {
        hello.version_information.push_back(
            {profile, any->chosen, any->available.to_vector(), to_buffer(parameter->value)});
      }
    }
  }
  return hello;
}

}  // namespace

void HandshakeReader::add(Role sender, std::span<const WalkedFrame> frames, const VersionSpec& spec,
                          DissectedPacket& seen) {
  const Buffer key_dcid = sender == Role::client ? seen.key_dcid : Buffer();
  const auto find = [&](bool has_ignored_data) -> Messages* {
    for (Messages& one : streams_) {
      if (one.sender == sender && one.level == seen.type && one.key_dcid == key_dcid &&
          one.has_ignored_data == has_ignored_data)
        return &one;
    }
    return nullptr;
  };
  const bool is_ignored = !seen.ignored.empty();
  if (find(is_ignored) == nullptr) {
    if (seen.type == PacketType::initial && streams_.size() >= kMaxInitialStreams) return;
    Messages fresh =
        is_ignored && find(false) != nullptr ? *find(false) : Messages{sender, seen.type, key_dcid};
    fresh.has_ignored_data = is_ignored;
    streams_.push_back(std::move(fresh));
  }
  if (!is_ignored) add_to(*find(false), frames, spec, seen);
  if (Messages* lenient = find(true); lenient != nullptr && (is_ignored || sender == Role::client))
    add_to(*lenient, frames, spec, seen);
}

void HandshakeReader::add_to(Messages& messages, std::span<const WalkedFrame> frames,
                             const VersionSpec& spec, DissectedPacket& seen) {
  const bool initial = messages.level == PacketType::initial;
  for (const WalkedFrame& frame : frames) {
    const Bytes data = frame.fields[2].content;
    const std::uint64_t offset = frame.fields[1].number;
    if (messages.level == PacketType::handshake) {
      const FrameSeen place{messages.sender, offset, data.size()};
      const std::size_t hash = std::hash<std::string_view>{}(as_text(data));
      if (handshake_frames_.size() < kMaxHandshakeFrames) handshake_frames_.emplace(place, hash);
      const auto first = handshake_frames_.find(place);
      seen.crypto_differs |= first != handshake_frames_.end() && first->second != hash;
    }
    if (offset + data.size() <= messages.base) continue;
    const std::uint64_t start = std::max(offset, messages.base);
    const auto added = messages.stream.add(start - messages.base, data.subspan(start - offset));
    if (added) {
      messages.end = std::max(messages.end, offset + data.size() - messages.base);
    } else if (added.error().code != ErrorCode::crypto_buffer_exceeded) {
      seen.crypto_differs |= messages.has_ignored_data == !seen.ignored.empty();
    } else if (initial && seen.notes.empty()) {
      seen.notes.push_back(text("CRYPTO data past ", kStreamCapacity, " bytes is not read"));
    }
  }

  const Bytes whole = messages.stream.contiguous();
  const bool is_first_flight = initial && messages.sender == Role::client;
  constexpr std::size_t kBeforeRandom = 6;  // The type, the length and the legacy version.
  if (ClientRandom random; is_first_flight && whole.size() >= kBeforeRandom + random.size()) {
    std::ranges::copy(whole.subspan(kBeforeRandom, random.size()), random.begin());
    if (std::ranges::count(randoms_, random) == 0) randoms_.push_back(random);
  }
  wire::Reader reader(whole.subspan(messages.consumed));
  while (const auto message = wire::next_message(reader)) {
    const bool is_shown = is_first_flight ? is_new_client_hello(messages, message->body, seen)
                                          : !messages.has_ignored_data;
    if (is_shown) read(messages.sender, *message, spec, seen);
    messages.consumed = whole.size() - reader.rest().size();
    if (message->type == wire::MessageType::finished && !messages.end_of_finished)
      messages.end_of_finished = messages.base + messages.consumed;
  }
  seen.crypto_follows_finished =
      messages.end_of_finished && messages.base + messages.end > messages.end_of_finished;
  if (!initial && messages.consumed == messages.end) {
    messages = {.sender = messages.sender,
                .level = messages.level,
                .base = messages.base + messages.end,
                .end_of_finished = messages.end_of_finished};
  }
}

bool HandshakeReader::is_new_client_hello(const Messages& messages, Bytes body,
                                          DissectedPacket& seen) {
  const std::size_t hash = std::hash<std::string_view>{}(as_text(body));
  const bool is_new =
      std::ranges::count(hello_hashes_, hash) == 0 && hello_hashes_.size() < kMaxHellos;
  if (is_new) hello_hashes_.push_back(hash);
  if (messages.consumed == 0 && !messages.has_ignored_data)
    seen.replaces_hello = std::exchange(has_accepted_hello_, true) && is_new;
  return is_new;
}

void HandshakeReader::read(Role sender, const wire::HandshakeMessage& message,
                           const VersionSpec& spec, DissectedPacket& seen) {
  using wire::MessageType;
  seen.messages.push_back({message.type, to_buffer(message.body)});
  const bool initial = seen.type == PacketType::initial;
  if (initial && sender == Role::client && message.type == MessageType::client_hello) {
    if (const auto hello = wire::parse_client_hello(message.body))
      seen.hellos.push_back(hello_with(sender, hello->extensions, spec));
  } else if (initial && sender == Role::server && message.type == MessageType::server_hello) {
    const auto hello = wire::parse_server_hello(message.body);
    if (hello && hello->is_hello_retry_request()) seen.notes.emplace_back("HelloRetryRequest");
    if (hello) suite_ = crypto::find_suite(hello->cipher_suite);
  } else if (seen.type == PacketType::handshake && sender == Role::server &&
             message.type == MessageType::encrypted_extensions) {
    if (const auto extensions = wire::parse_encrypted_extensions(message.body))
      seen.hellos.push_back(hello_with(sender, extensions->extensions, spec));
  }
}

}  // namespace quicvet::capture
