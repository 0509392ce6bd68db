quicvet_library(faulty UNGUIDED USES stack_checks
  SOURCES faulty/endpoint.cc faulty/packets.cc faulty/stateless.cc faulty/tls.cc)
quicvet_test(stack_rules USES faulty SOURCES faults_test.cc)
