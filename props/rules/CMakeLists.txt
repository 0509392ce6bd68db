quicvet_library(rules UNGUIDED HOT USES rule model wire crypto SOURCES
  agreement.cc
  frames.cc
  header.cc
  initials.cc
  integers.cc
  keys.cc
  limits.cc
  parameters.cc
  protection.cc
  retry.cc
  tls.cc
  values.cc
  versions.cc)
