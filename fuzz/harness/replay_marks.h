// What a replay program prints to standard error, so that the quicvet command can follow it.
#pragma once

namespace quicvet::fuzz {

inline constexpr char kRunningMark[] = "replay: running ";
inline constexpr char kUnreadableMark[] = "replay: cannot read ";
// Absent if a target called exit(0).
inline constexpr char kFinishedMark[] = "replay: every input ran";

}  // namespace quicvet::fuzz
