"""Writes mechanical mutants of lib/ as patches, for ci/sift.sh or ci/planted.sh --from DIR.

Each changes one comparison, operator or constant, or drops one check or statement.
"""

import argparse
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from builds import files_of
from system import CannotRun, whole_number

EQUIVALENT = Path(__file__).with_name("equivalent-mutants.tsv")

SWAPS = {" < ": " <= ", " <= ": " < ", " > ": " >= ", " >= ": " > ", " == ": " != ", " != ": " == ",
         " && ": " || ", " || ": " && ", " + ": " - ", " - ": " + ", " true;": " false;",
         " false;": " true;", "std::max(": "std::min(", "std::min(": "std::max("}
DROPPABLE = re.compile(r" +if \(| +(?!return|break|continue)(\+\+|--)?[a-z][][A-Za-z0-9_.:>-]*"
                       r"( [-+|^]?= .*|\(.*\))?;")


def add_options(parser: argparse.ArgumentParser, root: Path) -> None:
    add = parser.add_argument
    add("--count", type=whole_number, default=300, metavar="N", help="how many (default: 300)")
    add("--seed", type=whole_number, default=1, metavar="N",
        help="picks them; a larger count with the same seed only adds more (default: 1)")
    add("--out", type=Path, default=root / "build/mutants", metavar="DIR",
        help="a folder with no patch in it (default: build/mutants)")


@dataclass
class Mutant:
    file: str
    lines: list[str]
    index: int
    changed: str

    def patch(self) -> str:
        start, end = max(self.index - 1, 0), min(self.index + 2, len(self.lines))
        hunk = [f" {line}" for line in self.lines[start:end]]
        hunk[self.index - start] = f"-{self.lines[self.index]}\n+{self.changed}"
        place = f"{start + 1},{end - start}"
        return "\n".join([f"--- a/{self.file}", f"+++ b/{self.file}", f"@@ -{place} +{place} @@",
                          *hunk, ""])


def changes_of(line: str, starts_statement: bool) -> Iterator[str]:
    code = re.sub(r'(//|").*', "", line)
    for old, new in SWAPS.items():
        for found in re.finditer(f"(?={re.escape(old)})", code):
            yield line[:found.start()] + new + line[found.start() + len(old):]
    for found in re.finditer(r"(?<=[ ({])[0-9]+(?=[ ,;)}])", code):
        yield line[:found.start()] + str(int(found[0]) + 1) + line[found.end():]
    if number := re.search("0x[0-9a-f]+", code):
        last = number.end() - 1
        yield line[:last] + ("1" if line[last] == "0" else "0") + line[last + 1:]
    if starts_statement and DROPPABLE.match(line):
        yield "if (false) " + line


def all_mutants(root: Path) -> Iterator[Mutant]:
    for path in [*sorted(root.glob("lib/*/*.cc")), *sorted(root.glob("lib/*/*.h"))]:
        lines, before = path.read_text().splitlines(), ""
        for index, line in enumerate(lines):
            if re.match(" *(#|//)", line):
                continue
            for changed in changes_of(line, before[-1:] in ("", ";", "{", "}")):
                yield Mutant(str(path.relative_to(root)), lines, index, changed)
            before = re.sub(" *//.*", "", line)


def shuffled(mutants: list[Mutant], seed: int) -> list[Mutant]:
    """By the Park-Miller generator, so that a seed picks the same ones in any Python."""
    prime = 2**31 - 1
    ranks = [seed * pow(16807, 1 + place, prime) % prime for place in range(len(mutants))]
    return [mutants[place] for place in sorted(range(len(mutants)), key=ranks.__getitem__)]


def equivalent_mutants() -> dict[tuple[str, str], str]:
    """Why each is no bug, by its file and its changed line."""
    rows = [line.split("\t") for line in EQUIVALENT.read_text().splitlines() if line[:1] != "#"]
    return {(file, changed): reason for file, changed, reason in rows}


def why_it_is_no_bug(patch: Path) -> str | None:
    added = re.findall(r"^\+(?!\+\+ b/)(.*)", patch.read_text(errors="replace"), re.MULTILINE)
    return equivalent_mutants().get(("".join(files_of(patch)), " ".join(" ".join(added).split())))


def run(root: Path, options: argparse.Namespace) -> int:
    out = options.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    if any(out.glob("*.patch")):
        raise CannotRun(f"{out} holds patches already")
    mutants = shuffled(list(all_mutants(root)), options.seed)[:options.count]
    for number, mutant in enumerate(mutants, 1):
        name = f"{number:04}-{Path(mutant.file).name.removesuffix('.cc')}-{mutant.index + 1}"
        (out / f"{name}.patch").write_text(mutant.patch())
    print(f"{len(mutants)} mutants in {out}")
    return 0
