"""Runs the shell steps of action.yml and gitlab.yml as their runners would.

The argument is a built quicvet. Building is replaced by a note in a log, and installing by a
program that logs its arguments and runs that quicvet, or the script $STAND_IN in its place.
"""
import json
import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile
import unittest

import yaml

QUICVET = os.path.abspath(sys.argv.pop(1))
CI = pathlib.Path(__file__).resolve().parents[2]
ACTION = yaml.safe_load((CI / "action/action.yml").read_text())
GITLAB = yaml.safe_load((CI / "action/gitlab.yml").read_text())[".quicvet"]
REPORTS = ["report.json", "junit.xml", "summary.md", "report.html"]
AWKWARD = "-a b\"'$(touch ran)`touch ran`;*"

REPLACEMENTS = r"""
install_packages() { :; }
build() { echo "$*" >>"$LOGS/builds"; }
cmake() { mkdir -p "$4"/{bin,lib} && touch "$4/lib/quicvet.pc" && cp "$root/quicvet" "$4/bin"; }
"""
PROGRAM = r"""#!/usr/bin/env bash
printf '%s\n' "$@" >"$LOGS/arguments"
[[ -z ${STAND_IN-} ]] || exec bash -c "$STAND_IN"
exec "$REAL_QUICVET" "$@"
"""


class Job(unittest.TestCase):
    def setUp(self):
        self.top = pathlib.Path(tempfile.mkdtemp(prefix="a job "))
        self.addCleanup(shutil.rmtree, self.top)
        self.source = self.top / "source"
        self.project = self.top / "project"
        self.project.mkdir()
        shutil.copytree(CI / "action", self.source / "ci/action")
        shutil.copy(CI / "packages.txt", self.source / "ci")
        (self.source / "ci/common.sh").write_text((CI / "common.sh").read_text() + REPLACEMENTS)
        for name in "CMakeLists.txt", "corpus", "fuzz", "lib", "props":
            (self.source / name).touch()
        (self.source / "quicvet").write_text(PROGRAM)
        (self.source / "quicvet").chmod(0o755)
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(("GITHUB_", "GIT_"))}
        self.env.update(LOGS=str(self.top), REAL_QUICVET=QUICVET, STAND_IN="true")

    def lines(self, name):
        path = self.top / name
        return path.read_text().splitlines() if path.exists() else []

    def shell(self, script, env):
        done = subprocess.run(["bash", "-eo", "pipefail", "-c", script], cwd=self.project, env=env,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.output = done.stdout
        return done.returncode

    def github(self, **given):
        inputs = {name: entry.get("default", "") for name, entry in ACTION["inputs"].items()}
        self.assertLessEqual(given.keys(), inputs.keys())
        inputs.update(given)
        env = dict(self.env, GITHUB_ACTIONS="true", RUNNER_TEMP=str(self.top / "temp"),
                   GITHUB_ACTION_PATH=str(self.source / "ci/action"))
        for name in "OUTPUT", "PATH", "ENV", "STEP_SUMMARY":
            env[f"GITHUB_{name}"] = str(self.top / name)
            (self.top / name).write_text("")
        for step in ACTION["runs"]["steps"]:
            if "run" not in step:
                continue
            if "if" in step:
                self.assertEqual(step["if"], "inputs.install-only != 'true'")
                if inputs["install-only"] == "true":
                    continue
            own = {name: inputs[re.fullmatch(r"\$\{\{ inputs\.(\S+) }}", value)[1]]
                   for name, value in step.get("env", {}).items()}
            path = ":".join(self.lines("PATH") + [env["PATH"]])
            if status := self.shell(step["run"], {**env, **own, "PATH": path}):
                return status
        return 0

    def gitlab(self, **variables):
        git = ["git", "-C", self.source, "-c", "user.name=a", "-c", "user.email=a@example.org"]
        git += ["-c", "init.defaultBranch=main"]
        for command in "init -q", "add .", "commit -qm all --allow-empty --no-gpg-sign":
            subprocess.run(git + command.split(), check=True, env=self.env)
        env = {**self.env, **GITLAB["variables"], "QUICVET_REPOSITORY": str(self.source),
               "TMPDIR": str(self.top), **variables}
        return self.shell("\n".join(GITLAB["before_script"] + GITLAB["script"]), env)

    def test_no_shell_text_holds_an_expression(self):
        for step in ACTION["runs"]["steps"]:
            self.assertNotIn("${{", step.get("run", ""))

    def test_every_input_arrives_as_one_argument(self):
        names = ["out", "adapter", "server", "known", "fail-on", "corpus", "time", "seed", "jobs"]
        more = f" --more\r\n\n{AWKWARD}\n"
        expected = ["gate", *(f"--{name}={AWKWARD}{name}" for name in names), "--more", AWKWARD]
        self.assertEqual(self.github(arguments=more, **{n: AWKWARD + n for n in names}), 0)
        self.assertEqual(self.lines("arguments"), expected)
        (self.top / "arguments").unlink()
        variables = {f"QUICVET_GATE_{name.upper().replace('-', '_')}": AWKWARD + name
                     for name in names}
        self.assertEqual(self.gitlab(QUICVET_GATE_ARGUMENTS=more, **variables), 0, self.output)
        self.assertEqual(self.lines("arguments"), expected)
        self.assertFalse((self.project / "ran").exists())

    def test_the_job_ends_as_the_gate_does(self):
        for status in 0, 1, 2:
            self.env["STAND_IN"] = f"exit {status}"
            self.assertEqual((self.github(), self.gitlab()), (status, status))
            self.assertEqual(self.lines("arguments"), ["gate", "--out=quicvet-out"])

    def test_reports_are_uploaded_after_a_failure(self):
        upload = ACTION["runs"]["steps"][-1]
        self.assertRegex(upload["uses"], "^actions/upload-artifact@")
        self.assertRegex(upload["if"], r"^always\(\)")
        self.assertEqual(GITLAB["artifacts"]["when"], "always")

    def test_no_earlier_report_stays(self):
        (self.project / "quicvet-out").mkdir()
        for name in REPORTS:
            (self.project / "quicvet-out" / name).write_text("passed")
        self.env["STAND_IN"] = "exit 2"
        self.assertEqual(self.github(), 2)
        self.assertEqual(os.listdir(self.project / "quicvet-out"), [])
        self.assertIn("status 2 and no report", self.lines("STEP_SUMMARY")[0])

    def test_a_timeout_reaches_the_gate(self):
        self.env["STAND_IN"] = ("trap 'mkdir quicvet-out; echo cut >quicvet-out/summary.md; exit 2'"
                                " TERM; kill -TERM $PPID; for _ in {1..600}; do sleep 0.1; done")
        self.assertEqual(self.github(), 2)
        self.assertEqual(self.lines("STEP_SUMMARY"), ["cut"])

    def test_the_gate_gives_the_runner_no_commands(self):
        self.env["STAND_IN"] = "echo ::error::from a packet"
        self.assertEqual(self.github(), 0)
        self.assertRegex(self.output, r"^::stop-commands::(\S{36})\n::error::.*\n::\1::\n$")

    def test_builds_again_only_when_the_sources_change(self):
        self.assertEqual(self.github(**{"install-only": "true"}), 0)
        self.assertEqual(self.lines("arguments"), [])
        self.assertIn(f"PKG_CONFIG_PATH={self.top}/temp/quicvet/lib", self.lines("ENV")[1])
        prefix, key, installed = self.lines("OUTPUT")
        self.assertEqual(installed, "installed=false")
        self.assertEqual(self.github(), 0)
        self.assertEqual(self.lines("OUTPUT"), [prefix, key, "installed=true"])
        self.assertEqual(self.lines("builds"), ["default suite"])
        (self.source / "lib").write_text("changed")
        self.assertEqual(self.github(), 0)
        self.assertNotIn(key, self.lines("OUTPUT"))
        self.assertEqual(len(self.lines("builds")), 2)

    def test_no_action_runs_on_node_20(self):
        first_on_node_24 = {"checkout": 5, "cache": 5, "upload-artifact": 6}
        for file in [CI / "action/action.yml", *CI.parent.glob(".github/workflows/*.yml")]:
            for name, major in re.findall(r"uses: actions/([\w-]+)\S*@v(\d+)", file.read_text()):
                self.assertGreaterEqual(int(major), first_on_node_24[name], file)

    def test_the_real_gate_takes_every_option(self):
        del self.env["STAND_IN"]
        (self.project / "known.json").write_text(json.dumps({"format": 1, "findings": []}))
        (self.project / "kept").mkdir()
        status = self.github(adapter="template", known="known.json", corpus="kept", time="1s",
                             seed="1", jobs="1", out="the reports")
        self.assertEqual(status, 0, self.output)
        self.assertLessEqual(set(REPORTS), set(os.listdir(self.project / "the reports")))
        summary = (self.project / "the reports/summary.md").read_text()
        self.assertEqual(self.lines("STEP_SUMMARY"), summary.splitlines())


if __name__ == "__main__":
    unittest.main()
