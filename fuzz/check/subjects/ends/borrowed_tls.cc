#include "fuzz/check/subjects/ends/borrowed_tls.h"

#include "fuzz/check/cases/parameters.h"
#include "fuzz/check/cases/tls_messages.h"

#include "fuzz/check/player/identity.h"
#include "fuzz/check/subjects/ends/lender.h"

#include "props/rules/tls_numbers.h"

namespace quicvet::check {
namespace {

using wire::MessageType;

// Returns the transport parameters of a message, in whichever extension they are.
Bytes parameters_in(Bytes message, const VersionSpec& version) {
  const std::uint16_t type = version.transport_parameters_extension;
  return extension_of(message, type)
      .value_or(extension_of(message, other_parameters_extension(type)).value_or(Bytes()));
}

Buffer source_id_in(Bytes hello, const VersionSpec& version) {
  const wire::TransportParameters list{Role::client, parameters_in(hello, version)};
  return to_buffer(list.find(wire::kInitialScidParameter).value_or(Bytes()));
}

class BorrowedTls : public LoggedTls {
 public:
  BorrowedTls(TlsSetup setup, const VersionSpec& version, const End& subject)
      : setup_(std::move(setup)), version_(version), subject_(subject) {
    suite = setup_.suite.value_or(suite);
    if (setup_.group || setup_.has_session_id || setup_.identity != Identity::own)
      error = "a borrowed handshake cannot be changed in that way";
  }

  // The lender's 1-RTT secrets come from a transcript without quicvet's changes.
  void catch_up() override {
    if (lender_) copy_secrets(*lender_->end, PacketType::handshake);
    // A real TLS could not read the later levels before the ServerHello either.
    copy_secrets(subject_, has_server_hello_ ? PacketType::one_rtt : PacketType::zero_rtt);
  }

 protected:
  void add_to_transcript(Bytes message) {
    // RFC 8446 section 4.4.1.
    const bool is_retry_request = note_hello(message);
    if (is_retry_request) transcript_ = message_hash(suite, transcript_);
    has_server_hello_ |= MessageType{message[0]} == MessageType::server_hello && !is_retry_request;
    transcript_ = joined(transcript_, message);
  }

  void write(PacketType level, Buffer message) {
    add_to_transcript(message);
    if (setup_.edit) setup_.edit(message);
    written.emplace_back(level, std::move(message));
  }

  // Puts the extensions of the setup in the place of the lender's transport parameters.
  Buffer with_own_extensions(Buffer message) const {
    // With all the rest, a hello stays within what must be buffered (RFC 9000 section 7.5).
    constexpr std::size_t kMostInAll = 4000;
    const std::uint16_t usual = version_.transport_parameters_extension;
    message = with_extension(message, usual, std::nullopt);
    message = with_extension(message, other_parameters_extension(usual), std::nullopt);
    for (auto one = setup_.extensions.rbegin(); one != setup_.extensions.rend(); ++one) {
      const std::size_t room = kMostInAll - std::min(message.size(), kMostInAll);
      const std::size_t size = one->type == kReservedExtension ? room : one->data.size();
      message = with_extension(message, one->type,
                               Bytes(one->data).first(std::min(size, one->data.size())));
    }
    return message;
  }

  TlsSetup setup_;
  const VersionSpec& version_;
  const End& subject_;
  std::optional<Lender> lender_;
  Buffer transcript_;
  bool has_server_hello_ = false;
};

class BorrowedClient : public BorrowedTls {
 public:
  BorrowedClient(TlsSetup setup, const VersionSpec& version, std::unique_ptr<End> lender,
                 const End& subject)
      : BorrowedTls(std::move(setup), version, subject) {
    lender_.emplace(std::move(lender), Attempt{.own_id = counting(8, 0x10)});
    send_hello({});
  }

  void read(PacketType level, Bytes message) override {
    if (level == PacketType::one_rtt || owes_finished_ || is_complete) return;
    add_to_transcript(message);
    const MessageType type{message[0]};
    if (note_hello(message)) return send_hello(message);
    if (type == MessageType::server_hello) lacks_secrets = subject_.secrets().empty();

    is_asked_for_certificate_ |= type == tls::kCertificateRequest;
    owes_finished_ = type == MessageType::finished;
  }

  // A server may log the client's secret only when it needs it.
  void catch_up() override {
    constexpr MessageType kCertificate{11};
    BorrowedTls::catch_up();
    const Buffer* const secret = handshake_secret(Role::client);
    if (!secret || !std::exchange(owes_finished_, false)) return;
    // It has no context and an empty list (RFC 8446 section 4.4.2).
    if (is_asked_for_certificate_)
      write(PacketType::handshake, tls_message(kCertificate, Buffer(4)));
    write(PacketType::handshake, finished(suite, *secret, transcript_));
    is_complete = true;
  }

 private:
  void send_hello(Bytes retry_request) {
    const Lender::Messages said = lender_->answer(retry_request);
    if (said.empty() || !extensions_of(said.back().second)) {
      error = "the adapter's client gave no ClientHello to borrow";
      return;
    }
    const Buffer& hello = said.back().second;
    if (setup_.ticket.empty()) return write(PacketType::initial, changed(hello));
    // The binder covers the whole hello (RFC 8446 section 4.2.11.2).
    source_id = source_id_in(hello, version_);
    write(PacketType::initial, hello);
  }

  Buffer changed(Buffer hello) {
    constexpr std::uint16_t kPostHandshakeAuth = 49;
    // A server most likely reads the parameters where its own client puts them.
    const std::uint16_t usual = version_.transport_parameters_extension;
    if (!extension_of(hello, usual) && !setup_.extensions.empty()) {
      const std::uint16_t other = other_parameters_extension(usual);
      std::erase_if(setup_.extensions, [&](const TlsExtension& one) { return one.type == other; });
      const auto own = std::ranges::find(setup_.extensions, usual, &TlsExtension::type);
      setup_.extensions.push_back({other, own->data});
    }
    hello = with_own_extensions(std::move(hello));

    if (setup_.offers_late_authentication)
      hello = with_extension(hello, kPostHandshakeAuth, Bytes());
    return setup_.is_version_1_2 ? as_tls_1_2(hello) : hello;
  }

  bool is_asked_for_certificate_ = false;
  bool owes_finished_ = false;
};

class BorrowedServer : public BorrowedTls {
 public:
  BorrowedServer(TlsSetup setup, const VersionSpec& version, std::unique_ptr<End> lender,
                 const End& subject)
      : BorrowedTls(std::move(setup), version, subject), unused_lender_(std::move(lender)) {}

  void read(PacketType level, Bytes message) override {
    const MessageType type{message[0]};
    is_complete |= level == PacketType::handshake && type == MessageType::finished;
    if (level != PacketType::initial || type != MessageType::client_hello || has_answered_) return;
    if (unused_lender_) {
      lender_.emplace(std::move(unused_lender_), Attempt{.original = &version_,
                                                         .own_id = source_id_in(message, version_),
                                                         .first_id = counting(8, 0xd0)});
    }
    add_to_transcript(message);
    const Lender::Messages said = lender_->answer(message);
    catch_up();
    for (const auto& [its_level, one] : said) pass_on(its_level, one);
    if (has_answered_ || (!said.empty() && note_hello(said.back().second))) return;
    lacks_secrets = !said.empty() && lender_->end->secrets().empty();
    if (!lacks_secrets) error = "the adapter's server gave no answer to borrow";
  }

 private:
  void pass_on(PacketType level, const Buffer& message) {
    const MessageType type{message[0]};
    if (type == MessageType::encrypted_extensions && extensions_of(message)) {
      write(level, changed(message));
    } else if (type == tls::kCertificateVerify) {
      write(level, certificate_verify(suite, transcript_));
    } else if (type == MessageType::finished && level == PacketType::handshake) {
      write(level, finished(suite, *handshake_secret(Role::server), transcript_));
      has_answered_ = true;
    } else {
      write(level, message);
    }
  }

  Buffer changed(Buffer message) {
    if (!setup_.accepts_early_data)
      message = with_extension(message, tls::kEarlyData, std::nullopt);
    drops_early_data = !extension_of(message, tls::kEarlyData);
    if (!drops_early_data) keep_lenders_limits(parameters_in(message, version_));

    return with_own_extensions(std::move(message));
  }

  // A server that takes early data may not lower what the client remembers (RFC 9000
  // section 7.4.1).
  void keep_lenders_limits(Bytes lenders) {
    Buffer& own = setup_.extensions.back().data;
    for (wire::Reader reader(lenders); const auto one = wire::parse_transport_parameter(reader);) {
      const std::uint64_t id = one->id.value;
      const bool is_of_this_connection = id == wire::kOriginalDcidParameter ||
                                         id == wire::kInitialScidParameter ||
                                         id == version_information_id(Profile::rfc9368) ||
                                         id == version_information_id(Profile::draft04);
      if (!is_of_this_connection)
        own = joined(without_parameter(own, id), wire::encode(*one).value());
    }
  }

  std::unique_ptr<End> unused_lender_;  // Until the hello tells which Source ID to pose with.
  bool has_answered_ = false;
};

}  // namespace

std::unique_ptr<Tls> borrow_tls(TlsSetup setup, const VersionSpec& version,
                                std::unique_ptr<End> lender, const End& subject) {
  if (setup.role == Role::client)
    return std::make_unique<BorrowedClient>(std::move(setup), version, std::move(lender), subject);
  return std::make_unique<BorrowedServer>(std::move(setup), version, std::move(lender), subject);
}

}  // namespace quicvet::check
