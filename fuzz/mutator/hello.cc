#include "fuzz/mutator/hello.h"

#include <algorithm>
#include <utility>

#include "fuzz/mutator/extensions.h"
#include "fuzz/mutator/frames.h"
#include "fuzz/mutator/parameters.h"
#include "lib/wire/crypto_stream.h"

namespace quicvet::mutator {
namespace {

// Up to its first gap.
Bytes read_stream(const std::vector<PlainPacket*>& packets, Workbench& bench) {
  std::size_t capacity = 0;
  for (const PlainPacket* packet : packets) capacity += packet->payload.size();
  wire::CryptoStream stream(capacity);
  for (const PlainPacket* packet : packets) {
    for (const Bytes frame : split_frames(packet->payload)) {
      // A fragment that contradicts another, or that nothing here could reach, is left out.
      if (const auto crypto = as_crypto_frame(frame))
        stream.add(crypto->offset.value, crypto->data);
    }
  }
  return bench.keep(to_buffer(stream.contiguous()));
}

void write_stream(Draft& draft, PacketType level, Bytes data, Workbench& bench) {
  const wire::CryptoFrame whole{{0}, data};
  Bytes crypto = bench.one_in(8) ? fragmented(whole, bench) : bench.encoded(wire::Frame(whole));
  for (PlainPacket* packet : draft.plain(level)) {
    Items frames = split_frames(packet->payload);
    std::erase_if(frames, is_padding);
    for (Bytes& frame : frames) {
      if (as_crypto_frame(frame)) frame = std::exchange(crypto, {});
    }
    frames.insert(frames.begin(), std::exchange(crypto, {}));
    packet->payload = bench.joined(frames);
    if (packet->payload.empty()) packet->payload = bench.encoded(wire::Frame(wire::PingFrame{}));
  }
}

Bytes encode_message(const Hello& hello, Workbench& bench) {
  return std::visit([&bench](const auto& message) { return bench.encoded(message); },
                    hello.message);
}

void mutate_fields(wire::ClientHello& hello, Workbench& bench) {
  switch (bench.below(6)) {
    case 0: hello.legacy_version = static_cast<std::uint16_t>(bench.between(0x0300, 0x0304)); break;
    case 1: hello.session_id = bench.random_bytes(bench.one_of<std::size_t>({0, 1, 32, 33})); break;
    case 2: hello.compression_methods = bench.changed_bytes(hello.compression_methods); break;
    case 3: hello.random = bench.random_bytes(wire::kRandomSize); break;
    default: hello.cipher_suites = mutate_codepoints(hello.cipher_suites, bench);
  }
}

void mutate_fields(wire::ServerHello& hello, Workbench& bench) {
  switch (bench.below(4)) {
    case 0: hello.session_id = bench.some_bytes(); break;
    case 1: hello.compression_method = bench.byte(); break;
    default: hello.cipher_suite = static_cast<std::uint16_t>(bench.between(0x1300, 0x1306));
  }
}

void mutate_fields(wire::EncryptedExtensions& message, Workbench& bench) {
  message.extensions = mutate_extensions(message.extensions, bench);
}

// Another type, a body that no longer parses, a wrong length, or a second message.
Bytes malformed_stream(Bytes stream, Workbench& bench) {
  wire::Reader reader(stream);
  auto message = wire::next_message(reader);
  if (!message) return bench.changed_bytes(stream);
  const Bytes original = consumed(stream, reader);
  switch (bench.below(8)) {
    case 0: message->type = static_cast<wire::MessageType>(bench.below(26)); break;
    case 1: return bench.joined({bench.changed_bytes(original.first(4)), stream.subspan(4)});
    case 2: return bench.joined({stream, original});
    case 3: {
      const auto type = static_cast<wire::MessageType>(bench.below(26));
      return bench.joined(
          {stream, bench.encoded(wire::HandshakeMessage{type, bench.some_bytes()})});
    }
    default: message->body = bench.changed_bytes(message->body);
  }
  return bench.joined({bench.encoded(*message), reader.rest()});
}

void mutate_message(Hello& hello, Workbench& bench) {
  const auto in_parameters = [&](wire::Extension& extension) {
    extension.data = bench.one_in(2)
                         ? mutate_parameters(extension.data, bench)
                         : mutate_version_information(extension.data, *hello.spec, bench);
  };
  if (bench.one_in(2) && hello.edit_parameters(bench, in_parameters)) return;
  if (bench.one_in(5)) {
    std::visit([&bench](auto& message) { mutate_fields(message, bench); }, hello.message);
  } else {
    hello.extensions() = mutate_extensions(hello.extensions(), bench);
  }
}

PacketType some_level(Draft& draft, Workbench& bench) {
  const bool both = !draft.plain(PacketType::handshake).empty();
  return draft.plain(PacketType::initial).empty() || (both && bench.one_in(2))
             ? PacketType::handshake
             : PacketType::initial;
}

// Puts an item of `from` in the place of the one that starts with the same `key`, else anywhere.
template <typename Key>
Bytes transplant(Items into, const Items& from, const Key& key, Workbench& bench) {
  if (!from.empty()) {
    const Bytes given = bench.element_of(from);
    const auto same = std::find_if(into.begin(), into.end(), [&](Bytes item) {
      return key(wire::Reader(item)) == key(wire::Reader(given));
    });
    if (same == into.end()) {
      insert_anywhere(into, given, bench);
    } else {
      *same = given;
    }
  }
  return bench.joined(into);
}

}  // namespace

Bytes& Hello::extensions() {
  return std::visit([](auto& one) -> Bytes& { return one.extensions; }, message);
}

bool Hello::edit_parameters(Workbench& bench, const std::function<void(wire::Extension&)>& edit) {
  bool found = false;
  Items items = split_extensions(extensions());
  for (Bytes& item : items) {
    wire::Reader reader(item);
    auto extension = wire::next_extension(reader);
    if (!extension || !carries_parameters(extension->type)) continue;
    edit(*extension);
    item = bench.encoded(*extension);
    found = true;
  }
  extensions() = bench.joined(items);
  return found;
}

std::optional<Hello> read_hello(Draft& draft, PacketType level, Workbench& bench) {
  const std::vector<PlainPacket*> packets = draft.plain(level);
  wire::Reader stream(read_stream(packets, bench));
  const auto message = wire::next_message(stream);
  if (!message) return std::nullopt;
  const auto hello_of = [&](const auto& parsed) -> std::optional<Hello> {
    if (!parsed) return std::nullopt;
    return Hello{*parsed, stream.rest(), level, packets.front()->header.spec};
  };
  switch (message->type) {
    case wire::MessageType::client_hello: return hello_of(wire::parse_client_hello(message->body));
    case wire::MessageType::server_hello: return hello_of(wire::parse_server_hello(message->body));
    case wire::MessageType::encrypted_extensions:
      return hello_of(wire::parse_encrypted_extensions(message->body));
    default: return std::nullopt;
  }
}

void write_hello(Draft& draft, const Hello& hello, Workbench& bench) {
  const Bytes stream = bench.joined({encode_message(hello, bench), hello.following});
  write_stream(draft, hello.level, stream, bench);
}

Hello make_hello(const PlainPacket& initial, Workbench& bench) {
  const VersionSpec& spec = *initial.header.spec;
  const Bytes random = bench.random_bytes(wire::kRandomSize);
  const Bytes extensions = make_extensions(initial.keys.sender, bench);
  if (initial.keys.sender == Role::server) {
    const wire::ServerHello hello{
        .random = random, .cipher_suite = 0x1301, .extensions = extensions};
    return {hello, {}, PacketType::initial, &spec};
  }
  const wire::Extension parameters{spec.transport_parameters_extension,
                                   make_parameters(spec, initial.header.scid, bench)};
  const wire::ClientHello hello{
      .random = random,
      .cipher_suites = bench.integer(0x1301'1302'1303, 6),
      .compression_methods = bench.space(1),
      .extensions = bench.joined({extensions, bench.encoded(parameters)})};
  return {hello, {}, PacketType::initial, &spec};
}

bool mutate_hello(Draft& draft, Workbench& bench) {
  const PacketType level = some_level(draft, bench);
  const std::vector<PlainPacket*> packets = draft.plain(level);
  if (packets.empty()) return false;
  std::optional<Hello> hello = read_hello(draft, level, bench);
  // A browser's ClientHello spans datagrams. A target that reads one would never see a whole hello.
  if (!hello && level == PacketType::initial && bench.one_in(3)) {
    hello = make_hello(*packets.front(), bench);
  }
  if (hello && !bench.one_in(8)) {
    mutate_message(*hello, bench);
    write_hello(draft, *hello, bench);
    return true;
  }
  const Bytes stream = read_stream(packets, bench);
  wire::Reader reader(stream);
  if (!wire::next_message(reader)) return false;
  write_stream(draft, level, malformed_stream(stream, bench), bench);
  return true;
}

bool cross_hellos(Draft& draft, Draft& donor, Workbench& bench) {
  auto hello = read_hello(draft, some_level(draft, bench), bench);
  auto other = read_hello(donor, some_level(donor, bench), bench);
  if (!hello || !other) return false;
  Items given;
  other->edit_parameters(bench, [&given](auto& found) { given = split_parameters(found.data); });
  const auto take_parameter = [&](wire::Extension& extension) {
    const auto id = [](wire::Reader item) { return item.varint(); };
    extension.data = transplant(split_parameters(extension.data), given, id, bench);
  };
  if (given.empty() || bench.one_in(2) || !hello->edit_parameters(bench, take_parameter)) {
    const auto type = [](wire::Reader item) { return item.u16(); };
    hello->extensions() = transplant(split_extensions(hello->extensions()),
                                     split_extensions(other->extensions()), type, bench);
  }
  write_hello(draft, *hello, bench);
  return true;
}

}  // namespace quicvet::mutator
