# Makes CTest cases of a corpus. Internal.

# quicvet_corpus_tests(QUICVET_COMMAND CORPUS_FOLDER TARGET...)
# One case, seeds.TARGET, for a target's seeds, and one, regression.TARGET.NAME, for each file in
# its regressions/. CTest itself lists those, so a file that was just kept needs no new build.
function(quicvet_corpus_tests command corpus)
  set(script ${CMAKE_CURRENT_BINARY_DIR}/corpus_tests.cmake)
  file(CONFIGURE OUTPUT ${script} @ONLY CONTENT [==[
set(command [=[@command@]=])
set(corpus [=[@corpus@]=])
set(adapters [=[@QUICVET_LIBEXEC@/adapter/shipped]=])
function(add_regressions folder target)
  file(GLOB_RECURSE names RELATIVE "${corpus}/${folder}/regressions" "${corpus}/${folder}/regressions/*")
  list(FILTER names EXCLUDE REGEX "(^|/)[.]")
  string(REPLACE "/" "." prefix "regression/${folder}")
  foreach(name IN LISTS names)
    add_test("${prefix}.${name}" "${command}" replay ${ARGN} ${target}
             "${corpus}/${folder}/regressions/${name}")
  endforeach()
endfunction()
foreach(target @ARGN@)
  add_test(seeds.${target} "${command}" replay ${target} "${corpus}/${target}/seeds")
  add_regressions(${target} ${target})
endforeach()
# Those of an adapter that is not shipped, or not built, need `quicvet replay --adapter FILE`.
file(GLOB folders RELATIVE "${corpus}" "${corpus}/adapters/*/*")
foreach(folder IN LISTS folders)
  string(REGEX MATCH "^adapters/(.*)/(.*)$" matched "${folder}")
  if(EXISTS "${adapters}/${CMAKE_MATCH_1}.so")
    add_regressions(${folder} ${CMAKE_MATCH_2} --adapter ${CMAKE_MATCH_1})
  endif()
endforeach()
]==])
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${script})
endfunction()
