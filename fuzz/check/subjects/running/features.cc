// What a survey has found that a program speaks, in the words of the reports.
#include "fuzz/check/player/survey.h"

namespace quicvet::check {

std::vector<Feature> Survey::features() const {
  using Names = std::vector<std::string>;
  std::vector<Feature> lines;
  const auto add = [&](const char* name, const Names& values, const Names& spoken = {}) {
    std::string words;
    for (const std::string& value : values) words += text(words.empty() ? "" : ", ", value);
    lines.push_back({name, words.empty() ? "none" : words, spoken});
  };
  const auto listed = [](const auto& items, const auto& name_of_item) {
    Names names;
    for (const auto& item : items) names.emplace_back(name_of_item(item));
    return names;
  };
  const auto with_remark = [&](Version version) {
    if (holds(without_protocol, version)) return text(version, " (not tested: see --alpn)");
    if (!find_version(version)) return text(version, " (unknown to quicvet)");
    return text(version, failing.contains({version, false}) ? " (no handshake)" : "");
  };
  add("versions", listed(stack.versions, with_remark),
      listed(usable, [](Version version) { return to_text(version); }));
  Names profile;
  if (stack.profile)
    profile = {*stack.profile == Profile::rfc9368 ? "RFC 9368" : "draft -04 (0xff73db)"};
  add("version_information", profile, profile);
  const Names pairs =
      listed(switches, [](const auto& pair) { return text(pair.first, " to ", pair.second); });
  add("compatible switches", pairs, pairs);
  if (role == Role::server) {
    add("VN packets", {offered ? "yes" : "none"});
    add("Retry", {retries ? "yes" : "none"});
  } else {
    add("starts in", {to_text(original)});
    Names attempts = listed(follows, with_remark);
    if (!attempts.empty()) attempts.front().insert(0, "tries ");
    add("on a VN packet", attempts.empty() ? Names{"gives up"} : attempts);
    add("certificates", {checks_certificate ? "checks them" : "takes any"});
  }
  const Names suite_names = listed(suites, [](crypto::Suite suite) {
    constexpr std::array kNames{"AES-128-GCM", "AES-256-GCM", "ChaCha20", "AES-128-CCM"};
    return kNames.at(static_cast<std::size_t>(std::ranges::find(crypto::kSuites, suite) -
                                              crypto::kSuites.begin()));
  });
  add("cipher suites", suite_names, suite_names);
  add("ALPN", {protocol});
  if (Names off = tls_policy().switched_off; !off.empty()) {
    off.back() += text(" (", kTlsPolicy, ")");
    add("left out", off);
  }
  return lines;
}

}  // namespace quicvet::check
