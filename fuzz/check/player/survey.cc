// What follows from a survey.
#include "fuzz/check/player/survey.h"

#include "fuzz/check/player/tls.h"

namespace quicvet::check {

Route Survey::fit(Route route) const {
  Route fitted{.chosen = route.chosen, .original = route.chosen->number};
  bool wants_switch = route.has(Route::switches);
  if (role == Role::client) {
    fitted.original = original;
    if (holds(follows, route.chosen->number)) {
      fitted.flags = Route::negotiates;
    } else if (route.chosen->number != original) {
      fitted.chosen = find_version(original);
      wants_switch = true;
    }
  }
  if (role == Role::client ? route.has(Route::retry) : retries) fitted.flags |= Route::retry;
  if (const auto other = switches.find(fitted.chosen->number);
      wants_switch && other != switches.end()) {
    fitted.flags |= Route::switches;
    fitted.partner = find_version(other->second);
  }
  if (route.suite && std::ranges::count(suites, *route.suite) > 0) fitted.suite = route.suite;
  return fitted;
}

bool Survey::fails(const Route& route) const {
  return failing.contains({route.chosen->number, false}) ||
         failing.contains({route.chosen->number, route.has(Route::switches)});
}

// With a profile in any case, or no route would have a VN packet.
Pairing Survey::pairing() const {
  const Capabilities both{.versions = usable, .profile = stack.profile.value_or(Profile::rfc9368)};
  return {both, both};
}

std::string Survey::describe() const {
  std::string lines;
  const auto add = [&](std::string_view name, const std::string& value) {
    lines += text("\n  ", name, std::string(21 - name.size(), ' '), value.empty() ? "none" : value);
  };
  const auto listed = [](const auto& items, const auto& words_of) {
    std::string list;
    for (const auto& item : items) list += text(list.empty() ? "" : ", ", words_of(item));
    return list;
  };
  const auto with_remark = [&](Version version) {
    if (holds(without_protocol, version)) return text(version, " (not tested: see --alpn)");
    if (!find_version(version)) return text(version, " (unknown to quicvet)");
    return text(version, failing.contains({version, false}) ? " (no handshake)" : "");
  };
  add("versions", listed(stack.versions, with_remark));
  add("version_information", !stack.profile                       ? ""
                             : *stack.profile == Profile::rfc9368 ? "RFC 9368"
                                                                  : "draft -04 (0xff73db)");
  add("compatible switches",
      listed(switches, [](const auto& pair) { return text(pair.first, " to ", pair.second); }));
  if (role == Role::server) {
    add("VN packets", offered ? "yes" : "");
    add("Retry", retries ? "yes" : "");
  } else {
    add("starts in", to_text(original));
    add("on a VN packet", follows.empty() ? "gives up" : "tries " + listed(follows, with_remark));
    add("certificates", checks_certificate ? "checks them" : "takes any");
  }
  add("cipher suites", listed(suites, [](crypto::Suite suite) {
        constexpr std::array kNames{"AES-128-GCM", "AES-256-GCM", "ChaCha20", "AES-128-CCM"};
        return kNames.at(static_cast<std::size_t>(std::ranges::find(crypto::kSuites, suite) -
                                                  crypto::kSuites.begin()));
      }));
  add("ALPN", protocol);
  if (const std::vector<std::string>& off = tls_policy().switched_off; !off.empty()) {
    add("left out", text(listed(off, std::identity()), " (", kTlsPolicy, ")"));
  }
  return lines;
}

}  // namespace quicvet::check
