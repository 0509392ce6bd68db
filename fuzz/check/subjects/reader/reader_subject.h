// A program that reads a capture and prints the server names in it.
#pragma once

#include <memory>

#include "fuzz/check/subject.h"

namespace quicvet::check {

// `command` has {capture} for the file. One run of it may take `limit`.
std::unique_ptr<Subject> open_reader(const std::string& command, Seconds limit);

}  // namespace quicvet::check
