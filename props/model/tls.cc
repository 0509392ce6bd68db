#include "props/model/tls.h"

#include <openssl/sha.h>

#include <algorithm>

#include "props/model/parameters.h"

namespace quicvet::model {
namespace {

// RFC 8446 section 4.2.
Code judge_extensions(View extensions) {
  std::vector<std::uint64_t> types;
  for (Cursor in{extensions}; in.more();) {
    const std::uint64_t type = in.number(2);
    in.vector(2);
    if (in.overrun) return kDecodeError;
    if (std::ranges::find(types, type) != types.end()) return kIllegalParameter;
    types.push_back(type);
  }
  return kFine;
}

std::optional<View> extension_in(const Hello& hello, std::uint64_t wanted) {
  for (Cursor in{hello.extensions}; in.more();) {
    const std::uint64_t type = in.number(2);
    const View data = in.vector(2);
    if (type == wanted) return data;
  }
  return {};
}

// RFC 7301 section 3.1. A name that is cut short comes out empty.
std::vector<View> names_in(View list) {
  std::vector<View> names;
  for (Cursor in{list}; in.more();) names.push_back(in.vector(1));
  return names;
}

// RFC 9001 sections 8.1 and 8.2.
Content judge_content(const Hello& hello, const Version& version, bool from_client) {
  const auto parameters = extension_in(hello, version.parameters_extension);
  if (!parameters) return {kMissingExtension};
  const auto alpn = extension_in(hello, 16);
  if (!alpn) return {kNoApplicationProtocol};
  Cursor in{*alpn};
  const View protocols = in.vector(2);
  const auto names = names_in(protocols);
  if (!in.ended_exactly() || names.empty() || std::ranges::any_of(names, &View::empty)) {
    return {kDecodeError};
  }
  return {judge_parameters(*parameters, from_client), protocols, *parameters};
}

}  // namespace

std::optional<Message> first_message(View stream) {
  Cursor in{stream};
  const auto type = static_cast<std::uint8_t>(in.number(1));
  const View body = in.vector(3);
  if (in.overrun) return {};
  return Message{type, body, stream.first(4 + body.size())};
}

// EndOfEarlyData and KeyUpdate: RFC 9001 sections 8.3 and 6.
Code judge_message_type(std::uint8_t type) {
  return type == 5 || type == 24 ? kUnexpectedMessage : kFine;
}

Hello read_hello(const Message& message) {
  Cursor in{message.body};
  Hello hello;
  if (message.type != kEncryptedExtensions) {
    hello.legacy_version = in.number(2);
    hello.random = in.take(32);
    hello.session_id = in.vector(1);
    hello.suites = message.type == kClientHello ? in.vector(2) : in.take(2);
    hello.methods = message.type == kClientHello ? in.vector(1) : in.take(1);
    if (hello.session_id.size() > 32 || hello.suites.size() < 2 || hello.suites.size() % 2 == 1 ||
        hello.methods.empty()) {
      return {kDecodeError};
    }
  }
  hello.extensions = in.vector(2);
  hello.error = in.ended_exactly() ? judge_extensions(hello.extensions) : kDecodeError;
  return hello;
}

// RFC 8446 section 4.1.3.
bool is_retry_request(View random) {
  static const auto digest = [] {
    constexpr std::string_view kWords = "HelloRetryRequest";
    Octets sum(32);
    SHA256(Octets(kWords.begin(), kWords.end()).data(), kWords.size(), sum.data());
    return sum;
  }();
  return same(random, digest);
}

Content judge_client_hello(const Hello& hello, const Version& version) {
  if (!hello.session_id.empty()) return {kProtocolViolation};  // RFC 9001 section 8.4.
  return judge_content(hello, version, true);
}

// The session id echoes the client's empty one; RFC 9001 section 5.3 names the suites.
Code judge_server_hello(const Hello& hello) {
  const bool usable = hello.suites[0] == 0x13 && hello.suites[1] >= 1 && hello.suites[1] <= 4;
  return hello.session_id.empty() && usable ? kFine : kIllegalParameter;
}

Content judge_encrypted_extensions(const Hello& hello, const Version& version, View offered) {
  const Content content = judge_content(hello, version, false);
  if (content.error != kFine) return content;
  const auto selected = names_in(content.protocols);
  for (const View name : names_in(offered)) {
    if (selected.size() == 1 && same(name, selected[0])) return content;
  }
  return {kNoApplicationProtocol};
}

Octets hello_bytes(std::uint8_t type, const Hello& hello) {
  Octets body;
  if (type != kEncryptedExtensions) {
    put_number(body, hello.legacy_version, 2);
    put(body, hello.random);
    put_vector(body, hello.session_id, 1);
    put_vector(body, hello.suites, type == kClientHello ? 2 : 0);
    put_vector(body, hello.methods, type == kClientHello ? 1 : 0);
  }
  put_vector(body, hello.extensions, 2);
  Octets message{type};
  put_vector(message, body, 3);
  return message;
}

}  // namespace quicvet::model
