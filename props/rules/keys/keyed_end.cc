#include "props/rules/keys/keyed_end.h"

namespace quicvet::rules {

ModelSender::ModelSender(const KeySetup& setup, Role role)
    : version_(model::versions()[setup.version]),
      suite_(model::kSuites[setup.suite]),
      secrets_{Buffer(model::hash_size(suite_), role == Role::client ? 0xc1 : 0x5e)} {}

Buffer ModelSender::protect(const KeyUpdateModel::Arrival& packet) {
  while (secrets_.size() <= packet.generation)
    secrets_.push_back(model::next_secret(version_, suite_, secrets_.back()));
  model::Keys keys = model::keys_from(version_, suite_, secrets_[packet.generation]);
  keys.hp = model::keys_from(version_, suite_, secrets_.front()).hp;
  Buffer header{static_cast<std::uint8_t>(0x40 + (packet.reserved_bits ? 0x08 : 0) +
                                          (packet.phase_bit ? 4 : 0) + packet.number_size - 1)};
  model::put_number(header, packet.number, packet.number_size);
  return model::protect(keys, header, packet.number, kPingAndPadding);
}

KeyedEnd::KeyedEnd(const KeySetup& setup, Role own_role)
    : role(own_role),
      sender(setup, role),
      keys({&known_versions()[setup.version], crypto::kSuites[setup.suite], sender.first_secret(),
            ModelSender(setup, peer_of(role)).first_secret(), setup.limits,
            crypto::Time(kProbeTimeout)}),
      model(
          {setup.limits.confidentiality, setup.limits.integrity, setup.limits.integrity_is_per_key},
          3 * kProbeTimeout, setup.last_early_number),
      next_number(setup.last_early_number ? *setup.last_early_number + 1 : 0) {
  if (setup.last_early_number) keys.on_zero_rtt_packet({*setup.last_early_number});
}

}  // namespace quicvet::rules
