// TLS as QUIC sees it (RFC 9001 section 4.1): handshake messages in, messages and secrets out.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <string>

#include "fuzz/check/judges/exchange.h"

namespace quicvet::check {

class Tls {
 public:
  virtual ~Tls() = default;

  // One whole message of the other end.
  virtual void read(PacketType level, Bytes message) = 0;
  // A TLS that takes its secrets from the other end's key log may get them at any time.
  virtual void catch_up() {}

  // For the caller to take. A client's hello is here from the start.
  std::vector<std::pair<PacketType, Buffer>> written;
  std::vector<TrafficSecret> secrets;
  crypto::Suite suite = crypto::kInitialSuite;
  bool is_complete = false;
  std::string error;  // Why the handshake cannot go on.
  std::string protocol;
  Buffer ticket;                    // For TlsSetup::ticket, once the server has sent one.
  std::optional<Buffer> source_id;  // The one in a hello that cannot be changed.
  bool drops_early_data = false;    // It has rejected what it can nevertheless open.
  bool lacks_secrets = false;       // It will get no further than the hellos.
};

struct TlsExtension {
  std::uint16_t type;
  Buffer data;
};

// The certificate of player/identity.h with its key, the same names with another key, and
// that certificate with that other key.
enum class Identity : std::uint8_t { own, unknown, stolen };

// Both are PEM.
struct ClientCertificate {
  Buffer chain;
  Buffer key;
};

struct TlsSetup {
  Role role = Role::client;
  // A client sends all of these, and a server those that the client has sent.
  std::vector<TlsExtension> extensions = {};
  std::vector<std::string> protocols = {};  // With none in common, a server selects none.
  std::optional<crypto::Suite> suite = {};  // Else any that libcrypto has.
  // The only group of a server, or the only one for which a client sends a key share.
  std::optional<std::uint16_t> group = {};
  // Changes a message on its way out. TLS goes on as if it had not.
  std::function<void(Buffer& message)> edit = {};

  // Of a client, which takes any certificate.
  std::string server_name = {};
  std::optional<ClientCertificate> client_certificate = {};  // For a server that asks for one.
  Buffer ticket = {};  // It needs the `suite` of its connection.
  bool has_session_id = false;
  bool offers_late_authentication = false;
  bool is_version_1_2 = false;
  std::uint32_t ticket_age_error = 0;  // Milliseconds that it adds to the age of a new ticket.

  // Of a server. With 64 bytes here it issues a ticket, and resumes with early data.
  Buffer ticket_key = {};
  bool accepts_early_data = true;  // If not, a client offers none either.
  std::uint32_t max_early_data_size = UINT32_MAX;
  Identity identity = Identity::own;
  // If given, these stand for those of player/identity.h. Both are DER.
  Buffer certificate = {};
  Buffer private_key = {};
};

inline constexpr std::size_t kLongestProtocol = 31;  // That GnuTLS takes.

// RFC 8446 section 4.2.7.
inline constexpr std::array<std::uint16_t, 4> kTlsGroups{0x001d, 0x0017, 0x0018, 0x0019};
inline constexpr std::uint16_t kFiniteFieldGroup = 0x0100;

// What the system's configuration of GnuTLS leaves of all that quicvet can use.
struct TlsPolicy {
  bool has(crypto::Suite suite) const { return std::ranges::count(suites, suite) > 0; }

  std::vector<crypto::Suite> suites;  // Only those that libcrypto has too.
  std::vector<std::uint16_t> groups;
  bool has_version_1_2 = false;
  std::vector<std::string> switched_off;  // The names of the rest.
};
inline constexpr std::string_view kTlsPolicy = "GnuTLS's system policy";

// Throws CannotRun if it leaves no handshake at all.
const TlsPolicy& tls_policy();

// From GnuTLS. Throws an Inconclusive that `is_left_out` if the policy forbids the setup.
std::unique_ptr<Tls> make_tls(TlsSetup setup);

Buffer random_bytes(std::size_t size);

}  // namespace quicvet::check
