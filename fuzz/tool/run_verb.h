// What check, fuzz and gate share: a time, a seed, an output folder, and a verdict at the end.
#pragma once

#include <random>

#include "fuzz/tool/reports/record.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {

class RunVerb : public Verb {
 public:
  explicit RunVerb(std::string time = "60", std::string seed = "")
      : time_(std::move(time)), seed_(std::move(seed)) {}

  Exit run() final {
    return record_run(out_, verbose_, [&](Report& report) {
      report.seed =
          seed_.empty() ? std::random_device()() : parse_number(seed_, "--seed", 0, UINT64_MAX);
      work(report);
    });
  }

  void on_refusal(const std::string& cause) final { withdraw_pass(out_, cause); }

 protected:
  // `report` has its seed.
  virtual void work(Report& report) = 0;

  Parameter time_parameter(std::string help) {
    return {"--time", "SECONDS", std::move(help), &time_};
  }
  Parameter seed_parameter(std::string help) { return {"--seed", "N", std::move(help), &seed_}; }
  Parameter out_parameter() { return {"--out", "DIR", "For the reports and the findings", &out_}; }
  Parameter verbose_parameter() {
    return {"--verbose", "", "Show the result of every rule", &verbose_};
  }

  Seconds time() const { return parse_time(time_); }
  fs::path out() const { return out_; }

 private:
  std::string time_;
  std::string seed_;
  std::string out_{kDefaultOut};
  bool verbose_ = false;
};

}  // namespace quicvet::tool
