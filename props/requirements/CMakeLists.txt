add_test(NAME requirements COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/trace.sh ${PROJECT_BINARY_DIR})

add_test(NAME requirements.can-fail COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/trace.sh
  ${PROJECT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/data/broken.tsv ${CMAKE_CURRENT_SOURCE_DIR}/data)
string(JOIN ".*" complaints
  "no.such-rule does not exist" "never ran" "No.SuchTest does not exist"
  "no MUST rule stack.absent" "no MUST rule stack.first-id-size for the subject server"
  "no MUST rule stack.vn-sent" "no test has a fault that trips stack.key-update-order")
set_tests_properties(requirements.can-fail PROPERTIES PASS_REGULAR_EXPRESSION "${complaints}")
