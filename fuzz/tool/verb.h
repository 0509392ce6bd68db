// How a verb joins the quicvet command. Only main.cc sees the option parser.
#pragma once

#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "fuzz/os/error.h"
#include "fuzz/tool/support/options.h"

namespace quicvet::tool {

struct Parameter {
  std::string name;   // "--keylog" for an option or a flag, "FILE" for a positional argument
  std::string value;  // what --help calls an option's value
  std::string help;   // a flag without any is internal
  // A bool makes a flag and a vector takes any number of values. What a string holds beforehand
  // is its default.
  std::variant<bool*, std::string*, std::vector<std::string>*> into;
  bool required = false;
};

struct Usage {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;
  std::vector<std::string> examples;
};

class Verb {
 public:
  virtual ~Verb() = default;
  virtual Usage usage() = 0;
  // Called once the parameters are filled in. Throws CannotRun for exit status 2.
  virtual Exit run() = 0;
  // Called instead if the command line or libcrypto is at fault.
  virtual void on_refusal(const std::string& /*cause*/) {}
};

inline std::vector<std::unique_ptr<Verb>>& verbs() {
  static std::vector<std::unique_ptr<Verb>> all;
  return all;
}

// At namespace scope: const RegisterVerb<ListVerb> kListVerb;
template <typename SomeVerb>
struct RegisterVerb {
  RegisterVerb() { verbs().push_back(std::make_unique<SomeVerb>()); }
};

}  // namespace quicvet::tool
