"""Breaks the library in one way for each of its rules, and watches that rule fail.

A patch of ci/planted/ or ci/faults/ claims rules in a line "Trips in PROGRAM: RULE...". PROGRAM is
a fuzz target, which replays its seeds, or a test program of the library.

Exit status: 0 if every claim holds, 1 if one does not or a rule has none, 2 if a patch does not
apply or compile.
"""

import argparse
import json
import os
import re
import subprocess
from collections import Counter
from pathlib import Path

from builds import CleanBuild, DoesNotCompile, PatchedBuild, require_all_apply
from sift import SETTINGS
from system import CannotRun, run_limited, workers_in


def add_options(parser: argparse.ArgumentParser, root: Path) -> None:
    add = parser.add_argument
    add("rules", nargs="*", metavar="RULE", help="how the ids of the rules start (default: all)")
    add("--check", type=Path, metavar="QUICVET",
        help="only name the rules of this quicvet command that no patch claims")
    add("--try", dest="tried", action="append", type=Path, default=[], metavar="PATCH",
        help="print what this patch trips in each fuzz target; may be repeated")


def claims_of(patch: Path) -> dict[str, list[str]]:
    """Rules, by program."""
    lines = re.findall(r"^Trips in (\w+): (.+)", patch.read_text(), re.MULTILINE)
    return {program: rules.split() for program, rules in lines}


def check(quicvet: Path, patches: list[Path]) -> int:
    catalogue = json.loads(subprocess.check_output([quicvet.resolve(), "rules", "--json"]))["rules"]
    # The tests of the other subjects have a fault for each stack.* rule.
    owed = {rule["id"] for rule in catalogue
            if "library" in rule["subjects"] and not rule["id"].startswith("stack.")}
    claimed = {rule for patch in patches for rules in claims_of(patch).values() for rule in rules}
    for rule in sorted(owed - claimed):
        print(f"no fault trips {rule}")
    for rule in sorted(claimed - owed):
        print(f"a patch claims {rule}, which is no rule of the library")
    print(f"{len(owed & claimed)} of {len(owed)} rules have a fault")
    return int(owed != claimed)


class Tracer:
    def __init__(self, clean: CleanBuild, names: set[str]) -> None:
        self.clean = clean
        tests = {program.name: program for program in clean.tests()}
        self.programs = {name: tests.get(name, clean.programs / "replay" / name)
                         for name in sorted(names)}
        clean.make(list(self.programs.values()))
        # Notes, and the tests that break a rule on purpose, show with no fault too.
        self.usual = {name: self.breaches(name, program, clean.work / "clean.log")
                      for name, program in self.programs.items()}

    def breaches(self, name: str, program: Path, log: Path) -> Counter[str]:
        """A replay ends at the first input that fails, and is started again with the next."""
        found: Counter[str] = Counter()
        inputs = sorted(self.clean.root.glob(f"corpus/{name}/seeds/*"))
        while True:
            run_limited([program, *inputs], log, 120, 2 << 20)
            said = log.read_text(errors="replace")
            found.update(re.findall(r"^breach: (\S+)", said, re.MULTILINE))
            inputs = inputs[max(1, said.count("replay: running ")):]
            if not inputs:
                return found

    def tripped_by(self, patch: Path, names: list[str]) -> dict[str, set[str]]:
        logs = self.clean.work / "logs" / patch.stem
        try:
            with PatchedBuild(self.clean, patch, logs) as build:
                patched = {name: build.program(self.programs[name]) for name in names}
                return {name: set(self.breaches(name, program, logs / "run.log") - self.usual[name])
                        if program else set() for name, program in patched.items()}
        except DoesNotCompile as log:
            raise CannotRun(f"{patch.name} does not compile: see {log}") from None


def run(root: Path, options: argparse.Namespace) -> int:
    patches = [path.resolve() for path in options.tried] or [
        *sorted(root.glob("ci/planted/*.patch")), *sorted(root.glob("ci/faults/*.patch"))]
    require_all_apply(patches, root)
    if options.check:
        return check(options.check, patches)

    starts = tuple(options.rules or [""])
    targets = sorted(seeds.parent.name for seeds in root.glob("corpus/*/seeds"))
    claims = {patch: {name: [] for name in targets if name != "peer"} if options.tried else
              {name: chosen for name, rules in claims_of(patch).items()
               if (chosen := [rule for rule in rules if rule.startswith(starts)])}
              for patch in patches}
    if not any(claims.values()):
        raise CannotRun("no patch claims such a rule")

    os.environ["QUICVET_TRACE_BREACHES"] = "1"
    work, held = root / "build/sift", []
    with workers_in(work) as workers:
        tracer = Tracer(CleanBuild(root, work / "build", work, SETTINGS),
                        {name for claim in claims.values() for name in claim})
        tries = {patch: workers.submit(tracer.tripped_by, patch, list(claim))
                 for patch, claim in claims.items() if claim}
        for patch, result in tries.items():
            for name, tripped in result.result().items():
                if options.tried and tripped:
                    print(f"{patch.stem}: Trips in {name}: {' '.join(sorted(tripped))}", flush=True)
                for rule in claims[patch][name]:
                    held.append(rule in tripped)
                    print(f"{rule:<44} {'fails' if held[-1] else 'HOLDS'} with {patch.stem}",
                          flush=True)
    if not options.tried:
        print(f"total: {sum(held)} of {len(held)} rules were seen to fail")
    return int(not all(held))
