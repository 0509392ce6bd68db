// The faulty stack behind quicvet/adapter.h.
#include <quicvet/adapter.h>
#include <unistd.h>

#include <cstdlib>

#include "fuzz/check/tests/faulty/endpoint.h"

struct quicvet_endpoint : quicvet::faulty::Endpoint {
  using Endpoint::Endpoint;
};

namespace quicvet::faulty {
namespace {

constexpr std::array kSpoken{kVersion1.value, kVersion2.value, kDraft29.value};

bool is_on(std::string_view name) { return adapter_faults()(name); }
Bytes view(quicvet_bytes bytes) { return {bytes.data, bytes.size}; }
quicvet_bytes handed(Bytes bytes) { return {bytes.data(), bytes.size()}; }
Role role_of(std::uint32_t role) { return role == QUICVET_SERVER ? Role::server : Role::client; }

Versions copied(quicvet_versions list) {
  Versions versions;
  for (const std::uint32_t number : std::span(list.data, list.size)) versions.push_back({number});
  return versions;
}

std::size_t copy_out(const Buffer& packet, std::uint8_t* out, std::size_t capacity) {
  if (packet.size() > capacity + (is_on("writer_off_by_one") ? 1 : 0)) return 0;
  std::ranges::copy(packet, out);
  return packet.size();
}

int parse_header(quicvet_bytes datagram, std::size_t short_id_size, quicvet_header* out) {
  const auto header = wire::parse_long_header(view(datagram));
  if (header && std::max(header->dcid.size(), header->scid.size()) > kMaxConnectionIdSize) {
    if (is_on("header_limits_all_ids")) return 0;
    *out = {header->version.value, handed(header->dcid.bytes), handed(header->scid.bytes),
            QUICVET_TYPE_RETRY};
    if (is_on("header_limits_no_ids")) return 1;
  }
  const auto packet = wire::parse_packet(view(datagram), {short_id_size});
  if (!packet) return 0;
  const auto type = packet->spec && is_on("header_takes_v1_types")
                        ? (packet->first_byte >> 4) & 3U
                        : static_cast<unsigned>(packet->type);
  *out = {packet->version.value,      handed(packet->dcid.bytes),
          handed(packet->scid.bytes), packet->type == PacketType::unknown ? 0 : type + 1,
          handed(packet->token),      packet->bytes.size()};
  return 1;
}

std::size_t write_negotiation(quicvet_bytes destination, quicvet_bytes source,
                              quicvet_versions offered, std::uint8_t /*random*/, std::uint8_t* out,
                              std::size_t capacity) {
  const wire::LongHeader question{.dcid = {view(destination)}, .scid = {view(source)}};
  return copy_out(negotiation_for(adapter_faults(), question, copied(offered)), out, capacity);
}

std::size_t write_retry(std::uint32_t version, quicvet_bytes destination, quicvet_bytes source,
                        quicvet_bytes new_id, quicvet_bytes token, std::uint8_t* out,
                        std::size_t capacity) {
  const wire::LongHeader question{0xc0, {version}, {view(destination)}, {view(source)}};
  return copy_out(retry_for(adapter_faults(), question, view(new_id), view(token)), out, capacity);
}

std::uint64_t parse_parameters(std::uint32_t sender, quicvet_bytes list,
                               quicvet_version_information* out) {
  const Parameters read = read_parameters(adapter_faults(), view(list), role_of(sender));
  if (!read.are_valid) {
    return static_cast<std::uint64_t>(
        code_for(adapter_faults(), ErrorCode::transport_parameter_error));
  }
  if (read.information.empty()) return 0;
  static std::vector<std::uint32_t> all;
  all.clear();
  for (const Version version : read.information) all.push_back(version.value);
  *out = {1, all[0], {all.data() + 1, is_on("information_loses_list") ? 0 : all.size() - 1}};
  return 0;
}

std::uint32_t decide_first_datagram(quicvet_bytes datagram) {
  const Decision decision =
      decide(adapter_faults(), view(datagram), copied({kSpoken.data(), kSpoken.size()}));
  if (decision == Decision::drop) return QUICVET_DROP;
  return decision == Decision::accept ? QUICVET_ACCEPT : QUICVET_SEND_VERSION_NEGOTIATION;
}

quicvet_endpoint* create(const quicvet_config* given) {
  Config config{
      .fault = adapter_faults(),
      .role = role_of(given->role),
      .versions = copied(given->versions),
      .protocols = {"quicvet"},
      .original = {given->original_version},
      .suite = crypto::find_suite(static_cast<std::uint16_t>(given->cipher_suite)),
      .misuses_ticket = given->misuse_ticket != 0,
      .offered = copied(given->offered),
      .fully_deployed = is_on("legacy_server") ? Versions() : copied(given->fully_deployed),
      .sends_retry = given->send_retry != 0,
      .certificate = to_buffer(view(given->certificate)),
      .private_key = to_buffer(view(given->private_key)),
      .log_secret = [call = given->log_secret, log = given->log](const std::string& label,
                                                                 Bytes secret) {
        call(log, label.c_str(), handed(secret));
      }};
  if (given->resume) config.ticket = given->resume->ticket();
  if (is_on("fixed_versions") && config.role == Role::server &&
      config.versions != copied({kSpoken.data(), kSpoken.size()})) {
    return nullptr;
  }
  return new quicvet_endpoint(std::move(config));
}

void receive(quicvet_endpoint* end, quicvet_bytes datagram) {
  end->receive(view(datagram));
  if (end->must_crash()) std::abort();
  while (end->must_hang()) pause();
}

void outcome(quicvet_endpoint* end, quicvet_outcome* out) {
  const Connection* const own = end->connection();
  if (!own) return;
  constexpr std::array<std::uint32_t, 4> kStates{QUICVET_OPEN, QUICVET_CLOSED,
                                                 QUICVET_CLOSED_BY_PEER, QUICVET_GAVE_UP};
  if (own->state != Connection::State::closed || !end->fault("reports_open_after_close"))
    *out = {kStates.at(static_cast<std::size_t>(own->state)), 0, own->close_code};
  const bool is_wrong = end->fault("reports_original_version") && own->is_server();
  if (own->is_complete) out->version = (is_wrong ? own->chosen : own->negotiated)->number.value;
}

constexpr quicvet_adapter kTable{
    .interface_version = QUICVET_ADAPTER_INTERFACE,
    .name = "faulty",
    .stack_version = "1",
    .versions = {kSpoken.data(), kSpoken.size()},
    .profile = QUICVET_PROFILE_RFC9368,
    .traits = QUICVET_STARTS_RESERVED | QUICVET_GUARDS_KEY_UPDATE | QUICVET_RESUMES,
    .parse_header = parse_header,
    .write_version_negotiation = write_negotiation,
    .write_retry = write_retry,
    .parse_transport_parameters = parse_parameters,
    .decide_first_datagram = decide_first_datagram,
    .create = create,
    .destroy = [](quicvet_endpoint* end) { delete end; },
    .receive = receive,
    .take = [](quicvet_endpoint* end, std::uint8_t* out,
               std::size_t capacity) { return copy_out(end->take(), out, capacity); },
    .advance = [](quicvet_endpoint* end,
                  std::uint64_t time) { end->advance(std::chrono::nanoseconds(time)); },
    .outcome = outcome,
    .send_data = [](quicvet_endpoint* end) -> int {
      return end->connection() && end->connection()->send_data();
    },
    .update_keys = [](quicvet_endpoint* end) -> int {
      return end->connection() && end->connection()->update_keys();
    }};

}  // namespace

Faults& adapter_faults() {
  const char* const names = std::getenv("QUICVET_TEST_FAULTS");
  static Faults faults(names ? names : "");
  return faults;
}

}  // namespace quicvet::faulty

const quicvet_adapter* quicvet_get_adapter() { return &quicvet::faulty::kTable; }
