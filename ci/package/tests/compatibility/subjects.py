"""The stacks and programs for which users keep inputs and known findings."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest import SkipTest

HERE = Path(__file__).resolve().parent
PEERS = ["caddy", "ngtcp2-server", "ngtcp2-client"]
# Kept inputs run whatever this says, and the peers' fixed cases have tests of their own.
FEW_CASES = ["--only", "transport"]


@dataclass
class Subject:
    name: str  # Of its files in known/ and kept/.
    kind: str  # Its folder in a corpus.
    options: list[str]


def adapter(build: Path, stack: str) -> Subject:
    if not (build / f"libexec/quicvet/adapter/shipped/{stack}.so").exists():
        raise SkipTest(f"{stack} is not built")
    return Subject(f"{stack}-{os.environ[f'RELEASE_OF_{stack}']}", "adapters", ["--adapter", stack])


def reader(build: Path) -> Subject:
    program = build / "fuzz/check/subjects/reader/switchable_reader"
    command = f"'{program}' {{capture}} miss ipv6 ping-first"
    return Subject("reader", "readers", ["--reader", command])


def capture() -> Subject:
    return Subject("capture", "captures", ["--capture", str(HERE / "data/session-id.pcap")])


@contextmanager
def peer(program: str) -> Iterator[Subject]:
    """One of PEERS. A server runs on loopback for as long as the block does."""
    with subprocess.Popen([HERE / "peer.sh", program], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, text=True) as script:
        assert script.stdout
        name, *options = script.stdout.readline().rstrip("\n").split("\t")
        if not options:
            said = name + script.communicate()[0]
            raise SkipTest(said) if script.returncode == 77 else AssertionError(said)
        yield Subject(name, "clients" if "--client" in options else "servers", options)
