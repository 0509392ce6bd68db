// quicvet list
#include "fuzz/os/terminal.h"
#include "fuzz/tool/support/layout.h"
#include "fuzz/tool/verb.h"
#include "props/rules/text.h"

#include <nlohmann/json.hpp>

namespace quicvet::tool {
namespace {

class ListVerb : public Verb {
 public:
  Usage usage() override {
    return {"list",
            "List the fuzz targets",
            {{"--json", "", "Print JSON", &json_}},
            {"quicvet list", "quicvet list --json"}};
  }

  Exit run() override {
    std::vector<std::vector<std::string>> rows = {{"target", "seeds", "regressions", "input"}};
    auto json = nlohmann::ordered_json::parse(R"({"targets": []})");
    for (const Target& target : all_targets()) {
      const std::size_t seeds = corpus_files(target.name, "seeds").size();
      const std::size_t regressions = corpus_files(target.name, "regressions").size();
      rows.push_back({target.name, text(seeds), text(regressions), target.summary});
      json["targets"].push_back({{"name", target.name},
                                 {"summary", target.summary},
                                 {"seeds", seeds},
                                 {"regressions", regressions}});
    }
    print(json_ ? json.dump(1) + "\n" : table(rows, "lrrl"));
    return Exit::clean;
  }

 private:
  bool json_ = false;
};

const RegisterVerb<ListVerb> kListVerb;

}  // namespace
}  // namespace quicvet::tool
