// What the faulty stack does without a connection.
#include <stdexcept>

#include "fuzz/check/tests/faulty/faulty.h"
#include "fuzz/check/tests/faulty/table.h"
#include "fuzz/support/text_file.h"
#include "lib/crypto/retry.h"

namespace quicvet::faulty {
namespace {

// RFC 9000 sections 4.6 and 18.2.
bool is_valid_parameter(std::uint64_t id, Bytes value, Role sender) {
  constexpr std::size_t kResetTokenSize = 16;
  wire::Reader reader(value);
  const auto is_between = [&](std::uint64_t least, std::uint64_t most) {
    const auto number = reader.varint();
    return number && reader.empty() && number->value >= least && number->value <= most;
  };
  const bool is_from_server = sender == Role::server;
  switch (id) {
    case 0x00:
    case 0x10: return is_from_server && value.size() <= kMaxConnectionIdSize;
    case 0x02: return is_from_server && value.size() == kResetTokenSize;
    case 0x03: return is_between(kFullSize, UINT64_MAX);
    case 0x08:
    case 0x09: return is_between(0, std::uint64_t{1} << 60);
    case 0x0a: return is_between(0, 20);
    case 0x0b: return is_between(0, (1 << 14) - 1);
    case 0x0c: return value.empty();
    case 0x0d: {
      const auto own_id = reader.bytes(4 + 2 + 16 + 2) ? reader.prefixed(1) : std::nullopt;
      return is_from_server && own_id && !own_id->empty() &&
             own_id->size() <= kMaxConnectionIdSize && reader.rest().size() == kResetTokenSize;
    }
    case 0x0e: return is_between(2, UINT64_MAX);
    case 0x0f: return value.size() <= kMaxConnectionIdSize;
    default: return id > 0x10 || is_between(0, UINT64_MAX);
  }
}

}  // namespace

Faults::Faults(std::string_view names) {
  for (const std::string_view name : split(names, " ,")) {
    if (std::ranges::count(kFaults, name, &Fault::name) + std::ranges::count(kSwitches, name) == 0)
      throw std::invalid_argument("the faulty stack has no fault or switch " + std::string(name));
    names_.emplace(name);
  }
}

Config program_config(Role role, std::string_view faults) {
  const Faults fault(faults);
  Versions spoken{kVersion2, kVersion1};
  if (fault("draft_in_final_extension")) spoken.push_back(kDraft29);
  if (fault("drafts_for_v2")) spoken = {kVersion1, kDraft29};
  return {.fault = fault,
          .role = role,
          .versions = spoken,
          .protocols = {"h3", "h3-29"},
          .original = kVersion1,
          .offered = spoken,
          .fully_deployed = spoken,
          .updates_keys_after = 100};
}

ErrorCode code_for(const Faults& fault, ErrorCode right) {
  if (fault("closes_with_wrong_code")) return ErrorCode::aead_limit_reached;
  return fault("closes_with_generic_code") ? ErrorCode{0x01} : right;
}

std::optional<Buffer> Parameters::find(std::uint64_t id) const {
  return values.contains(id) ? std::optional(values.at(id)) : std::nullopt;
}

Parameters read_parameters(const Faults& fault, Bytes list, Role sender) {
  Parameters read;
  const auto demand = [&](bool is_met, const char* unless = "parameters_unchecked") {
    read.are_valid &= is_met || fault(unless);
  };
  for (wire::Reader reader(list); !reader.empty();) {
    const auto id = reader.varint();
    const auto size = reader.varint();
    const auto value = id && size ? reader.bytes(size->value) : std::nullopt;
    demand(value.has_value());
    if (!value) break;
    demand(read.values.emplace(id->value, to_buffer(*value)).second);
    demand(is_valid_parameter(id->value, *value, sender));
    if (fault("parameters_must_be_shortest")) demand(id->value != 0x01 || value->size() != 8);
    if (fault("refuses_reserved_parameter")) demand(id->value % 31 != 27);
  }
  // A server with an empty connection ID has no preferred_address.
  demand(!read.find(0x0d) || read.find(0x0f) != Buffer());
  if (const auto value = read.find(0x11)) {
    // RFC 9368 section 4.
    const Versions all = versions_in(*value);
    const bool is_sound = !all.empty() && !holds(all, Version()) &&
                          (sender == Role::server || std::ranges::count(all, all[0]) > 1);
    demand(is_sound, "information_unchecked");
    if (is_sound) read.information = all;
  }
  return read;
}

Buffer bytes_of(const Versions& versions) {
  return written([&](wire::Writer& writer) {
    for (const Version version : versions) writer.u32(version.value);
  });
}

Versions versions_in(Bytes list) {
  Versions versions;
  wire::Reader reader(list);
  while (const auto number = reader.u32()) versions.push_back({*number});
  return reader.empty() ? versions : Versions();
}

Version best_of(const Versions& preferred, const Versions& listed) {
  const auto best = std::ranges::find_first_of(preferred, listed);
  return best == preferred.end() ? Version() : *best;
}

// Its second half repeats the first, so that a change shows.
Buffer token_for(Version version, Bytes first_id) {
  const Buffer half = joined(bytes_of({version}), first_id);
  return joined(half, half);
}

// RFC 9000 sections 5.2.2, 6.1 and 14.1.
Decision decide(const Faults& fault, Bytes datagram, const Versions& acceptable) {
  const auto header = wire::parse_long_header(datagram);
  if (!header) return Decision::drop;
  const bool is_full = datagram.size() >= kFullSize;
  if (!holds(acceptable, header->version)) {
    const bool has_long_id = std::max(header->dcid.size(), header->scid.size()) > 20;
    const bool answers = (is_full || fault("vn_for_small_datagrams")) &&
                         (header->version != kNegotiationVersion || fault("vn_for_vn")) &&
                         !(has_long_id && fault("no_vn_for_long_ids")) && !fault("no_vn") &&
                         (is_reserved(header->version) || !fault("vn_only_for_reserved"));
    return answers ? Decision::negotiate : Decision::drop;
  }
  const auto packet = wire::parse_packet(datagram);
  const bool starts = packet && packet->type == PacketType::initial &&
                      (is_full || fault("accepts_small_datagrams")) &&
                      !(header->version == kVersion2 && fault("drops_v2"));
  return starts ? Decision::accept : Decision::drop;
}

Buffer negotiation_for(const Faults& fault, wire::LongHeader question, const Versions& offered) {
  if (fault("vn_keeps_ids")) std::swap(question.dcid, question.scid);
  const std::uint8_t first_byte = fault("vn_without_fixed_bit") ? 0x80 : 0xc0;
  return wire::encode(wire::LongHeader{first_byte, kNegotiationVersion, question.scid,
                                       question.dcid, bytes_of(offered)})
      .value();
}

Buffer retry_for(const Faults& fault, const wire::LongHeader& question, Bytes new_id, Bytes token) {
  const VersionSpec& spec = *find_version(fault("retry_in_v1") ? kVersion1 : question.version);
  const ConnectionId id = fault("retry_keeps_id") ? question.dcid : ConnectionId{new_id};
  const ConnectionId covered = fault("retry_tag_covers_new_id") ? id : question.dcid;
  return written([&](wire::Writer& writer) {
    crypto::write_retry(spec, covered, {question.scid, id, token}, writer).value();
  });
}

}  // namespace quicvet::faulty
