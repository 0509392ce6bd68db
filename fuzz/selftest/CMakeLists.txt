quicvet_library(self_check UNGUIDED USES crypto rule SOURCES self_check.cc)
