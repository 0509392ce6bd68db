// Fuzzing, as the verbs fuzz and gate ask for it.
#pragma once

#include "fuzz/tool/campaign/campaign.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {

class FuzzerOptions {
 public:
  Parameter engine_parameter() { return {"--engine", "NAME", "libfuzzer or afl", &engine_}; }
  Parameter jobs_parameter() {
    return {"--jobs", "N", "Fuzzers at a time; one a core by default", &jobs_};
  }

  Parameter fast_parameter() {
    return {"--fast", "", "Explore with no sanitizer, and replay each new input under them",
            &fast_};
  }

  // With `may_use_both`, fast fuzzers share the time if they are built. Throws CannotRun if the
  // engine or a target's programs are missing.
  CampaignPlan plan(std::vector<Target> targets, Seconds time, const fs::path& out,
                    bool may_use_both) const;

 private:
  std::string engine_ = "libfuzzer";
  std::string jobs_;
  bool fast_ = false;
};

}  // namespace quicvet::tool
