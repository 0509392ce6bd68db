#include "fuzz/targets/inputs/explain.h"

#include "props/model/frames.h"
#include "props/model/parameters.h"
#include "props/model/tls.h"
#include "props/rules/text.h"

namespace quicvet::fuzz {
namespace {

std::string judgement(model::Code code) {
  return code == model::kFine ? "valid" : to_text(static_cast<ErrorCode>(code));
}

std::string versions_in(Bytes list) {
  std::string words;
  for (model::Cursor in{list}; in.left.size() >= 4;) words += " " + hex_number(in.number(4), 8);
  return words.empty() ? " none" : words;
}

std::string header_line(const model::Packet& packet) {
  const model::Invariants& header = packet.header;
  std::string line = text(name_of(packet.kind), " packet of ", packet.all.size(),
                          " bytes: first byte ", hex_number(header.first_byte));
  if (packet.kind != model::Kind::one_rtt) line += ", version " + hex_number(header.version, 8);
  line += text(", DCID ", header.dcid);
  if (packet.kind != model::Kind::one_rtt) line += text(", SCID ", header.scid);
  if (!packet.token.empty()) line += text(", token ", packet.token);
  if (packet.kind == model::Kind::negotiation) line += ", lists" + versions_in(packet.body);
  return line + "\n";
}

std::string frame_line(const model::Frame& frame) {
  if (frame.error != model::kFine) return text("bad frame: ", judgement(frame.error));
  switch (frame.type) {
    case 0x00: return text("PADDING, ", frame.all.size(), " bytes");
    case 0x01: return "PING";
    case 0x06: return text("CRYPTO at ", frame.numbers[0], ", ", frame.data.size(), " bytes");
    case 0x1c: return text("CONNECTION_CLOSE with ", hex_number(frame.numbers[0]));
    default: return text("ACK up to ", frame.numbers[0], ", ", frame.numbers[2] + 1, " ranges");
  }
}

std::string hello_lines(const model::Message& message, const model::Version& version) {
  const model::Hello hello = model::read_hello(message);
  if (hello.error != model::kFine) return judgement(hello.error) + "\n";
  if (message.type == model::kServerHello) return judgement(judge_server_hello(hello)) + "\n";
  if (message.type != model::kClientHello) return text("extensions ", hello.extensions, "\n");
  const model::Content content = judge_client_hello(hello, version);
  if (content.parameters.empty()) return judgement(content.error) + "\n";
  return text("ALPN ", content.protocols, "\n", explain_parameters(content.parameters, true));
}

std::string explain_frames(Bytes payload) {
  std::string lines;
  for (model::Cursor in{payload}; in.more();) {
    const model::Frame frame = model::next_frame(in);
    lines += "  " + frame_line(frame) + "\n";
    if (frame.error != model::kFine) break;
  }
  return lines;
}

std::string explain_messages(Bytes stream, const model::Version& version) {
  std::string lines;
  while (const auto message = model::first_message(stream)) {
    switch (message->type) {
      case model::kClientHello: lines += "ClientHello: " + hello_lines(*message, version); break;
      case model::kServerHello: lines += "ServerHello: " + hello_lines(*message, version); break;
      case model::kEncryptedExtensions:
        lines += "EncryptedExtensions: " + hello_lines(*message, version);
        break;
      default: lines += text("TLS message of type ", message->type, "\n");
    }
    stream = stream.subspan(message->all.size());
  }
  if (!stream.empty()) lines += text(stream.size(), " bytes of a TLS message that is not whole\n");
  return lines;
}

template <typename ExplainPacket>
std::string datagram_lines(Bytes datagram, const model::Receiver& receiver,
                           const ExplainPacket& explain_packet) {
  const model::Datagram parts = model::split(datagram, receiver);
  std::string lines = text("datagram of ", datagram.size(), " bytes\n");
  for (const model::Packet& packet : parts.packets) lines += explain_packet(packet);
  if (!parts.left_over.empty()) lines += text("no packet: ", parts.left_over, "\n");
  return lines;
}

}  // namespace

const char* name_of(model::Kind kind) {
  constexpr std::array kNames{
      "Initial", "0-RTT", "Handshake", "Retry", "Version Negotiation", "1-RTT", "unknown-version"};
  return kNames.at(static_cast<std::size_t>(kind));
}

std::string explain_receiver(const model::Receiver& receiver) {
  return text("receiver: IDs of ", receiver.short_dcid_size, " bytes in short headers, ",
              receiver.allows_greasing ? "allows" : "forbids", " a fixed bit of 0, ",
              receiver.keeps_other_ids ? "keeps" : "ignores", " packets for other IDs, knows ",
              receiver.known_versions, " of the versions\n");
}

std::string explain_packets(Bytes datagram, const model::Receiver& receiver) {
  return datagram_lines(datagram, receiver, header_line);
}

std::string explain_initials(const std::vector<Buffer>& datagrams, model::Initials sender) {
  model::Stream stream;
  const model::Version* version = nullptr;
  const auto packet_lines = [&](const model::Packet& packet) {
    if (packet.kind != model::Kind::initial) return header_line(packet);
    const auto opened = sender.open(packet);
    if (!opened) return header_line(packet) + "  does not open\n";
    if (version == nullptr) version = packet.version;
    const model::Code code = model::judge_authentic(opened->header, opened->payload);
    return text(header_line(packet), "  number ", opened->number, ": ",
                judgement(code != model::kFine ? code : stream.add_payload(opened->payload)), "\n",
                explain_frames(opened->payload));
  };
  std::string lines;
  for (const Buffer& datagram : datagrams) lines += datagram_lines(datagram, {}, packet_lines);
  return version == nullptr ? lines : lines + explain_messages(stream.contiguous(), *version);
}

std::string explain_parameters(Bytes list, bool from_client) {
  std::string lines =
      text("transport parameters: ", judgement(model::judge_parameters(list, from_client)), "\n");
  for (model::Cursor in{list}; in.more();) {
    const auto [id, value, all] = model::next_parameter(in);
    if (in.overrun) return lines + text("  cut short: ", all, "\n");
    const bool draft = id == model::version_information_id(true);
    const bool is_information = draft || id == model::version_information_id(false);
    lines += text("  ", hex_number(id), " ",
                  is_information ? explain_version_information(value, from_client, draft)
                                 : text(value, "\n"));
  }
  return lines;
}

std::string explain_version_information(Bytes value, bool from_client, bool draft) {
  const std::size_t chosen = std::min<std::size_t>(value.size(), 4);
  return text("version_information of ", value.size(), " bytes: chosen",
              versions_in(value.first(chosen)), ", available", versions_in(value.subspan(chosen)),
              ": ", judgement(model::judge_version_information(value, from_client, draft)), "\n");
}

}  // namespace quicvet::fuzz
