#include "fuzz/judges/known.h"

#include "fuzz/support/parameters.h"
#include "lib/wire/tls.h"

namespace quicvet::judges {
namespace {

constexpr std::uint16_t kEncryptedHelloExtension = 0xfe0d;
constexpr std::uint64_t kLossBitsParameter = 0x1057;  // draft-ferrieuxhamchaoui-quic-lossbits.
constexpr std::uint64_t kDatagramParameter = 0x20;    // RFC 9221.

// An extension can bring frames of its own, and announces itself with a parameter.
bool may_have_unknown_extension(const Announced& end) {
  for (wire::Reader reader(end.list); const auto one = wire::parse_transport_parameter(reader);) {
    const std::uint64_t id = one->id.value;
    if (id > version_information_id(Profile::rfc9368) && !is_reserved_parameter(id) &&
        id != kDatagramParameter && id != kGreaseQuicBitParameter && id != kLossBitsParameter &&
        id != version_information_id(Profile::draft04))
      return true;
  }
  return end.list.empty() || end.is_outer;
}

}  // namespace

std::optional<Bytes> Announced::find(std::uint64_t id) const {
  return wire::TransportParameters{.list = list}.find(id);
}

std::optional<bool> Announced::has(std::uint64_t id) const {
  if (find(id)) return true;
  return list.empty() || is_outer ? std::nullopt : std::optional(false);
}

Announced announced_in(Bytes extensions, const VersionSpec& spec) {
  auto list = wire::find_extension(extensions, spec.transport_parameters_extension);
  // ngtcp2 0.12 sends draft-29 parameters under the final number.
  for (const VersionSpec& row : known_versions()) {
    if (!list) list = wire::find_extension(extensions, row.transport_parameters_extension);
  }
  return {to_buffer(list.value_or(Bytes())),
          wire::find_extension(extensions, kEncryptedHelloExtension).has_value()};
}

// An end that sends the value 0 only lets its peer use the bits.
bool sends_loss_bits(const Announced& sender, const Announced& receiver) {
  const auto value = wire::Reader(sender.find(kLossBitsParameter).value_or(Bytes())).varint();
  return value && value->value == 1 && receiver.find(kLossBitsParameter);
}

Known known_from(Role sender, PacketType type, const Announced& own, const Announced& receiver) {
  // A client's 0-RTT packets follow the parameters of an earlier connection.
  if (type == PacketType::zero_rtt) return {};
  const bool is_short = type == PacketType::one_rtt;
  // So may the fixed bit in its other long headers (RFC 9287 section 3.1).
  Known known{.may_grease = (sender == Role::client && !is_short) ||
                            receiver.has(kGreaseQuicBitParameter) != false,
              .may_have_loss_bits =
                  own.has(kLossBitsParameter) != false && receiver.has(kLossBitsParameter) != false,
              .may_send_datagrams = receiver.has(kDatagramParameter) != false};
  if (!is_short || !may_have_unknown_extension(receiver)) known.extension_types_below = 0;
  return known;
}

}  // namespace quicvet::judges
