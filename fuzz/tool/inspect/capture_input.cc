#include "fuzz/tool/inspect/capture_input.h"

#include <unistd.h>
#include <zlib.h>

#include <cerrno>

#include "fuzz/os/files.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/support/options.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// zlib passes a file that is not compressed through unchanged.
class GzipFile {
 public:
  GzipFile(const std::string& path, const std::string& name)
      : name_(name),
        file_(path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rbe"),
              gzclose) {
    if (!file_) throw CannotRun(text("cannot read ", name, ": ", std::strerror(errno)));
  }

  std::size_t read(MutableBytes space) {
    // zlib discards all that a call inflated when it meets damage, so ask for little at a time.
    constexpr std::size_t kMostAtOnce = 8192;
    const int count = gzread(file_.get(), space.data(),
                             static_cast<unsigned>(std::min(space.size(), kMostAtOnce)));
    if (count > 0) return static_cast<std::size_t>(count);
    const int cause = errno;
    int code = Z_OK;
    gzerror(file_.get(), &code);
    if (code == Z_ERRNO) throw CannotRun(text("cannot read ", name_, ": ", std::strerror(cause)));
    if (code != Z_OK)
      damage_ = code == Z_BUF_ERROR ? "the gzip data is cut short" : "the gzip data is damaged";
    return 0;
  }

  const std::optional<std::string>& damage() const { return damage_; }

 private:
  std::string name_;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_;
  std::optional<std::string> damage_;
};

}  // namespace

std::vector<Parameter> CaptureInput::with(std::vector<Parameter> own) {
  own.insert(own.end(),
             {{"--keylog", "FILE", "TLS secrets, as SSLKEYLOGFILE gives them", &key_log_path_},
              {"--original-dcid", "HEX",
               "The DCID of the client's first Initial, if the file lacks it", &original_dcid_},
              {"--datagram", "", "Take the file for one raw datagram, whatever it looks like",
               &raw_datagram_},
              {"--max-connections", "N", "How many connections are followed at a time",
               &max_connections_}});
  return own;
}

capture::FollowOptions CaptureInput::options() const {
  capture::FollowOptions options;
  options.max_connections = parse_number(max_connections_, "--max-connections", 1, 100'000'000);
  options.raw_datagram = raw_datagram_;
  if (!original_dcid_.empty()) {
    options.original_dcid = from_typed_hex(original_dcid_);
    if (!options.original_dcid || options.original_dcid->size() > kMaxConnectionIdSize) {
      throw CannotRun(text("--original-dcid takes at most 20 bytes in hex, not ", original_dcid_));
    }
  }
  return options;
}

KeyLog& CaptureInput::key_log() {
  if (key_log_) return *key_log_;
  KeyLog& log = key_log_.emplace();
  if (key_log_path_.empty()) return log;
  GzipFile file(key_log_path_, key_log_path_);
  auto warnings = log.add([&](MutableBytes space) { return file.read(space); });
  if (const auto& damage = file.damage(); damage && warnings) warnings->push_back(*damage);
  if (!warnings) throw CannotRun(text(key_log_path_, ": ", warnings.error()));
  for (const std::string& warning : *warnings)
    tell(text("warning: ", key_log_path_, ": ", warning));
  return log;
}

capture::Totals CaptureInput::follow(
    const std::string& path, const std::function<void(const capture::DissectedDatagram&)>& report) {
  const std::string name = path == "-" ? "standard input" : path;
  GzipFile file(path, name);
  Stream stream([&](MutableBytes space) { return file.read(space); });
  auto totals = capture::follow(stream, key_log(), options(), report);
  if (!totals) throw CannotRun(text(name, ": ", file.damage().value_or(totals.error())));
  if (const auto& damage = file.damage()) totals->file.warnings.push_back(*damage);
  for (const std::string& warning : totals->file.warnings)
    tell(text("warning: ", name, ": ", warning));
  return *totals;
}

}  // namespace quicvet::tool
