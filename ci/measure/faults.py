"""Breaks the library in one way for each of its rules, as ci/measure/faults.tsv says, and watches
that rule fail.

Exit status: 0 if all do, 1 if one holds or has no fault, 2 if a fault does not apply or compile.
"""

import argparse
import json
import os
import re
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from builds import CleanBuild, DoesNotCompile, PatchedBuild
from mutants import Mutant
from sift import SETTINGS
from system import CannotRun, emptied, run_limited, workers_in


def add_options(parser: argparse.ArgumentParser, root: Path) -> None:
    parser.add_argument("rules", nargs="*", metavar="RULE",
                        help="how the ids of the rules start (default: all)")
    parser.add_argument("--check", type=Path, metavar="QUICVET",
                        help="only name the rules of this quicvet command that have no fault")


@dataclass
class Fault:
    rules: list[str]
    program: str
    change: Mutant


def read_faults(root: Path) -> list[Fault]:
    faults = []
    for row in (root / "ci/measure/faults.tsv").read_text().splitlines():
        if row.startswith("#"):
            continue
        rules, program, file, old, new = row.split("\t")
        lines = (root / file).read_text().splitlines()
        if (index := next((at for at, line in enumerate(lines) if old in line), None)) is None:
            raise CannotRun(f"the fault of {rules} does not apply: {file} lacks '{old}'")
        faults.append(Fault(rules.split(), program,
                            Mutant(file, lines, index, lines[index].replace(old, new))))
    return faults


def check(quicvet: Path, faults: list[Fault]) -> int:
    catalogue = json.loads(subprocess.check_output([quicvet.resolve(), "rules", "--json"]))["rules"]
    # The tests of the other subjects have a fault for each stack.* rule.
    owed = {rule["id"] for rule in catalogue
            if "library" in rule["subjects"] and not rule["id"].startswith("stack.")}
    tripped = {rule for fault in faults for rule in fault.rules}
    for rule in sorted(owed - tripped):
        print(f"no fault trips {rule}")
    print(f"{len(owed & tripped)} of {len(owed)} rules have a fault")
    return int(not owed <= tripped)


class Tracer:
    def __init__(self, clean: CleanBuild, names: set[str]) -> None:
        self.clean, self.logs = clean, emptied(clean.work / "logs")
        tests = {program.name: program for program in clean.tests()}
        self.programs = {name: tests.get(name, clean.programs / "replay" / name) for name in names}
        clean.make(list(self.programs.values()))
        # Notes, and the tests that break a rule on purpose, show with no fault too.
        self.usual = {name: self.breaches(name, program, self.logs / "clean.log", set())
                      for name, program in self.programs.items()}

    def breaches(self, name: str, program: Path, log: Path, wanted: set[str]) -> Counter[str]:
        """A replay ends at the first input that fails, and goes on until all `wanted` have."""
        found: Counter[str] = Counter()
        inputs = sorted(self.clean.root.glob(f"corpus/{name}/seeds/*"))
        while True:
            run_limited([program, *inputs], log, 120, 2 << 20)
            said = log.read_text(errors="replace")
            found.update(re.findall(r"^breach: (\S+)", said, re.MULTILINE))
            inputs = inputs[max(1, said.count("replay: running ")):]
            if not inputs or (wanted and wanted <= set(found - self.usual[name])):
                return found

    def tripped_by(self, fault: Fault) -> set[str]:
        patch = self.logs / f"{fault.rules[0]}.patch"
        patch.write_text(fault.change.patch())
        try:
            with PatchedBuild(self.clean, patch, self.logs / patch.stem) as build:
                if not (program := build.program(self.programs[fault.program])):
                    return set()
                found = self.breaches(fault.program, program, build.log, set(fault.rules))
        except DoesNotCompile as log:
            raise CannotRun(f"the fault of {patch.stem} does not compile: see {log}") from None
        return set(found - self.usual[fault.program])


def run(root: Path, options: argparse.Namespace) -> int:
    faults = read_faults(root)
    if options.check:
        return check(options.check, faults)
    starts = tuple(options.rules or [""])
    if not (faults := [one for one in faults if any(r.startswith(starts) for r in one.rules)]):
        raise CannotRun("no fault trips such a rule")

    os.environ["QUICVET_TRACE_BREACHES"] = "1"
    work, failed = root / "build/sift", []
    with workers_in(work) as workers:
        tracer = Tracer(CleanBuild(root, work / "build", work, SETTINGS),
                        {fault.program for fault in faults})
        for fault, tripped in zip(faults, workers.map(tracer.tripped_by, faults)):
            for rule in fault.rules:
                failed.append(rule in tripped)
                others = " ".join(sorted(tripped)) or "nothing"
                print(rule, "fails" if failed[-1] else f"HOLDS: its fault trips {others}",
                      flush=True)
    print(f"total: {sum(failed)} of {len(failed)} rules were seen to fail")
    return int(not all(failed))
