#include "fuzz/check/subjects/adapter/functions.h"

#include "fuzz/check/judges/header.h"
#include "fuzz/check/judges/parameters.h"
#include "fuzz/check/judges/server_answers.h"

namespace quicvet::check {
namespace {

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

// By QUICVET_TYPE_*.
constexpr std::array kToldTypes{PacketType::unknown,  PacketType::initial,
                                PacketType::zero_rtt, PacketType::handshake,
                                PacketType::retry,    PacketType::version_negotiation,
                                PacketType::one_rtt};

std::optional<ParsedHeader> parse_header(const Adapter& adapter, Bytes datagram,
                                         std::size_t id_size) {
  quicvet_header told{.token = {nullptr, QUICVET_UNTOLD}, .packet_size = QUICVET_UNTOLD};
  if (!adapter->parse_header(to_c(datagram), id_size, &told)) return std::nullopt;
  ParsedHeader header{{told.version}, from_c(told.destination), from_c(told.source)};
  if (told.type != QUICVET_TYPE_UNTOLD)
    header.type = kToldTypes.at(told.type < kToldTypes.size() ? told.type : 0);
  if (told.token.size != QUICVET_UNTOLD) header.token = from_c(told.token);
  if (told.packet_size != QUICVET_UNTOLD) header.packet_size = told.packet_size;
  return header;
}

std::uint64_t parse_parameters(const Adapter& adapter, Role sender, Bytes list,
                               quicvet_version_information& seen) {
  return adapter->parse_transport_parameters(
      sender == Role::server ? QUICVET_SERVER : QUICVET_CLIENT, to_c(list), &seen);
}

// Names a valid list that was refused after the parameter that is refused alone too.
std::string name_refusal(const Adapter& adapter, const ParametersCase& one) {
  const auto is_refused = [&](std::uint64_t id, const Buffer& encoded) {
    quicvet_version_information unused{};
    const Buffer list = joined(without_parameter(required_parameters(one.sender), id), encoded);
    return parse_parameters(adapter, one.sender, list, unused) != 0;
  };
  wire::Reader reader(one.list);
  while (const auto sent = wire::parse_transport_parameter(reader)) {
    const Parameter shortest{sent->id.value, to_buffer(sent->value)};
    if (is_refused(shortest.id, encode_parameter(shortest))) return name_of(shortest);
    if (is_refused(shortest.id, wire::encode(*sent).value())) return "wide-id-or-length";
  }
  return "parameters";
}

}  // namespace

void try_header_parser(const Adapter& adapter, Bytes datagram, Trial& trial) {
  trial.set_context(outline(datagram));
  const auto parse = [&](Bytes asked, std::size_t id_size) {
    return parse_header(adapter, asked, id_size);
  };
  judge_header_parser(trial, adapter.capabilities(), parse, datagram);
}

void try_first_datagram(const Adapter& adapter, Bytes datagram, Trial& trial) {
  const Capabilities stack = adapter.capabilities();
  const std::uint32_t decision = adapter->decide_first_datagram(to_c(datagram));
  const bool negotiates = decision == QUICVET_SEND_VERSION_NEGOTIATION;
  judge_negotiation_choice(trial, stack, datagram, negotiates, [&](Bytes asked) {
    return adapter->decide_first_datagram(to_c(asked)) == QUICVET_SEND_VERSION_NEGOTIATION;
  });
  if (!negotiates) judge_admission(trial, stack, datagram, decision != QUICVET_DROP);
}

void try_negotiation_writer(const Adapter& adapter, Bytes datagram, Trial& trial) {
  const auto question = wire::parse_long_header(datagram);
  if (!question) return;
  trial.set_context("answering " + outline(datagram));
  // The datagram's own bytes choose which of the stack's versions are offered, and the random byte.
  const std::span declared(adapter->versions.data, adapter->versions.size);
  const auto offered = declared.subspan(question->rest.size() % declared.size());
  const quicvet_versions list{offered.data(), offered.size()};
  const auto random = static_cast<std::uint8_t>(question->first_byte & 0x7f);
  try_writer(
      trial,
      [&](std::uint8_t* out, std::size_t room) {
        return adapter->write_version_negotiation(
            to_c(question->dcid.bytes), to_c(question->scid.bytes), list, random, out, room);
      },
      [&](Bytes answer) { judge_version_negotiation(trial, answer, *question, from_c(list)); });
}

void try_retry_writer(const Adapter& adapter, const RetryCase& retry, Trial& trial) {
  const Version version = retry.spec->number;
  if (retry.token.empty() || retry.new_id == retry.client_dcid) return;
  trial.set_context(
      text("a Retry in ", version, " with a token of ", retry.token.size(), " bytes"));
  const auto write_retry = [&](std::uint8_t* out, std::size_t room) {
    return adapter->write_retry(version.value, to_c(retry.client_dcid), to_c(retry.client_scid),
                                to_c(retry.new_id), to_c(retry.token), out, room);
  };
  try_writer(trial, write_retry, [&](Bytes answer) {
    // A server picks its own ID and token, so it may decline unusual ones. A client's first ID has
    // eight bytes or more (RFC 9000 section 7.2).
    const bool is_usual =
        retry.token.size() <= 256 && retry.new_id.size() >= 8 && retry.client_dcid.size() >= 8;
    if (answer.empty() && !is_usual) return;
    if (judge_retry(
            trial, answer,
            {.version = version, .dcid = {retry.client_dcid}, .scid = {retry.client_scid}})) {
      judge_retry_content(trial, answer, retry.new_id, retry.token);
    }
  });
}

void try_parameters_parser(const Adapter& adapter, const ParametersCase& one, Trial& trial) {
  const auto profile = adapter.capabilities().profile;
  trial.set_context(text("parsing a ", one.sender, "'s transport parameters ", one.list));
  Demand demand = demand_of(one.list, one.sender, profile);
  // Endpoints show whether the connection makes up for what the parser leaves.
  if (demand.kind == Demand::refuse_in_time && adapter.has_endpoints()) demand = {Demand::either};
  const auto expected = wire::parse_transport_parameters(one.list, one.sender);
  if (expected &&
      (!expected->initial_scid || (one.sender == Role::server && !expected->original_dcid))) {
    demand.raise_to({Demand::either});
  }

  quicvet_version_information seen{};
  const std::uint64_t code = parse_parameters(adapter, one.sender, one.list, seen);
  if (code != 0 && demand.kind == Demand::accept) {
    trial.set_case_name(text(one.sender, "-", name_refusal(adapter, one)));
  }
  judge_reaction(trial, demand, one.sender, code == 0 ? std::nullopt : std::optional(code));
  if (code != 0 || !expected || !profile) return;
  std::optional<ReportedInformation> reported;
  if (seen.present != 0) reported = {{seen.chosen}, from_c(seen.available)};
  if (const auto sent = expected->version_information(*profile)) {
    judge_reported_information(trial, *sent, reported);
  }
}

}  // namespace quicvet::check
