quicvet_verbs(check USES campaign capture known_findings
  SOURCES adapter_choice.cc check.cc known_file.cc results.cc workers.cc)
