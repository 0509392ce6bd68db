#include "fuzz/targets/inputs/version_information.h"

#include "props/model/cursor.h"
#include "props/rules/input.h"

namespace quicvet::fuzz {
namespace {

constexpr unsigned kSentByServer = 0x01;
constexpr unsigned kDraftProfile = 0x02;
constexpr unsigned kOnlyTheValue = 0x04;
constexpr unsigned kFirstReservedFlags = 0x08;

}  // namespace

Buffer encode_version_information(const VersionInformationInput& given) {
  Buffer input{static_cast<std::uint8_t>((given.sender == Role::server ? kSentByServer : 0) |
                                         (given.profile == Profile::draft04 ? kDraftProfile : 0) |
                                         (given.is_list ? 0 : kOnlyTheValue))};
  model::put(input, given.content);
  return input;
}

std::optional<VersionInformationInput> decode_version_information(Bytes input) {
  rules::Input in(input);
  const unsigned flags = in.u8();
  if (flags >= kFirstReservedFlags) return std::nullopt;
  return VersionInformationInput{(flags & kSentByServer) != 0 ? Role::server : Role::client,
                                 (flags & kDraftProfile) != 0 ? Profile::draft04 : Profile::rfc9368,
                                 (flags & kOnlyTheValue) == 0, in.rest()};
}

}  // namespace quicvet::fuzz
