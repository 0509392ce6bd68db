#!/usr/bin/env python3
"""Each rule has one Rule object under its id, and at most one under each released id.

It reads the sources, since no one program links every rule.

usage: rules_defined_once_test.py CHECKOUT
"""
import re
import sys
from collections import defaultdict
from pathlib import Path

DEFINITION = re.compile(r'\b(Shared)?Rule(?: k\w+)?[({]([^(){}]*)[)}]')
CONSTANT = re.compile(r'\b(k\w+) =\s*("[^"]*");')


def main(root: Path) -> int:
    sources = {path.relative_to(root): path.read_text()
               for top in ('props', 'fuzz') for path in sorted((root / top).rglob('*'))
               if path.suffix in ('.cc', '.h') and path.parent.name != 'tests'}
    constants = dict(CONSTANT.findall('\n'.join(sources.values())))
    places = defaultdict(list)
    problems = []
    for path, source in sources.items():
        for is_shared, arguments in DEFINITION.findall(source):
            if re.match(r'std::string_view |const Rule&', arguments):
                continue  # This declares a constructor.
            ids = tuple(constants.get(one.strip(), one.strip()) for one in arguments.split(','))
            if not all(one.startswith('"') for one in ids):
                problems.append(f'{path}: the id of Rule({arguments}) is no constant')
            for key in [ids, ids[:1]] if is_shared else [ids]:
                places[key].append(str(path))
    problems += [f'{" as ".join(ids)} is defined in {" and in ".join(paths)}'
                 for ids, paths in places.items() if len(paths) > 1]
    # A way to define a rule that the pattern misses shows as an entry without one.
    catalogue = ''.join(text for path, text in sources.items() if 'catalogue' in path.parts)
    entries = set(re.findall(r'\{("[^"]*"), k(?:Must|Should)', catalogue))
    without_object = {'"stack.no-crash"', '"stack.no-hang"'}
    problems += [f'{one} is not defined'
                 for one in sorted(entries - without_object - {ids[0] for ids in places})]
    print('\n'.join(problems) or f'{len(entries)} rules, each defined once')
    return 1 if problems or not entries else 0


if __name__ == '__main__':
    sys.exit(main(Path(sys.argv[1])))
