// quicvet check
#include <algorithm>

#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/check/known_review.h"
#include "fuzz/tool/check/results.h"
#include "fuzz/tool/reports/words.h"
#include "fuzz/tool/run_verb.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

class CheckVerb : public RunVerb {
 public:
  Usage usage() override {
    return subject_.added_to(
        {"check",
         "Check another QUIC stack against the rules",
         {time_parameter("For the whole run; the fixed battery always completes"),
          seed_parameter("For the generated cases; random by default"),
          out_parameter(),
          verbose_parameter(),
          {"--write-known", "FILE", "Write the findings as a file for --known", &write_known_}},
         {"quicvet check --server 'gtlsserver {host} {port} {key} {cert}'",
          "quicvet check --connect 127.0.0.1:4433",
          "quicvet check --client 'gtlsclient {host} {port} {url}'",
          "quicvet check --adapter ngtcp2 --time 40",
          "quicvet check --adapter ./mine.so --known known.json",
          "quicvet check --adapter ./mine.so --write-known known.json",
          "quicvet check --adapter ./mine.so --server ngtcp2",
          "quicvet check --capture traffic.pcap --keylog keys.log",
          "quicvet check --reader 'my-parser {capture}'"}});
  }

 private:
  void work(Report& report) override {
    const auto deadline = time_after(time());
    ChosenSubject chosen = subject_.require();
    // A file of another kind is not written over.
    KnownFile earlier;
    if (!write_known_.empty() && fs::exists(write_known_) && !fs::is_empty(write_known_)) {
      earlier = read_known_file(write_known_);
    }
    if (const std::string flaw = chosen.corpus.flaw(); !flaw.empty()) warn(flaw);
    introduce(chosen, report);
    const check::Observations seen = check_subject(chosen, *report.seed, deadline, out(), report);
    const KnownReview review(chosen, seen, report);
    report.stale = review.stale();
    if (write_known_.empty()) return report_losses(review.losses(chosen.known_file), report.errors);
    if (interrupted() || !errors_in(report).empty()) {
      throw CannotRun(text(write_known_, " was not written, as the run is incomplete"));
    }
    const KnownFile file = review.brought_up_to_date(earlier);
    write_known_file(write_known_, file);
    tell(text("wrote ", counted(file.entries.size(), "known finding"), " to ", write_known_));
    std::ranges::for_each(review.caveats(earlier), warn);
  }

  SubjectOptions subject_;
  std::string write_known_;
};

const RegisterVerb<CheckVerb> kCheckVerb;

}  // namespace
}  // namespace quicvet::tool
