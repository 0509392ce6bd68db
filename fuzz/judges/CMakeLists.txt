quicvet_library(packet_judges USES packet_rules support SOURCES
  frames.cc known.cc packets.cc parameters.cc tls.cc)
