// The other round trip: a valid value is written, and parses back to the same fields.
#pragma once

#include "lib/wire/frames.h"
#include "lib/wire/packet.h"
#include "lib/wire/tls.h"
#include "lib/wire/transport_parameters.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

Verdict reads_back(const wire::LongHeader& header);
Verdict reads_back(const wire::ShortHeader& header);
Verdict reads_back(const wire::Packet& packet);
Verdict reads_back(const wire::VersionNegotiation& packet);
Verdict reads_back(const wire::VersionInformation& information);  // As a server's.
Verdict reads_back(const wire::TransportParameter& parameter);
Verdict reads_back(const wire::Frame& frame);
Verdict reads_back(const wire::ClientHello& hello);
Verdict reads_back(const wire::ServerHello& hello);
Verdict reads_back(const wire::EncryptedExtensions& message);

}  // namespace quicvet::rules
