"""A clean build, and its programs as they would be with a patch.

Neither the checkout nor the clean build is touched by a patch. The compiler is told to read the
patched files in place of the real ones, for just the objects that include them, and those objects
are linked with the clean rest. So nothing is built twice, and patches can be tried side by side.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path

from system import CORES, CannotRun, Command, emptied, succeeds


class DoesNotCompile(Exception):
    """A patch breaks the build."""


def files_of(patch: Path) -> list[str]:
    return re.findall(r"^\+\+\+ b/([^\t\r\n]+)", patch.read_text(errors="replace"), re.MULTILINE)


def applies(patch: Path, folder: Path, *options: str) -> bool:
    """git apply, with `folder` as the top whatever repository it is in."""
    environment = {**os.environ, "GIT_CEILING_DIRECTORIES": str(folder.parent)}
    return subprocess.call(["git", "apply", *options, patch], cwd=folder, env=environment) == 0


class CleanBuild:
    """A build by CMake, Ninja, clang and lld. If there is none in `folder`, `settings` make it."""

    def __init__(self, root: Path, folder: Path, work: Path, settings: list[str]) -> None:
        self.root, self.folder, self.work = root, folder.resolve(), work
        self.programs = self.folder / "libexec/quicvet"
        self.log = work / "build.log"
        if not (folder / "build.ninja").exists():
            self.require(["bash", "-c", "source ci/common.sh && install_packages build test"])
            self.require(["cmake", "--preset", "edit", "-B", self.folder, *settings])
        cache = dict(re.findall(r"^(\w+):\w+=(.*)", (folder / "CMakeCache.txt").read_text(), re.M))
        if Path(cache["CMAKE_HOME_DIRECTORY"]).resolve() != root:
            raise CannotRun(f"{folder} is a build of {cache['CMAKE_HOME_DIRECTORY']}, not {root}")
        self.compiler = Path(cache["CMAKE_CXX_COMPILER"]).name
        self.require(["ninja", "-C", self.folder, "build.ninja"])

    def require(self, command: Command) -> None:
        if not succeeds(command, self.log, self.root):
            raise CannotRun(f"the clean build failed: see {self.log}")

    def ninja_tool(self, name: str) -> str:
        return subprocess.check_output(["ninja", "-t", name], cwd=self.folder, text=True)

    def targets(self) -> dict[str, int]:
        """The fuzz targets that test lib/, with their largest input; the quickest first."""
        lines = [line.split() for line in (self.programs / "targets.txt").read_text().splitlines()]
        return {name: int(size) for name, size, *_ in lines
                if name not in ("capture", "peer")}

    def tests(self) -> list[Path]:
        """The properties first."""
        listed = (self.folder / "library_tests.txt").read_text().splitlines()
        return sorted(map(Path, listed), key=lambda path: path.name != "properties_test")

    def make(self, programs: list[Path]) -> None:
        """Brings them up to date, and learns how they were made."""
        names = [str(program.relative_to(self.folder)) for program in programs]
        self.require(["ninja", "-C", self.folder, f"-j{CORES}", *names])
        self.commands: dict[str, str] = {
            step["output"]: step["command"] for step in json.loads(self.ninja_tool("compdb"))}
        self.readers: defaultdict[str, set[str]] = defaultdict(set)  # Objects, by source file.
        for block in self.ninja_tool("deps").split("\n\n"):
            heading, *sources = block.split("\n")
            for source in sources:
                path = os.path.normpath(os.path.join(self.folder, source.strip()))
                self.readers[path].add(heading.partition(": #deps")[0])

    def command_for(self, output: str) -> list[str]:
        """Without a launcher: a compiler cache would give the object of the unpatched file."""
        words = shlex.split(re.sub(r"(-Xlinker |-Wl,)--dependency-file=\S+", "",
                                   self.commands[output]))
        words = words[[Path(word).name for word in words].index(self.compiler):]
        words = words[:words.index("&&")] if "&&" in words else words
        for option in ("-o", "-MT", "-MF"):
            if option in words:
                del words[words.index(option):words.index(option) + 2]
        return [word for word in words if word != "-MD"]

    def members_of(self, archive: str) -> list[str]:
        return [word for word in shlex.split(self.commands[archive]) if word.endswith(".o")]


class PatchedBuild:
    """Makes each program when it is first asked for, as most bugs are caught by the first few."""

    def __init__(self, clean: CleanBuild, patch: Path, logs: Path) -> None:
        self.clean, self.log = clean, emptied(logs) / "build.log"
        self.folder = emptied(logs / "patched")
        self.remapping: list[str] = []
        self.stale: set[str] = set()
        self.made: dict[str, Path] = {}
        for name in files_of(patch):
            real, copy = clean.root / name, self.folder / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            if real.exists():
                shutil.copy(real, copy)
            self.remapping += ["-Xclang", "-remap-file", "-Xclang", f"{real};{copy}"]
            self.stale |= clean.readers.get(str(real), set())
        if not applies(patch, self.folder):
            raise CannotRun(f"{patch.name} does not apply")

    def __enter__(self) -> "PatchedBuild":
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self.folder)

    def make(self, output: str, command: Command) -> Path:
        path = self.folder / f"{len(self.made)}-{Path(output).name}"
        if not succeeds([*command, "-o", path], self.log, self.clean.folder):
            raise DoesNotCompile(self.log)
        self.made[output] = path
        return path

    def object(self, name: str) -> str | Path:
        if name not in self.stale or name in self.made:
            return self.made.get(name, name)
        *compiler, _, source = self.clean.command_for(name)
        # A bug may leave a variable unused.
        return self.make(name, [*compiler, "-w", *self.remapping, "-c", source])

    def program(self, clean_program: Path) -> Path | None:
        """Nothing if the patch reaches no part of it."""
        name = str(clean_program.relative_to(self.clean.folder))
        if name in self.made:
            return self.made[name]
        clean_command = self.clean.command_for(name)
        command: list[str | Path] = []
        for word in clean_command:
            is_ours = word.endswith(".a") and word in self.clean.commands
            members = self.clean.members_of(word) if is_ours else []
            if self.stale.isdisjoint(members):
                command.append(self.object(word))
            else:
                command += ["-Wl,--start-lib", *map(self.object, members), "-Wl,--end-lib"]
        return None if command == clean_command else self.make(name, command)
