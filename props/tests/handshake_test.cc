// From frames to version_information.
#include <gtest/gtest.h>

#include "props/model/parameters.h"
#include "props/model/tls.h"
#include "props/rules/wire/frames.h"
#include "props/rules/wire/parameters.h"
#include "props/rules/wire/tls.h"
#include "props/tests/support/generators.h"
#include "props/tests/support/property.h"

namespace quicvet::props {
namespace {

// Names a class for each way that a call can end.
void reach_code(model::Code code) { reach(hex_number(code)); }

Role any_sender() { return shown("sender", gen::flag() ? Role::server : Role::client); }
Profile any_profile() {
  return shown("draft -04", gen::flag()) ? Profile::draft04 : Profile::rfc9368;
}

TEST(Frames, ParseAndWriteBack) {
  for_all({1500, {"0x00", "0x07", "0x0a", "ACK with ranges and ECN", "CRYPTO up to 2^62-1"}}, [] {
    const Buffer payload = shown("payload", gen::maybe_damaged(gen::frames()));
    model::Cursor in{payload};
    const model::Frame first = model::next_frame(in);
    reach_code(first.error);
    reach("ACK with ranges and ECN", !first.data.empty() && !first.ecn_counts.empty());
    reach("CRYPTO up to 2^62-1",
          first.type == 6 && first.numbers[0] + first.data.size() == model::kLargestVarint);
    return rules::frames_agree(payload);
  });
}

TEST(Frames, EachPacketAllowsItsTypes) {
  for (std::uint64_t type = 0; type < 300; ++type) {
    const rules::Verdict verdict = rules::frame_type_agrees(type);
    ASSERT_TRUE(verdict) << "type " << type << ": " << verdict.report();
  }
}

TEST(CryptoStream, TakesFragmentsInAnyOrder) {
  for_all({400, {"whole", "a gap", "up to the cap", "past the cap", "changed"}}, [] {
    const Buffer whole = shown("stream", gen::bytes(1, 40));
    const std::size_t capacity = shown("cap", whole.size() + 1 - gen::below(3));
    rules::Reassembly stream(capacity);
    for (std::uint64_t count = gen::between(1, 8); count > 0; --count) {
      const std::size_t start = gen::between(0, whole.size());
      Buffer data = to_buffer(Bytes(whole).subspan(start, gen::between(0, whole.size() - start)));
      if (!data.empty() && gen::one_in(5)) {
        ++data[gen::below(data.size())];
        reach("changed");
      }
      reach("up to the cap", start + data.size() == capacity);
      reach("past the cap", start + data.size() > capacity);
      const std::uint64_t offset = shown("at", gen::one_in(16) ? gen::varint_value() : start);
      QUICVET_CHECK(stream.add(offset, shown("  add", data)));
    }
    reach(stream.contiguous().size() == whole.size() ? "whole" : "a gap");
    return rules::Verdict{};
  });
}

// Every set of six bytes that came before, and every later fragment with one byte changed.
TEST(CryptoStream, FindsAConflictBehindAnyGaps) {
  constexpr std::size_t kSize = 6;
  for (unsigned earlier = 0; earlier < 1U << kSize; ++earlier) {
    for (std::size_t changed = 0; changed < kSize; ++changed) {
      for (std::size_t start = 0; start <= changed; ++start) {
        rules::Reassembly stream;
        for (std::size_t offset = 0; offset < kSize; ++offset) {
          ASSERT_TRUE(stream.add(offset, Buffer((earlier >> offset) & 1, 7)));
        }
        Buffer later(kSize - start, 7);
        ++later[changed - start];
        const rules::Verdict verdict = stream.add(start, later);
        ASSERT_TRUE(verdict) << "earlier " << earlier << ", from " << start << ", changed "
                             << changed << ": " << verdict.report();
      }
    }
  }
}

TEST(CryptoStream, HoldsItsDefaultCapAndNoMore) {
  rules::Reassembly stream;
  for (const std::uint64_t offset : {65535U, 65536U, 1U << 30}) {
    const rules::Verdict verdict = stream.add(offset, Buffer{1});
    ASSERT_TRUE(verdict) << verdict.report();
  }
}

TEST(VersionInformation, IsJudgedBySenderAndProfile) {
  for_all(
      {600, {"0x00", "0x08", "only a server may send it", "only the draft takes it", "empty list"}},
      [] {
        const Buffer value = shown("value", gen::version_information());
        const auto fine = [&](bool from_client, bool draft) {
          return model::judge_version_information(value, from_client, draft) == model::kFine;
        };
        reach_code(model::judge_version_information(value, true, false));
        reach("only a server may send it", fine(false, false) && !fine(true, false));
        reach("only the draft takes it", fine(false, true) && !fine(false, false));
        reach("empty list", value.size() == 4);
        const Role sender = any_sender();
        return rules::version_information_agrees(value, sender, any_profile());
      });
}

TEST(TransportParameters, AreJudgedBySender) {
  for_all({3000, {"0x00", "0x08", "with version_information", "with preferred_address"}}, [] {
    const Role sender = any_sender();
    const Buffer list = shown("list", gen::one_in(4) ? gen::maybe_damaged(gen::parameters(sender))
                                                     : gen::parameters(sender));
    const model::Code code = model::judge_parameters(list, sender == Role::client);
    reach_code(code);
    reach("with version_information", code == model::kFine && model::find_parameter(list, 0x11));
    reach("with preferred_address", code == model::kFine && model::find_parameter(list, 0x0d));
    return rules::parameters_agree(list, sender, any_profile());
  });
}

TEST(TransportParameters, RepeatsAreFoundInLongLists) {
  for_all({60, {"256", "257"}}, [] {
    const std::uint64_t count = gen::one_of<std::uint64_t>({40, 255, 256, 257});
    const std::uint64_t last = gen::flag() ? gen::between(0, count - 2) : count - 1;
    // Ids that are close, or alike in their low half, or alike modulo the size of a filter.
    const auto step = gen::one_of<std::uint64_t>({1, 1ULL << 32, 1021});
    reach(text(count), last == count - 1);
    Buffer list;
    for (std::uint64_t index = 0; index < count; ++index) {
      model::put_varint(list, 27 + step * (index + 1 < count ? index : last));
      list.push_back(0);
    }
    return rules::parameters_agree(shown("list", list), Role::client, Profile::rfc9368);
  });
}

// Each judge's classes are its error codes.
template <typename Judge>
void hellos_agree(std::uint8_t type, const std::vector<std::string>& classes, const Judge& judge) {
  for_all({700, classes}, [&] {
    const model::Version& version = gen::version();
    note(text(version.name));
    const Buffer stream =
        shown("stream", gen::one_in(4) ? gen::maybe_damaged(gen::hello(type, version))
                                       : gen::hello(type, version));
    if (const auto message = model::first_message(stream); message && message->type == type) {
      const model::Hello hello = model::read_hello(*message);
      reach_code(hello.error != model::kFine ? hello.error : judge(hello, version));
    }
    return rules::messages_agree(stream, version);
  });
}

TEST(Tls, ClientHello) {
  hellos_agree(model::kClientHello, {"0x00", "0x08", "0x0a", "0x12f", "0x132", "0x16d", "0x178"},
               [](const model::Hello& hello, const model::Version& version) {
                 return judge_client_hello(hello, version).error;
               });
}

TEST(Tls, ServerHello) {
  hellos_agree(
      model::kServerHello, {"0x00", "0x12f", "0x132"},
      [](const model::Hello& hello, const model::Version&) { return judge_server_hello(hello); });
}

TEST(Tls, EncryptedExtensions) {
  hellos_agree(
      model::kEncryptedExtensions, {"0x00", "0x08", "0x12f", "0x132", "0x16d", "0x178"},
      [](const model::Hello& hello, const model::Version& version) {
        return judge_encrypted_extensions(hello, version, rules::offered_protocols()).error;
      });
}

TEST(Tls, EveryMessageType) {
  Buffer stream;
  for (unsigned type = 0; type < 256; ++type) model::put_number(stream, type << 24, 4);
  const rules::Verdict verdict = rules::messages_agree(stream, model::versions()[0]);
  EXPECT_TRUE(verdict) << verdict.report();
}

}  // namespace
}  // namespace quicvet::props
