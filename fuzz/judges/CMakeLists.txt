quicvet_library(packet_judges USES packet_rules support crypto SOURCES
  frames.cc key_mistakes.cc known.cc packets.cc parameters.cc tls.cc)
