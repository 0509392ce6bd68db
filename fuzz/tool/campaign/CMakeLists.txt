find_package(Threads REQUIRED)

quicvet_library(campaign UNGUIDED USES tool_support LINK Threads::Threads
  SOURCES afl.cc campaign.cc engine.cc libfuzzer.cc minimise.cc replayer.cc schedule.cc subject.cc
          symptom.cc triage.cc workspace.cc)
