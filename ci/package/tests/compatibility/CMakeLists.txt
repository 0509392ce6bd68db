# Adapters as a user built them against the adapter.h of the first release.
add_library(released_template MODULE data/f93fcb8/template.c)
add_library(released_faulty MODULE faulty_adapter.c)
add_library(released_faulty_object OBJECT faulty_adapter.c)
foreach(adapter template faulty faulty_object)
  target_include_directories(released_${adapter} PRIVATE data/f93fcb8/include)
  set_target_properties(released_${adapter} PROPERTIES PREFIX "" OUTPUT_NAME ${adapter})
endforeach()
quicvet_link_adapter(released_strict ADAPTER released_faulty_object TARGETS header)
quicvet_link_adapter(released_ignoring ADAPTER released_faulty_object TARGETS header
                     IGNORE stack.vn-late-ignored stack.header-fields)
add_custom_target(released_adapters)
add_dependencies(released_adapters
  released_template released_faulty released_strict_header released_ignoring_header)

set(environment QUICVET_BUILD=${PROJECT_BINARY_DIR})
foreach(stack ngtcp2 quinn)
  if(TARGET adapter_${stack})
    list(APPEND environment RELEASE_OF_${stack}=$<TARGET_PROPERTY:adapter_${stack},STACK_RELEASE>)
  endif()
endforeach()
foreach(case Corpus Interface Reports Adapters Ngtcp2 Quinn Files Caddy Server Client)
  string(TOLOWER compatibility.${case} name)
  add_test(NAME ${name} COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/compatibility_test.py ${case})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}"
                       SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
endforeach()
set_tests_properties(compatibility.caddy compatibility.server compatibility.client PROPERTIES LABELS slow)
