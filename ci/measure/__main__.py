"""Measures which bugs the suite finds: planted, faults, sift or mutants, then its options."""

import argparse
import sys
from pathlib import Path

import faults
import mutants
import planted
import sift
from system import CannotRun


def main(root: Path, arguments: list[str]) -> int:
    commands = {"planted": planted, "faults": faults, "sift": sift, "mutants": mutants}
    if not arguments or arguments[0] not in commands:
        print(__doc__, file=sys.stderr)
        return 2
    command = commands[arguments[0]]
    parser = argparse.ArgumentParser(f"ci/{arguments[0]}.sh", description=command.__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter,
                                     allow_abbrev=False)
    command.add_options(parser, root)
    try:
        return int(command.run(root, parser.parse_intermixed_args(arguments[1:])))
    except (CannotRun, OSError) as error:
        print(f"quicvet: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(Path(__file__).resolve().parents[2], sys.argv[1:]))
