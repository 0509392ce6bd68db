// usage: switchable_reader CAPTURE [miss|crash|throw|hang MISTAKE...]
// Does that to a connection that shows all of the mistakes.
#include <unistd.h>

#include <csignal>
#include <iostream>
#include <set>

#include "fuzz/check/subjects/reader/tests/switchable_reader.h"
#include "fuzz/os/files.h"
#include "fuzz/support/text_file.h"

int main(int count, char** arguments) {
  const std::vector<std::string> words(arguments, arguments + count);
  const quicvet::Buffer pcap = quicvet::read_file(words.at(1));
  const std::string all = quicvet::check::read_names(pcap, "");
  if (words.size() < 4) return std::cout << all ? 0 : 2;
  std::set<std::string, std::less<>> kept;
  for (std::size_t index = 3; index < words.size(); ++index) {
    const std::string names = quicvet::check::read_names(pcap, words[index]);
    for (const std::string_view name : quicvet::split(names, "\n")) kept.emplace(name);
  }
  for (const std::string_view name : quicvet::split(all, "\n")) {
    if (kept.contains(name)) {
      std::cout << name << '\n';
    } else if (words[2] == "crash") {
      return std::raise(SIGSEGV);
    } else if (words[2] == "throw") {
      return 1;
    } else if (words[2] == "hang") {
      pause();
    }
  }
}
