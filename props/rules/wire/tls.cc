#include "props/rules/wire/tls.h"

#include "lib/wire/tls_checks.h"
#include "props/model/tls.h"
#include "props/rules/wire/agreement.h"
#include "props/rules/wire/parameters.h"

namespace quicvet::rules {
namespace {

const Rule kTlsFields("tls.fields");
const Rule kTlsRoundTrip("tls.round-trip");
const Rule kTlsChecks("tls.checks");

Verdict extensions_agree(Bytes expected, Bytes seen) {
  QUICVET_CHECK(same_views(kTlsFields, {{"extensions", expected, seen}}));
  wire::Reader reader(seen);
  wire::Writer writer = wire::Writer::into(tight_space(seen.size()));
  while (const auto extension = wire::next_extension(reader)) write(writer, *extension);
  return wrote(kTlsRoundTrip, expected, writer.finish());
}

template <typename Hello>
Verdict same_hello_start(const model::Hello& expected, const Hello& seen) {
  QUICVET_CHECK(
      same_numbers(kTlsFields, {{"legacy_version", expected.legacy_version, seen.legacy_version}}));
  QUICVET_CHECK(same_views(kTlsFields, {{"random", expected.random, seen.random},
                                        {"session id", expected.session_id, seen.session_id}}));
  return extensions_agree(expected.extensions, seen.extensions);
}

Verdict same_content(const model::Content& expected, const Result<wire::HelloContent>& seen,
                     Role sender) {
  QUICVET_CHECK(ends_with(kTlsChecks, "hello", expected.error, seen));
  if (!seen) return {};
  QUICVET_CHECK(kTlsChecks.expect_equal("sender", sender, seen->parameters.sender));
  QUICVET_CHECK(same_views(kTlsChecks,
                           {{"ALPN", expected.protocols, seen->protocols},
                            {"transport parameters", expected.parameters, seen->parameters.list}}));
  QUICVET_CHECK(parameters_agree(expected.parameters, sender, Profile::rfc9368));
  return parameters_agree(expected.parameters, sender, Profile::draft04);
}

Verdict client_hello_agrees(const model::Message& message, const model::Version& version) {
  const model::Hello expected = model::read_hello(message);
  const auto seen = wire::parse_client_hello(message.body);
  QUICVET_CHECK(ends_with(kTlsFields, "ClientHello", expected.error, seen));
  if (!seen) return {};
  QUICVET_CHECK(same_hello_start(expected, *seen));
  QUICVET_CHECK(same_views(kTlsFields,
                           {{"cipher_suites", expected.suites, seen->cipher_suites},
                            {"compression methods", expected.methods, seen->compression_methods}}));
  QUICVET_CHECK(writes_as(kTlsRoundTrip, message.all, *seen));
  return same_content(judge_client_hello(expected, version),
                      wire::check_client_hello(*seen, spec_of(version)), Role::client);
}

Verdict server_hello_agrees(const model::Message& message) {
  const model::Hello expected = model::read_hello(message);
  const auto seen = wire::parse_server_hello(message.body);
  QUICVET_CHECK(ends_with(kTlsFields, "ServerHello", expected.error, seen));
  if (!seen) return {};
  QUICVET_CHECK(same_hello_start(expected, *seen));
  QUICVET_CHECK(same_numbers(
      kTlsFields, {{"cipher_suite", model::Cursor{expected.suites}.number(2), seen->cipher_suite},
                   {"compression method", expected.methods[0], seen->compression_method},
                   {"is a HelloRetryRequest", model::is_retry_request(expected.random),
                    seen->is_hello_retry_request()}}));
  QUICVET_CHECK(writes_as(kTlsRoundTrip, message.all, *seen));
  return ends_with(kTlsChecks, "ServerHello", judge_server_hello(expected),
                   wire::check_server_hello(*seen));
}

Verdict encrypted_extensions_agree(const model::Message& message, const model::Version& version) {
  const model::Hello expected = model::read_hello(message);
  const auto seen = wire::parse_encrypted_extensions(message.body);
  QUICVET_CHECK(ends_with(kTlsFields, "EncryptedExtensions", expected.error, seen));
  if (!seen) return {};
  QUICVET_CHECK(extensions_agree(expected.extensions, seen->extensions));
  QUICVET_CHECK(writes_as(kTlsRoundTrip, message.all, *seen));
  return same_content(
      judge_encrypted_extensions(expected, version, offered_protocols()),
      wire::check_encrypted_extensions(*seen, spec_of(version), offered_protocols()), Role::server);
}

Verdict message_agrees(const model::Message& expected, const wire::HandshakeMessage& seen,
                       const model::Version& version) {
  QUICVET_CHECK(same_numbers(
      kTlsFields, {{"message type", expected.type, static_cast<std::uint8_t>(seen.type)}}));
  QUICVET_CHECK(same_views(kTlsFields, {{"message", expected.body, seen.body}}));
  QUICVET_CHECK(writes_as(kTlsRoundTrip, expected.all, seen));
  QUICVET_CHECK(ends_with(kTlsChecks, "message type", model::judge_message_type(expected.type),
                          wire::check_message_type(seen.type)));
  switch (expected.type) {
    case model::kClientHello: return client_hello_agrees(expected, version);
    case model::kServerHello: return server_hello_agrees(expected);
    case model::kEncryptedExtensions: return encrypted_extensions_agree(expected, version);
    default: return {};
  }
}

}  // namespace

Bytes offered_protocols() {
  static constexpr std::array<std::uint8_t, 14> kNames{2,   'h', '3', 10,  'h', 'q', '-',
                                                       'i', 'n', 't', 'e', 'r', 'o', 'p'};
  return kNames;
}

Verdict messages_agree(Bytes stream, const model::Version& version) {
  const Buffer exact = to_buffer(stream);  // So that ASan sees a read past the end.
  for (wire::Reader reader(exact);;) {
    const Bytes before = reader.rest();
    const auto expected = model::first_message(before);
    const auto seen = wire::next_message(reader);
    QUICVET_CHECK(kTlsFields.expect_equal("is whole", expected.has_value(), seen.has_value()));
    const Bytes after = before.subspan(expected ? expected->all.size() : 0);
    QUICVET_CHECK(same_views(kTlsFields, {{"what is left of the stream", after, reader.rest()}}));
    if (!seen) return {};
    QUICVET_CHECK(message_agrees(*expected, *seen, version));
  }
}

}  // namespace quicvet::rules
