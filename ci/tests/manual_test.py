"""Keeps the manual true: runs its commands, and checks its links and the flags that it names.

usage: manual_test.py BUILD_FOLDER [PAGE...]

Each ```console block of a page runs in one shell, in a scratch folder that looks like a checkout,
with quicvet installed in ~/.local. Every line that the page shows below a command must come out of
it, in that order. Numbers and hashes may differ, and "..." stands for anything. A command may exit
with 1 or 2 only if the page shows its output; `echo $?` says which. --time is cut short.
"""
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MARK = "\x1e"

# A fuzzer that is to find something keeps its time: it ends once it meets nothing else.
PRELUDE = r"""
quicvet() {
  local words=()
  [[ $1 =~ ^(check|fuzz|gate)$ && ! $finds$1 == yesfuzz ]] || { command quicvet "$@"; return; }
  while (($#)); do
    if [[ $1 == --time ]]; then shift 2; else words+=("$1"); shift; fi
  done
  command quicvet "${words[@]}" --time 0.2
}
trap 'kill $(jobs -p) 2>/dev/null' EXIT
"""


def steps_of(page):
    """Each command, with the lines that the page shows below it."""
    steps = []
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), re.M | re.S):
        for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, shown = re.fullmatch(r"((?:.*\\\n)*.*)\n((?s:.*))", step).groups()
            steps.append((command, [line for line in shown.splitlines() if line.strip(" .")]))
    return steps


def pattern_of(line, command):
    if command == "echo $?":
        return line
    # Not a digit in a name or a section: v2, ngtcp2, RFC 9000 section 17.2.
    tokens = re.split(r"(\.\.\.|\s+|(?:RFC|sections?) [\d.]+|\b[0-9a-f]{12,}\b"
                      r"|(?<=-)[0-9a-f]{6}\b|(?<![\w.-])\d[\d,.]*\b)", line.strip())
    return r"\s*" + "".join(
        re.escape(token) if index % 2 == 0 or token[0] in "Rs"
        else ".*" if token == "..." else r"\s+" if token.isspace() else r"[\da-f,.]+"
        for index, token in enumerate(tokens)) + r"\s*"


def run_page(page, environment):
    steps = steps_of(page)
    script = PRELUDE + "".join(
        f"finds={'yes' if any(line.startswith('Finding') for line in shown) else 'no'}\n"
        f"(exit $status); {command}\nstatus=$?; echo \"{MARK}$status\"\n"
        for command, shown in steps)
    with tempfile.TemporaryDirectory() as folder:
        for name in ("docs", "fuzz"):
            (Path(folder) / name).symlink_to(ROOT / name)
        output = subprocess.run(["bash", "-c", "status=0\n" + script], cwd=folder, env=environment,
                                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                stderr=subprocess.STDOUT, text=True, errors="replace").stdout
    results = re.findall(f"(.*?){MARK}(\\d+)\n", output, re.S)
    if len(results) != len(steps):
        yield f"the shell ended early:\n{output}"
    for (command, shown), (printed, status) in zip(steps, results):
        if status == "127" and os.environ.get("CI") is None:
            print(f"{page.name}: the rest is not run, for want of a program: {printed}")
            return
        lines = iter(printed.splitlines())
        missing = [line for line in shown
                   if not any(re.fullmatch(pattern_of(line, command), some) for some in lines)]
        if missing or int(status) > (2 if shown else 0):
            yield f"$ {command}\nexited {status}, and lacks {missing[:1]} in:\n{printed[-3000:]}"
            return


def broken_links(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text())
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        if not linked.exists():
            yield f"there is no {target}"
        elif anchor and anchor not in (
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
                for title in re.findall(r"^#+ (.*)", linked.read_text(), re.M)):
            yield f"there is no {target}#{anchor}"
    for path in re.findall(r"(?<![\w/.-])((?:ci|fuzz|props)/[\w/.-]*[\w/])(?![\w*-])",
                           page.read_text()):
        if not re.search("[A-Z]{4}", path) and not (ROOT / path).exists():
            yield f"there is no {path}"


def wrong_flags(page, flags):
    for verb, rest in re.findall(r"\bquicvet (\w+)((?: [^\s`|#]+)*)", page.read_text()):
        for flag in re.findall(r" \[?(--[\w-]+)", re.sub("'[^']*'", "", rest)):
            if verb in flags and flag not in flags[verb]:
                yield f"{verb} has no {flag}"
    if page.name == "command-line.md":
        for verb, own in flags.items():
            for word in (verb, *own - {"--help"}):
                if not re.search(f"`{word}[` ]", page.read_text()):
                    yield f"{word}, of {verb}, is not described"


def main(build, *chosen):
    pages = [Path(name).resolve() for name in chosen] or [
        ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    with tempfile.TemporaryDirectory() as home:
        subprocess.run(["cmake", "--install", build, "--prefix", f"{home}/.local"], check=True,
                       stdout=subprocess.DEVNULL)
        environment = dict(os.environ, HOME=home, PATH=f"{home}/.local/bin:{os.environ['PATH']}")

        def help_of(*verb):
            return subprocess.check_output(["quicvet", *verb, "--help"], env=environment, text=True)

        flags = {verb: set(re.findall(r"--[\w-]+", help_of(verb).split("Examples:")[0]))
                 for verb in re.findall(r"^  (\w+)  ", help_of(), re.M)}
        assert "--adapter" in flags["check"]
        faults = [f"{page.relative_to(ROOT)}: {fault}" for page in pages
                  for fault in (*broken_links(page), *wrong_flags(page, flags),
                                *run_page(page, environment))]
    print("\n".join(faults))
    print(f"{sum(len(steps_of(page)) for page in pages)} commands on {len(pages)} pages, "
          f"{len(faults)} faults")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
