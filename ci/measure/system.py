"""Processes, folders and options."""

import argparse
import fcntl
import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path

CORES = len(os.sched_getaffinity(0))

Command = Sequence[str | Path]


class CannotRun(Exception):
    """Ends the program with exit status 2."""


def whole_number(word: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,8}", word):
        raise argparse.ArgumentTypeError(f"takes a whole number from 1, not {word!r}")
    return int(word)


def succeeds(command: Command, log: Path, folder: Path | None = None) -> bool:
    with log.open("wb") as output:
        return subprocess.call(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output,
                               stderr=output) == 0


@cache
def without_aslr() -> list[str]:
    """The sanitizers of clang 14 crash at start under 32 bits of mmap entropy."""
    return ["setarch", "-R"] if succeeds(["sh", "-c", "setarch -R true"], Path(os.devnull)) else []


def run_limited(command: Command, log: Path, seconds: int,
                memory_kib: int | None = None) -> tuple[bool, float]:
    """Whether it succeeded within that much CPU time, and how much it took."""
    limits = f"ulimit -c 0; ulimit -t {seconds};"
    limits += f"ulimit -v {memory_kib};" if memory_kib else ""
    with log.open("wb") as output:
        process = subprocess.Popen(["sh", "-c", limits + 'exec "$@"', "sh", *without_aslr(),
                                    *command], stdin=subprocess.DEVNULL, stdout=output,
                                   stderr=output)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    return process.returncode == 0, usage.ru_utime + usage.ru_stime


def emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


@contextmanager
def workers_in(folder: Path) -> Iterator[ThreadPoolExecutor]:
    """One worker a core, and the folder to ourselves. An error drops the work that is left."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CannotRun(f"another run is using {folder}") from None
        workers = ThreadPoolExecutor(CORES)
        try:
            yield workers
        finally:
            workers.shutdown(cancel_futures=True)
