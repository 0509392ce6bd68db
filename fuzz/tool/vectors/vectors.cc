// quicvet vectors
#include "fuzz/vectors/vectors.h"

#include "fuzz/os/files.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/verb.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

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
    for (const vectors::File& file : vectors::all_files()) {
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
