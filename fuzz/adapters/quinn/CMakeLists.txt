# Builds offline, from the crates that Debian's librust-*-dev packages install.
find_program(CARGO cargo REQUIRED)
set(QUICVET_CARGO_REGISTRY /usr/share/cargo/registry CACHE PATH "Folder of unpacked Rust crates")
file(GLOB crates CONFIGURE_DEPENDS RELATIVE ${QUICVET_CARGO_REGISTRY}
     ${QUICVET_CARGO_REGISTRY}/quinn-proto-*)
if(NOT crates)
  message(FATAL_ERROR "${QUICVET_CARGO_REGISTRY} has no quinn-proto: install "
                      "librust-quinn-proto-dev and librust-rustls-dev, or turn QUICVET_QUINN off")
elseif(NOT crates MATCHES "quinn-proto-((0\\.9|0\\.11)\\.[0-9]+)")
  message(FATAL_ERROR "The quinn adapter works with quinn-proto 0.9 and 0.11, and "
                      "${QUICVET_CARGO_REGISTRY} has ${crates}. Turn QUICVET_QUINN off")
endif()
set(release ${CMAKE_MATCH_1})
set(series ${CMAKE_MATCH_2})

# Cargo writes its lock file beside the manifest, so it works on a copy.
set(copies Cargo.toml src/release.rs build.rs src/endpoint.rs src/interface.rs src/lib.rs src/tls.rs)
foreach(copy IN LISTS copies)
  string(REGEX REPLACE ".*(Cargo.toml|release.rs)" "${series}/\\1" original ${copy})
  configure_file(${original} ${copy} COPYONLY)
endforeach()
list(TRANSFORM copies PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)
file(CONFIGURE OUTPUT .cargo/config.toml CONTENT [[
source.crates-io.replace-with = "installed"
source.installed.directory = "@QUICVET_CARGO_REGISTRY@"
]] @ONLY)

set(module ${QUICVET_ADAPTER_DIR}/quinn.so)
add_custom_command(OUTPUT ${module} DEPENDS ${copies} VERBATIM
  COMMAND ${CARGO} build --quiet --offline --release --target-dir target
  COMMAND ${CMAKE_COMMAND} -E copy target/release/libquicvet_quinn.so ${module})
add_custom_target(adapter_quinn ALL DEPENDS ${module})
add_dependencies(suite adapter_quinn)
set_target_properties(adapter_quinn PROPERTIES STACK_RELEASE ${release})
add_custom_target(lint_quinn DEPENDS ${copies} VERBATIM
  COMMAND ${CARGO} fmt --check
  COMMAND ${CARGO} clippy --quiet --offline --target-dir target -- -D warnings)
if(QUICVET_BUILD_TESTS)
  add_test(NAME driven.quinn COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/adapter_test.sh $<TARGET_FILE:quicvet>)
endif()
