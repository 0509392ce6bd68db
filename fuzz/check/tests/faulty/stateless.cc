#include "fuzz/check/tests/faulty/faulty.h"
#include "lib/crypto/retry.h"
#include "lib/wire/version_negotiation.h"

namespace quicvet::faulty {
namespace {

using check::from_c;
using check::to_c;

constexpr std::array kSpoken{kVersion1.value, kVersion2.value, kDraft29.value};

bool has_long_id(const wire::LongHeader& header) {
  return std::max(header.dcid.size(), header.scid.size()) > kMaxConnectionIdSize;
}

int parse_header(quicvet_bytes datagram, std::size_t short_id_size, quicvet_header* out) {
  const auto header = wire::parse_long_header(from_c(datagram));
  if (header && has_long_id(*header) && fault("header_limits_all_ids")) return 0;
  if (header && has_long_id(*header) && fault("header_limits_no_ids")) {
    *out = {header->version.value, to_c(header->dcid.bytes), to_c(header->scid.bytes),
            QUICVET_TYPE_RETRY};
    return 1;
  }
  const auto packet = wire::parse_packet(from_c(datagram), {short_id_size});
  if (!packet) return 0;
  const bool takes_v1_bits = packet->spec && fault("header_takes_v1_types");
  const auto type =
      takes_v1_bits ? (packet->first_byte >> 4) & 3U : static_cast<unsigned>(packet->type);
  *out = {packet->version.value,    to_c(packet->dcid.bytes),
          to_c(packet->scid.bytes), packet->type == PacketType::unknown ? 0 : type + 1,
          to_c(packet->token),      packet->bytes.size()};
  return 1;
}

std::size_t copy_out(const Buffer& packet, std::uint8_t* out, std::size_t capacity) {
  if (packet.size() > capacity + (fault("writer_off_by_one") ? 1 : 0)) return 0;
  std::ranges::copy(packet, out);
  return packet.size();
}

std::uint64_t parse_parameters(std::uint32_t sender, quicvet_bytes list,
                               quicvet_version_information* out) {
  const auto read =
      read_parameters(from_c(list), sender == QUICVET_SERVER ? Role::server : Role::client);
  if (!read) return code_for(read.error().code);
  const auto& information = read->information;
  if (!information) return 0;
  static std::vector<std::uint32_t> available;
  available.clear();
  for (const Version version : information->available.to_vector())
    available.push_back(version.value);
  if (fault("information_loses_list")) available.clear();
  *out = {1, information->chosen.value, {available.data(), available.size()}};
  return 0;
}

}  // namespace

std::string& switched_on() {
  static std::string name;
  return name;
}

Buffer fresh_bytes(std::size_t size) {
  static std::uint64_t count = 0;
  return written([&](wire::Writer& writer) {
    writer.integer(++count, 8);
    writer.zeros(size - 8);
  });
}

std::uint64_t code_for(ErrorCode right) {
  if (fault("closes_with_wrong_code")) return 0x03;
  return fault("closes_with_generic_code") ? 0x01 : static_cast<std::uint64_t>(right);
}

Result<Parameters> read_parameters(Bytes list, Role sender) {
  const auto read = wire::parse_transport_parameters(list, sender);
  if (!read && fault("parameters_unchecked")) return Parameters{};
  if (!read) return Failure(read.error());
  if (fault("parameters_must_be_shortest") && read->find(0x01).value_or(Bytes()).size() == 8) {
    return close_with(ErrorCode::transport_parameter_error, "max_idle_timeout", "is too long");
  }
  const auto information = read->version_information(Profile::rfc9368);
  if (!information && !fault("information_unchecked")) return Failure(information.error());
  return Parameters{*read, information.value_or(std::nullopt)};
}

std::uint32_t decide(Bytes datagram, const Versions& acceptable) {
  const auto header = wire::parse_long_header(datagram);
  if (!header) return QUICVET_DROP;
  const bool is_full = datagram.size() >= kFullSize;
  if (!holds(acceptable, header->version)) {
    const bool answers = (is_full || fault("vn_for_small_datagrams")) &&
                         (header->version != kNegotiationVersion || fault("vn_for_vn")) &&
                         !(has_long_id(*header) && fault("no_vn_for_long_ids")) && !fault("no_vn");
    return answers ? QUICVET_SEND_VERSION_NEGOTIATION : QUICVET_DROP;
  }
  const auto packet = wire::parse_packet(datagram);
  const bool starts = packet && packet->type == PacketType::initial &&
                      (is_full || fault("accepts_small_datagrams")) &&
                      !(header->version == kVersion2 && fault("drops_v2"));
  return starts ? QUICVET_ACCEPT : QUICVET_DROP;
}

Buffer negotiation_packet(Bytes client_destination, Bytes client_source, const Versions& offered) {
  if (fault("vn_keeps_ids")) std::swap(client_destination, client_source);
  const wire::StoredVersionList list(offered);
  const std::uint8_t bits = fault("vn_without_fixed_bit") ? 0 : wire::kFixedBit;
  return wire::encode(
             wire::VersionNegotiation{bits, {client_source}, {client_destination}, list.view()})
      .value();
}

Buffer retry_packet(Version version, Bytes client_destination, Bytes client_source, Bytes new_id,
                    Bytes token) {
  const VersionSpec& spec = *find_version(fault("retry_in_v1") ? kVersion1 : version);
  const ConnectionId covered{fault("retry_tag_covers_new_id") ? new_id : client_destination};
  return written([&](wire::Writer& writer) {
    crypto::write_retry(spec, covered, {{client_source}, {new_id}, token}, writer).value();
  });
}

}  // namespace quicvet::faulty

const quicvet_adapter* quicvet_get_adapter() {
  using namespace quicvet::faulty;
  static quicvet_adapter table;
  table = {
      .interface_version = QUICVET_ADAPTER_INTERFACE,
      .name = "faulty",
      .stack_version = "1",
      .versions = {kSpoken.data(), kSpoken.size()},
      .profile = QUICVET_PROFILE_RFC9368,
      .traits = QUICVET_STARTS_RESERVED | QUICVET_GUARDS_KEY_UPDATE | QUICVET_RESUMES,
      .parse_header = parse_header,
      .write_version_negotiation =
          [](quicvet_bytes destination, quicvet_bytes source, quicvet_versions offered,
             std::uint8_t, std::uint8_t* out, std::size_t capacity) {
            return copy_out(
                negotiation_packet(from_c(destination), from_c(source), from_c(offered)), out,
                capacity);
          },
      .write_retry =
          [](std::uint32_t version, quicvet_bytes destination, quicvet_bytes source,
             quicvet_bytes new_id, quicvet_bytes token, std::uint8_t* out, std::size_t capacity) {
            return copy_out(retry_packet({version}, from_c(destination), from_c(source),
                                         from_c(new_id), from_c(token)),
                            out, capacity);
          },
      .parse_transport_parameters = parse_parameters,
      .decide_first_datagram =
          [](quicvet_bytes datagram) { return decide(from_c(datagram), from_c(table.versions)); }};
  add_endpoints(table);
  return &table;
}
