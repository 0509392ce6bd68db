// A capture as a subject. It has no cases: the connections in it are the exchanges that are judged.
#pragma once

#include <memory>

#include "fuzz/capture/dissect/follow.h"
#include "fuzz/check/subject.h"

namespace quicvet::check {

// Reads the capture, and reports each breach. Throws CannotRun if the file cannot be used.
using ReadCapture = std::function<capture::Totals(std::function<void(const capture::Blame&)>)>;

// `name` is the file's, for people.
std::unique_ptr<Subject> open_capture(const std::string& name, ReadCapture read);

}  // namespace quicvet::check
