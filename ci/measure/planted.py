"""Plants bugs in lib/, one at a time and outside the checkout, and reports what catches each.

Exit status: 0 if all are caught, 1 if one is missed, 2 if a patch does not apply or compile, or
if the suite fails with no bug planted. The clean build and the logs stay in build/planted/.
"""

import argparse
import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from builds import CleanBuild, DoesNotCompile, PatchedBuild, applies, files_of
from system import CannotRun, emptied, run_limited, whole_number, workers_in

# As `quicvet fuzz` runs libFuzzer; but a bug that drops a size check must not take all memory.
LIBFUZZER_FLAGS = ["-timeout=5", "-entropic_scale_per_exec_time=1", "-print_funcs=0"]
SANITIZER_OPTIONS = {
    "ASAN_OPTIONS": "detect_stack_use_after_return=1:quarantine_size_mb=16:symbolize=0:"
                    "max_allocation_size_mb=256:hard_rss_limit_mb=2048",
    "UBSAN_OPTIONS": "symbolize=0"}
KNOWN_ANSWERS = "*KnownAnswers*"
ROW = "{:<44} {:<7} {:<8} {:<36} {:<36} {:<20} {:>7} {:>10} {:>10}"
CAUSES = [(r"rule ([a-z0-9.-]+) failed \(", r"\1"),
          (r"ERROR: AddressSanitizer: requested allocation", "allocation-size-too-big"),
          (r"ERROR: (?:AddressSanitizer|libFuzzer): ([a-zA-Z-]+(?: signal)?)", r"\1"),
          (r": runtime error: ", "undefined-behaviour"),
          (r"Assertion .* failed", "assertion"),
          (r"^\[  FAILED  \] ([A-Za-z0-9/._]+)", r"\1")]


def add_options(parser: argparse.ArgumentParser, root: Path) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME",
        help="a patch of ci/planted/, or how its name starts (default: all)")
    add("--check", action="store_true", help="only check that the patches apply")
    add("--fuzzers-only", action="store_true",
        help="leave the known answers and the properties out, and do not build them")
    add("--no-seeds", action="store_true",
        help="start each fuzzer from one byte and its dictionary, and show the time that the "
             "seeds take beside that")
    add("--target", action="append", default=[], metavar="NAME",
        help="build and run only this fuzz target; may be repeated")
    add("--first", action="store_true", help="stop at the first thing that catches a bug")
    add("--time", type=whole_number, default=10, metavar="SECONDS",
        help="CPU time that each fuzz target gets for a bug (default: 10)")
    add("--seed", type=whole_number, action="append", default=[], metavar="N",
        help="the fuzzers' seed (default: 1). If it is repeated, each must catch a bug, and the "
             "slowest is shown")
    add("--from", dest="folder", type=Path, default=root / "ci/planted", metavar="DIR",
        help="take the patches from DIR")
    add("--build", type=Path, metavar="DIR",
        help="take this libFuzzer build of the checkout as the clean one")


def cause_in(log: str) -> str:
    """What a log blames first: a rule, a sanitizer or a test."""
    for line in log.splitlines():
        for pattern, cause in CAUSES:
            if found := re.search(pattern, line):
                return found.expand(cause).replace(" ", "-")
    return "crash"


def patches_named(folder: Path, names: list[str]) -> list[Path]:
    if not folder.is_dir():
        raise CannotRun(f"there is no folder '{folder}'")
    every, patches = sorted(folder.resolve().glob("*.patch")), []
    for name in [Path(name).name.removesuffix(".patch") for name in names] or [""]:
        if not (found := [patch for patch in every if patch.name.startswith(name)]):
            raise CannotRun(f"no patch in {folder} has a name that starts with '{name}'")
        patches += found
    return list(dict.fromkeys(patches))


@dataclass
class Catch:
    cause: str
    target: str
    seconds: float
    executions: int


@dataclass
class Result:
    answers: str | None = None
    properties: str | None = None
    # With each of the fuzzers' seeds; none if one of those missed the bug.
    fuzzed: list[Catch] = field(default_factory=list)
    with_seeds: Catch | None = None  # Only beside a cold start.

    def is_caught(self) -> bool:
        return any((self.answers, self.properties, self.fuzzed))

    def row(self, name: str) -> str:
        catch = max(self.fuzzed, key=lambda catch: catch.seconds, default=None)
        fuzzed = [catch.cause, catch.target, f"{catch.seconds:.2f}",
                  str(catch.executions)] if catch else ["-"] * 4
        return ROW.format(name, "caught" if self.is_caught() else "MISSED",
                          "yes" if self.answers else "-", self.properties or "-", *fuzzed,
                          f"{self.with_seeds.seconds:.2f}" if self.with_seeds else "").rstrip()


@dataclass(frozen=True)
class Start:
    seed: int
    is_cold: bool
    likely: str | None = None  # This target comes first.


# Gives the program to run in place of a clean one, or nothing if it can be passed over.
Programs = Callable[[Path], Path | None]


class Suite:
    def __init__(self, clean: CleanBuild, options: argparse.Namespace) -> None:
        self.clean, self.options = clean, options
        self.sizes, self.seeds = clean.targets(), options.seed or [1]
        if unknown := set(options.target) - set(self.sizes):
            raise CannotRun(f"no target '{min(unknown)}' tests lib/")
        self.fuzzers = [clean.programs / "libfuzzer" / target for target in self.sizes
                        if target in options.target or not options.target]
        self.tests = [] if options.fuzzers_only else clean.tests()
        clean.make(self.fuzzers + self.tests)
        self.one_byte = emptied(clean.work / "one-byte")
        (self.one_byte / "seed").write_bytes(b"\0")

    def tests_catch(self, programs: Programs, tests: list[Path], which: str,
                    log: Path) -> str | None:
        for program in filter(None, map(programs, tests)):
            if not run_limited([program, f"--gtest_filter={which}", "--gtest_fail_fast",
                                "--gtest_brief=1"], log, 120)[0]:
                return cause_in(log.read_text(errors="replace"))
        return None

    def fuzzers_catch(self, programs: Programs, start: Start, seconds: int,
                      logs: Path) -> Catch | None:
        """Gives each target that much CPU time, or with 0 only its seeds."""
        for fuzzer in sorted(self.fuzzers, key=lambda fuzzer: fuzzer.name != start.likely):
            if not (program := programs(fuzzer)):
                continue
            target, corpus = fuzzer.name, self.clean.root / "corpus" / fuzzer.name
            _, taken = run_limited(
                [program, f"-seed={start.seed}", f"-runs={-1 if seconds else 0}",
                 f"-max_len={self.sizes[target]}", f"-dict={corpus / target}.dict",
                 "-print_final_stats=1", *LIBFUZZER_FLAGS, f"-exact_artifact_path={logs}/input",
                 emptied(logs / "grown"),
                 self.one_byte if start.is_cold else corpus / "seeds"],
                logs / "fuzzer.log", seconds or 60)
            log = (logs / "fuzzer.log").read_text(errors="replace")
            if re.search("^(quicvet: rule |SUMMARY: )", log, re.MULTILINE):
                if not run_limited([fuzzer, logs / "input"], logs / "clean.log", 60)[0]:
                    raise CannotRun(f"with no bug planted: {cause_in(log)} on {logs}/input")
                runs = re.search(r"^stat::number_of_executed_units: (\d+)", log, re.MULTILINE)
                return Catch(cause_in(log), target, taken, int(runs[1]) if runs else 0)
            if "seed corpus: " not in log:
                raise CannotRun(f"{target} did not start: see {logs}/fuzzer.log")
        return None

    def check_clean(self, logs: Path) -> None:
        """A suite that fails anyway would seem to catch everything."""
        catch = self.fuzzers_catch(Path, Start(1, is_cold=False), 1, logs)
        log = logs / "tests.log"
        if cause := catch.cause if catch else self.tests_catch(Path, self.tests, "*", log):
            raise CannotRun(f"with no bug planted: {cause} (see {logs})")

    def try_patch(self, patch: Path, logs: Path) -> Result:
        result = Result()

        def goes_on() -> bool:
            return not (self.options.first and result.is_caught())

        with PatchedBuild(self.clean, patch, logs) as build:
            warm = Start(self.seeds[0], is_cold=False)
            first = (self.fuzzers_catch(build.program, warm, 0, logs)
                     or self.fuzzers_catch(build.program, warm, 1, logs))
            if self.options.no_seeds:
                result.with_seeds = first
            elif first and len(self.seeds) == 1:
                result.fuzzed = [first]
            if goes_on():
                result.answers = self.tests_catch(build.program, self.tests[:1], KNOWN_ANSWERS,
                                                  logs / "answers.log")
            if goes_on():
                result.properties = self.tests_catch(build.program, self.tests, f"-{KNOWN_ANSWERS}",
                                                     logs / "properties.log")
            if goes_on() and not result.fuzzed:
                result.fuzzed = self.catches(build.program, first.target if first else None, logs)
        return result

    def catches(self, programs: Programs, likely: str | None, logs: Path) -> list[Catch]:
        found = []
        for seed in self.seeds:
            start = Start(seed, self.options.no_seeds, likely)
            if not (catch := self.fuzzers_catch(programs, start, self.options.time, logs)):
                return []
            found.append(catch)
            likely = catch.target
        return found


def spread(catches: list[Catch]) -> str:
    times = sorted(catch.seconds for catch in catches)
    return f" (median {times[len(times) // 2]:.2f} s, slowest {times[-1]:.2f} s)" if times else ""


def total(results: list[Result], broken: int) -> str:
    line = (f"total: {sum(map(Result.is_caught, results))} of {len(results) + broken} caught, "
            f"{sum(bool(result.fuzzed) for result in results)} by the fuzzers alone"
            + spread([catch for result in results for catch in result.fuzzed]))
    if warm := [result.with_seeds for result in results if result.with_seeds]:
        line += f"; {len(warm)} within a second of fuzzing from the seeds{spread(warm)}"
    return line + (f"; {broken} do not compile" if broken else "")


def run(root: Path, options: argparse.Namespace) -> int:
    patches = patches_named(options.folder, options.names)
    if stale := [patch.name for patch in patches if not applies(patch, root, "--check")]:
        raise CannotRun(f"{len(stale)} of {len(patches)} patches do not apply: {', '.join(stale)}")
    if options.check:
        print(f"all {len(patches)} patches apply")
        return 0
    if options.build and not (options.build / "build.ninja").exists():
        raise CannotRun(f"there is no build in '{options.build}'")

    os.environ.update(SANITIZER_OPTIONS)
    work = root / "build/planted"
    with workers_in(work) as workers:
        folder, logs = options.build or work / "build", emptied(work / "logs")
        print(f"quicvet: building and checking the clean suite in {folder}", file=sys.stderr)
        suite = Suite(CleanBuild(root, folder, work, ["-DCMAKE_CXX_FLAGS=-O1 -g1"]), options)
        checked = workers.submit(suite.check_clean, emptied(logs / "clean"))
        # A header's patch takes longest, so it must not be left for last.
        tries = {patch: workers.submit(suite.try_patch, patch, logs / patch.stem)
                 for patch in sorted(patches, key=lambda patch: not any(
                     name.endswith(".h") for name in files_of(patch)))}
        checked.result()
        print(ROW.format(*"bug gate answers properties fuzzers target seconds executions".split(),
                         "with seeds" if options.no_seeds else "").rstrip())
        results = []
        for patch in patches:
            try:
                results.append(tries[patch].result())
                print(results[-1].row(patch.stem), flush=True)
            except DoesNotCompile as log:
                print(f"{patch.stem:<44} ERROR   does not compile: see {log}", flush=True)
    broken = len(patches) - len(results)
    print(total(results, broken))
    return 2 if broken else int(not all(map(Result.is_caught, results)))
