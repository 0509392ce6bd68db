#include "fuzz/mutator/parameters.h"

#include "lib/wire/transport_parameters.h"

namespace quicvet::mutator {
namespace {

constexpr std::size_t kVersionSize = wire::VersionList::kEntrySize;
constexpr std::uint64_t kResetTokenParameter = 0x02;
constexpr std::uint64_t kDisableMigrationParameter = 0x0c;
constexpr std::uint64_t kPreferredAddressParameter = 0x0d;
constexpr std::uint64_t kGreaseBitParameter = 0x2ab2;  // RFC 9287.
constexpr std::size_t kResetTokenSize = 16;

bool is_version_information(std::uint64_t id) {
  return id == version_information_id(Profile::rfc9368) ||
         id == version_information_id(Profile::draft04);
}

bool skip_parameter(wire::Reader& list) {
  return wire::parse_transport_parameter(list).has_value();
}

Bytes encode_version(Version version, Generator& gen) {
  return gen.integer(version.value, kVersionSize);
}

Bytes encode_parameter(std::uint64_t id, Bytes value, Generator& gen) {
  return gen.encoded(wire::TransportParameter{{id}, value});
}

Bytes make_version_information(const VersionSpec& spec, Generator& gen) {
  return gen.joined({encode_version(spec.number, gen), versions_from(spec, gen)});
}

// A value of the shape that the parameter has (RFC 9000 section 18.2).
Bytes make_value(std::uint64_t id, Generator& gen) {
  if (is_version_information(id)) {
    return make_version_information(gen.element_of(known_versions()), gen);
  }
  switch (id) {
    case wire::kOriginalDcidParameter:
    case wire::kInitialScidParameter:
    case wire::kRetryScidParameter: return gen.some_bytes();
    case kResetTokenParameter: return gen.random_bytes(kResetTokenSize);
    case kDisableMigrationParameter:
    case kGreaseBitParameter: return {};
    case kPreferredAddressParameter:
      return gen.joined({gen.random_bytes(4 + 2 + 16 + 2), gen.prefixed(1, gen.some_bytes()),
                         gen.random_bytes(kResetTokenSize)});
    default: return gen.varint(gen.spelled(gen.number()));
  }
}

Bytes make_parameter(Generator& gen) {
  std::uint64_t id = gen.below(0x12);
  if (gen.one_in(3)) {
    // 0x20 is max_datagram_frame_size; 31 * N + 27 are reserved (RFC 9000 section 18.1).
    id = gen.one_of<std::uint64_t>({0x20, kGreaseBitParameter, 31 * gen.below(1000) + 27,
                                    version_information_id(Profile::draft04), gen.number()});
  }
  return encode_parameter(id, make_value(id, gen), gen);
}

Bytes change_parameter(Bytes item, Generator& gen) {
  wire::Reader reader(item);
  wire::TransportParameter parameter = wire::parse_transport_parameter(reader).value();
  const std::uint64_t id = parameter.id.value;
  switch (gen.below(8)) {
    case 0: parameter.id = gen.spelled(gen.one_in(2) ? id : gen.changed_number(id)); break;
    case 1: parameter.value = gen.some_bytes(); break;
    case 2:
    case 3: parameter.value = gen.changed_bytes(parameter.value); break;
    default:
      parameter.value =
          is_version_information(id) ? mutate_versions(parameter.value, gen) : make_value(id, gen);
  }
  parameter.length_width = gen.spelled(parameter.value.size()).width;
  return gen.encoded(parameter);
}

// `edit` gives a parameter's new value, or nothing to leave it.
template <typename Edit>
Bytes edit_values(Bytes list, Generator& gen, const Edit& edit) {
  Items items = split_parameters(list);
  for (Bytes& item : items) {
    wire::Reader reader(item);
    const auto parameter = wire::parse_transport_parameter(reader);
    if (!parameter) continue;
    const std::optional<Bytes> value = edit(parameter->id.value, parameter->value);
    if (value) item = encode_parameter(parameter->id.value, *value, gen);
  }
  return gen.joined(items);
}

}  // namespace

Version some_version(Generator& gen) {
  const std::uint32_t known = gen.element_of(known_versions()).number.value;
  const auto random = static_cast<std::uint32_t>(gen.bits());
  switch (gen.below(12)) {
    case 0: return kNegotiationVersion;
    case 1: return {random};
    case 2: return {known ^ (1U << gen.below(32))};
    case 3: return {0xff000000 + random % 35};                     // The IETF's drafts.
    case 4: return {gen.one_of({0x51303530U, 0xfaceb002U, ~0U})};  // Google's Q050, mvfst's.
    case 5:
    case 6: return {(random & 0xf0f0f0f0) | 0x0a0a0a0a};
    default: return {known};
  }
}

Bytes mutate_versions(Bytes list, Generator& gen) {
  const auto make = [&gen] { return encode_version(some_version(gen), gen); };
  return mutate_list(list,
                     {[](wire::Reader& reader) { return reader.u32().has_value(); }, make,
                      [&make](Bytes /*version*/) { return make(); }},
                     gen);
}

Bytes versions_from(const VersionSpec& first, Generator& gen) {
  Items versions{encode_version(first.number, gen)};
  for (const Version other : first.compatible_with) {
    insert_anywhere(versions, encode_version(other, gen), gen);
  }
  return gen.joined(versions);
}

Items split_parameters(Bytes list) { return split(list, skip_parameter); }

Bytes make_parameters(const VersionSpec& spec, ConnectionId scid, Generator& gen) {
  Items items{encode_parameter(wire::kInitialScidParameter, scid.bytes, gen),
              encode_parameter(version_information_id(Profile::rfc9368),
                               make_version_information(spec, gen), gen)};
  // The limits on data and streams.
  for (std::uint64_t id = 0x04; id <= 0x09; ++id) {
    items.push_back(encode_parameter(id, gen.varint({id < 0x08 ? 65536U : 100U}), gen));
  }
  return gen.joined(items);
}

Bytes mutate_parameters(Bytes list, Generator& gen) {
  return mutate_list(list,
                     {skip_parameter, [&gen] { return make_parameter(gen); },
                      [&gen](Bytes item) { return change_parameter(item, gen); }},
                     gen);
}

Bytes mutate_version_information(Bytes list, const VersionSpec& spec, Generator& gen) {
  bool found = false;
  const Bytes edited = edit_values(list, gen, [&](std::uint64_t id, Bytes value) {
    if (!is_version_information(id)) return std::optional<Bytes>();
    found = true;
    return std::optional(mutate_versions(value, gen));
  });
  if (found && !gen.one_in(8)) return edited;
  const Profile profile = gen.one_in(4) ? Profile::draft04 : Profile::rfc9368;
  const Bytes value = make_version_information(spec, gen);
  return gen.joined({encode_parameter(version_information_id(profile), value, gen), list});
}

Bytes with_initial_scid(Bytes list, ConnectionId scid, Generator& gen) {
  return edit_values(list, gen, [scid](std::uint64_t id, Bytes /*value*/) {
    return id == wire::kInitialScidParameter ? std::optional(scid.bytes) : std::nullopt;
  });
}

Bytes with_chosen_version(Bytes list, Version chosen, Generator& gen) {
  return edit_values(list, gen, [&](std::uint64_t id, Bytes value) -> std::optional<Bytes> {
    if (!is_version_information(id) || value.size() < kVersionSize) return std::nullopt;
    const Bytes available = value.subspan(kVersionSize);
    const auto versions = wire::VersionList::from(available);
    const Bytes first = encode_version(chosen, gen);
    const bool listed = !versions || versions->contains(chosen);
    return gen.joined({first, listed ? Bytes{} : first, available});
  });
}

}  // namespace quicvet::mutator
