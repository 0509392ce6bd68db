// quicvet import
#include <cctype>
#include <set>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/inspect/capture_input.h"
#include "fuzz/tool/inspect/seeds.h"
#include "fuzz/tool/support/corpus.h"
#include "fuzz/tool/support/layout.h"
#include "fuzz/tool/support/options.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// Adds files that differ from those it has, and never replaces one.
class SeedFolder {
 public:
  SeedFolder(fs::path folder, std::size_t max_size, std::uint64_t max_new)
      : folder_(std::move(folder)), max_size_(max_size), max_new_(max_new) {
    for (const fs::path& file : files_in(folder_)) {
      if (fs::file_size(file) <= max_size_) known_.insert(content_name(read_file(file)));
    }
  }

  void add(const std::string& name, Bytes seed) {
    const std::string hash = content_name(seed);
    if (known_.contains(hash)) {
      ++duplicates_;
    } else if (seed.size() > max_size_ || added_ == max_new_) {
      ++left_out_;
    } else {
      if (!write_new_file(folder_ / name, seed) &&
          !write_new_file(folder_ / text(name, "-", hash), seed)) {
        throw CannotRun(text("cannot add ", shown(folder_ / text(name, "-", hash)), ": it exists"));
      }
      known_.insert(hash);
      ++added_;
    }
  }

  std::vector<std::string> row() const {
    return {shown(folder_), text(added_), text(duplicates_), text(left_out_)};
  }

 private:
  fs::path folder_;
  std::size_t max_size_;
  std::uint64_t max_new_;
  std::set<std::string> known_;
  std::uint64_t added_ = 0;
  std::uint64_t duplicates_ = 0;
  std::uint64_t left_out_ = 0;
};

// The capture's name up to its first dot, in characters that need no quotes.
std::string stem_of(const std::string& path) {
  std::string stem = fs::path(path).filename().string();
  stem.resize(std::min({stem.find('.'), stem.size(), std::size_t{64}}));
  for (char& c : stem) c = std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' ? c : '-';
  stem.erase(0, stem.find_first_not_of('-'));
  return stem.empty() ? "capture" : stem;
}

class ImportVerb : public Verb {
 public:
  Usage usage() override {
    return {"import",
            "Make seeds from captures",
            input_.with(
                {{"CAPTURE", "", "Whatever inspect reads; - is standard input", &paths_, true},
                 corpus_.parameter(),
                 {"--into", "DIR", "As --corpus, and the folder for --plain", &into_},
                 {"--plain", "",
                  "Write only the UDP payloads, directly into DIR, for your own fuzzer", &plain_},
                 {"--max-seeds", "N", "The most files to add to one folder", &max_seeds_}}),
            {"quicvet import traffic.pcap --keylog keys.log",
             "quicvet import traffic.pcap --plain --into my-corpus"}};
  }

  Exit run() override {
    const bool has_corpus = !corpus_.argument().empty();
    if (has_corpus && !into_.empty()) throw CannotRun("give only one of --corpus and --into");
    if (plain_ && into_.empty() && !has_corpus) throw CannotRun("--plain needs --into DIR");
    max_new_ = parse_number(max_seeds_, "--max-seeds", 1, 100'000'000);
    for (const std::string& path : paths_) add_capture(path);
    if (folders_.empty()) throw CannotRun("nothing was imported: there is no whole QUIC datagram");

    std::vector<std::vector<std::string>> rows{{"folder", "added", "duplicates", "over a limit"}};
    for (const auto& [target, folder] : folders_) rows.push_back(folder.row());
    print(table(rows, "lrrr"));
    tell(
        "seeds can hold host names and tokens from your traffic, but no key-log secret; check "
        "before you share them");
    return Exit::clean;
  }

 private:
  void add_capture(const std::string& path) {
    const std::string stem = stem_of(path);
    const auto emit = [&](const std::string& target, const std::string& label, Bytes seed) {
      folder_for(target).add(text(stem, "-", label), seed);
    };
    SeedMaker maker(emit);
    const capture::Totals totals = input_.follow(path, [&](const capture::DissectedDatagram& seen) {
      if (!plain_) return maker.add(seen);
      if (!seen.datagram.cut()) emit("", label_of(seen), seen.datagram.payload);
    });
    maker.finish();
    if (totals.packets == 0) tell(text("warning: ", path, ": it holds no QUIC"));
  }

  SeedFolder& folder_for(const std::string& target) {
    if (const auto found = folders_.find(target); found != folders_.end()) return found->second;
    const fs::path root = into_.empty() ? corpus_.writable() : fs::path(into_);
    return folders_
        .try_emplace(target, plain_ ? root : root / target / "seeds",
                     plain_ ? kMaxInputSize : find_target(target).max_size, max_new_)
        .first->second;
  }

  CaptureInput input_;
  std::vector<std::string> paths_;
  Corpus corpus_;
  std::string into_;
  bool plain_ = false;
  std::string max_seeds_ = "1000";
  std::uint64_t max_new_ = 0;
  std::map<std::string, SeedFolder> folders_;
};

const RegisterVerb<ImportVerb> kImportVerb;

}  // namespace
}  // namespace quicvet::tool
