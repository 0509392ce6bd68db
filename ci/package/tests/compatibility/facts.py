"""What a quicvet offers, as lines of text. Today's build must give every line of every release."""

import hashlib
import json
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from subjects import Subject

DATA = Path(__file__).resolve().parent / "data"


@dataclass
class Release:
    """Its folder holds what it has and the releases before it lack."""
    commit: str
    # The first bytes that it gave a meaning to, and how many inputs of each target try them.
    layouts: dict[str, Sequence[int]]
    generated: int

    @property
    def folder(self) -> Path:
        return DATA / self.commit

    def lines(self, name: str) -> list[str]:
        path = self.folder / f"{name}.txt"
        return path.read_text().splitlines() if path.exists() else []

    def all_lines(self, name: str) -> list[str]:
        """With those of the releases before it."""
        return [line for one in RELEASES[:RELEASES.index(self) + 1] for line in one.lines(name)]


RELEASES = [
    Release("f93fcb8", {"version_information": range(8), "protected_packet": [0],
                        "first_flight": range(3), "negotiation": range(4),
                        "key_update": range(2)}, 120),
    Release("c2318f7", {"protected_packet": [1], "first_flight": [3],
                        "negotiation": [4, 5, *range(8, 14)]}, 48),
]
FIRST = RELEASES[0].folder

# The others' inputs are datagrams and files, which quicvet does not define.
EXPLAINED = [*RELEASES[0].layouts, "header", "datagram"]

# Their --help builds nothing.
SCRIPTS_WITH_HELP = ["coverage", "faults", "matrix", "mutants", "mutator-benchmark", "peers",
                     "planted", "readers", "sift", "soak"]
USERS_PATHS = ["ci/*.sh", ".ci/run", "ci/packages.txt", "ci/oss-fuzz/*", ".clusterfuzzlite/*",
               "ci/package/tests/deb.sh", "ci/package/tests/fetched.sh", "ci/planted/*.patch",
               "corpus/*/*.dict", "fuzz/*/include/quicvet/*.h", "fuzz/adapters/*/known-*.json",
               "fuzz/adapters/template/adapter.c", "lib/*/*.h", "props/requirements/trace.sh",
               "props/requirements/requirements.tsv", "ci/action/*.yml"]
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


def generated_input(target: str, layouts: Sequence[int], index: int) -> bytes:
    """Noise behind a valid layout byte: seeds alone would miss a modulus that changed."""
    noise = hashlib.shake_128(f"{target} {index}".encode()).digest(24 + index)
    return bytes([layouts[index % len(layouts)]]) + noise


@dataclass
class Quicvet:
    prefix: Path  # Holds bin/ and libexec/.
    checkout: Path
    adapters: Path
    folder: Path  # To work in.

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

    def check_subject(self, subject: Subject, *arguments: object) -> Any:
        """The report of its fixed cases and kept inputs, with or without findings."""
        shutil.rmtree(self.folder / "quicvet-out", ignore_errors=True)
        done = self.run(self.prefix / "bin/quicvet", "check", *subject.options, "--time", 0.01,
                        "--seed", 1, *arguments)
        if done.returncode not in (0, 1):
            raise AssertionError(f"{subject.name}: exit status {done.returncode}\n{done.stdout}")
        return json.loads((self.folder / "quicvet-out/report.json").read_text())

    def keep(self, corpus: str, subject: Subject, lines: list[str]) -> dict[str, str]:
        """Makes a corpus of the lines of a file in kept/. Gives the line of each path in it."""
        kept = {}
        (self.folder / corpus).mkdir()
        for number, line in enumerate(lines):
            target, content = line.split(" ")[:2]
            path = f"{corpus}/{subject.kind}/old/{target}/regressions/{number}"
            (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / path).write_bytes(bytes.fromhex(content))
            kept[path] = line
        return kept

    def reports(self) -> dict[str, Any]:
        for name in ("template.so", "faulty.so"):
            shutil.copy(self.adapters / name, self.folder)
        fuzz = ["fuzz", "--jobs", "1", "--time"]
        return {
            "fuzz-clean": self.report(*fuzz, "1", "version_negotiation"),
            # It ends as soon as the fuzzer keeps meeting the same fault.
            "fuzz-findings": self.report(*fuzz, "30m", "--adapter", "./faulty.so", status=1),
            "check-clean": self.check("./template.so", "--known", FIRST / "known/faulty.json"),
            "check-findings": self.check("./faulty.so", status=1),
        }

    def stored_inputs(self) -> dict[str, Path]:
        """By target and content, so that a seed may be renamed."""
        return {f"{path.parts[-3]} {digest(path.read_bytes())}": path
                for path in sorted(self.checkout.glob("corpus/*/*/*")) if path.is_file()}

    def explain(self, target: str, paths: list[Path]) -> list[str]:
        told = self.run(self.prefix / "libexec/quicvet/replay" / target, "--explain", *paths).stdout
        # A line before each explanation parts them, if there are several.
        return [told] if len(paths) == 1 else re.split(r"replay: running .*\n", told)[1:]

    def meanings(self, release: Release) -> Iterator[str]:
        """A digest of each explanation that stays the same if a sentence is reworded throughout."""
        stored = self.stored_inputs()
        for target in EXPLAINED:
            inputs = {key: stored[key] for key in release.lines("inputs")
                      if key.split()[0] == target}
            for index in range(release.generated if target in release.layouts else 0):
                path = inputs[f"{target} generated-{index}"] = self.folder / f"{target}-{index}"
                path.write_bytes(generated_input(target, release.layouts[target], index))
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
        action = (self.checkout / "ci/action/action.yml").read_text()
        inputs = action.split("\ninputs:\n")[1].split("\nruns:\n")[0]
        yield from (f"action {name}" for name in re.findall(r"^  ([\w-]+):", inputs, re.MULTILINE))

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
        yield from fields(json.loads(self("rules", "--json")), "rules")
        capture = self.checkout / "corpus/capture/seeds/ngtcp2-v1-ipv6.pcapng"
        yield from fields(json.loads(self("inspect", "--json", capture)), "inspect")
        explained = self("inspect", "--json", "--target", "header", capture)
        yield from fields(json.loads(explained), "inspect-target")


def installed_paths(prefix: Path) -> Iterator[str]:
    for path in (path for pattern in INSTALLED_PATHS for path in prefix.glob(pattern)):
        # Where libraries go is the distribution's choice.
        yield re.sub(r"^lib/[^/]*-linux-[^/]*/", "lib/", str(path.relative_to(prefix)))
