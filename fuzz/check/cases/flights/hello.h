// A flight's ClientHello: one that a real HTTP/3 server answers, and the same in every run.
#pragma once

#include "fuzz/check/cases/flights/flight.h"

namespace quicvet::check {

// Every name ends with this many characters that no other flight's has, in either case of letters.
inline constexpr std::size_t kNameEndSize = 20;
inline constexpr std::string_view kNameSuffix = ".example";

// A `purpose` of its own gives another name of the same size.
std::string server_name_of(const Flight& flight, std::string_view purpose = "name");
Buffer source_id_of(const Flight& flight);

// The whole handshake message.
Buffer client_hello_of(const Flight& flight, std::string_view server_name);

}  // namespace quicvet::check
