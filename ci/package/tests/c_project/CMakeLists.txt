# A user's project in C alone.
cmake_minimum_required(VERSION 3.22)
project(outside_c LANGUAGES C)

find_package(quicvet REQUIRED)
if(NOT EXISTS ${QUICVET_AFL_MUTATOR})
  message(FATAL_ERROR "${QUICVET_AFL_MUTATOR} is missing")
endif()

add_executable(mutate mutate.c)
target_compile_options(mutate PRIVATE -std=c99 -Wall -Wextra -Wpedantic -Werror)
target_link_libraries(mutate PRIVATE quicvet::mutator)
