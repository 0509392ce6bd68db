#include "props/rules/crypto/initials.h"

#include <algorithm>

#include "props/model/tls.h"
#include "props/rules/wire/agreement.h"
#include "props/rules/wire/frames.h"
#include "props/rules/wire/tls.h"

namespace quicvet::rules {
namespace {

const Rule kInitialReader("initials.keys-and-numbers");
const Rule kFlightData("first-flight.data");
const Rule kFlightHello("first-flight.hello");
const Rule kConversion("equivalence.conversion");

// The library's reader beside the model's.
class Readers {
 public:
  Readers(Role sender, Bytes dcid)
      : expected_{sender == Role::client, to_buffer(dcid)}, seen_(sender, {dcid}) {}

  void on_retry(Bytes scid) {
    expected_.key_dcid = to_buffer(scid);
    seen_.on_retry({scid});
  }

  // Leaves in `opened` what the model made of it.
  Verdict open(const model::Packet& packet, std::optional<model::Unprotected>& opened) {
    const auto parsed =
        wire::parse_packet(packet.all, {.short_dcid_size = packet.header.dcid.size()});
    QUICVET_CHECK(dropped_unless(kInitialReader, "parsing", true, parsed));
    opened = packet.kind == model::Kind::initial ? expected_.open(packet) : std::nullopt;
    const auto seen = seen_.decrypt(*parsed, tight_space(packet.all.size()));
    QUICVET_CHECK(dropped_unless(kInitialReader, "opening", opened.has_value(), seen));
    QUICVET_CHECK(kInitialReader.expect(number_of(expected_.largest) == seen_.largest_received(),
                                        "the largest number received is not ", expected_.largest));
    return opened ? opened_alike(kInitialReader, *opened, *seen) : Verdict{};
  }

  Verdict open(Bytes packet) {
    std::optional<model::Unprotected> opened;
    return open(model::first_packet(packet).value(), opened);
  }

 private:
  model::Initials expected_;
  crypto::InitialReader seen_;
};

Verdict payload_agrees(Bytes payload, Reassembly& stream) {
  QUICVET_CHECK(frames_agree(payload));
  return stream.add_payload(payload);
}

}  // namespace

Verdict datagram_agrees(Bytes datagram) {
  const auto packets = model::split(datagram).packets;
  if (packets.empty()) return {};
  Readers readers(Role::client, packets[0].header.dcid);
  Reassembly initial;
  Reassembly handshake;
  for (const model::Packet& packet : packets) {
    std::optional<model::Unprotected> opened;
    QUICVET_CHECK(readers.open(packet, opened));
    if (opened) QUICVET_CHECK(payload_agrees(opened->payload, initial));
    if (packet.kind == model::Kind::handshake) {
      QUICVET_CHECK(payload_agrees(model::plaintext_payload(packet), handshake));
    }
  }
  if (packets[0].version == nullptr) return {};
  QUICVET_CHECK(messages_agree(initial.contiguous(), *packets[0].version));
  return messages_agree(handshake.contiguous(), *packets[0].version);
}

Verdict conversion_agrees(Bytes datagram, const model::Version& to) {
  const auto first = model::first_packet(datagram);
  if (!first) return {};
  Buffer expected = to_buffer(datagram);
  model::Initials sender{.key_dcid = to_buffer(first->header.dcid)};
  const model::Conversion outcome = model::convert(expected, to, sender);

  crypto::InitialReader reader(Role::client, {first->header.dcid});
  wire::Writer writer = wire::Writer::into(tight_space(datagram.size()));
  if (outcome != model::Conversion::done) {
    const auto fails = outcome == model::Conversion::dropped ? dropped_unless : refused_unless;
    return fails(kConversion, "converting", false,
                 crypto::convert_datagram(datagram, spec_of(to), reader, writer));
  }
  const auto packets = model::split(datagram, {.keeps_other_ids = true}).packets;
  // Keys are most of the cost. A reader that has seen one number decodes it again as before.
  const bool can_reuse =
      std::ranges::count(packets, model::Kind::initial, &model::Packet::kind) == 1;
  const auto convert = [&](Bytes from, const model::Version& into, wire::Writer& output) {
    if (!can_reuse) reader = {Role::client, {first->header.dcid}};
    return crypto::convert_datagram(from, spec_of(into), reader, output);
  };
  QUICVET_CHECK(appends(kConversion, expected, expected.back(),
                        [&](wire::Writer& output) { return convert(datagram, to, output); }));

  // Only a datagram whose Initials were all of one version has a version to go back to.
  for (const model::Packet& packet : packets) {
    if (packet.kind == model::Kind::initial && packet.version != first->version) return {};
  }
  writer = wire::Writer::into(tight_space(datagram.size()));
  const auto back = convert(expected, *first->version, writer);
  QUICVET_CHECK(refused_unless(kConversion, "converting back", true, back));
  return kConversion.expect_bytes("converted back", datagram, *back);
}

Verdict reader_follows(const PacketCase& first, const model::Version& other) {
  Readers readers(first.sender, first.header.dcid);
  PacketCase packet = first;
  packet.header.kind = model::Kind::initial;
  const auto numbered = [&](std::uint64_t step) {
    packet.header.number = (first.header.number + step) % (std::uint64_t{1} << 32);
    return packet.sealed();
  };
  packet.header.number_size = 4;
  if (!packet.can_be_sealed()) return {};  // Its longer header makes it too long.
  QUICVET_CHECK(readers.open(numbered(300)));
  QUICVET_CHECK(readers.open(numbered(0)));
  Buffer forged = numbered(1000);
  forged.back() ^= 1;
  QUICVET_CHECK(readers.open(forged));

  packet.header.number_size = first.header.number_size;
  packet.header.version = &other;
  QUICVET_CHECK(readers.open(numbered(301)));
  readers.on_retry(first.header.scid);
  QUICVET_CHECK(readers.open(numbered(302)));
  packet.header.dcid = first.header.scid;
  return readers.open(numbered(303));
}

model::Code Flight::add_to_model(Bytes datagram, std::size_t& count) {
  for (const model::Packet& packet : model::split(datagram).packets) {
    const auto opened = packet.kind == model::Kind::initial ? initials_.open(packet) : std::nullopt;
    if (!opened) continue;
    if (version_ == nullptr) version_ = packet.version;
    if (const model::Code code = model::judge_authentic(opened->header, opened->payload))
      return code;
    if (const model::Code code = stream_.add_payload(opened->payload)) return code;
    ++count;
  }
  return model::kFine;
}

Verdict Flight::add_datagram(Bytes datagram) {
  std::size_t count = 0;
  const model::Code code = add_to_model(datagram, count);
  const auto seen = seen_.add_datagram(datagram);
  QUICVET_CHECK(ends_with(kFlightData, "adding a datagram", code, seen));
  if (seen) QUICVET_CHECK(kFlightData.expect_equal("Initials that opened", count, *seen));
  QUICVET_CHECK(kFlightData.expect(seen_.version() == (version_ ? &spec_of(*version_) : nullptr),
                                   "the version is not that of the first Initial that opened"));
  return kFlightData.expect_bytes("CRYPTO data", stream_.contiguous(), seen_.crypto_data());
}

Verdict Flight::hello_agrees() const {
  const auto message = model::first_message(stream_.contiguous());
  const auto hello = seen_.client_hello();
  const auto content = seen_.content();
  if (!message) {
    return kFlightHello.expect(hello && !*hello && content && !*content,
                               "expected to wait for the rest of the ClientHello");
  }
  const model::Hello expected = message->type == model::kClientHello
                                    ? model::read_hello(*message)
                                    : model::Hello{model::kUnexpectedMessage};
  const model::Content expected_content = expected.error == model::kFine
                                              ? judge_client_hello(expected, *version_)
                                              : model::Content{expected.error};
  QUICVET_CHECK(ends_with(kFlightHello, "ClientHello", expected.error, hello));
  QUICVET_CHECK(ends_with(kFlightHello, "its content", expected_content.error, content));
  if (hello) {
    QUICVET_CHECK(kFlightHello.expect_bytes("extensions", expected.extensions,
                                            hello->value_or(wire::ClientHello{}).extensions));
  }
  if (content) {
    QUICVET_CHECK(
        kFlightHello.expect(content->has_value(), "the ClientHello is whole, but has no content"));
    QUICVET_CHECK(kFlightHello.expect_bytes("parameters", expected_content.parameters,
                                            (*content)->parameters.list));
  }
  return messages_agree(stream_.contiguous(), *version_);
}

}  // namespace quicvet::rules
