// quicvet vectors
#include "fuzz/vectors/vectors.h"

#include "fuzz/check/subjects/reader/flight_capture.h"
#include "fuzz/os/files.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/verb.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// In a folder of their own, since the schema is for every JSON file beside it.
std::vector<vectors::File> with_readers_files(std::vector<vectors::File> files) {
  std::vector<check::Flight> flights;
  for (const auto& stage : check::flight_battery())
    flights.insert(flights.end(), stage.begin(), stage.end());
  files.push_back({"readers/flights.pcap", std::string(as_text(check::capture_of(flights)))});
  files.push_back({"readers/flights.json", check::expected_names_of(flights)});
  return files;
}

class VectorsVerb : public Verb {
 public:
  Usage usage() override {
    return {"vectors",
            "Write test vectors as JSON, for any QUIC stack",
            {{"--out", "DIR", "The folder for the files and their JSON Schema", &out_, true}},
            {"quicvet vectors --out vectors"}};
  }

  Exit run() override {
    if (out_.empty()) throw CannotRun("--out needs a folder");
    std::vector<std::vector<std::string>> rows{{"file", "cases"}};
    std::size_t total = 0;
    for (const vectors::File& file : with_readers_files(vectors::all_files())) {
      const fs::path path = fs::path(out_) / file.name;
      write_file(path, as_bytes(file.content));
      rows.push_back({shown(path), file.cases == 0 ? "" : text(file.cases)});
      total += file.cases;
    }
    rows.push_back({"total", text(total)});
    print(table(rows, "lr"));
    return Exit::clean;
  }

 private:
  std::string out_;
};

const RegisterVerb<VectorsVerb> kVectorsVerb;

}  // namespace
}  // namespace quicvet::tool
