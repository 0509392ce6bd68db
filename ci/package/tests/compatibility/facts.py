"""What a quicvet offers, as lines of text.

data/NAME.txt holds the lines of the first release, and today's build must give every one of them.
To write those files: facts.py INSTALLED_RELEASE CHECKOUT_OF_THE_RELEASE ADAPTERS
where ADAPTERS is the folder in which CMakeLists.txt built template.so and faulty.so.
"""

import hashlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DATA = Path(__file__).resolve().parent / "data"

# The others' inputs are datagrams and files, which quicvet does not define.
LAID_OUT = {"version_information": 8, "protected_packet": 1, "first_flight": 3,
            "negotiation": 4, "key_update": 2}  # With the number of their layouts.
GENERATED = 120

# Their --help builds nothing.
SCRIPTS_WITH_HELP = ["coverage", "mutants", "mutator-benchmark", "planted", "sift", "soak"]
USERS_PATHS = ["ci/*.sh", ".ci/run", "ci/packages.txt", "ci/oss-fuzz/*", ".clusterfuzzlite/*",
               "ci/package/tests/deb.sh", "ci/package/tests/fetched.sh", "ci/planted/*.patch",
               "corpus/*/*.dict", "fuzz/*/include/quicvet/*.h", "fuzz/adapters/*/known-*.json",
               "fuzz/adapters/template/adapter.c", "lib/*/*.h", "props/requirements/trace.sh",
               "props/requirements/requirements.tsv"]
INSTALLED_PATHS = ["bin/*", "include/**/*.h", "lib/**/*.pc", "lib/**/quicvet-config.cmake",
                   "lib/**/*.a", "libexec/quicvet/*.so", "libexec/quicvet/replay/*",
                   "libexec/quicvet/libfuzzer/*", "libexec/quicvet/adapter/shipped/template.so",
                   "share/quicvet/corpus/*/*.dict", "share/quicvet/src/**/template/adapter.c"]

# What an explanation says, less its wording: numbers, bytes, versions and the RFCs' names.
VALUE = re.compile(r"\b(?:[\w-]*\d[\w-]*|(?:[a-f]{2})+|[A-Z]+_[A-Z_]+|Initial|Handshake|Retry)\b")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def fields(value: Any, path: str) -> Iterator[str]:
    """Every field of a JSON value, with its type."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from fields(inner, f"{path}.{name}")
    elif isinstance(value, list):
        yield f"{path} list"
        for inner in value:
            yield from fields(inner, f"{path}[]")
    elif value is not None:
        yield f"{path} {'number' if type(value) in (int, float) else type(value).__name__}"


def generated_input(target: str, index: int) -> bytes:
    """Noise behind a valid layout byte: seeds alone would miss a modulus that changed."""
    noise = hashlib.shake_128(f"{target} {index}".encode()).digest(24 + index)
    return bytes([index % LAID_OUT[target]]) + noise


@dataclass
class Quicvet:
    prefix: Path  # Holds bin/ and libexec/.
    checkout: Path
    adapters: Path
    folder: Path  # To work in.
    marks_explanations: bool = True  # If not, each takes a process.

    def run(self, *command: object) -> "subprocess.CompletedProcess[str]":
        return subprocess.run([str(word) for word in command], cwd=self.folder, text=True,
                              errors="replace", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def __call__(self, *arguments: object, status: int = 0) -> str:
        done = self.run(self.prefix / "bin/quicvet", *arguments)
        if done.returncode != status:
            raise AssertionError(f"{arguments}: exit status {done.returncode}\n{done.stdout}")
        return done.stdout

    def report(self, *arguments: object, status: int = 0) -> Any:
        shutil.rmtree(self.folder / "quicvet-out", ignore_errors=True)
        self(*arguments, "--seed", 1, status=status)
        return json.loads((self.folder / "quicvet-out/report.json").read_text())

    def check(self, adapter: object, *arguments: object, status: int = 0) -> Any:
        return self.report("check", "--adapter", adapter, "--time", 0.01, *arguments, status=status)

    def reports(self) -> dict[str, Any]:
        for name in ("template.so", "faulty.so"):
            shutil.copy(self.adapters / name, self.folder)
        fuzz = ["fuzz", "--jobs", "1", "--time"]
        return {
            "fuzz-clean": self.report(*fuzz, "1", "version_negotiation"),
            # It ends as soon as the fuzzer keeps meeting the same fault.
            "fuzz-findings": self.report(*fuzz, "30m", "--adapter", "./faulty.so", status=1),
            "check-clean": self.check("./template.so", "--known", DATA / "known/faulty.json"),
            "check-findings": self.check("./faulty.so", status=1),
        }

    def stored_inputs(self) -> dict[str, Path]:
        """By target and content, so that a seed may be renamed."""
        return {f"{path.parts[-3]} {digest(path.read_bytes())}": path
                for path in sorted(self.checkout.glob("corpus/*/*/*")) if path.is_file()}

    def explain(self, target: str, paths: list[Path]) -> list[str]:
        command = [self.prefix / "libexec/quicvet/replay" / target, "--explain"]
        if not self.marks_explanations:
            return [self.run(*command, path).stdout for path in paths]
        return re.split(r"replay: running .*\n", self.run(*command, *paths).stdout)[1:]

    def meanings(self, released: list[str]) -> Iterator[str]:
        """A digest of each explanation that stays the same if a sentence is reworded throughout."""
        stored = self.stored_inputs()
        for target in [*LAID_OUT, "header", "datagram"]:
            inputs = {key: stored[key] for key in released if key.split()[0] == target}
            for index in range(GENERATED if target in LAID_OUT else 0):
                path = inputs[f"{target} generated-{index}"] = self.folder / f"{target}-{index}"
                path.write_bytes(generated_input(target, index))
            first_seen: dict[str, str] = {}  # Stands for a sentence's words.
            for key, story in zip(inputs, self.explain(target, list(inputs.values())), strict=True):
                story = re.sub("knows [5-9] of the versions", "knows 4 of the versions", story)
                meaning = [(first_seen.setdefault(VALUE.sub("", line), f"{key} {number}"),
                            VALUE.findall(line)) for number, line in enumerate(story.splitlines())]
                yield f"{key} {digest(json.dumps(meaning).encode())}"

    def command_line(self) -> Iterator[str]:
        def flags(name: str, help_text: str) -> Iterator[str]:
            yield name
            for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]+", help_text):
                yield f"{name} {flag}"

        yield from flags("quicvet", self("--help").split("Examples:")[0])
        helps = {verb: self(verb, "--help")
                 for verb in re.findall(r"^  ([a-z]+)  ", self("--help"), re.MULTILINE)}
        for verb, help_text in helps.items():
            yield from flags(f"quicvet {verb}", help_text)
        for script in SCRIPTS_WITH_HELP:
            name = f"ci/{script}.sh"
            yield from flags(name, self.run(self.checkout / name, "--help").stdout)
        opening = (self.checkout / "ci/gate.sh").read_text().split("\nset ")[0]
        yield from flags("ci/gate.sh", opening + helps.get("gate", ""))

    def paths(self) -> Iterator[str]:
        for path in (path for pattern in USERS_PATHS for path in self.checkout.glob(pattern)):
            runs = " executable" if path.stat().st_mode & 0o100 else ""
            yield f"{path.relative_to(self.checkout)}{runs}"
        # The test `installed` builds these, so they must stay as they were written.
        for path in self.checkout.glob("ci/package/tests/c*_project/*"):
            yield f"{path.relative_to(self.checkout)} {digest(path.read_bytes())}"

    def library_rules(self) -> Iterator[str]:
        (self.folder / "empty").touch()
        for program in self.prefix.glob("libexec/quicvet/replay/*"):
            listed = self.run(program, "--rules", "empty").stdout
            yield from re.findall(r"^(\S+)\t\d+$", listed, re.MULTILINE)

    def json_fields(self) -> Iterator[str]:
        for name, report in self.reports().items():
            yield from fields(report, name.split("-")[0])
        yield from fields(json.loads(self("list", "--json")), "list")
        capture = self.checkout / "corpus/capture/seeds/ngtcp2-v1-ipv6.pcapng"
        yield from fields(json.loads(self("inspect", "--json", capture)), "inspect")
        explained = self("inspect", "--json", "--target", "header", capture)
        yield from fields(json.loads(explained), "inspect-target")

    def findings(self, report: Any) -> Iterator[str]:
        """The inputs on which the report's rules broke: what a user would keep."""
        for broken in (one for rule in report["rules"] for one in rule["broken"]):
            if broken["status"] != "note" and broken["battery"]:
                content = (self.folder / "quicvet-out" / broken["input"]).read_bytes()
                yield f"{broken['target']} {content.hex()}"


def installed_paths(prefix: Path) -> Iterator[str]:
    for path in (path for pattern in INSTALLED_PATHS for path in prefix.glob(pattern)):
        # Where libraries go is the distribution's choice.
        yield re.sub(r"^lib/[^/]*-linux-[^/]*/", "lib/", str(path.relative_to(prefix)))


def freeze(release: Quicvet) -> None:
    reports = release.reports()
    (DATA / "reports").mkdir(exist_ok=True)
    for name, report in reports.items():
        portable = json.dumps(report).replace(f"{release.prefix}/bin/", "")
        (DATA / f"reports/{name}.json").write_text(portable + "\n")
    inputs = sorted(release.stored_inputs())
    for name, lines in {
        "inputs": inputs,
        "meanings": release.meanings(inputs),
        "command-line": release.command_line(),
        "paths": release.paths(),
        "installed-paths": installed_paths(release.prefix),
        "json-fields": release.json_fields(),
        "library-rules": release.library_rules(),
        "check-rules": [rule["id"] for rule in reports["check-clean"]["rules"]],
        "ngtcp2-0.12.1-findings": list(release.findings(release.check("ngtcp2", status=1))),
    }.items():
        (DATA / f"{name}.txt").write_text("".join(f"{line}\n" for line in sorted(set(lines))))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        installed, tree, built = (Path(name).resolve() for name in sys.argv[1:])
        freeze(Quicvet(installed, tree, built, Path(scratch), marks_explanations=False))
