#include "fuzz/tool/inspect/capture_input.h"

#include <csignal>

#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"
#include "fuzz/support/text_file.h"
#include "fuzz/tool/inspect/input_file.h"
#include "fuzz/tool/support/options.h"
#include "props/rules/text.h"

namespace quicvet::tool {

std::vector<Parameter> CaptureInput::with(std::vector<Parameter> own) {
  own.insert(own.end(),
             {{"--keylog", "FILE", "TLS secrets, as SSLKEYLOGFILE gives them", &key_log_path_},
              {"--original-dcid", "HEX",
               "The DCID of the client's first Initial, if the file lacks it", &original_dcid_},
              {"--datagram", "", "Take the file for one raw datagram, whatever it looks like",
               &raw_datagram_},
              {"--max-connections", "N",
               text("How many connections are followed at a time; ",
                    capture::FollowOptions().max_connections, " by default"),
               &max_connections_}});
  return own;
}

capture::FollowOptions CaptureInput::options() const {
  capture::FollowOptions options;
  options.on_breach = on_breach;
  if (!max_connections_.empty())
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

capture::Totals CaptureInput::follow(
    const std::string& path, const std::function<void(const capture::DissectedDatagram&)>& report) {
  InputFile file(path);
  const std::string& name = file.name;
  KeyLogFile& key_log = key_log_ ? *key_log_ : key_log_.emplace(key_log_path_, file.is_pipe());
  bool used_a_secret = false;
  capture::Follower follower(
      key_log.secrets, options(), [&](const capture::DissectedDatagram& datagram) {
        for (const auto& packet : datagram.packets) {
          used_a_secret = used_a_secret || (packet.number && packet.type != PacketType::initial);
        }
        report(datagram);
      });
  file.on_wait = [&] {
    key_log.read_new_lines();
    follower.release_overdue();
    if (on_wait) on_wait();
  };
  // A reader of our output that has had enough, such as head, must still end us.
  const auto on_closed_output = std::signal(SIGPIPE, SIG_IGN);
  catch_interrupts();
  std::signal(SIGPIPE, on_closed_output);
  Stream stream([&](MutableBytes space) {
    const std::size_t count = file.read(space);
    key_log.read_new_lines();
    return count;
  });
  auto totals = follower.read(stream);
  if (!totals) throw CannotRun(text(name, ": ", file.damage.value_or(totals.error())));
  if (const auto& damage = file.damage) totals->file.lose(*damage);
  key_log.finish();
  const bool lacks_a_secret = totals->unopened.contains(capture::Unopened::no_key);
  if (const auto& damage = key_log.damage; damage && lacks_a_secret) {
    totals->file.lose(text("secrets are missing, and in ", key_log_path_, " ", *damage));
  }
  for (const std::string& warning : totals->file.warnings) warn(text(name, ": ", warning));
  if (!key_log_path_.empty() && !used_a_secret && lacks_a_secret) {
    const std::string mismatch = text(key_log_path_, " has no secret for any connection in ", name);
    // Verdicts on the Initials alone would pass for those on the whole capture.
    if (on_breach) throw CannotRun(mismatch);
    warn(mismatch);
  }
  return *totals;
}

}  // namespace quicvet::tool
