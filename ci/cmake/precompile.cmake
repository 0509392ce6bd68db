# Precompiled system headers, which would take a third of a first build. Internal.

option(QUICVET_PRECOMPILE "Precompile the system's headers" OFF)

# Call it once all targets have their options. Those whose options are alike share one header.
function(quicvet_precompile_headers)
  get_property(targets GLOBAL PROPERTY QUICVET_COMPILED_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(sources ${target} SOURCES)
    if(sources MATCHES "[.]c(;|$)")
      continue()
    endif()
    set(headers algorithm array chrono deque filesystem functional map memory optional set span
        sstream string variant vector tl/expected.hpp)
    get_target_property(links ${target} LINK_LIBRARIES)
    if(links MATCHES "GTest::gmock")
      list(APPEND headers gmock/gmock.h)
    elseif(links MATCHES "nlohmann_json")
      list(APPEND headers nlohmann/json.hpp)
    endif()
    list(FILTER links INCLUDE REGEX "^(GTest::gmock|nlohmann_json)")

    # A compiler refuses a header that was compiled with others of these.
    target_compile_options(${target} PRIVATE -fPIC -pthread)
    get_target_property(options ${target} COMPILE_OPTIONS)
    list(FILTER options INCLUDE REGEX "^-(O|D|fsanitize=|fPIC|pthread)")
    get_property(launcher TARGET ${target} PROPERTY CXX_COMPILER_LAUNCHER)
    string(MD5 key "${options};${headers}${launcher}")
    if(NOT TARGET headers_${key})
      add_library(headers_${key} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/headers.cc)
      quicvet_set_defaults(headers_${key})
      set_property(TARGET headers_${key} PROPERTY CXX_COMPILER_LAUNCHER ${launcher})
      # A package's update can give a header an older date, which Ninja takes for no change.
      target_compile_options(headers_${key} PRIVATE ${options}
        "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
      target_link_libraries(headers_${key} PRIVATE tl::expected ${links})
      list(TRANSFORM headers REPLACE ".+" "<\\0>")
      target_precompile_headers(headers_${key} PRIVATE ${headers})
    endif()
    target_precompile_headers(${target} REUSE_FROM headers_${key})
  endforeach()
endfunction()

if(QUICVET_PRECOMPILE)
  find_package(tl-expected REQUIRED)
  find_package(nlohmann_json QUIET)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/headers.cc CONTENT "")
  quicvet_precompile_headers()
endif()
