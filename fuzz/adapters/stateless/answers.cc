// The two writers. The input of version_negotiation is the UDP payload to answer; that of retry is
// a version, three IDs and a token.
#include "fuzz/adapters/stateless/answers.h"

#include "fuzz/adapters/stateless/samples.h"
#include "lib/crypto/retry.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/input.h"

namespace quicvet::adapters {
namespace {

const Rule kNegotiationWritten("stack.vn-written");
const Rule kNegotiationFixedBit("stack.vn-fixed-bit");
const Rule kRetryWritten("stack.retry-written");
const Rule kRetryTagWritten("stack.retry-tag");
const Rule kWithinBuffer("stack.writes-within-buffer");

constexpr std::size_t kAmpleRoom = 8192;

// Marks the bytes past the room, since the stack may be built without a sanitizer.
template <typename Write>
Buffer call_writer(Trial& trial, std::size_t room, const Write& write) {
  constexpr std::uint8_t kMark = 0xee;
  constexpr std::size_t kMarked = 64;
  Buffer out(room + kMarked, kMark);
  const std::size_t size = write(out.data(), room);
  const bool untouched = std::ranges::count(Bytes(out).last(kMarked), kMark) == kMarked;
  const bool stayed = trial.expect(kWithinBuffer, untouched && size <= room,
                                   "it wrote past the end of ", room, " bytes");
  out.resize(stayed ? size : 0);
  return out;
}

// Judges what is written with ample room, with just enough, and with one byte less.
template <typename Write, typename Judge>
void try_writer(Trial& trial, const Write& write, const Judge& judge) {
  const Buffer packet = call_writer(trial, kAmpleRoom, write);
  judge(packet);
  if (packet.empty() || !trial.failures().empty()) return;
  for (const std::size_t room : {packet.size(), packet.size() - 1}) {
    if (const Buffer tight = call_writer(trial, room, write); !tight.empty()) judge(tight);
  }
}

void run_version_negotiation(const Subject& subject, Bytes datagram, Trial& trial) {
  const auto question = wire::parse_long_header(datagram);
  if (!question) return;
  trial.set_context("answering " + outline(datagram));
  // The datagram's own bytes choose which of the stack's versions are offered, and the random byte.
  const std::span declared(subject.client->versions.data, subject.client->versions.size);
  const auto offered = declared.subspan(question->rest.size() % declared.size());
  const quicvet_versions list{offered.data(), offered.size()};
  const auto random = static_cast<std::uint8_t>(question->first_byte & 0x7f);
  try_writer(
      trial,
      [&](std::uint8_t* out, std::size_t room) {
        return subject.client->write_version_negotiation(
            to_c(question->dcid.bytes), to_c(question->scid.bytes), list, random, out, room);
      },
      [&](Bytes answer) { judge_version_negotiation(trial, answer, *question, from_c(list)); });
}

Battery retry_battery(const Subject& subject) {
  Battery battery;
  for (const VersionSpec* spec : subject.client.specs()) {
    for (const std::size_t id_size : {8U, 0U, 1U, 20U}) {
      for (const std::size_t token_size : {16U, 1U, 256U, 1100U, 1600U}) {
        battery.push_back(written([&](wire::Writer& writer) {
          writer.u8(index_of(*spec));
          writer.prefixed(1, counting(std::max<std::size_t>(id_size, 8), 0xd0));
          writer.prefixed(1, counting(id_size, 0x50));
          writer.prefixed(1, counting(id_size, 0x90));
          writer.bytes(counting(token_size, 0x70));
        }));
      }
    }
  }
  return battery;
}

void run_retry(const Subject& subject, Bytes bytes, Trial& trial) {
  rules::Input input(bytes);
  const auto next_id = [&] { return ConnectionId{input.bytes(input.u8() % 21U)}; };
  const VersionSpec& spec = pick_version(subject.client.specs(), input.u8());
  const wire::LongHeader question{.version = spec.number, .dcid = next_id(), .scid = next_id()};
  const ConnectionId new_id = next_id();
  const Bytes token = input.rest();
  if (token.empty() || new_id == question.dcid) return;
  trial.set_context(text("a Retry in ", spec.number, " with a token of ", token.size(), " bytes"));
  const auto write_retry = [&](std::uint8_t* out, std::size_t room) {
    return subject.client->write_retry(spec.number.value, to_c(question.dcid.bytes),
                                       to_c(question.scid.bytes), to_c(new_id.bytes), to_c(token),
                                       out, room);
  };
  try_writer(trial, write_retry, [&](Bytes answer) {
    // A server picks its own ID and token, so it may decline unusual ones. A client's first ID has
    // eight bytes or more (RFC 9000 section 7.2).
    const bool is_usual = token.size() <= 256 && new_id.size() >= 8 && question.dcid.size() >= 8;
    if (answer.empty() && !is_usual) return;
    if (!judge_retry(trial, answer, question)) return;
    const auto packet = wire::parse_packet(answer);
    trial.check(kRetryWritten.expect_bytes("source ID", new_id.bytes, packet->scid.bytes));
    trial.check(kRetryWritten.expect_bytes("token", token, packet->token));
  });
}

}  // namespace

void judge_version_negotiation(Trial& trial, Bytes answer, const wire::LongHeader& question,
                               std::span<const Version> offered) {
  const auto packet = wire::parse_version_negotiation(answer);
  if (!trial.expect(kNegotiationWritten, packet.has_value(), "the answer is no VN packet")) return;
  trial.expect(kNegotiationWritten, packet->dcid == question.scid && packet->scid == question.dcid,
               "the VN packet's IDs are not the client's, swapped");
  std::vector<Version> listed = packet->supported.to_vector();
  std::erase_if(listed, is_reserved);
  trial.expect(kNegotiationWritten,
               std::ranges::all_of(offered, [&](Version one) { return holds(listed, one); }) &&
                   std::ranges::all_of(listed, [&](Version one) { return holds(offered, one); }),
               "the VN packet lists ", listed, " and the server offers ",
               std::vector(offered.begin(), offered.end()));
  trial.expect(kNegotiationFixedBit, (answer[0] & wire::kFixedBit) != 0,
               "the VN packet has bit 0x40 clear");
}

bool judge_retry(Trial& trial, Bytes answer, const wire::LongHeader& question) {
  const auto packet = wire::parse_packet(answer);
  return trial.expect(kRetryWritten, packet && packet->type == PacketType::retry,
                      "the answer is no Retry") &&
         trial.check(kRetryWritten.expect_equal("version", question.version, packet->version)) &&
         trial.expect(kRetryWritten, packet->dcid == question.scid,
                      "the Retry is not addressed to the client's ID") &&
         trial.expect(kRetryWritten, packet->scid != question.dcid && !packet->token.empty(),
                      "the Retry has no new ID or no token") &&
         trial.expect(kRetryTagWritten, crypto::verify_retry(*packet, question.dcid).has_value(),
                      "the Retry Integrity Tag does not verify");
}

const Target kVersionNegotiationTarget{
    "version_negotiation",
    [](const Subject& subject) { return subject.client->write_version_negotiation != nullptr; },
    [](const Subject&) { return sample_datagrams(); }, run_version_negotiation};

const Target kRetryTarget{"retry",
                          [](const Subject& subject) {
                            return subject.client->write_retry && !subject.client.specs().empty();
                          },
                          retry_battery, run_retry};

}  // namespace quicvet::adapters
