find_package(benchmark REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(YARDSTICKS REQUIRED IMPORTED_TARGET libngtcp2 gnutls)

add_executable(speed allocations.cc keys.cc parse.cc protection.cc scaling.cc)
quicvet_set_defaults(speed)
target_link_libraries(speed PRIVATE
  quicvet_crypto quicvet_negotiation PkgConfig::YARDSTICKS benchmark::benchmark_main)

add_executable(timing timing.cc)
quicvet_set_defaults(timing)
target_link_libraries(timing PRIVATE quicvet_crypto)
