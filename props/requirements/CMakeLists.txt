add_test(NAME requirements COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/trace.sh ${PROJECT_BINARY_DIR})

add_test(NAME requirements.can-fail COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/trace.sh
  ${PROJECT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/data/broken.tsv ${CMAKE_CURRENT_SOURCE_DIR}/data)
set_tests_properties(requirements.can-fail PROPERTIES PASS_REGULAR_EXPRESSION
  "no.such-rule does not exist.*never ran.*No.SuchTest does not exist")
