find_package(ZLIB REQUIRED)

quicvet_verbs(inspect USES capture LINK ZLIB::ZLIB SOURCES capture_input.cc inspect.cc json_report.cc)
