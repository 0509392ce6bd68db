find_package(PkgConfig REQUIRED)
pkg_check_modules(peer_gnutls REQUIRED IMPORTED_TARGET GLOBAL gnutls>=3.7.2)
find_package(Threads REQUIRED)

quicvet_library(running UNGUIDED USES peer identity capture_writer os known_findings
  LINK PkgConfig::peer_gnutls Threads::Threads SOURCES
  ../../cases/running.cc ../../judges/running.cc ../peer/gnutls.cc
  play_connection.cc play_datagram.cc play_forgeries.cc play_handshake.cc play_key_update.cc
  play_packets.cc play_resumption.cc referee.cc routes.cc run.cc running_subject.cc session.cc
  skips.cc steps.cc survey.cc targets.cc turns.cc udp.cc)
# The command spends its time in the ciphers and in waiting: optimising these costs more than it saves.
foreach(part running peer judges check_cases identity packet_rules)
  target_compile_options(quicvet_${part} PRIVATE -O0)
endforeach()
