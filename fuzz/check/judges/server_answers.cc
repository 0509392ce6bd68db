#include "fuzz/check/judges/server_answers.h"

#include "fuzz/check/cases/datagrams.h"
#include "lib/wire/datagram.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::check {

const Rule kOnlyInitialsStart("stack.first-datagram-dropped");

namespace {

const Rule kIdsDoNotMatter("stack.vn-for-any-ids");
const Rule kInitialsStart("stack.first-datagram-accepted");
const Rule kNegotiationFixedBit("stack.vn-fixed-bit");

}  // namespace

void judge_negotiation_choice(Trial& trial, const Capabilities& server, Bytes datagram,
                              bool answered, const std::function<bool(Bytes)>& draws_negotiation) {
  trial.check(
      negotiation_is_allowed(rules::SeenIn::single_case, datagram, server.versions, answered));
  if (!rules::is_negotiation_due(datagram, server.versions)) return;
  const wire::LongHeader header = wire::parse_long_header(datagram).value();
  if (trial.check(kIdsDoNotMatter
                      .expect(answered || !draws_negotiation(with_ordinary_ids(datagram)),
                              "it drew no VN packet, though it does with IDs of 8 bytes")
                      .in_case("unsupported-version", has_long_id(header) ? "-long-ids" : ""))) {
    trial.check(negotiation_is_sent(rules::SeenIn::single_case, header, answered));
  }
}

void judge_admission(Trial& trial, const Capabilities& server, Bytes datagram, bool admitted) {
  const auto header = wire::parse_long_header(datagram);
  if (!header || !server.speaks(header->version)) {
    trial.expect(kOnlyInitialsStart, !admitted, "it was not dropped");
    return;
  }
  const VersionSpec* const spec = find_version(header->version);
  if (!spec) return;
  const auto is_of_type = [&](PacketType type) {
    return ((datagram[0] ^ wire::long_first_byte(*spec, type)) & 0x30) == 0;
  };
  const bool may_start =
      is_of_type(PacketType::initial) && datagram.size() >= wire::kMinInitialDatagramSize;
  // A server may keep a 0-RTT packet for its Initial, or answer it with a Retry.
  if (has_long_id(*header) || !(may_start || is_of_type(PacketType::zero_rtt))) {
    const char* const flaw = is_of_type(PacketType::initial) ? "small-initial" : "no-initial";
    trial.check(kOnlyInitialsStart.expect(!admitted, "it was not dropped")
                    .in_case(has_long_id(*header) ? "long-ids" : flaw));
  } else if (const auto packet = wire::parse_packet(datagram, {.require_fixed_bit = true});
             may_start && packet && packet->dcid.size() >= 8 && packet->token.empty()) {
    trial.expect(kInitialsStart, admitted, "it was dropped");
  }
}

void judge_version_negotiation(Trial& trial, Bytes answer, const wire::LongHeader& question,
                               const std::vector<Version>& offered) {
  const auto packet = wire::parse_version_negotiation(answer);
  trial.check(
      rules::kNegotiationWritten.single.expect(packet.has_value(), "the answer is no VN packet")
          .in_case("no-vn", has_long_id(question) ? "-for-long-ids" : ""));
  if (!packet) return;
  trial.check(negotiation_is_right(rules::SeenIn::single_case, question, packet->dcid.bytes,
                                   packet->scid.bytes, packet->supported.to_vector(), offered));
  trial.check(kNegotiationFixedBit
                  .expect((answer[0] & wire::kFixedBit) != 0, "the VN packet has bit 0x40 clear")
                  .in_case("vn-first-byte"));
}

bool judge_retry(Trial& trial, Bytes answer, const wire::LongHeader& question) {
  const auto packet = wire::parse_packet(answer);
  constexpr const char* kNoRetry = "the answer is no Retry";
  return trial.check(rules::kRetryWritten.single
                         .expect(packet && packet->type == PacketType::retry, kNoRetry)
                         .in_case(kNoRetry, " in ", question.version)) &&
         trial.check(retry_keeps_version(rules::SeenIn::single_case, *packet, question.version)) &&
         trial.check(rules::retry_has_its_fields(*packet, question)) &&
         trial.check(retry_tag_verifies(rules::SeenIn::single_case, *packet, question.dcid));
}

void judge_retry_content(Trial& trial, Bytes answer, Bytes new_id, Bytes token) {
  const wire::Packet packet = wire::parse_packet(answer).value();
  trial.check(rules::kRetryWritten.single.expect_bytes("source ID", new_id, packet.scid.bytes)
                  .in_case("retry-source-id"));
  trial.check(rules::kRetryWritten.single.expect_bytes("token", token, packet.token)
                  .in_case("retry-token"));
}

}  // namespace quicvet::check
