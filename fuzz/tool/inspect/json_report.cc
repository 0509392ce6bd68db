#include "fuzz/tool/inspect/json_report.h"

#include <cerrno>
#include <utility>

#include "fuzz/capture/dissect/describe.h"
#include "fuzz/os/error.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::string_view kOpening = "{\n \"format\": 1,\n \"packets\": [";

void put(std::string_view json) { std::fwrite(json.data(), 1, json.size(), stdout); }

// For text that needs no escapes.
std::string json_word(std::string_view word) { return text("\"", word, "\""); }

std::string json_of(Version version) { return json_word(hex_number(version.value, 8)); }
std::string json_of(const Buffer& bytes) { return json_word(to_hex(bytes)); }
std::string json_of(PacketNumber number) { return text(number.value); }
std::string json_of(Role role) { return json_word(to_text(role)); }
std::string json_of(bool truth) { return truth ? "true" : "false"; }
std::string json_of(const std::string& words) { return json_string(words); }

template <typename T>
std::string json_of(const std::optional<T>& value) {
  return value ? json_of(*value) : "null";
}

template <typename T>
std::string json_list(const std::vector<T>& values) {
  std::string list;
  for (const T& value : values) list += text(list.empty() ? "" : ", ", json_of(value));
  return text("[", list, "]");
}

template <typename Reason>
std::string json_counts(const std::map<Reason, std::uint64_t>& counts, std::string members = "") {
  for (const auto& [reason, count] : counts) {
    members +=
        text(members.empty() ? "" : ", ", json_word(capture::json_name(reason)), ": ", count);
  }
  return text("{", members, "}");
}

std::string json_packet(std::uint64_t frame, const capture::DissectedPacket& packet) {
  std::string json = text("{\"frame\": ", frame);
  const auto member = [&](std::string_view name, const std::string& value) {
    json.append(", \"").append(name).append("\": ").append(value);
  };
  member("type", json_word(capture::json_name(packet)));
  member("version", json_of(packet.version));
  member("dcid", json_of(packet.dcid));
  member("scid", json_of(packet.scid));
  member("packet_number", json_of(packet.number));
  member("decrypted", json_of(packet.number.has_value()));
  if (packet.unopened) member("reason", json_word(capture::json_name(*packet.unopened)));
  member("connection", packet.connection == 0 ? "null" : text(packet.connection));
  member("sender", json_of(packet.sender));
  member("size", text(packet.size));
  if (packet.key_generation) member("key_updates", text(packet.key_generation));
  if (packet.type == PacketType::retry) member("tag_is_valid", json_of(packet.retry_tag_is_valid));
  if (packet.type == PacketType::version_negotiation)
    member("supported", json_list(packet.supported));
  if (!packet.hellos.empty()) {
    const capture::DissectedHello& hello = packet.hellos.back();
    if (hello.server_name) member("server_name", json_of(hello.server_name));
    member("alpn", json_list(hello.protocols));
  }
  if (!packet.notes.empty()) member("notes", json_list(packet.notes));
  return json + "}";
}

}  // namespace

std::string json_string(std::string_view words) {
  std::string escaped;
  for (const char c : printable(words)) {
    if (c == '"' || c == '\\' || c == '\n' || c == '\t') escaped += '\\';
    escaped += c == '\n' ? 'n' : c == '\t' ? 't' : c;
  }
  return json_word(escaped);
}

void JsonReport::add(const capture::DissectedDatagram& seen) {
  for (const capture::DissectedPacket& packet : seen.packets) {
    put(std::exchange(started_, true) ? "," : kOpening);
    put("\n  ");
    is_in_line_ = true;
    put(json_packet(seen.datagram.frame, packet));
    for (const capture::DissectedHello& hello : packet.hellos)
      add_version_information(seen.datagram.frame, hello);
  }
}

void JsonReport::flush() {
  if (std::exchange(is_in_line_, false)) put("\n");
  flush_results();
}

void JsonReport::add_version_information(std::uint64_t frame,
                                         const capture::DissectedHello& hello) {
  for (const capture::DissectedVersionInformation& information : hello.version_information) {
    const std::string json = text(
        version_information_ ? "," : "", "\n  {\"frame\": ", frame,
        ", \"sender\": ", json_of(hello.sender),
        ", \"codepoint\": ", json_word(hex_number(version_information_id(information.profile))),
        ", \"chosen\": ", json_of(information.chosen),
        ", \"available\": ", json_list(information.available), "}");
    if (!version_information_) version_information_.reset(std::tmpfile());
    if (!version_information_ || std::fputs(json.c_str(), version_information_.get()) < 0) {
      throw CannotRun(text("cannot write a temporary file: ", std::strerror(errno)));
    }
  }
}

void JsonReport::finish(const capture::Totals& totals) {
  put(text(started_ ? "" : kOpening, "\n ],\n \"version_information\": ["));
  if (std::FILE* kept = version_information_.get()) {
    if (std::fseek(kept, 0, SEEK_SET) != 0)
      throw CannotRun(text("cannot write a temporary file: ", std::strerror(errno)));
    std::array<char, 4096> piece{};
    while (const std::size_t size = std::fread(piece.data(), 1, piece.size(), kept))
      put({piece.data(), size});
  }
  put(text("\n ],\n \"summary\": {\"frames\": ", totals.file.frames,
           ", \"connections\": ", totals.connections, ", \"packets\": ", totals.packets,
           ", \"decrypted\": ", totals.opened,
           ", \"not_decrypted\": ", json_counts(totals.unopened), ", \"passed_over\": ",
           json_counts(totals.file.skipped, text("\"other_udp\": ", totals.other_datagrams)),
           "},\n \"warnings\": ", json_list(totals.file.warnings), "\n}\n"));
}

}  // namespace quicvet::tool
