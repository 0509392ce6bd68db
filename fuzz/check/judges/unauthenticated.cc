#include "fuzz/check/judges/unauthenticated.h"

#include "lib/wire/version_negotiation.h"

namespace quicvet::check {
namespace {

using rules::Heard;

// The newest from `place` on; empty if there is none.
Bytes last_of_client(const Exchange& exchange, std::size_t place) {
  for (std::size_t index = exchange.datagrams().size(); index-- > place;) {
    const Datagram& datagram = exchange.datagrams()[index];
    if (datagram.end == Role::client && !datagram.is_delivered) return datagram.bytes;
  }
  return {};
}

bool client_was_given(const Exchange& exchange, PacketType type) {
  return std::ranges::any_of(exchange.datagrams(), [&](const Datagram& datagram) {
    if (datagram.end != Role::client || !datagram.is_delivered) return false;
    const auto packet = wire::parse_packet(datagram.bytes);
    return packet && packet->type == type;
  });
}

Arrival arrival_of(const Exchange& exchange, Buffer packet) {
  return {.packet = std::move(packet),
          .place = exchange.datagrams().size(),
          .sent = last_of_client(exchange, 0),
          .initial = exchange.last_crypto(Role::client, PacketType::initial),
          .hello = exchange.crypto_stream(Role::client, PacketType::initial)};
}

std::vector<Version> listed_in(Bytes packet) {
  const auto parsed = wire::parse_version_negotiation(packet);
  return parsed ? parsed->supported.to_vector() : std::vector<Version>();
}

// The client's first Initial with CRYPTO data from `place` on, since a later one may already go to
// the ID of the server's Initial. If it has sent none, this is its last one before `place`.
const SentPacket& first_hello_since(const Exchange& exchange, std::size_t place) {
  for (; place < exchange.datagrams().size(); ++place) {
    for (const SentPacket* one : exchange.datagrams()[place].opened) {
      if (one->sender == Role::client && one->type == PacketType::initial &&
          !one->frames.crypto.empty())
        return *one;
    }
  }
  return *exchange.last_crypto(Role::client, PacketType::initial);
}

}  // namespace

Arrival negotiation_arrives(const Exchange& exchange, Buffer packet) {
  Arrival arrival = arrival_of(exchange, std::move(packet));
  Heard heard = Heard::nothing;
  if (client_was_given(exchange, PacketType::retry)) heard = Heard::retry;
  if (client_was_given(exchange, PacketType::version_negotiation))
    heard = Heard::version_negotiation;
  if (client_was_given(exchange, PacketType::initial)) heard = Heard::initial;
  const std::vector<Version> listed = listed_in(arrival.packet);
  const wire::LongHeader sent = wire::parse_long_header(arrival.sent).value_or(wire::LongHeader());
  const rules::Discard* const discard = reason_to_discard_negotiation(
      wire::parse_long_header(arrival.packet).value(), listed, sent, heard);
  arrival.discard = discard;
  if (discard)
    arrival.words = text(discard->words, discard->names_version ? text(sent.version) : "");
  if (!listed.empty() && heard != Heard::initial && (!discard || heard != Heard::nothing)) {
    const char* const when = heard == Heard::retry ? " after a Retry" : " after another";
    arrival.words = text("a VN packet that lists ", listed.back(), discard ? when : "");
  }
  return arrival;
}

Arrival retry_arrives(const Exchange& exchange, Buffer packet) {
  Arrival arrival = arrival_of(exchange, std::move(packet));
  const SentPacket& initial = *arrival.initial;
  const wire::LongHeader sent{
      .version = initial.spec->number, .dcid = {initial.dcid}, .scid = {initial.scid}};
  std::optional<wire::Packet> retry;
  if (const auto parsed = wire::parse_packet(arrival.packet)) retry = *parsed;
  const bool is_late = client_was_given(exchange, PacketType::initial);
  auto discard = reason_to_discard_retry(retry, sent, is_late ? Heard::initial : Heard::nothing);
  if (!discard && client_was_given(exchange, PacketType::retry)) {
    discard = reason_to_discard_retry(retry, sent, Heard::retry);
  }
  arrival.discard = discard;
  arrival.words = discard ? text(discard->words, discard->names_version ? text(retry->version) : "")
                          : "a Retry";
  return arrival;
}

bool judge_discard(Trial& trial, const Exchange& exchange, const Arrival& arrival,
                   const char* reaction) {
  const EndState& client = exchange.state(Role::client);
  return trial.check(arrival.discard->rule.single
                         .expect(client.is_open() && !reaction, "on ", arrival.words,
                                 " the client ", reaction ? reaction : to_text(client))
                         .in_case(arrival.discard->case_name));
}

void judge_after_retry(Trial& trial, const Exchange& exchange, const Arrival& arrival) {
  const wire::Packet retry = wire::parse_packet(arrival.packet).value();
  const SentPacket& after = first_hello_since(exchange, arrival.place);
  // An ID counts as taken only if the keys come from it too.
  const Bytes taken = after.secret == after.dcid ? Bytes(after.dcid) : Bytes(after.bytes);
  const rules::InitialFields next{after.spec->number, taken, after.scid, after.token};
  trial.check(client_follows_retry(rules::SeenIn::single_case, retry, next));
  if (!same_bytes(after.token, retry.token)) return;
  trial.check(rules::client_counts_on_after_retry(!exchange.last_where([&](const SentPacket& one) {
    return one.sender == Role::client && one.secret == after.secret &&
           one.number <= arrival.initial->number;
  })));
  // The rest of the hello may follow only once the client finds it to be lost.
  const Buffer hello = exchange.crypto_stream(Role::client, PacketType::initial);
  trial.check(rules::client_keeps_hello_after_retry(
      hello.size() <= arrival.hello.size() &&
      std::equal(hello.begin(), hello.end(), arrival.hello.begin())));
}

}  // namespace quicvet::check
