#include "props/rules/crypto/initials.h"

#include <gtest/gtest.h>

#include "props/model/tls.h"
#include "props/rules/crypto/retry.h"
#include "props/tests/support/generators.h"
#include "props/tests/support/property.h"

namespace quicvet::props {
namespace {

Buffer sealed_datagram() {
  model::Initials client;
  const Buffer sealed = model::with_initials_sealed(gen::datagram(), client);
  return shown("datagram", gen::one_in(4) ? gen::maybe_damaged(sealed) : sealed);
}

TEST(Initials, AnyDatagramOpensAsInTheModel) {
  for_all({400}, [] {
    const Buffer datagram = sealed_datagram();
    QUICVET_CHECK(rules::retry_is_judged(datagram, {}));
    QUICVET_CHECK(rules::Flight().add_datagram(datagram));
    return rules::datagram_agrees(datagram);
  });
}

TEST(Initials, OneReaderFollowsAVersionChangeAndARetry) {
  for_all({100}, [] {
    const gen::SealablePacket packet;
    return rules::reader_follows(packet, gen::version());
  });
}

TEST(Equivalence, ConversionAndBackIsTheIdentity) {
  for_all({600, {"v1 to v2", "v2 to v1", "incompatible", "dropped"}}, [] {
    const Buffer datagram = sealed_datagram();
    const model::Version& to = gen::version();
    note(text("to ", to.name));
    Buffer converted = datagram;
    model::Initials client;
    switch (model::convert(converted, to, client)) {
      case model::Conversion::done: {
        const model::Version* const from = model::first_packet(datagram).value().version;
        reach(text(from->name, " to ", to.name));
        break;
      }
      case model::Conversion::incompatible: reach("incompatible"); break;
      case model::Conversion::dropped: reach("dropped");
    }
    return rules::conversion_agrees(datagram, to);
  });
}

// CRYPTO frames that cover `message`, with overlaps, in any order.
std::vector<Buffer> shuffled_frames(Bytes message) {
  std::vector<Buffer> frames;
  for (std::size_t start = 0; start < message.size();) {
    const std::size_t end = std::min<std::size_t>(start + gen::between(8, 80), message.size());
    start -= std::min<std::size_t>(start, gen::below(3));
    Buffer frame{6};
    model::put_varint(frame, start);
    model::put_varint(frame, end - start);
    model::put(frame, message.subspan(start, end - start));
    frames.insert(frames.end() - static_cast<std::ptrdiff_t>(gen::below(frames.size() + 1)), frame);
    start = end;
  }
  return frames;
}

TEST(FirstFlight, YieldsItsClientHelloHoweverItIsCut) {
  for_all(
      {250, {"coalesced", "several datagrams", "another DCID", "another version", "valid hello"}},
      [] {
        const model::Version& version = gen::version();
        const Buffer message =
            gen::hello(gen::one_in(10) ? model::kServerHello : model::kClientHello, version);
        const model::Hello hello = model::read_hello(model::first_message(message).value());
        reach("valid hello", hello.error == model::kFine &&
                                 judge_client_hello(hello, version).error == model::kFine);
        const Buffer dcid = gen::bytes(8);
        model::Header header{.version = &version, .dcid = dcid, .number = gen::number(1U << 30)};
        std::vector<Buffer> datagrams(1);
        for (const Buffer& frame : shuffled_frames(message)) {
          reach("coalesced", !datagrams.back().empty());
          reach("another DCID", header.dcid.size() != dcid.size());
          reach("another version", header.version != &version);
          model::put(
              datagrams.back(),
              model::protect(model::initial_keys(*header.version, dcid, true),
                             model::header_bytes(header, frame.size()), header.number, frame));
          header.number += gen::between(1, 100);
          header.number_size = 1;
          if (gen::one_in(4)) header.version = &gen::version();
          if (gen::flag()) continue;
          datagrams.emplace_back();
          if (gen::one_in(4)) header.dcid = Bytes(dcid).first(4);
        }
        reach("several datagrams", datagrams.size() > 2);
        rules::Flight flight;
        for (const Buffer& datagram : datagrams) {
          QUICVET_CHECK(flight.add_datagram(shown("datagram", datagram)));
          QUICVET_CHECK(flight.hello_agrees());
        }
        return rules::Verdict{};
      });
}

}  // namespace
}  // namespace quicvet::props
