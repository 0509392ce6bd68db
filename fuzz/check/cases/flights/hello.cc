#include "fuzz/check/cases/flights/hello.h"

#include <cctype>
#include <functional>

#include "fuzz/check/cases/encoding.h"
#include "fuzz/support/as_text.h"
#include "lib/wire/tls.h"
#include "lib/wire/transport_parameters.h"
#include "props/rules/text.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check {
namespace {

constexpr std::uint16_t kGreaseValue = 0x3a3a;  // RFC 8701 section 2
constexpr std::uint16_t kX25519Group = 0x001d;
constexpr std::uint16_t kP256Group = 0x0017;
constexpr std::uint16_t kHybridGroup = 0x11ec;  // X25519MLKEM768

// RFC 8446 section 4.2, and IANA's registry.
enum class HelloExtension : std::uint16_t {
  server_name = 0,
  supported_groups = tls::kSupportedGroups,
  signature_algorithms = 13,
  alpn = 16,
  padding = 21,
  pre_shared_key = tls::kPreSharedKey,
  early_data = tls::kEarlyData,
  supported_versions = tls::kSupportedVersions,
  psk_key_exchange_modes = 45,
  key_share = tls::kKeyShare,
  first_unassigned = 0x7b00,
  encrypted_client_hello = 0xfe0d,
};

// Alice's, of RFC 7748 section 6.1.
Buffer x25519_public_key() {
  return from_hex("8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a").value();
}

// An ML-KEM-768 key is valid if its 768 numbers of 12 bits are below 3,329 (FIPS 203 section 7.2).
Buffer hybrid_public_key(const Flight& flight) {
  Buffer key = flight.bytes_for("ML-KEM", 1184);
  for (std::size_t at = 0; at < 1152; at += 3) {
    key[at + 1] &= 0xf7;
    key[at + 2] &= 0x7f;
  }
  return joined(key, x25519_public_key());
}

class HelloWriter {
 public:
  HelloWriter(const Flight& flight, std::string_view name, wire::Writer& out)
      : flight_(flight), name_(name), out_(out) {}

  // RFC 8446 section 4.1.2
  void write_hello(std::optional<std::size_t> padding_size) {
    out_.u8(static_cast<std::uint8_t>(wire::MessageType::client_hello));
    out_.nested(3, [&] {
      out_.u16(wire::kLegacyTlsVersion);
      out_.bytes(flight_.bytes_for("random", wire::kRandomSize));
      out_.u8(0);  // No session ID (RFC 9001 section 8.4).
      std::vector<std::uint16_t> suites(flight_.has(Variation::many_suites) ? 130 : 0);
      std::iota(suites.begin(), suites.end(), 0x7b00);
      suites.insert(suites.end(), {0x1301, 0x1302, 0x1303});
      greased_list(2, suites);
      out_.prefixed(1, Buffer{0});
      out_.nested(2, [&] { write_extensions(padding_size); });
    });
  }

 private:
  using enum HelloExtension;

  void extension(HelloExtension type, const std::function<void()>& content) {
    out_.u16(static_cast<std::uint16_t>(type));
    out_.nested(2, content);
  }

  void greased_list(std::size_t length_width, const std::vector<std::uint16_t>& values) {
    out_.nested(length_width, [&] {
      if (flight_.has(Variation::grease)) out_.u16(kGreaseValue);
      for (const std::uint16_t value : values) out_.u16(value);
    });
  }

  void write_extensions(std::optional<std::size_t> padding_size) {
    write_unknown_extensions();
    if (!flight_.has(Variation::name_last)) write_name();
    extension(supported_versions, [&] { greased_list(1, {0x0304}); });
    write_groups();
    extension(signature_algorithms, [&] {
      out_.nested(2, [&] {
        for (const unsigned scheme : {0x0403U, 0x0503U, 0x0804U, 0x0805U, 0x0807U, 0x0401U}) {
          out_.u16(scheme);
        }
      });
    });
    extension(alpn, [&] { out_.nested(2, [&] { write_protocols(); }); });
    extension(psk_key_exchange_modes, [&] { out_.prefixed(1, Buffer{1}); });
    extension(HelloExtension{flight_.spec().transport_parameters_extension},
              [&] { write_parameters(); });
    if (flight_.has(Variation::grease_ech)) extension(encrypted_client_hello, [&] { write_ech(); });
    if (padding_size) extension(padding, [&] { out_.zeros(*padding_size); });
    if (flight_.has(Variation::name_last)) write_name();
    if (flight_.has(Variation::resumption)) write_ticket();
  }

  void write_unknown_extensions() {
    if (flight_.has(Variation::grease)) out_.u32(std::uint32_t{kGreaseValue} << 16);
    if (!flight_.has(Variation::unknown_extension)) return;
    extension(first_unassigned, [&] { out_.zeros(9); });
    for (unsigned more = 1; flight_.has(Variation::many_extensions) && more < 70; ++more) {
      out_.u32((static_cast<unsigned>(first_unassigned) + more) << 16);
    }
  }

  // RFC 6066 section 3
  void write_name() {
    extension(server_name, [&] {
      out_.nested(2, [&] {
        out_.u8(0);
        out_.prefixed(2, as_bytes(name_));
      });
    });
  }

  void write_groups() {
    const bool is_hybrid = flight_.has(Variation::post_quantum_share);
    std::vector groups{kX25519Group, kP256Group};
    if (is_hybrid) groups.insert(groups.begin(), kHybridGroup);
    extension(supported_groups, [&] { greased_list(2, groups); });
    const auto share = [&](std::uint16_t group, const Buffer& key) {
      out_.u16(group);
      out_.prefixed(2, key);
    };
    extension(key_share, [&] {
      out_.nested(2, [&] {
        if (flight_.has(Variation::no_key_share)) return;
        if (flight_.has(Variation::grease)) share(kGreaseValue, {0});
        if (is_hybrid) share(kHybridGroup, hybrid_public_key(flight_));
        share(kX25519Group, x25519_public_key());
      });
    });
  }

  void write_protocols() {
    for (int other = 0; flight_.has(Variation::many_protocols) && other < 11; ++other) {
      out_.prefixed(1, as_bytes(text("other-", other)));
    }
    out_.prefixed(1, as_bytes("h3"));
    // Over a draft of QUIC, HTTP/3 has that draft's number.
    if (const std::string_view name = flight_.spec().name; name.starts_with("draft-")) {
      out_.prefixed(1, as_bytes(text("h3", name.substr(name.find('-')))));
    }
  }

  // RFC 9000 section 18.2
  void write_parameters() {
    const std::uint8_t width = flight_.has(Variation::wide_parameters) ? 8 : 0;
    const auto parameter = [&](std::uint64_t id, const Buffer& value) {
      write(out_, wire::TransportParameter{{id, width}, value, width});
    };
    if (flight_.has(Variation::reserved_parameter)) {
      parameter(31 * (std::uint64_t{1} << 57) + 27, counting(5, 1));
    }
    // The limits of data, and the three unidirectional streams of HTTP/3 (RFC 9114 section 6.2).
    for (const unsigned id : {0x04U, 0x05U, 0x07U}) parameter(id, {0x7f, 0xff});
    parameter(0x09, {3});
    parameter(wire::kInitialScidParameter, source_id_of(flight_));
    const Buffer version =
        written([&](wire::Writer& out) { out.u32(flight_.spec().number.value); });
    for (const Profile profile : {Profile::rfc9368, Profile::draft04}) {
      parameter(version_information_id(profile), joined(version, version));
    }
  }

  // An outer ClientHello with HKDF-SHA256 and AES-128-GCM, whose payload no server can open.
  void write_ech() {
    out_.bytes(Buffer{0, 0, 1, 0, 1, 7});
    out_.prefixed(2, x25519_public_key());
    out_.prefixed(2, flight_.bytes_for("ECH", 144));
  }

  // A server passes over a ticket that it does not know (RFC 8446 section 4.2.11).
  void write_ticket() {
    extension(early_data, [] {});
    extension(pre_shared_key, [&] {
      out_.nested(2, [&] {
        out_.prefixed(2, flight_.bytes_for("ticket", 96));
        out_.u32(1000);
      });
      out_.nested(2, [&] { out_.prefixed(1, flight_.bytes_for("binder", 32)); });
    });
  }

  const Flight& flight_;
  std::string_view name_;
  wire::Writer& out_;
};

}  // namespace

std::string server_name_of(const Flight& flight, std::string_view purpose) {
  constexpr std::size_t kLongestName = 253;
  std::string name =
      text(to_hex(flight.bytes_for(purpose, (kNameEndSize - kNameSuffix.size()) / 2)), kNameSuffix);
  name.insert(0, "www.");
  while (flight.has(Variation::long_name) && name.size() < kLongestName) {
    name.insert(0,
                std::string(std::min<std::size_t>(63, kLongestName - name.size() - 1), 'a') + ".");
  }
  if (flight.has(Variation::name_in_capitals)) {
    for (char& letter : name) letter = static_cast<char>(std::toupper(letter));
  }
  return name;
}

Buffer source_id_of(const Flight& flight) {
  if (flight.has(Variation::empty_source_id)) return {};
  return flight.bytes_for("source", flight.has(Variation::long_source_id) ? 20 : 8);
}

Buffer client_hello_of(const Flight& flight, std::string_view server_name) {
  const auto padded_with = [&](std::optional<std::size_t> padding) {
    return written(
        [&](wire::Writer& out) { HelloWriter(flight, server_name, out).write_hello(padding); });
  };
  if (!flight.has(Variation::hello_of_4_kb)) return padded_with(std::nullopt);
  return padded_with((flight.has(Variation::hello_of_8_kb) ? 8000 : 4000) - padded_with(0).size());
}

}  // namespace quicvet::check
