"""Sifts many patches before ci/planted.sh: replays the seeds on each in an unoptimised build with
no sanitizer, which takes seconds. Patches move to DIR/caught or DIR/uncompilable; survivors stay.
A survivor that ci/measure/equivalent-mutants.tsv lists is shown with the reason why it is no bug.

Exit status: 0 however many survive, 2 if a patch does not apply or the suite fails with none.
"""

import argparse
import shutil
from pathlib import Path

import mutants
from builds import CleanBuild, DoesNotCompile, PatchedBuild, files_of
from system import CannotRun, run_limited, workers_in

SETTINGS = ["-DCMAKE_CXX_FLAGS=-O0 -D_GLIBCXX_ASSERTIONS", "-DQUICVET_ENGINE=none",
            "-DQUICVET_SANITIZERS="]


def add_options(parser: argparse.ArgumentParser, root: Path) -> None:
    parser.add_argument("--tests", action="store_true",
                        help="run the properties and the other tests of lib/ in place of the seeds")
    parser.add_argument("folder", nargs="?", type=Path, default=root / "build/mutants",
                        metavar="DIR", help="holds the patches (default: build/mutants)")


class Sieve:
    def __init__(self, clean: CleanBuild, with_tests: bool) -> None:
        self.clean = clean
        self.arguments: dict[Path, list[str | Path]]
        if with_tests:
            self.arguments = {program: ["--gtest_fail_fast"] for program in clean.tests()}
        else:
            self.arguments = {clean.programs / "replay" / target:
                              [*sorted(clean.root.glob(f"corpus/{target}/seeds/*"))]
                              for target in clean.targets()}
        clean.make(list(self.arguments))
        seconds = {}
        for program in self.arguments:
            passed, seconds[program] = self.run(program, program, clean.work / "clean.log")
            if not passed:
                raise CannotRun(f"{program.name} fails with no patch: see {clean.work}/clean.log")
        self.quickest_first = sorted(seconds, key=seconds.__getitem__)
        # What caught the last patch of a file is likely to catch the next.
        self.last_catcher: dict[tuple[str, ...], Path] = {}

    def run(self, program: Path, clean_program: Path, log: Path) -> tuple[bool, float]:
        # A patch that drops a check may loop, or take the memory of the machine.
        return run_limited([program, *self.arguments[clean_program]], log, 120, 2 << 20)

    def catcher_of(self, patch: Path, logs: Path) -> Path | None:
        files = tuple(files_of(patch))
        likely = self.last_catcher.get(files)
        with PatchedBuild(self.clean, patch, logs) as build:
            for program in sorted(self.quickest_first, key=lambda program: program != likely):
                patched = build.program(program)
                if patched and not self.run(patched, program, logs / "run.log")[0]:
                    self.last_catcher[files] = program
                    return program
        return None

    def sift(self, patch: Path) -> str:
        logs = self.clean.work / "logs" / patch.stem
        try:
            catcher = self.catcher_of(patch, logs)
        except DoesNotCompile:
            patch.rename(patch.parent / "uncompilable" / patch.name)
            return f"{patch.stem} does not compile"
        shutil.rmtree(logs)
        if catcher:
            patch.rename(patch.parent / "caught" / patch.name)
            return f"{patch.stem} is caught by {catcher.name}"
        reason = mutants.why_it_is_no_bug(patch)
        return f"{patch.stem} survives" + (f", and is no bug: {reason}" if reason else "")


def run(root: Path, options: argparse.Namespace) -> int:
    folder = options.folder.resolve()
    if not (patches := sorted(folder.glob("*.patch"))):
        raise CannotRun(f"there is no patch in '{options.folder}'")
    for name in ("caught", "uncompilable"):
        (folder / name).mkdir(exist_ok=True)
    work = root / "build/sift"
    with workers_in(work) as workers:
        sieve = Sieve(CleanBuild(root, work / "build", work, SETTINGS), options.tests)
        for line in workers.map(sieve.sift, patches):
            print(line, flush=True)
    caught, uncompilable, left = (list((folder / name).glob("*.patch"))
                                  for name in ("caught", "uncompilable", "."))
    print(f"total: {len(caught)} caught, {len(uncompilable)} do not compile, {len(left)} left in "
          f"{folder}\n{sum(not mutants.why_it_is_no_bug(patch) for patch in left)} of those left "
          "may be bugs")
    return 0
