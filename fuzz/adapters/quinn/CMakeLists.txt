# Builds offline, from the crates that Debian's librust-*-dev packages install.
find_program(CARGO cargo REQUIRED)
set(QUICVET_CARGO_REGISTRY /usr/share/cargo/registry CACHE PATH "Folder of unpacked Rust crates")
file(GLOB quinn_crate ${QUICVET_CARGO_REGISTRY}/quinn-proto-0.9*)
if(NOT quinn_crate)
  message(FATAL_ERROR "${QUICVET_CARGO_REGISTRY} has no quinn-proto 0.9: install "
                      "librust-quinn-proto-dev and librust-rustls-dev, or turn QUICVET_QUINN off")
endif()

# Cargo writes its lock file beside the manifest, so it works on a copy.
set(copies "")
foreach(file Cargo.toml build.rs src/endpoint.rs src/interface.rs src/lib.rs src/tls.rs)
  configure_file(${file} ${file} COPYONLY)
  list(APPEND copies ${CMAKE_CURRENT_BINARY_DIR}/${file})
endforeach()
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
string(REGEX REPLACE ".*quinn-proto-" "" release "${quinn_crate}")
set_target_properties(adapter_quinn PROPERTIES STACK_RELEASE ${release})
add_custom_target(lint_quinn DEPENDS ${copies} VERBATIM
  COMMAND ${CARGO} fmt --check
  COMMAND ${CARGO} clippy --quiet --offline --target-dir target -- -D warnings)
