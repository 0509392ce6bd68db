#include "props/model/initials.h"

#include <algorithm>

#include "props/model/packet_number.h"

namespace quicvet::model {
namespace {

std::vector<Packet> initials_in(View datagram) {
  auto packets = split(datagram, {.keeps_other_ids = true}).packets;
  std::erase_if(packets, [](const Packet& packet) { return packet.kind != Kind::initial; });
  return packets;
}

// `packet` is a view of `source`, of which `copy` is a copy.
void replace(Octets& copy, View source, const Packet& packet, View replacement) {
  std::ranges::copy(replacement, copy.begin() + (packet.all.data() - source.data()));
}

std::size_t plaintext_number_size(const Packet& packet) {
  return packet.header.first_byte % 4U + 1;
}

void count_as_received(Initials& sender, const Packet& initial, std::uint64_t number) {
  if (!sender.key_dcid)
    sender.key_dcid.emplace(initial.header.dcid.begin(), initial.header.dcid.end());
  if (!sender.largest || number > *sender.largest) sender.largest = number;
}

}  // namespace

const Keys& Initials::keys_for(const Packet& initial) const {
  return initial_keys(*initial.version, key_dcid ? View(*key_dcid) : initial.header.dcid,
                      of_client);
}

std::optional<Unprotected> Initials::open(const Packet& initial) {
  auto opened = unprotect(keys_for(initial), initial.all, initial.body_offset(), largest);
  if (opened) count_as_received(*this, initial, opened->number);
  return opened;
}

View plaintext_payload(const Packet& packet) {
  return packet.body.first(packet.body.size() - 16).subspan(plaintext_number_size(packet));
}

Octets with_initials_sealed(View datagram, Initials& sender) {
  Octets sealed(datagram.begin(), datagram.end());
  for (const Packet& initial : initials_in(datagram)) {
    if (sender.open(initial)) continue;
    const std::size_t size = plaintext_number_size(initial);
    const std::uint64_t number =
        decode_packet_number(Cursor{initial.body}.number(size), size, sender.largest);
    const View header = initial.all.first(initial.body_offset() + size);
    replace(sealed, datagram, initial,
            protect(sender.keys_for(initial), header, number, plaintext_payload(initial)));
    count_as_received(sender, initial, number);
  }
  return sealed;
}

Octets with_initials_opened(View datagram, Initials& sender) {
  Octets plain(datagram.begin(), datagram.end());
  for (const Packet& initial : initials_in(datagram)) {
    auto opened = sender.open(initial);
    if (!opened) continue;
    Octets& packet = opened->header;
    put(packet, opened->payload);
    packet.resize(initial.all.size());
    replace(plain, datagram, initial, packet);
  }
  return plain;
}

Conversion convert(Octets& datagram, const Version& to, Initials& sender) {
  const auto initials = initials_in(datagram);
  for (const Packet& initial : initials) {
    if (!compatible(*initial.version, to)) return Conversion::incompatible;
    auto opened = sender.open(initial);
    if (!opened) return Conversion::dropped;
    change_version(opened->header, Kind::initial, to);
    const Keys& keys = initial_keys(to, *sender.key_dcid, sender.of_client);
    replace(datagram, datagram, initial,
            protect(keys, opened->header, opened->number, opened->payload));
  }
  return initials.empty() ? Conversion::dropped : Conversion::done;
}

}  // namespace quicvet::model
