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
Bytes read_stream(const std::vector<PlainPacket*>& packets, Generator& gen) {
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
  return gen.keep(to_buffer(stream.contiguous()));
}

void write_stream(PlainDatagram& datagram, PacketType level, Bytes data, Generator& gen) {
  const wire::CryptoFrame whole{{0}, data};
  Bytes crypto = gen.one_in(8) ? fragmented(whole, gen) : gen.encoded(wire::Frame(whole));
  for (PlainPacket* packet : datagram.plain(level)) {
    Items frames = split_frames(packet->payload);
    std::erase_if(frames, is_padding);
    for (Bytes& frame : frames) {
      if (as_crypto_frame(frame)) frame = std::exchange(crypto, {});
    }
    frames.insert(frames.begin(), std::exchange(crypto, {}));
    packet->payload = gen.joined(frames);
    if (packet->payload.empty()) packet->payload = gen.encoded(wire::Frame(wire::PingFrame{}));
  }
}

Bytes encode_message(const Hello& hello, Generator& gen) {
  return std::visit([&gen](const auto& message) { return gen.encoded(message); }, hello.message);
}

void mutate_fields(wire::ClientHello& hello, Generator& gen) {
  switch (gen.below(6)) {
    case 0: hello.legacy_version = static_cast<std::uint16_t>(gen.between(0x0300, 0x0304)); break;
    case 1: hello.session_id = gen.random_bytes(gen.one_of<std::size_t>({0, 1, 32, 33})); break;
    case 2: hello.compression_methods = gen.changed_bytes(hello.compression_methods); break;
    case 3: hello.random = gen.random_bytes(wire::kRandomSize); break;
    default: hello.cipher_suites = mutate_codepoints(hello.cipher_suites, gen);
  }
}

void mutate_fields(wire::ServerHello& hello, Generator& gen) {
  switch (gen.below(4)) {
    case 0: hello.session_id = gen.some_bytes(); break;
    case 1: hello.compression_method = gen.byte(); break;
    default: hello.cipher_suite = static_cast<std::uint16_t>(gen.between(0x1300, 0x1306));
  }
}

void mutate_fields(wire::EncryptedExtensions& message, Generator& gen) {
  message.extensions = mutate_extensions(message.extensions, gen);
}

// Another type, a body that no longer parses, a wrong length, or a second message.
Bytes malformed_stream(Bytes stream, Generator& gen) {
  wire::Reader reader(stream);
  auto message = wire::next_message(reader);
  if (!message) return gen.changed_bytes(stream);
  const Bytes original = consumed(stream, reader);
  switch (gen.below(8)) {
    case 0: message->type = static_cast<wire::MessageType>(gen.below(26)); break;
    case 1: return gen.joined({gen.changed_bytes(original.first(4)), stream.subspan(4)});
    case 2: return gen.joined({stream, original});
    case 3: {
      const auto type = static_cast<wire::MessageType>(gen.below(26));
      return gen.joined({stream, gen.encoded(wire::HandshakeMessage{type, gen.some_bytes()})});
    }
    default: message->body = gen.changed_bytes(message->body);
  }
  return gen.joined({gen.encoded(*message), reader.rest()});
}

void mutate_message(Hello& hello, Generator& gen) {
  const auto in_parameters = [&](wire::Extension& extension) {
    extension.data = gen.one_in(2) ? mutate_parameters(extension.data, gen)
                                   : mutate_version_information(extension.data, *hello.spec, gen);
  };
  if (gen.one_in(2) && hello.edit_parameters(gen, in_parameters)) return;
  if (gen.one_in(5)) {
    std::visit([&gen](auto& message) { mutate_fields(message, gen); }, hello.message);
  } else {
    hello.extensions() = mutate_extensions(hello.extensions(), gen);
  }
}

PacketType some_level(PlainDatagram& datagram, Generator& gen) {
  const bool both = !datagram.plain(PacketType::handshake).empty();
  return datagram.plain(PacketType::initial).empty() || (both && gen.one_in(2))
             ? PacketType::handshake
             : PacketType::initial;
}

// Puts an item of `from` in the place of the one that starts with the same `key`, else anywhere.
template <typename Key>
Bytes transplant(Items into, const Items& from, const Key& key, Generator& gen) {
  if (!from.empty()) {
    const Bytes given = gen.element_of(from);
    const auto same = std::find_if(into.begin(), into.end(), [&](Bytes item) {
      return key(wire::Reader(item)) == key(wire::Reader(given));
    });
    if (same == into.end()) {
      insert_anywhere(into, given, gen);
    } else {
      *same = given;
    }
  }
  return gen.joined(into);
}

}  // namespace

Bytes& Hello::extensions() {
  return std::visit([](auto& one) -> Bytes& { return one.extensions; }, message);
}

bool Hello::edit_parameters(Generator& gen, const std::function<void(wire::Extension&)>& edit) {
  bool found = false;
  Items items = split_extensions(extensions());
  for (Bytes& item : items) {
    wire::Reader reader(item);
    auto extension = wire::next_extension(reader);
    if (!extension || !carries_parameters(extension->type)) continue;
    edit(*extension);
    item = gen.encoded(*extension);
    found = true;
  }
  extensions() = gen.joined(items);
  return found;
}

std::optional<Hello> read_hello(PlainDatagram& datagram, PacketType level, Generator& gen) {
  const std::vector<PlainPacket*> packets = datagram.plain(level);
  wire::Reader stream(read_stream(packets, gen));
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

void write_hello(PlainDatagram& datagram, const Hello& hello, Generator& gen) {
  const Bytes stream = gen.joined({encode_message(hello, gen), hello.following});
  write_stream(datagram, hello.level, stream, gen);
}

Hello make_hello(const PlainPacket& initial, Generator& gen) {
  const VersionSpec& spec = *initial.header.spec;
  const Bytes random = gen.random_bytes(wire::kRandomSize);
  const Bytes extensions = make_extensions(initial.keys.sender, gen);
  if (initial.keys.sender == Role::server) {
    const wire::ServerHello hello{
        .random = random, .cipher_suite = 0x1301, .extensions = extensions};
    return {hello, {}, PacketType::initial, &spec};
  }
  const wire::Extension parameters{spec.transport_parameters_extension,
                                   make_parameters(spec, initial.header.scid, gen)};
  const wire::ClientHello hello{.random = random,
                                .cipher_suites = gen.integer(0x1301'1302'1303, 6),
                                .compression_methods = gen.space(1),
                                .extensions = gen.joined({extensions, gen.encoded(parameters)})};
  return {hello, {}, PacketType::initial, &spec};
}

bool mutate_hello(PlainDatagram& datagram, Generator& gen) {
  const PacketType level = some_level(datagram, gen);
  const std::vector<PlainPacket*> packets = datagram.plain(level);
  if (packets.empty()) return false;
  std::optional<Hello> hello = read_hello(datagram, level, gen);
  // A browser's ClientHello spans datagrams. A target that reads one would never see a whole hello.
  if (!hello && level == PacketType::initial && gen.one_in(3)) {
    hello = make_hello(*packets.front(), gen);
  }
  if (hello && !gen.one_in(8)) {
    mutate_message(*hello, gen);
    write_hello(datagram, *hello, gen);
    return true;
  }
  const Bytes stream = read_stream(packets, gen);
  wire::Reader reader(stream);
  if (!wire::next_message(reader)) return false;
  write_stream(datagram, level, malformed_stream(stream, gen), gen);
  return true;
}

bool cross_hellos(PlainDatagram& datagram, PlainDatagram& donor, Generator& gen) {
  auto hello = read_hello(datagram, some_level(datagram, gen), gen);
  auto other = read_hello(donor, some_level(donor, gen), gen);
  if (!hello || !other) return false;
  Items given;
  other->edit_parameters(gen, [&given](auto& found) { given = split_parameters(found.data); });
  const auto take_parameter = [&](wire::Extension& extension) {
    const auto id = [](wire::Reader item) { return item.varint(); };
    extension.data = transplant(split_parameters(extension.data), given, id, gen);
  };
  if (given.empty() || gen.one_in(2) || !hello->edit_parameters(gen, take_parameter)) {
    const auto type = [](wire::Reader item) { return item.u16(); };
    hello->extensions() = transplant(split_extensions(hello->extensions()),
                                     split_extensions(other->extensions()), type, gen);
  }
  write_hello(datagram, *hello, gen);
  return true;
}

}  // namespace quicvet::mutator
