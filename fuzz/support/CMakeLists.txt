quicvet_library(support USES rule SOURCES frames.cc text_file.cc)
