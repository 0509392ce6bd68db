quicvet_library(rules UNGUIDED HOT USES rule model wire crypto SOURCES
  crypto/initials.cc crypto/keys.cc crypto/limits.cc crypto/protection.cc crypto/retry.cc
  wire/agreement.cc wire/frames.cc wire/header.cc wire/integers.cc wire/parameters.cc wire/tls.cc
  wire/versions.cc)

quicvet_library(packet_rules UNGUIDED USES rule model wire SOURCES
  negotiation/hello_rules.cc negotiation/packet_rules.cc)

quicvet_library(first_datagram_rule UNGUIDED USES rule model negotiation SOURCES negotiation/first_datagram.cc)
quicvet_library(outcomes SOURCES negotiation/outcomes.cc)

quicvet_library(negotiation_rules UNGUIDED
  USES first_datagram_rule negotiation_model outcomes packet_rules SOURCES
  negotiation/client_events.cc negotiation/client_rules.cc negotiation/event_fields.cc
  negotiation/negotiation_input.cc negotiation/outcome_rules.cc
  negotiation/reference_rules.cc negotiation/routes.cc
  negotiation/server_events.cc negotiation/server_rules.cc)

quicvet_library(key_rules UNGUIDED USES rule model crypto SOURCES
  keys/key_input.cc keys/key_lifetime_rules.cc keys/key_update_rules.cc keys/keyed_end.cc)
