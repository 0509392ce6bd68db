#include <gmock/gmock.h>

#include "fuzz/os/command_line.h"
#include "fuzz/os/error.h"
#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/reports/report.h"
#include "fuzz/tool/support/options.h"

namespace quicvet::tool {
namespace {

TEST(Terminal, LeavesTextAloneAndEscapesWhatWouldAct) {
  EXPECT_EQ(printable("caf\xc3\xa9\t\xf0\x9f\x90\x9b\n"), "caf\xc3\xa9\t\xf0\x9f\x90\x9b\n");
  EXPECT_EQ(printable("\x1b[2J\r\x7f"), R"(\x1b[2J\x0d\x7f)");
  EXPECT_EQ(printable(std::string_view("\0", 1)), R"(\x00)");
  EXPECT_EQ(printable("\xc2\x9b"), R"(\xc2\x9b)");                               // CSI
  EXPECT_EQ(printable(std::string{'\xe2', '\x80', '\xae'}), R"(\xe2\x80\xae)");  // right to left
  EXPECT_EQ(printable("\xc0\xaf\xff\xe2\x82"), R"(\xc0\xaf\xff\xe2\x82)");       // no UTF-8
}

TEST(Terminal, AShellReadsAWordBackAsItWas) {
  for (const std::string word : {"plain/path.bin", "two words", "it's", "$HOME;`id`*", ""}) {
    EXPECT_EQ(run_to_end({{"sh", "-c", "printf %s " + shell_word(word)}}, Seconds(60)).out, word);
  }
}

TEST(CommandLine, SplitsAsAShellWouldAndExpandsNothing) {
  EXPECT_THAT(split_words(R"( a  'b c'd "e \" \n $X" f\ g '' '|' * )", "--x"),
              testing::ElementsAre("a", "b cd", R"(e " \n $X)", "f g", "", "|", "*"));
  EXPECT_THAT(split_words("a \\\n b", "--x"), testing::ElementsAre("a", "b"));
  for (const char* bad : {"", " ", "''", "a 'b", "a \"b", "a | b", "a >b", "a; b", "a && b"}) {
    EXPECT_THROW(split_words(bad, "--x"), CannotRun) << bad;
  }
}

TEST(CommandLine, FillsInOnlyWhatItKnowsAndOnlyOnce) {
  EXPECT_THAT(
      fill_placeholders({"{a}:{b}", "{print {a}}", "{c}", "{a"}, {{"a", "x {b}"}, {"b", "1"}}),
      testing::ElementsAre("x {b}:1", "{print x {b}}", "{c}", "{a"));
}

TEST(Options, TimesHaveUnits) {
  EXPECT_EQ(parse_time("90"), Seconds(90));
  EXPECT_EQ(parse_time("90s"), Seconds(90));
  EXPECT_EQ(parse_time("1.5m"), Seconds(90));
  EXPECT_EQ(parse_time("2h"), Seconds(7200));
  for (const char* bad : {"", "0", "-5", "m", "5ms", "inf", "nan", "9999999999h"}) {
    EXPECT_THROW(parse_time(bad), CannotRun) << bad;
  }
}

TEST(Files, ANewFileReplacesNothingAndALimitHolds) {
  const TemporaryFolder folder;
  const fs::path path = folder.path() / "below" / "file";
  EXPECT_TRUE(write_new_file(path, as_bytes("one")));
  EXPECT_FALSE(write_new_file(path, as_bytes("two")));
  EXPECT_EQ(as_text(read_file(path, 3)), "one");
  write_file(path, as_bytes("three"));
  EXPECT_EQ(as_text(read_file(path)), "three");
  EXPECT_THROW(read_file(path, 4), CannotRun);
  EXPECT_THROW(read_file("/dev/zero"), CannotRun);
  EXPECT_EQ(content_name(as_bytes("abc")), "a9993e364706816aba3e25717850c26c9cd0d89d");
}

TEST(Process, ReportsHowItEnded) {
  const ProcessResult outcome = run_to_end(
      {{"sh", "-c", "echo $WORD; echo err >&2; exit 3"}, {{"WORD", "out"}}}, Seconds(60));
  EXPECT_EQ(outcome.out + outcome.err + outcome.ending(), "out\nerr\nexit status 3");
  EXPECT_EQ(run_to_end({{"sh", "-c", "kill -ABRT $$"}}, Seconds(60)).signal, SIGABRT);
  EXPECT_TRUE(run_to_end({{"sleep", "600"}}, Seconds(0.05)).timed_out);
  EXPECT_THROW(run_to_end({{"/no/such/program"}}, Seconds(60)), CannotRun);
}

// Starts a shell that leaves a process in a session of its own, and returns the id of that.
pid_t start_escaper(std::optional<Process>& shell) {
  shell.emplace(Command{{"sh", "-c", "setsid sh -c 'echo $$; exec sleep 600' & sleep 600"}});
  while (shell->running() && shell->outcome().out.empty())
    Process::wait_for_any(std::array{&*shell}, Seconds(1));
  return std::stoi(shell->outcome().out);
}

TEST(Process, TakesWithItWhatHasLeftItsSession) {
  std::optional<Process> shell;
  const pid_t escaper = start_escaper(shell);
  shell.reset();
  EXPECT_EQ(kill(escaper, SIGKILL), -1);
}

TEST(Report, OneWithOnlyTheRequiredFieldsOpens) {
  const TemporaryFolder folder;
  write_file(folder.path() / "report.json", as_bytes(R"({"format": 1, "targets": [
      {"name": "header", "engine": "afl", "executions": 5, "seconds": 1.5, "edges": 4,
       "findings": [{"rule": "r", "message": "m", "input": "i"}]}]})"));
  EXPECT_EQ(read_report(folder.path()).targets.at(0).findings.at(0).input_file, "i");
  write_file(folder.path() / "report.json", as_bytes(R"({"format": 2, "targets": []})"));
  EXPECT_THROW(read_report(folder.path()), CannotRun);
}

}  // namespace
}  // namespace quicvet::tool
