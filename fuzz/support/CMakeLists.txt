# Installed with the mutator, and so is all that it uses.
quicvet_library(support USES rule SOURCES frame_writer.cc frames.cc key_log.cc stream.cc text_file.cc)
