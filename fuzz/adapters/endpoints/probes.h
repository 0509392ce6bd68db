// The probes of the handshake target. Its input is a probe's number, a Setup, and what that probe
// reads.
#pragma once

#include "fuzz/adapters/endpoints/bench.h"

namespace quicvet::adapters {

struct Probe {
  // Inputs without the probe's number.
  Battery (*battery)(const Subject&);
  void (*run)(Bench&, rules::Input&);
};

extern const Probe kUndisturbedProbe;
extern const Probe kForgedNegotiationProbe;
extern const Probe kForgedRetryProbe;
extern const Probe kSealedPacketProbe;
extern const Probe kNoiseProbe;
extern const Probe kClientParametersProbe;
extern const Probe kServerParametersProbe;
extern const Probe kResumptionProbe;
extern const Probe kTokenProbe;

// Each of `heads`, followed by each of `tails`.
Battery product(const Battery& heads, const Battery& tails);
// The inputs of one byte, from 0 to `count` - 1.
Battery choices(std::size_t count);

// Of the message that `stream` starts with, if that is a ClientHello, a ServerHello or
// EncryptedExtensions.
std::optional<Bytes> extensions_of(Bytes stream);
std::optional<Bytes> extension_of(Bytes stream, std::uint16_t type);

// A version other than `used`: one that `adapter` speaks if there is one.
const VersionSpec& other_version(const Adapter& adapter, const VersionSpec& used,
                                 std::uint8_t byte);

// An authentic packet with reserved bits set or without frames has been given to `receiver`.
void judge_protocol_violation(Bench& bench, Role receiver, const Plain& packet);

extern const Rule kGenuineAcknowledged;
extern const Rule kForgeryIgnored;

}  // namespace quicvet::adapters
