// The parts of judge_sent() and owed_for() that read frames (RFC 9000 sections 12.4 and 19).
#pragma once

#include "fuzz/judges/packets.h"
#include "fuzz/support/frames.h"

namespace quicvet::judges {

// Takes the next frame from `rest`, or all of `rest` if it cannot tell where that frame ends.
Judged judge_next_frame(wire::Reader& rest, const Packet& packet, const Known& known);
Demand owed_for_frames(const Packet& packet, const Known& known);

}  // namespace quicvet::judges
