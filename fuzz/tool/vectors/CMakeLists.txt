quicvet_verbs(vectors USES vectors SOURCES vectors.cc)
