#include "fuzz/check/subjects/capture/capture_subject.h"

#include <algorithm>

#include "fuzz/check/judges/trial.h"
#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

using capture::Blame;

constexpr const char* kTargetName = "connections";
const rules::Rule kProven("capture.unproven");

// One finding for each way in which a rule is broken, however many connections show it.
class Findings {
 public:
  explicit Findings(const KnownFindings& known) : known_(known) {}

  void add(const Blame& breach, const std::string& stored_as) {
    const rules::Rule& rule = breach.verdict.rule();
    const bool is_certain = breach.doubt.empty();
    if (!is_certain) doubted_[std::string(rule.id)] = text("not certain: ", breach.doubt);
    Finding finding{
        .target = kTargetName,
        .rule = std::string(is_certain ? rule.id : kProven.id),
        .case_name =
            text(is_certain ? "" : text(rule.id, " "), as_case_name(breach.verdict.case_name())),
        .message =
            text("the ", breach.end, " of connection ", breach.connection,
                 breach.path.source.ip_version == 0
                     ? ""
                     : text(" (", breach.path.source, " > ", breach.path.destination, ")"),
                 ", frame ", breach.frame, ": ", breach.note,
                 is_certain ? "" : text(". That would break ", rule.id, ", but ", breach.doubt)),
        .exchange = breach.datagram,
        .stored_as = stored_as};
    finding.signature = text(finding.rule, " ", finding.case_name);
    const std::string key =
        text(finding.signature, " ", known_.find(finding.rule, finding.case_name, finding.message),
             " ", stored_as);
    // Case names can hold versions, of which a forger has no end.
    constexpr std::size_t kMostNotes = 1000;
    if (!is_certain && kinds_.size() >= kMostNotes && !kinds_.contains(key)) return;

    Kind& kind = kinds_[key];
    if (++kind.count == 1 || breach.frame < kind.frames.front()) kind.first = std::move(finding);
    kind.frames.insert(std::ranges::upper_bound(kind.frames, breach.frame), breach.frame);
    if (kind.frames.size() > kFramesNamed) kind.frames.pop_back();
  }

  // In the order of the capture. A rule that may have been broken has not been seen to hold.
  void give_to(Observations& seen) {
    std::multimap<std::uint64_t, Finding> by_frame;
    for (auto& [key, kind] : kinds_) {
      if (kind.count > 1)
        kind.first.message +=
            text("\nalso in ", counted(kind.count - 1, "other connection"), ": frame ");
      for (std::size_t index = 1; index < kind.frames.size(); ++index)
        kind.first.message += text(index > 1 ? ", " : "", kind.frames[index]);
      if (kind.count > kind.frames.size()) kind.first.message += " and later";
      by_frame.emplace(kind.frames.front(), std::move(kind.first));
    }
    for (auto& [frame, finding] : by_frame) seen.findings.push_back(std::move(finding));
    for (const auto& [id, why] : doubted_) {
      if (std::ranges::count(seen.findings, id, &Finding::rule) > 0) continue;
      seen.checks.erase(id);
      seen.why_skipped[id] = why;
    }
  }

 private:
  static constexpr std::size_t kFramesNamed = 6;

  struct Kind {
    Finding first;
    std::uint64_t count = 0;
    std::vector<std::uint64_t> frames;  // The earliest.
  };

  const KnownFindings& known_;
  std::map<std::string, Kind> kinds_;
  std::map<std::string, std::string> doubted_;
};

std::uint64_t checks_so_far() {
  std::uint64_t count = 0;
  for (const rules::Rule* rule : rules::Rule::all()) count += rule->checks();
  return count;
}

// A kept capture brings its secrets with it, if it has any.
Parsed<capture::Totals> read_stored(Bytes file, std::function<void(const Blame&)> on_breach) {
  KeyLog secrets;
  Stream stream(source_of(file));
  return capture::Follower(secrets, {.on_breach = std::move(on_breach)}, [](const auto&) {})
      .read(stream);
}

class CaptureSubject : public Subject {
 public:
  CaptureSubject(const std::string& name, ReadCapture read)
      : description_{.kind = "captures",
                     .name = "kept",
                     .introduction = "the capture " + name,
                     .client = {name},
                     .server = {name},
                     .targets = {kTargetName},
                     .shows = rules::kCapture},
        read_(std::move(read)) {}

  const Description& description() const override { return description_; }

  Observations run(const Plan& plan) override {
    const auto began = Clock::now();
    Observations seen{.targets = {{kTargetName}}};
    TargetRun& run = seen.targets.front();
    Findings findings(plan.known);
    const auto judge = [&](const std::string& name,
                           const std::function<Parsed<capture::Totals>()>& read) {
      const std::uint64_t checks_before = checks_so_far();
      const auto totals = read();
      const auto fail = [&](const std::string& cause) {
        run.error += text(run.error.empty() ? "" : "; ", name, ": ", cause);
      };
      if (!totals) return fail(totals.error());
      for (const std::string& warning : totals->file.warnings) warn(text(name, ": ", warning));
      if (!totals->file.losses.empty()) {
        fail("only a part of it was judged: " + comma_separated(totals->file.losses));
      }
      if (totals->packets == 0) return fail("it holds no QUIC");
      run.cases += totals->connections;
      if (checks_so_far() == checks_before) {
        fail(
            "no rule could judge its QUIC packets: they did not open, or are of a version that "
            "is only read");
      } else if (const std::uint64_t unopened = count_unopened(*totals); unopened > 0) {
        warn(text(name, ": ", unopened, " of ", totals->packets,
                  " packets did not open, so what they hold is not judged",
                  totals->unopened.contains(capture::Unopened::no_key)
                      ? "; --keylog gives their secrets"
                      : ""));
      }
    };
    for (const StoredInput& input : plan.stored) {
      judge(input.path, [&] {
        return read_stored(input.bytes,
                           [&](const Blame& breach) { findings.add(breach, input.path); });
      });
    }
    if (!plan.only_stored) {
      judge(description_.client.name,
            [&] { return read_([&](const Blame& breach) { findings.add(breach, ""); }); });
    }
    seen.is_battery_done = !interrupted();

    for (const rules::Rule* rule : rules::Rule::all()) {
      if (rule->id == rule->entry.id) seen.checks[std::string(rule->id)] += rule->checks();
    }
    seen.checks[std::string(kProven.id)] = run.error.empty() ? run.cases : 0;
    seen.why_skipped[""] = "nothing that opened puts it to the test";
    findings.give_to(seen);
    run.seconds = Seconds(Clock::now() - began).count();
    return seen;
  }

 private:
  static std::uint64_t count_unopened(const capture::Totals& totals) {
    std::uint64_t count = 0;
    for (const auto& [reason, packets] : totals.unopened)
      count += reason == capture::Unopened::unknown_version ? 0 : packets;
    return count;
  }

  Description description_;
  ReadCapture read_;
};

}  // namespace

std::unique_ptr<Subject> open_capture(const std::string& name, ReadCapture read) {
  return std::make_unique<CaptureSubject>(name, std::move(read));
}

}  // namespace quicvet::check
