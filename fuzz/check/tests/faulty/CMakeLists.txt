quicvet_library(faulty_stack UNGUIDED USES check_cases tls SOURCES
  endpoint.cc handshake.cc receiving.cc sending.cc stateless.cc)
quicvet_library(faulty UNGUIDED USES faulty_stack LINK quicvet_adapter_interface SOURCES adapter.cc)

# For `quicvet check --adapter`. $QUICVET_TEST_FAULTS names its faults.
add_library(faulty_adapter MODULE adapter.cc)
target_link_libraries(faulty_adapter PRIVATE quicvet_adapter_interface)
# The programs that load it export functions of the same names, which it must not call.
target_link_options(faulty_adapter PRIVATE LINKER:-Bsymbolic LINKER:--exclude-libs,ALL)

add_executable(faulty_program program.cc)

foreach(target faulty_adapter faulty_program)
  quicvet_set_defaults(${target})
  quicvet_use(${target} "" faulty_stack)
endforeach()
quicvet_do_not_optimise(quicvet_faulty_stack faulty_adapter faulty_program)
