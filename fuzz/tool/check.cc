// quicvet check
#include <algorithm>

#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/check/known_file.h"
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
         {"quicvet check --connect 127.0.0.1:4433",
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
    // What the file has already keeps its reasons; a file of another kind is not written over.
    check::KnownFindings written;
    if (!write_known_.empty() && fs::exists(write_known_) && !fs::is_empty(write_known_)) {
      written = read_known_findings(write_known_);
    }
    if (const std::string flaw = chosen.corpus.flaw(); !flaw.empty()) warn(flaw);
    introduce(chosen, report);
    const auto found = check_subject(chosen, *report.seed, deadline, out(), report);
    if (!chosen.is_partial) find_stale_entries(chosen.known, report);
    if (write_known_.empty()) return;
    if (interrupted() || !errors_in(report).empty()) {
      throw CannotRun(text(write_known_, " was not written, as the run is incomplete"));
    }
    write_todays_findings(chosen.known, written, found, report);
  }

  void write_todays_findings(check::KnownFindings today, const check::KnownFindings& written,
                             const check::KnownFindings& found, const Report& report) const {
    std::erase_if(today.entries, [&](const check::KnownFinding& entry) {
      return std::ranges::count(report.stale, entry) > 0;
    });
    for (const check::KnownFinding& entry : found.entries) {
      const auto earlier = written.find(entry.rule, entry.case_name, entry.reason);
      const check::KnownFinding& kept = earlier ? written.entries[*earlier] : entry;
      if (std::ranges::count(today.entries, kept) == 0) today.entries.push_back(kept);
    }
    write_known_findings(write_known_, today);
    tell(text("wrote ", counted(today.entries.size(), "known finding"), " to ", write_known_,
              ", one for each rule and case"));
  }

  SubjectOptions subject_;
  std::string write_known_;
};

const RegisterVerb<CheckVerb> kCheckVerb;

}  // namespace
}  // namespace quicvet::tool
