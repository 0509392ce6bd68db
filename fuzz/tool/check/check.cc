// quicvet check
#include <random>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/check/results.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

std::string introduce(const StackFacts& stack) {
  return text(stack.name, " ", stack.version, " (versions ", stack.versions, ", profile ",
              stack.profile, ")");
}

class CheckVerb : public Verb {
 public:
  Usage usage() override {
    std::vector<Parameter> parameters = adapter_parameters(choice_);
    parameters.front().required = true;
    parameters.insert(
        parameters.end(),
        {{"--time", "SECONDS", "For the whole run; the fixed battery always completes", &time_},
         {"--seed", "N", "For the generated cases; random by default", &seed_},
         {"--out", "DIR", "Where report.json and the findings go", &out_}});
    return {"check",
            "Check another QUIC stack against the rules",
            parameters,
            {"quicvet check --adapter ngtcp2 --time 40",
             "quicvet check --adapter ./mine.so --known known.json",
             "quicvet check --adapter ./mine.so --server ngtcp2"}};
  }

  Exit run() override {
    const auto deadline =
        Clock::now() + std::chrono::duration_cast<Clock::duration>(parse_time(time_));
    const std::uint64_t seed =
        seed_.empty() ? std::random_device()() : parse_number(seed_, "--seed", 0, UINT64_MAX);
    const PreparedAdapter adapter = prepare_adapter(choice_);
    make_folder(out_);
    tell(text("checking ", introduce(adapter.client),
              choice_.server.empty() ? "" : " against the server of " + introduce(adapter.server),
              ", --seed ", seed));
    catch_interrupts();
    const Results results(adapter, run_targets(adapter, seed, deadline), out_);
    results.write_report(seed);
    print(results.to_terminal());
    if (results.new_findings() > 0) return Exit::findings;
    if (!results.is_complete())
      throw CannotRun("the fixed battery did not run to its end, or judged nothing");
    return Exit::clean;
  }

 private:
  AdapterChoice choice_;
  std::string time_ = "60";
  std::string seed_;
  std::string out_{kDefaultOut};
};

const RegisterVerb<CheckVerb> kCheckVerb;

}  // namespace
}  // namespace quicvet::tool
