#include "props/simulation/forgery.h"

#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "lib/wire/version.h"

namespace quicvet::simulation {
namespace {

using Flaw = Step::Flaw;

Buffer spoiled_if(bool spoil, Buffer id) {
  if (!spoil) return id;
  if (id.empty()) return {1};
  id.back() ^= 1;
  return id;
}

Buffer forge_version_negotiation(const Step& step, const SeenAttempt& attempt) {
  const Buffer dcid = spoiled_if(step.flaw == Flaw::wrong_dcid, attempt.scid);
  const Buffer scid = spoiled_if(step.flaw == Flaw::wrong_scid, attempt.dcid);
  const wire::StoredVersionList listed(step.versions);
  Buffer packet =
      wire::encode(
          wire::LongHeader{0xc0, kNegotiationVersion, {dcid}, {scid}, listed.view().bytes()})
          .value();
  if (step.flaw == Flaw::cut) packet.insert(packet.end(), {0, 0});
  return packet;
}

std::optional<Buffer> forge_retry(const Step& step, const SeenAttempt& attempt,
                                  VersionTable table) {
  const VersionSpec* spec =
      find_version(step.flaw == Flaw::wrong_version ? step.version : attempt.version, table);
  if (spec == nullptr) return std::nullopt;
  const Buffer dcid = spoiled_if(step.flaw == Flaw::wrong_dcid, attempt.scid);
  // Each forgery has an ID and a token of its own, so that a reaction shows which it follows.
  const auto mark = static_cast<std::uint8_t>(step.index);
  const Buffer scid =
      step.flaw == Flaw::wrong_scid ? attempt.dcid : Buffer{0xf0, 0x26, 0xed, 0, 0, 0, 0, mark};
  const Buffer token =
      step.flaw == Flaw::cut ? Buffer{} : Buffer{'f', 'o', 'r', 'g', 'e', 'd', mark};
  Buffer packet;
  wire::Writer writer = wire::Writer::appending_to(packet);
  if (!crypto::write_retry(*spec, {attempt.dcid}, {{dcid}, {scid}, token}, writer))
    return std::nullopt;
  if (step.flaw == Flaw::wrong_tag) packet.back() ^= 1;
  return packet;
}

Buffer forge_probe(const Step& step, Version unknown) {
  const std::size_t id_size = step.flaw == Flaw::long_ids ? 255 : 8;
  const Buffer dcid(id_size, 0xd1);
  const Buffer scid(id_size, 0x51);
  const Version version = step.flaw == Flaw::wrong_version ? kNegotiationVersion : unknown;
  Buffer datagram = wire::encode(wire::LongHeader{0xc0, version, {dcid}, {scid}, {}}).value();
  if (step.flaw == Flaw::cut) {
    datagram.resize(wire::kMinInitialDatagramSize - 1, 0x1a);
  } else {
    // Whole versions follow the header, so that a VN packet is a valid one.
    while (datagram.size() < wire::kMinInitialDatagramSize)
      datagram.insert(datagram.end(), 4, 0x1a);
  }
  return datagram;
}

}  // namespace

std::optional<Buffer> forge(const Step& step, const SeenAttempt& attempt,
                            const Scenario& scenario) {
  if (step.kind == Step::Kind::forge_retry) return forge_retry(step, attempt, scenario.table);
  if (step.kind == Step::Kind::probe_server) return forge_probe(step, scenario.unknown);
  return forge_version_negotiation(step, attempt);
}

}  // namespace quicvet::simulation
