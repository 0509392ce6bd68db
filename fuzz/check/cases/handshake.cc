// The encoding and the names of the handshake target's cases.
#include "fuzz/check/cases/handshake.h"

#include "fuzz/support/parameters.h"
#include "lib/wire/transport_parameters.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

// By the number of the flaw or deviation. The judges name what they see in the same words.
constexpr std::array kNegotiationFlaws{"valid",           "empty-list",           "cut-list",
                                       "wrong-source-id", "wrong-destination-id", "lists-original",
                                       "after-initial"};
constexpr std::array kRetryFlaws{"valid",     "wrong-tag", "no-token",     "other-version",
                                 "cut-short", "same-id",   "after-initial"};
constexpr std::array kDeviations{"ping",
                                 "wrong-tag",
                                 "reserved-bits",
                                 "no-frames",
                                 "junk-after",
                                 "forgery-before",
                                 "other-version",
                                 "other-version-in-header",
                                 "original-version",
                                 "invalid-initial",
                                 "after-vn"};

struct DisturbanceFields {
  void operator()(Undisturbed& /*nothing*/) const {}

  void operator()(ForgedVersionNegotiation& packet) const {
    unsigned changed_bits = packet.unused_bits ^ 0x40U;
    layout.number(packet.flaw, kNegotiationFlaws.size());
    layout.flags(packet.lists_supported, packet.after_detours);
    layout.number(packet.reserved_versions, 40);
    layout.number(changed_bits);
    packet.unused_bits = static_cast<std::uint8_t>(changed_bits ^ 0x40U);
  }

  void operator()(ForgedRetry& retry) const {
    std::size_t id_shortfall = kMaxConnectionIdSize - retry.id_size;
    std::size_t token_excess = retry.token_size - 1;
    layout.number(retry.flaw, kRetryFlaws.size());
    layout.flags(retry.after_detours);
    if (retry.flaw == ForgedRetry::Flaw::after_initial) layout.flags(retry.tag_covers_server_id);
    if (retry.flaw != ForgedRetry::Flaw::same_id) layout.number(id_shortfall, 21);
    layout.number(token_excess, 2000, 2);
    layout.number(retry.unused_bits, 16);
    layout.number(retry.other_version);
    retry.id_size = kMaxConnectionIdSize - id_shortfall;
    retry.token_size = token_excess + 1;
  }

  void operator()(InjectedPacket& packet) const {
    layout.flags(packet.receiver, packet.is_handshake);
    layout.number(packet.deviation, kDeviations.size());
    layout.number(packet.variation);
  }

  void operator()(CorruptInitial& packet) const {
    layout.flags(packet.receiver, packet.in_other_version, packet.after_detours);
    layout.number(packet.other_version);
  }

  void operator()(ParameterEdit& edit) const {
    layout.flags(edit.removes, edit.appends, edit.empty_id, edit.splits, edit.reverses);
    layout.number(edit.parameter.id, 0, 4);
    layout.rest(edit.parameter.value, 600);
  }

  void operator()(Resumption& second) const {
    second.route.lay_out(layout, stacks, Route::negotiates | Route::starts_reserved);
    layout.flags(second.misuses_ticket);
  }

  void operator()(TokenReuse& reuse) const { layout.number(reuse.other_version); }

  void operator()(ConnectionFault& fault) const {
    layout.number(fault.kind, kRoomForKinds);
    layout.flags(fault.receiver);
    layout.number(fault.variation);
  }

  void operator()(PacketWithTrailer& packet) const {
    layout.flags(packet.receiver, packet.is_handshake, packet.is_first);
    layout.rest(packet.trailer, 200);
  }

  Layout& layout;
  const Pairing& stacks;
};

// A name has the one deliberate point of a case. It leaves out the sizes, bits and routes that a
// fuzzer varies around that point, so that one fault keeps one name.
struct DisturbanceName {
  template <typename Names, typename Number>
  static const char* pick(const Names& names, Number number) {
    return names.at(static_cast<std::size_t>(number));
  }

  std::string operator()(const Undisturbed& /*nothing*/) const {
    return text("handshake", route.has(Route::negotiates) ? "-after-vn" : "",
                route.has(Route::retry) ? "-with-retry" : "", "-in-", route.chosen->number,
                route.has(Route::switches) ? "-with-switch" : "");
  }

  std::string operator()(const ForgedVersionNegotiation& packet) const {
    if (packet.flaw == ForgedVersionNegotiation::Flaw::none && packet.after_detours) {
      if (route.has(Route::negotiates)) return "vn-after-vn";
      if (route.has(Route::retry)) return "vn-after-retry";
    }
    return text("vn-", pick(kNegotiationFlaws, packet.flaw));
  }

  std::string operator()(const ForgedRetry& retry) const {
    const bool is_second =
        route.has(Route::retry) && (retry.after_detours || route.has(Route::negotiates));
    if (retry.flaw == ForgedRetry::Flaw::none && is_second) return "retry-after-retry";
    return text("retry-", pick(kRetryFlaws, retry.flaw));
  }

  std::string operator()(const InjectedPacket& packet) const {
    return text(packet.is_handshake ? "handshake" : "initial", "-to-", packet.receiver, "-",
                pick(kDeviations, packet.deviation));
  }

  std::string operator()(const CorruptInitial& packet) const {
    return text("corrupt-initial-to-", packet.receiver,
                packet.in_other_version ? "-in-other-version" : "");
  }

  static std::string of_edit(const ParameterEdit& edit) {
    if (edit.empty_id && !is_wide_integer(edit.parameter)) return "empty-id";
    return text(name_of(edit.parameter), edit.removes ? "-removed" : "");
  }
  std::string operator()(const EditedClientParameters& edit) const {
    return "client-" + of_edit(edit);
  }
  std::string operator()(const EditedServerParameters& edit) const {
    return "server-" + of_edit(edit);
  }

  std::string operator()(const Resumption& second) const {
    return text("resumption", second.route.has(Route::switches) ? "-with-switch" : "");
  }

  std::string operator()(const TokenReuse& /*reuse*/) const { return "token-in-other-version"; }

  std::string operator()(const ConnectionFault& fault) const {
    return text("connection-", fault.kind, "-to-", fault.receiver);
  }

  std::string operator()(const PacketWithTrailer& packet) const {
    if (packet.is_first) return "first-flight-junk-after";
    return (*this)(InjectedPacket{packet.receiver, packet.is_handshake,
                                  InjectedPacket::Deviation::junk_after});
  }

  const Route& route;
};

template <std::size_t... Numbers>
std::optional<Disturbance> disturbance_numbered(std::size_t number,
                                                std::index_sequence<Numbers...> /*all*/) {
  std::optional<Disturbance> found;
  ((number == Numbers ? void(found.emplace(std::in_place_index<Numbers>)) : void()), ...);
  return found;
}

}  // namespace

std::string describe(const ParameterEdit& edit) {
  const auto& [id, value] = std::tie(edit.parameter.id, edit.parameter.value);
  const char* name = wire::parameter_name(id);
  std::string meaning;
  if (const auto number = integer_of(value); number && takes_integer(id)) meaning = text(*number);
  for (const Profile profile : {Profile::rfc9368, Profile::draft04}) {
    if (id != version_information_id(profile)) continue;
    name = "version_information";
    if (const auto read = wire::parse_version_information(value, Role::server, profile)) {
      meaning = text("Chosen Version ", read->chosen, " and Available Versions ",
                     read->available.to_vector());
    }
  }
  return text(edit.empty_id ? "an empty Source ID and " : "", "parameter ",
              name ? text(name, " (", hex_number(id), ")") : hex_number(id),
              edit.removes ? " left out"
                           : " set to " + (meaning.empty() ? text(value)
                                                           : text(meaning, " (hex ", value, ")")));
}

Buffer edited_list(Bytes list, const ParameterEdit& edit) {
  const bool keeps = edit.appends && !edit.removes;
  const Buffer kept = keeps ? to_buffer(list) : without_parameter(list, edit.parameter.id);
  return edit.removes ? kept : joined(kept, encode_parameter(edit.parameter));
}

std::optional<HandshakeCase> HandshakeCase::decode(const Pairing& stacks, Bytes input) {
  Layout layout(input);
  std::size_t number = 0;
  layout.number(number, 16);
  const auto disturbance =
      disturbance_numbered(number, std::make_index_sequence<std::variant_size_v<Disturbance>>());
  if (!disturbance) return std::nullopt;
  HandshakeCase decoded{.disturbance = *disturbance};
  decoded.route.lay_out(layout, stacks);
  std::visit(DisturbanceFields{layout, stacks}, decoded.disturbance);
  return decoded;
}

Buffer HandshakeCase::encode(const Pairing& stacks) const {
  HandshakeCase copy = *this;
  Layout layout;
  std::size_t number = disturbance.index();
  layout.number(number);
  copy.route.lay_out(layout, stacks);
  std::visit(DisturbanceFields{layout, stacks}, copy.disturbance);
  return layout.bytes();
}

std::string HandshakeCase::name() const { return std::visit(DisturbanceName{route}, disturbance); }

}  // namespace quicvet::check
