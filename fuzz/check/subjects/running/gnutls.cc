#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <gnutls/x509.h>

#include <map>
#include <stdexcept>

#include "fuzz/check/cases/encoding.h"
#include "fuzz/check/player/identity.h"
#include "fuzz/check/player/session.h"
#include "fuzz/check/player/tls.h"
#include "fuzz/os/error.h"
#include "fuzz/support/as_text.h"
#include "lib/crypto/provider.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

struct Cipher {
  crypto::Suite suite;
  gnutls_cipher_algorithm_t algorithm;
};
constexpr std::array<Cipher, 4> kCiphers{
    {{crypto::Suite::aes_128_gcm, GNUTLS_CIPHER_AES_128_GCM},
     {crypto::Suite::aes_256_gcm, GNUTLS_CIPHER_AES_256_GCM},
     {crypto::Suite::chacha20_poly1305, GNUTLS_CIPHER_CHACHA20_POLY1305},
     {crypto::Suite::aes_128_ccm, GNUTLS_CIPHER_AES_128_CCM}}};
// By gnutls_record_encryption_level_t.
constexpr std::array kTlsLevels{PacketType::initial, PacketType::zero_rtt, PacketType::handshake,
                                PacketType::one_rtt};

void require_gnutls(int result, const char* what) {
  if (result < 0) throw std::runtime_error(text("GnuTLS: ", what, ": ", gnutls_strerror(result)));
}

gnutls_datum_t datum_of(Bytes bytes) {
  return {const_cast<std::uint8_t*>(bytes.data()), static_cast<unsigned>(bytes.size())};
}

Buffer copy_of(const void* data, std::size_t size) {
  return to_buffer({static_cast<const std::uint8_t*>(data), size});
}

void load_certificate(gnutls_certificate_credentials_t into, const ClientCertificate& pem) {
  const gnutls_datum_t chain = datum_of(pem.chain);
  const gnutls_datum_t key = datum_of(pem.key);
  require_gnutls(gnutls_certificate_set_x509_key_mem(into, &chain, &key, GNUTLS_X509_FMT_PEM),
                 "cannot use the files of --cert and --key");
}

gnutls_certificate_credentials_t make_credentials(const TlsSetup& setup) {
  constexpr unsigned kKeyBits = 256;
  const Identity identity = setup.identity;
  gnutls_certificate_credentials_t made = nullptr;
  require_gnutls(gnutls_certificate_allocate_credentials(&made), "credentials");
  if (setup.client_certificate) load_certificate(made, *setup.client_certificate);
  if (setup.role == Role::client) return made;
  const auto require = [](int result) { require_gnutls(result, "the certificate"); };
  const bool is_given = !setup.certificate.empty();
  const gnutls_datum_t own_chain = datum_of(is_given ? setup.certificate : certificate());
  const gnutls_datum_t own_key = datum_of(is_given ? setup.private_key : private_key());
  gnutls_x509_crt_t chain = nullptr;
  gnutls_x509_privkey_t key = nullptr;
  require(gnutls_x509_crt_init(&chain));
  require(gnutls_x509_privkey_init(&key));
  require(gnutls_x509_crt_import(chain, &own_chain, GNUTLS_X509_FMT_DER));
  require(identity == Identity::own
              ? gnutls_x509_privkey_import(key, &own_key, GNUTLS_X509_FMT_DER)
              : gnutls_x509_privkey_generate(key, GNUTLS_PK_ECDSA, kKeyBits, 0));
  if (identity == Identity::unknown) {
    require(gnutls_x509_crt_set_key(chain, key));
    require(gnutls_x509_crt_sign2(chain, chain, key, GNUTLS_DIG_SHA256, 0));
  }
  gnutls_certificate_set_flags(made, GNUTLS_CERTIFICATE_SKIP_KEY_CERT_MATCH);
  require(gnutls_certificate_set_x509_key(made, &chain, 1, key));
  gnutls_x509_crt_deinit(chain);
  gnutls_x509_privkey_deinit(key);
  return made;
}

gnutls_certificate_credentials_t credentials_of(const TlsSetup& setup) {
  // It is never destroyed, or LeakSanitizer would report what it holds.
  static auto& made =
      *new std::map<std::tuple<Role, Identity, Buffer>, gnutls_certificate_credentials_t>;
  const Buffer& chain =
      setup.client_certificate ? setup.client_certificate->chain : setup.certificate;
  auto& one = made[{setup.role, setup.identity, chain}];
  if (!one) one = make_credentials(setup);
  return one;
}

// In a NewSessionTicket (RFC 8446 section 4.6.1).
Buffer with_age_error(Bytes message, std::uint32_t error) {
  constexpr std::size_t kAgeAddOffset = 4 + 4;
  wire::Reader reader(message);
  const auto head = reader.bytes(kAgeAddOffset);
  const auto age_add = reader.u32();
  if (!head || !age_add || message[0] != GNUTLS_HANDSHAKE_NEW_SESSION_TICKET)
    return to_buffer(message);
  return written([&](wire::Writer& writer) {
    writer.bytes(*head);
    writer.u32(*age_add + error);
    writer.bytes(reader.rest());
  });
}

// GnuTLS takes early data only with such a record. This one remembers nothing.
gnutls_anti_replay_t empty_replay_record() {
  static auto* const record = [] {
    gnutls_anti_replay_t made = nullptr;
    require_gnutls(gnutls_anti_replay_init(&made), "anti-replay");
    gnutls_anti_replay_set_add_function(
        made, [](void*, time_t, const gnutls_datum_t*, const gnutls_datum_t*) { return 0; });
    return made;
  }();
  return record;
}

struct Group {
  std::uint16_t number;
  const char* name;
};
constexpr std::array<Group, 5> kGroups{{{0x001d, "X25519"},
                                        {0x0017, "SECP256R1"},
                                        {0x0018, "SECP384R1"},
                                        {0x0019, "SECP521R1"},
                                        {kFiniteFieldGroup, "FFDHE2048"}}};

const char* group_name(std::uint16_t number) {
  return std::ranges::find(kGroups, number, &Group::number)->name;
}

const char* cipher_name(crypto::Suite suite) {
  return gnutls_cipher_get_name(std::ranges::find(kCiphers, suite, &Cipher::suite)->algorithm);
}

std::string priorities_of(const char* version, std::span<const std::uint16_t> groups,
                          std::span<const crypto::Suite> suites) {
  std::string list = text("NORMAL:-VERS-ALL:+VERS-TLS", version, ":-GROUP-ALL:-CIPHER-ALL");
  for (const std::uint16_t group : groups) list += text(":+GROUP-", group_name(group));
  for (const crypto::Suite suite : suites) list += text(":+", cipher_name(suite));
  return list;
}

// GnuTLS drops what the policy forbids from a list of priorities, often without an error.
bool leaves_a_suite(const std::string& priorities) {
  gnutls_priority_t parsed = nullptr;
  if (gnutls_priority_init(&parsed, priorities.c_str(), nullptr) < 0) return false;
  // That error stands for a suite that none of the versions left can use.
  int result = GNUTLS_E_UNKNOWN_CIPHER_SUITE;
  for (unsigned index = 0, found = 0; result == GNUTLS_E_UNKNOWN_CIPHER_SUITE; ++index) {
    result = gnutls_priority_get_cipher_suite_index(parsed, index, &found);
  }
  gnutls_priority_deinit(parsed);
  return result == 0;
}

TlsPolicy read_policy() {
  TlsPolicy policy;
  std::vector<std::uint16_t> all_groups;
  for (const Group& group : kGroups) {
    all_groups.push_back(group.number);
    const bool is_on = leaves_a_suite(priorities_of("1.3", {&group.number, 1}, crypto::kSuites));
    if (is_on) policy.groups.push_back(group.number);
    if (!is_on) policy.switched_off.emplace_back(group.name);
  }
  for (const crypto::Suite suite : crypto::kSuites) {
    if (!crypto::is_available(suite)) continue;
    const bool is_on = leaves_a_suite(priorities_of("1.3", all_groups, {&suite, 1}));
    if (is_on) policy.suites.push_back(suite);
    if (!is_on) policy.switched_off.emplace_back(cipher_name(suite));
  }
  policy.has_version_1_2 = leaves_a_suite(priorities_of("1.2", policy.groups, policy.suites));
  if (!policy.has_version_1_2) policy.switched_off.emplace_back("TLS 1.2");
  if (policy.suites.empty() || policy.groups.empty() ||
      policy.groups.front() == kFiniteFieldGroup) {
    throw CannotRun(text(kTlsPolicy, " leaves quicvet no TLS 1.3 handshake: it switches off that ",
                         "version, every cipher suite or every curve. To run without the policy, ",
                         "set GNUTLS_SYSTEM_PRIORITY_FILE=/dev/null"));
  }
  return policy;
}

std::string priorities_of(const TlsSetup& setup) {
  const TlsPolicy& policy = tls_policy();
  const auto leave_out = [](const char* what) {
    throw Inconclusive{.reason = text(kTlsPolicy, " switches off ", what), .is_left_out = true};
  };
  if (setup.is_version_1_2 && !policy.has_version_1_2) leave_out("TLS 1.2");
  if (setup.suite && !policy.has(*setup.suite)) leave_out(cipher_name(*setup.suite));
  std::vector<std::uint16_t> groups;
  if (setup.group) {
    if (std::ranges::count(policy.groups, *setup.group) == 0) leave_out(group_name(*setup.group));
    groups.push_back(*setup.group);
  }
  for (const std::uint16_t group : policy.groups) {
    if (group != kFiniteFieldGroup && (setup.role == Role::client || !setup.group)) {
      groups.push_back(group);
    }
  }
  return priorities_of(setup.is_version_1_2 ? "1.2" : "1.3", groups,
                       setup.suite ? std::vector{*setup.suite} : policy.suites) +
         (setup.has_session_id ? "" : ":%DISABLE_TLS13_COMPAT_MODE");
}

class GnuTls : public Tls {
 public:
  explicit GnuTls(TlsSetup setup) : setup_(std::move(setup)) {
    const bool is_client = setup_.role == Role::client;
    const bool has_early_data =
        setup_.accepts_early_data && !(setup_.ticket.empty() && setup_.ticket_key.empty());
    unsigned flags = is_client ? GNUTLS_CLIENT : GNUTLS_SERVER | GNUTLS_NO_AUTO_SEND_TICKET;
    flags |= GNUTLS_NO_END_OF_EARLY_DATA | (setup_.group ? GNUTLS_KEY_SHARE_TOP : 0);
    // Else GnuTLS sends its certificate only if the server names its issuer.
    flags |= setup_.client_certificate ? GNUTLS_FORCE_CLIENT_CERT : 0;
    flags |= setup_.offers_late_authentication ? GNUTLS_POST_HANDSHAKE_AUTH : 0;
    gnutls_session_t session = nullptr;
    require_gnutls(gnutls_init(&session, flags | (has_early_data ? GNUTLS_ENABLE_EARLY_DATA : 0)),
                   "a session");
    session_.reset(session);
    gnutls_session_set_ptr(session, this);
    require_gnutls(gnutls_priority_set_direct(session, priorities_of(setup_).c_str(), nullptr),
                   "priorities");
    gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, credentials_of(setup_));
    gnutls_handshake_set_timeout(session, 0);
    gnutls_handshake_set_secret_function(session, on_secrets);
    gnutls_handshake_set_read_function(session, on_message);
    gnutls_alert_set_read_function(session, [](auto...) { return 0; });
    // It would write the user's SSLKEYLOGFILE, where the stack under test may be writing too.
    gnutls_session_set_keylog_function(session, [](auto...) { return 0; });
    add_extensions(std::make_index_sequence<kMaxExtensions>());
    std::vector<gnutls_datum_t> protocols;
    for (const std::string& name : setup_.protocols) protocols.push_back(datum_of(as_bytes(name)));
    if (!protocols.empty()) {
      require_gnutls(gnutls_alpn_set_protocols(session, protocols.data(),
                                               static_cast<unsigned>(protocols.size()), 0),
                     "ALPN");
    }
    suite = setup_.suite.value_or(suite);
    is_client ? start_client() : start_server();
  }

  void read(PacketType level, Bytes received) override {
    if (!error.empty()) return;
    const Buffer message = with_age_error(received, setup_.ticket_age_error);
    const auto tls_level = static_cast<gnutls_record_encryption_level_t>(
        std::ranges::find(kTlsLevels, level) - kTlsLevels.begin());
    const int result =
        gnutls_handshake_write(session_.get(), tls_level, message.data(), message.size());
    if (!is_complete) return succeeded(result) ? go_on() : void();
    gnutls_datum_t saved{};
    if (result >= 0 && message[0] == GNUTLS_HANDSHAKE_NEW_SESSION_TICKET &&
        (gnutls_session_get_flags(session_.get()) & GNUTLS_SFLAGS_SESSION_TICKET) != 0 &&
        gnutls_session_get_data2(session_.get(), &saved) == 0) {
      ticket = copy_of(saved.data, saved.size);
      gnutls_free(saved.data);
    }
  }

 private:
  static constexpr std::size_t kMaxExtensions = 3;

  static GnuTls& of(gnutls_session_t session) {
    return *static_cast<GnuTls*>(gnutls_session_get_ptr(session));
  }

  void start_client() {
    const std::string& name = setup_.server_name;
    if (!name.empty()) {
      require_gnutls(
          gnutls_server_name_set(session_.get(), GNUTLS_NAME_DNS, name.data(), name.size()),
          "the server name");
    }
    if (!setup_.ticket.empty()) {
      gnutls_session_set_data(session_.get(), setup_.ticket.data(), setup_.ticket.size());
    }
    go_on();
  }

  void start_server() const {
    if (setup_.ticket_key.empty()) return;
    const gnutls_datum_t key = datum_of(setup_.ticket_key);
    require_gnutls(gnutls_session_ticket_enable_server(session_.get(), &key), "the ticket key");
    gnutls_anti_replay_enable(session_.get(), empty_replay_record());
    gnutls_record_set_max_early_data_size(session_.get(), setup_.max_early_data_size);
  }

  // A callback is not told which extension it is for.
  template <std::size_t Index>
  static int write_extension(gnutls_session_t session, gnutls_buffer_t out) {
    const Buffer& data = of(session).setup_.extensions.at(Index).data;
    if (data.empty()) return GNUTLS_E_INT_RET_0;
    const int result = gnutls_buffer_append_data(out, data.data(), data.size());
    return result < 0 ? result : static_cast<int>(data.size());
  }

  template <std::size_t... Indexes>
  void add_extensions(std::index_sequence<Indexes...> /*all*/) {
    constexpr std::array kWriters{write_extension<Indexes>...};
    for (std::size_t index = 0; index < setup_.extensions.size(); ++index) {
      require_gnutls(gnutls_session_ext_register(
                         session_.get(), "quicvet", setup_.extensions[index].type, GNUTLS_EXT_TLS,
                         [](auto...) { return 0; }, kWriters.at(index), nullptr, nullptr, nullptr,
                         GNUTLS_EXT_FLAG_TLS | GNUTLS_EXT_FLAG_CLIENT_HELLO | GNUTLS_EXT_FLAG_EE),
                     "an extension");
    }
  }

  static int on_secrets(gnutls_session_t session, gnutls_record_encryption_level_t level,
                        const void* for_reading, const void* for_writing, std::size_t size) {
    GnuTls& self = of(session);
    const auto algorithm = level == GNUTLS_ENCRYPTION_LEVEL_EARLY ? gnutls_early_cipher_get(session)
                                                                  : gnutls_cipher_get(session);
    const auto* const cipher = std::ranges::find(kCiphers, algorithm, &Cipher::algorithm);
    if (cipher == kCiphers.end() || secret_size(cipher->suite) != size) return 0;
    self.suite = cipher->suite;
    const auto add = [&](Role sender, const void* secret) {
      // GnuTLS derives new secrets on a TLS KeyUpdate, which QUIC does not use.
      const auto is_earlier = [&](const TrafficSecret& one) {
        return one.sender == sender && one.level == PacketType::one_rtt;
      };
      const bool is_update = kTlsLevels.at(level) == PacketType::one_rtt &&
                             std::ranges::any_of(self.secrets, is_earlier);
      if (secret && !is_update)
        self.secrets.push_back({sender, kTlsLevels.at(level), copy_of(secret, size)});
    };
    add(peer_of(self.setup_.role), for_reading);
    add(self.setup_.role, for_writing);
    return 0;
  }

  static int on_message(gnutls_session_t session, gnutls_record_encryption_level_t level,
                        gnutls_handshake_description_t type, const void* data, std::size_t size) {
    if (type == GNUTLS_HANDSHAKE_CHANGE_CIPHER_SPEC) return 0;
    GnuTls& self = of(session);
    Buffer& message = self.written.emplace_back(kTlsLevels.at(level), copy_of(data, size)).second;
    if (self.setup_.edit) self.setup_.edit(message);
    return 0;
  }

  bool succeeded(int result) {
    if (result < 0 && gnutls_error_is_fatal(result)) error = gnutls_strerror(result);
    return error.empty();
  }

  void go_on() {
    const int result = gnutls_handshake(session_.get());
    is_complete = succeeded(result) && result == 0;
    gnutls_datum_t selected{};
    if (gnutls_alpn_get_selected_protocol(session_.get(), &selected) == 0) {
      protocol = as_text(Bytes(selected.data, selected.size));
    }
    if (is_complete && !setup_.ticket_key.empty()) gnutls_session_ticket_send(session_.get(), 1, 0);
  }

  const TlsSetup setup_;
  std::unique_ptr<gnutls_session_int, void (*)(gnutls_session_t)> session_{nullptr, gnutls_deinit};
};

}  // namespace

const TlsPolicy& tls_policy() {
  static const TlsPolicy policy = read_policy();
  return policy;
}

std::unique_ptr<Tls> make_tls(TlsSetup setup) { return std::make_unique<GnuTls>(std::move(setup)); }

Buffer random_bytes(std::size_t size) {
  Buffer bytes(size);
  if (size > 0) require_gnutls(gnutls_rnd(GNUTLS_RND_NONCE, bytes.data(), size), "random bytes");
  return bytes;
}

}  // namespace quicvet::check
