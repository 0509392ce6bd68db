quicvet_verbs(vectors USES vectors flights SOURCES vectors.cc)
