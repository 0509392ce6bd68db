// Checks the files that write_test.sh had `quicvet vectors` write.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <set>

#include "fuzz/vectors/tests/answers.h"

namespace quicvet::vectors {
namespace {

const std::filesystem::path kFolder = QUICVET_BINARY_DIR "/vectors";

Json read_json(const std::string& name) { return Json::parse(std::ifstream(kFolder / name)); }

const std::vector<Json>& documents() {
  static const std::vector<Json> kAll = [] {
    std::vector<Json> all;
    for (const Json& kind : Json(read_json("vectors.schema.json")["properties"]["kind"]["enum"])) {
      all.push_back(read_json(kind.get<std::string>() + ".json"));
    }
    return all;
  }();
  return kAll;
}

void expect_passes(Json (*answer_to)(const std::string&, const Json&)) {
  for (const Json& document : documents()) {
    for (const Json& test : document["tests"]) {
      const Json answer = answer_to(document["kind"], test["input"]);
      const Json others = test.value("also_allowed", Json::array());
      EXPECT_TRUE(answer == test["expected"] ||
                  std::count(others.begin(), others.end(), answer) > 0)
          << test["id"] << " expects " << test["expected"] << " and got " << answer;
    }
  }
}

TEST(Vectors, TheModelPassesEveryCase) { expect_passes(model_answer); }

TEST(Vectors, TheLibraryPassesEveryCase) { expect_passes(library_answer); }

TEST(Vectors, AtLeast500CasesAllDiffer) {
  std::set<std::string> ids;
  for (const Json& document : documents()) {
    EXPECT_EQ(document["number_of_tests"], document["tests"].size());
    std::set<Json> inputs;
    for (const Json& test : document["tests"]) {
      EXPECT_TRUE(ids.insert(test["id"]).second) << test["id"];
      EXPECT_TRUE(inputs.insert(test["input"]).second) << test["id"];
    }
  }
  EXPECT_GE(ids.size(), 500U);
}

TEST(Vectors, HoldTheKeysThatTheRfcsPrint) {
  const std::string keys = read_json("keys.json").dump();
  EXPECT_NE(keys.find("1f369613dd76d5467730efcbe3b1a22d"), std::string::npos);  // RFC 9001 A.1
  EXPECT_NE(keys.find("8b1a0bc121284290a29e0971b5cd045d"), std::string::npos);  // RFC 9369 A.1
}

}  // namespace
}  // namespace quicvet::vectors
