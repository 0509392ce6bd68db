// quicvet list
#include "fuzz/os/terminal.h"
#include "fuzz/tool/support/corpus.h"
#include "fuzz/tool/support/json_file.h"
#include "fuzz/tool/support/layout.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

class ListVerb : public Verb {
 public:
  Usage usage() override {
    return {"list",
            "List the fuzz targets",
            {{"--json", "", "Print JSON", &json_}, corpus_.parameter()},
            {"quicvet list", "quicvet list --json"}};
  }

  Exit run() override {
    if (const std::string flaw = corpus_.flaw(); !flaw.empty()) warn(flaw);
    std::vector<std::vector<std::string>> rows = {{"target", "seeds", "regressions", "input"}};
    auto json = Json::parse(R"({"targets": []})");
    for (const DeclaredTarget& target : all_targets()) {
      const std::size_t seeds = corpus_.files(target.name, "seeds").size();
      const std::size_t regressions = corpus_.files(target.name, "regressions").size();
      rows.push_back({target.name, text(seeds), text(regressions), target.summary});
      json["targets"].push_back({{"name", target.name},
                                 {"summary", target.summary},
                                 {"seeds", seeds},
                                 {"regressions", regressions}});
    }
    print(json_ ? dump_json(json) + "\n" : table(rows, "lrrl"));
    return Exit::clean;
  }

 private:
  Corpus corpus_;
  bool json_ = false;
};

const RegisterVerb<ListVerb> kListVerb;

}  // namespace
}  // namespace quicvet::tool
