"""Writes the folder in data/ of the last of facts.RELEASES.

usage: freeze.py INSTALLED_RELEASE ITS_CHECKOUT ITS_BUILD [PEER...]

Set $RELEASE_OF_ngtcp2 to the release behind that build's adapter. With PEERs, as subjects.py names
them, only their kept inputs are written: that adds the programs of another system.
"""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import subjects
from facts import DATA, RELEASES, Quicvet, installed_paths

RELEASE = RELEASES[-1]
# An input that stops another project's program is not ours to publish.
HARMFUL = ["stack.no-crash", "stack.no-hang"]


def write(name: str, content: str) -> None:
    (RELEASE.folder / name).parent.mkdir(parents=True, exist_ok=True)
    (RELEASE.folder / name).write_text(content)


def write_lines(name: str, lines: Iterable[str]) -> None:
    write(f"{name}.txt", "".join(f"{line}\n" for line in sorted(set(lines))))


def write_new_lines(name: str, lines: Iterable[str]) -> None:
    if new := set(lines) - set(RELEASES[-2].all_lines(name)):
        write_lines(name, new)


def write_report(quicvet: Quicvet, name: str, report: Any) -> None:
    stored = json.dumps(report, separators=(",", ":"))
    for folder in (quicvet.prefix / "bin", DATA, quicvet.checkout):
        stored = stored.replace(f"{folder}/", "")
    write(f"reports/{name}.json", stored + "\n")


def keep_findings(quicvet: Quicvet, subject: subjects.Subject, *arguments: object) -> Any:
    """Stores the input of each finding, as a user would, and gives the report."""
    report = quicvet.check_subject(subject, *arguments)
    kept = [(target["name"], (quicvet.folder / "quicvet-out" / one["input"]).read_bytes().hex(),
             one["rule"], one["case"]) for target in report["targets"]
            for one in target["findings"] if one.get("input") and one["rule"] not in HARMFUL]
    if kept:
        write_lines(f"kept/{subject.name}", map(" ".join, kept))
    return report


def freeze_interface(quicvet: Quicvet) -> None:
    reports = quicvet.reports()
    for name in "fuzz-findings", "check-findings":
        write_report(quicvet, name, reports[name])
    of_adapters = {rule["id"] for rule in reports["check-clean"]["rules"]}
    of_library = set(quicvet.library_rules())
    listed = json.loads(quicvet("rules", "--json"))["rules"]
    write_new_lines("check-rules", of_adapters)
    write_new_lines("library-rules", of_library)
    write_new_lines("other-rules", (rule["id"] for rule in listed if rule["id"] not in of_adapters
                                    and rule["subjects"] != ["library"]))
    write_new_lines("inputs", quicvet.stored_inputs())
    write_lines("meanings", list(quicvet.meanings(RELEASE)))
    write_new_lines("command-line", quicvet.command_line())
    write_new_lines("paths", quicvet.paths())
    write_new_lines("installed-paths", installed_paths(quicvet.prefix))
    write_new_lines("json-fields", quicvet.json_fields())


def freeze_subjects(quicvet: Quicvet, build: Path) -> None:
    for known in quicvet.checkout.glob("fuzz/adapters/*/known-*.json"):
        write(f"known/{known.name.replace('known', known.parent.name)}", known.read_text())
    for known in quicvet.checkout.glob("fuzz/check/subjects/*/known/*.json"):
        write(f"known/{known.name}", known.read_text())
    keep_findings(quicvet, subjects.adapter(build, "ngtcp2"))
    for subject in subjects.reader(build), subjects.capture():
        write_report(quicvet, subject.kind, keep_findings(quicvet, subject, "--write-known", "new"))
        shutil.move(quicvet.folder / "new", RELEASE.folder / f"known/{subject.name}.json")


def freeze_short_report(quicvet: Quicvet, program: str) -> None:
    with subjects.peer(program) as subject:
        quicvet.keep(program, subject, RELEASE.lines(f"kept/{subject.name}")[-1:])
        write_report(quicvet, subject.kind,
                     quicvet.check_subject(subject, "--corpus", program, *subjects.FEW_CASES))


def main(prefix: str, checkout: str, build: str, *peers: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        adapters = Path(build).resolve() / "ci/package/tests/compatibility"
        quicvet = Quicvet(Path(prefix).resolve(), Path(checkout).resolve(), adapters, Path(scratch))
        if not peers:
            freeze_interface(quicvet)
            freeze_subjects(quicvet, Path(build).resolve())
        for program in peers or subjects.PEERS:
            with subjects.peer(program) as subject:
                keep_findings(quicvet, subject)
            if not peers:
                freeze_short_report(quicvet, program)


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
