quicvet_verbs(gate SOURCES html.cc junit.cc markdown.cc report_verb.cc results.cc)
