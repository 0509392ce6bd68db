// The cases of the connection target: TLS as QUIC restricts it, and addresses that are not
// validated.
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

// One that the client supports, and has sent no key share for.
std::optional<std::uint16_t> group_without_share(Bytes hello) {
  const auto list_of = [&](std::uint16_t type) {
    return wire::Reader(
        wire::Reader(extension_of(hello, type).value_or(Bytes())).prefixed(2).value_or(Bytes()));
  };
  std::set<std::uint16_t> groups;
  for (wire::Reader list = list_of(tls::kSupportedGroups); const auto group = list.u16();) {
    groups.insert(*group);
  }
  for (wire::Reader list = list_of(tls::kKeyShare);
       const auto share = wire::next_extension(list);) {
    groups.erase(share->type);
  }
  for (const std::uint16_t group : kTlsGroups) {
    if (groups.contains(group)) return group;
  }
  return std::nullopt;
}

class ConnectionPlay {
 public:
  ConnectionPlay(Session& session, const ConnectionCase& one)
      : session_(session), route_(one.route), kind_(one.kind), variation_(one.variation) {}

  void large_hello() {
    // With the rest it stays within what must be buffered (RFC 9000 section 7.5).
    const std::size_t size = 1200 + 8U * variation_;
    if (!is_server_) return;
    open([&](TlsSetup& tls) { tls.extensions.push_back({kReservedExtension, Buffer(size, 1)}); });
    expect_finish(session_, kLegalHelloAccepted,
                  text("with ", size, " bytes in an unknown extension"));
  }

  void hello_retry() {
    open([&](TlsSetup& tls) {
      tls.group = is_server_ ? kFiniteFieldGroup : group_without_share(session_.peer().hello());
      if (!tls.group) throw Inconclusive{"the client sent a key share for each of its groups"};
    });
    expect_finish(session_, kLegalHelloAccepted, "with a key share that calls for another hello");
  }

  void both_extensions() {
    if (!is_server_) return;
    open([](TlsSetup& tls) {
      const TlsExtension own = tls.extensions.back();
      tls.extensions = {{other_parameters_extension(own.type), own.data}, own};
    });
    expect_finish(session_, kLegalHelloAccepted, "with both transport parameters extensions");
  }

  void no_extension() {
    open([](TlsSetup& tls) { tls.extensions.clear(); });
    expect_refusal(session_, kInvalidTlsCloses, "a handshake without transport parameters",
                   ErrorCode::missing_extension);
  }

  void cut_parameters() {
    const Role sender = peer_of(session_.subject);
    Demand demand;
    open([&](TlsSetup& tls) {
      for (TlsExtension& list : tls.extensions) {
        list.data = joined(list.data, encode_parameter({kReservedParameter, counting(2, 1)}));
        list.data.pop_back();
        demand = demand_of(list.data, sender, std::nullopt);
      }
    });
    await_verdict(session_, PacketType::one_rtt);
    judge_reaction(session_.trial, demand, sender, session_.state().close_code());
  }

  void no_protocol(bool offers_one) {
    if (session_.survey.protocol.empty() || (offers_one && !is_server_)) return;
    open([&](TlsSetup& tls) { tls.protocols.assign(offers_one ? 1 : 0, "quicvet-unknown"); });
    await_verdict(session_, PacketType::one_rtt);
    if (!session_.peer().tls->protocol.empty()) return;  // It agrees to any.
    judge(kInvalidTlsCloses, "a handshake with no application protocol",
          ErrorCode::no_application_protocol);
  }

  void session_id() {
    if (!is_server_) return;
    open([](TlsSetup& tls) { tls.has_session_id = true; });
    expect_refusal(session_, kSessionIdRefused, "a ClientHello with a session ID",
                   ErrorCode::protocol_violation);
  }

  void old_tls() {
    if (!is_server_) {
      session_.open(route_);
      session_.reach(PacketType::initial);
      return send_forbidden(PacketType::initial, 0, kOldTlsRefused);
    }
    open([](TlsSetup& tls) { tls.is_version_1_2 = true; });
    session_.peer().feeds_tls = false;
    session_.until(
        [&] { return session_.exchange().last_crypto(Role::server, PacketType::initial); });
    await_verdict(session_, PacketType::initial);
    judge(kOldTlsRefused, "a ClientHello of TLS 1.2", std::nullopt);
  }

  void late_message() {
    if (is_server_ && kind_ != ConnectionKind::tls_key_update) return;
    session_.open(route_);
    session_.reach(PacketType::one_rtt);
    send_forbidden(PacketType::one_rtt, 0, kInvalidTlsCloses);
  }

  // At the last level that the subject has left, and still has the keys of.
  void old_level_crypto() {
    const PacketType level = is_server_ ? PacketType::initial : PacketType::handshake;
    session_.open(route_);
    Peer& peer = session_.peer();
    if (is_server_) {
      session_.reach(level);
    } else {
      // Its Finished gets no acknowledgment, after which some clients send none at this level.
      peer.held_from = PacketType::one_rtt;
      session_.until([&] { return peer.exchange.last_crypto(Role::server, level); });
      peer.held_from = level;
      const auto repeat_flight = [&] {
        peer.held_from = PacketType::one_rtt;
        session_.flush(true);
        peer.held_from = level;
      };
      if (!session_.until([&] { return peer.tls->is_complete; }, repeat_flight))
        session_.give_up("complete");
    }
    send_forbidden(level, peer.space(level).outgoing().size(), kOldLevelCloses);
  }

  void zero_rtt_crypto() {
    if (!is_server_) return;
    session_.open(route_, {.adjust_tls = fetch_ticket(session_, route_)});
    Peer& peer = session_.peer();
    session_.reach(PacketType::handshake);
    if (!peer.can_send(PacketType::zero_rtt) || session_.is_control) return;
    const PlaintextPacket odd =
        peer.packet(PacketType::zero_rtt,
                    crypto_frame(0, tls_message(wire::MessageType::end_of_early_data, {})));
    for (int copy = 0; copy < 2; ++copy) session_.send(odd, "CRYPTO data");
    session_.answers_ping(PacketType::handshake);
    await_verdict(session_, PacketType::one_rtt);
    if (!has_extension(peer.exchange, Role::server, PacketType::handshake, tls::kEarlyData)) return;
    if (session_.state().is_open() && !session_.is_acknowledged(odd)) return;
    judge(kInvalidTlsCloses, "CRYPTO data in a 0-RTT packet", ErrorCode::protocol_violation);
  }

  void changed_source_id() {
    const PacketType level = variation_ % 2 ? PacketType::handshake : PacketType::initial;
    // The text binds a server only for Initials.
    if (is_server_ && level != PacketType::initial) return;
    session_.open(route_);
    session_.reach(level);
    const std::string what = a_packet(level) + " with another Source ID";
    const PlaintextPacket odd = session_.provoke(level, what, [](PlaintextPacket packet) {
      packet.scid.back() ^= 1;
      return seal_to_size(packet);
    });
    judge_dropped(session_.trial, session_.exchange(), kSourceIdChecked, odd, what);
  }

  // RFC 9001 section 4.9: only a packet that opens ends the keys of the level before.
  void forgery_at_next_level() {
    const PacketType level = variation_ % 2 ? PacketType::handshake : PacketType::initial;
    const PacketType next = variation_ % 2 ? PacketType::one_rtt : PacketType::handshake;
    session_.open(route_);
    session_.reach(level);
    const std::string what = text("a forged ", next, " packet before ", a_packet(level));
    const PlaintextPacket odd = session_.provoke(level, what, [&](PlaintextPacket packet) {
      packet.type = next;
      packet.token.clear();
      packet.secret = random_bytes(secret_size(packet.suite));
      return seal(packet, wire::kMinInitialDatagramSize);
    });
    if (judge_dropped(session_.trial, session_.exchange(), kForgeryIgnored, odd, what) ||
        session_.is_control) {
      expect_finish(session_, kDiscardedIsHarmless, "after " + what);
    }
  }

  void damaged_token() {
    if (!is_server_ || !route_.has(Route::retry)) return;
    session_.open(route_);
    Peer& peer = session_.peer();
    peer.held_from = PacketType::handshake;
    peer.on_retry = [&](Buffer& token) {
      if (!session_.is_control) damage_token(token, variation_);
    };
    if (!session_.until([&] { return peer.attempt.retry_id.has_value(); }))
      session_.give_up("send a Retry");
    const auto has_parameters = [&] {
      return has_whole_hello(peer.exchange, Role::server, PacketType::handshake);
    };
    // It may be silent. A handshake that it began later shows that it has had its turn.
    if (!session_.pause(0.25, has_parameters, [&] { session_.flush(true); })) complete_another();
    judge_damaged_token(session_.trial, peer.exchange);
  }

  void small_first_datagram() {
    if (!is_server_) return;
    session_.open(route_, {.manner = {.datagram_size = wire::kMinInitialDatagramSize - 1}});
    Peer& small = session_.peer();
    small.follows_retry = small.feeds_tls = false;
    session_.flush();
    session_.flush(true);
    complete_another();
    judge_small_first_datagram(session_.trial,
                               !small.first_retry.empty() ||
                                   small.exchange.last_crypto(Role::server, PacketType::initial));
  }

  void silent_client() {
    constexpr double kTwoProbeTimeouts = 2.8;  // In a client's patience, at the initial RTT.
    if (!is_server_ || route_.has(Route::retry)) return;
    session_.open(route_);
    Peer& peer = session_.peer();
    peer.follows_retry = false;
    session_.flush();
    peer.held_from = PacketType::initial;
    if (!session_.pause(1, [&] { return peer.exchange.last(Role::server, PacketType::initial); })) {
      session_.give_up("answer the hello");
    }
    if (session_.is_control) return;
    session_.pause(kTwoProbeTimeouts, [&] { return is_amplified(peer.exchange); });
    judge_amplification(session_.trial, peer.exchange);
  }

 private:
  void open(const TlsAdjustment& adjust) { open_adjusted(session_, route_, adjust); }

  void complete_another() {
    session_.open(route_);
    session_.reach(PacketType::one_rtt);
  }

  void judge(const Rule& rule, std::string_view what, std::optional<ErrorCode> code) {
    judge_refusal(session_.trial, session_.exchange(), session_.subject, rule, what, code);
  }

  void send_forbidden(PacketType level, std::size_t offset, const Rule& rule) {
    const ForbiddenMessage message = forbidden_message(kind_, variation_, level);
    expect_close(session_, level, crypto_frame(offset, message.bytes), rule, message.what,
                 message.code);
  }

  Session& session_;
  const bool is_server_ = session_.subject == Role::server;
  const Route& route_;
  ConnectionKind kind_;
  std::uint8_t variation_;
};

}  // namespace

void play(Session& session, const ConnectionCase& one) {
  ConnectionPlay play(session, one);
  switch (one.kind) {
    using enum ConnectionKind;
    case large_hello: return play.large_hello();
    case hello_retry: return play.hello_retry();
    case both_extensions: return play.both_extensions();
    case no_extension: return play.no_extension();
    case no_alpn: return play.no_protocol(false);
    case unknown_alpn: return play.no_protocol(true);
    case session_id: return play.session_id();
    case tls_1_2: return play.old_tls();
    case tls_key_update:
    case late_certificate_request:
    case early_data_size: return play.late_message();
    case old_level_crypto: return play.old_level_crypto();
    case zero_rtt_crypto: return play.zero_rtt_crypto();
    case changed_source_id: return play.changed_source_id();
    case forgery_at_next_level: return play.forgery_at_next_level();
    case damaged_token: return play.damaged_token();
    case small_first_datagram: return play.small_first_datagram();
    case silent_client: return play.silent_client();
    case cut_parameters: return play.cut_parameters();
  }
}

}  // namespace quicvet::check
