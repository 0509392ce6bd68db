// The output of `inspect --json`, written as the capture is read.
#pragma once

#include <cstdio>
#include <memory>

#include "fuzz/capture/dissect/follow.h"

namespace quicvet::tool {

// `words` as a JSON string.
std::string json_string(std::string_view words);

// Prints nothing before the first call.
class JsonReport {
 public:
  void add(const capture::DissectedDatagram& seen);
  // Sends all that was added on its way, as whole lines.
  void flush();
  void finish(const capture::Totals& totals);

 private:
  void add_version_information(std::uint64_t frame, const capture::DissectedHello& hello);

  bool started_ = false;
  bool is_in_line_ = false;
  // This list is printed after the packets, and must not make memory grow with the capture.
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> version_information_{nullptr, std::fclose};
};

}  // namespace quicvet::tool
