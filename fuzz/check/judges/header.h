// The judge of a header parser: it must agree with the reference wherever the RFCs fix the answer.
#pragma once

#include <functional>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/judges/trial.h"

namespace quicvet::check {

// The first packet of a datagram. A parser need not tell the last three.
struct ParsedHeader {
  Version version;
  Bytes dcid;
  Bytes scid;
  std::optional<PacketType> type;
  std::optional<Bytes> token;
  std::optional<std::size_t> packet_size;
};

using HeaderParser =
    std::function<std::optional<ParsedHeader>(Bytes datagram, std::size_t short_id_size)>;

// `datagram` is not empty.
void judge_header_parser(Trial& trial, const Capabilities& stack, const HeaderParser& parse,
                         Bytes datagram);

}  // namespace quicvet::check
