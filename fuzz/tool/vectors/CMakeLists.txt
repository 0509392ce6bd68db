quicvet_verbs(vectors USES vectors flights SOURCES vectors.cc)
quicvet_do_not_optimise(verbs_vectors)
