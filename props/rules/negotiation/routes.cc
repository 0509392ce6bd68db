#include "props/rules/negotiation/routes.h"

namespace quicvet::rules {
namespace {

// In the numbers by which inputs name versions.
struct Way {
  explicit Way(unsigned bits)
      : has_vn(bit(bits, 0) || bit(bits, 1)),
        is_forged(bit(bits, 1)),
        attempted((bits >> 2) & 3),
        negotiated(attempted ^ ((bits >> 4) & 3)),
        original(!has_vn          ? attempted
                 : bits >> 6 == 0 ? kReserved
                                  : attempted ^ (bits >> 6)) {}

  static constexpr unsigned kReserved = 4;

  bool has_vn;
  bool is_forged;
  unsigned attempted;
  unsigned negotiated;
  unsigned original;
};

void append(Buffer& bytes, std::initializer_list<unsigned> more) {
  for (const unsigned byte : more) bytes.push_back(static_cast<std::uint8_t>(byte));
}

// The ten bytes before the steps, with what the way needs of the two ends' versions.
Buffer ends_for(const Way& way, Input& input) {
  const auto order_from = [&](unsigned first) { return 6 * first + input.u8() % 6U; };
  const auto with_both = [&](unsigned set) {
    return set | 1U << way.attempted | 1U << way.negotiated;
  };
  Buffer bytes;
  append(bytes, {input.u8(), input.u8(), input.u8(), input.u8()});
  append(bytes, {order_from(way.attempted), with_both(input.u8() & 0x0fU) | way.original << 4});
  const unsigned refused =
      way.has_vn && !way.is_forged ? (0x11U << way.original) * (way.original < 4) : 0;
  append(bytes,
         {order_from(way.negotiated), with_both(input.u8()) & ~refused, input.u8(), input.u8()});
  return bytes;
}

}  // namespace

Buffer exchange_on_route(Input input) {
  constexpr unsigned kForgeVn = 5;
  const Way way(input.u8());
  Buffer bytes = ends_for(way, input);
  if (way.is_forged) append(bytes, {kForgeVn, 1U << way.attempted});
  for (const std::uint8_t byte : input.rest()) bytes.push_back(byte);
  return bytes;
}

Buffer client_events_on_route(Input input) {
  enum Operation : unsigned { kInitial, kParameters, kVn };
  const Way way(input.u8());
  const unsigned information = input.u8();
  const unsigned list = input.u8();
  Buffer bytes = ends_for(way, input);
  if (way.has_vn) append(bytes, {kVn, 0, 1U << way.attempted, 0});
  while (!input.empty()) append(bytes, {input.u8(), input.u8(), input.u8(), input.u8()});
  append(bytes, {kInitial, way.negotiated + 1, 0, 0});
  append(bytes,
         {kParameters | (information & 1) << 2, information >> 1, list ^ 1U << way.attempted, 0});
  return bytes;
}

}  // namespace quicvet::rules
