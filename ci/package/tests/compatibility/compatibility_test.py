"""What was written against the first release, or stored by it, works with $QUICVET_BUILD.

data/ is of that release, commit f93fcb8. Never change it to make a test pass.
"""

import json
import os
import shutil
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import facts
from facts import DATA

BUILD = Path(os.environ["QUICVET_BUILD"])
ADAPTERS = BUILD / "ci/package/tests/compatibility"


def released(name):
    return (DATA / f"{name}.txt").read_text().splitlines()


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        self.quicvet = facts.Quicvet(BUILD, DATA.parents[4], ADAPTERS, self.folder)

    def assert_kept(self, name, today):
        lost = sorted(set(released(name)) - set(today))
        self.assertTrue(released(name))
        if lost:
            self.fail(f"{len(lost)} lines of data/{name}.txt no longer hold:\n"
                      + "\n".join(lost[:40]))


class Corpus(Case):
    def test_no_input_is_lost(self):
        self.assert_kept("inputs", self.quicvet.stored_inputs())

    def test_inputs_mean_what_they_meant(self):
        self.assert_kept("meanings", self.quicvet.meanings(released("inputs")))


class Interface(Case):
    def test_verbs_scripts_and_flags(self):
        self.assert_kept("command-line", self.quicvet.command_line())

    def test_paths_in_a_checkout(self):
        self.assert_kept("paths", self.quicvet.paths())

    def test_installed_paths(self):
        done = self.quicvet.run("cmake", "--install", BUILD, "--prefix", self.folder)
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assert_kept("installed-paths", facts.installed_paths(self.folder))

    def test_rule_ids_of_the_targets(self):
        # No target runs the properties' own rules: a program lists those only if linked with them.
        self.assert_kept("library-rules", [*self.quicvet.library_rules(), "value.round-trip"])


class Reports(Case):
    def test_json_fields(self):
        self.assert_kept("json-fields", self.quicvet.json_fields())

    def test_stored_reports_open_whole(self):
        for name in ("fuzz-clean", "fuzz-findings", "check-clean", "check-findings"):
            with self.subTest(name):
                out = self.folder / name
                out.mkdir()
                report = json.loads(Path(shutil.copy(DATA / f"reports/{name}.json",
                                                     out / "report.json")).read_text())
                self.quicvet("report", "--out", out)
                junit = ElementTree.parse(out / "junit.xml").getroot()
                failures = "".join("".join(one.itertext()) for one in junit.iter("failure"))
                self.assertEqual(bool(failures), "findings" in name)
                pages = [(out / page).read_text() for page in ("summary.md", "report.html")]
                for target in report["targets"]:
                    for page in pages:
                        self.assertIn(f"{target['executions']:,}", page)
                    for finding in target["findings"]:
                        self.assertIn(finding["message"].splitlines()[0], failures)
                        for page in (failures, *pages):
                            self.assertIn(finding["rule"], page)
                            self.assertIn(finding["input"], page)


class Adapters(Case):
    def test_template_passes_and_every_rule_id_is_reported(self):
        status = {rule["id"]: rule["status"]
                  for rule in self.quicvet.check(ADAPTERS / "template.so")["rules"]}
        self.assert_kept("check-rules", status)
        for rule in json.loads((DATA / "reports/check-clean.json").read_text())["rules"]:
            if rule["status"] == "pass":
                self.assertEqual(status[rule["id"]], "pass", rule["id"])

    def test_every_rule_id_is_valid_in_a_known_file(self):
        def warnings(known):
            output = self.quicvet("check", "--adapter", ADAPTERS / "template.so", "--time", 0.01,
                                  "--known", known)
            return [line for line in output.splitlines() if "no such rule" in line]

        entries = [{"rule": rule, "reason": "Old"} for rule in [*released("check-rules"), "a.b"]]
        (self.folder / "all.json").write_text(json.dumps({"format": 1, "findings": entries}))
        self.assertEqual(["a.b" in line for line in warnings("all.json")], [True])
        for known in DATA.glob("known/*.json"):
            self.assertEqual(warnings(known), [])

    def test_known_findings_match_on_wording(self):
        faulty, known = ADAPTERS / "faulty.so", json.loads((DATA / "known/faulty.json").read_text())
        self.assertEqual(self.quicvet.check(faulty, "--known", DATA / "known/faulty.json")["stale"],
                         [])
        other = known["findings"].pop()
        (self.folder / "one.json").write_text(json.dumps(known))
        [finding] = self.quicvet.check(faulty, "--known", "one.json",
                                       status=1)["targets"][0]["findings"]
        self.assertEqual(finding["rule"], other["rule"])
        self.assertIn(other["match"], finding["message"])

    def test_linked_adapter_ignores_released_rule_ids(self):
        (self.folder / "v2").write_bytes(bytes.fromhex("d06b3343cf0000004018") + bytes(24))
        strict = self.quicvet.run(ADAPTERS / "released_strict_header", "v2")
        self.assertNotEqual(strict.returncode, 0)
        self.assertIn("rule stack.header-fields failed", strict.stdout)
        ignoring = self.quicvet.run(ADAPTERS / "released_ignoring_header", "v2")
        self.assertEqual(ignoring.returncode, 0, ignoring.stdout)


class Stack(Case):
    def known_file_that_still_fits(self, stack):
        """Each entry covers a finding, and no rule of the release has one that is left over."""
        if not (BUILD / f"libexec/quicvet/adapter/shipped/{stack}.so").exists():
            self.skipTest(f"{stack} is not built")
        release = os.environ.get(f"RELEASE_OF_{stack}")
        release = {"1.11.0": "1.25.0"}.get(release, release)  # They have the same faults.
        known = DATA / f"known/{stack}-{release}.json"
        if not known.exists():
            self.skipTest(f"the first release knew no findings of {stack} {release}")
        self.quicvet.run(BUILD / "bin/quicvet", "check", "--adapter", stack, "--time", 0.01,
                         "--seed", 1, "--known", known)
        report = json.loads((self.folder / "quicvet-out/report.json").read_text())
        self.assertEqual(report["stale"], [])
        self.assertEqual([(rule["id"], one["message"]) for rule in report["rules"]
                          for one in rule["broken"] if one["status"] == "finding"
                          and one["battery"] and rule["id"] in released("check-rules")], [])
        return known


class Ngtcp2(Stack):
    def test_known_file_and_kept_inputs(self):
        known = self.known_file_that_still_fits("ngtcp2")
        if known.stem != "ngtcp2-0.12.1":
            return
        for line in released("ngtcp2-0.12.1-findings"):
            target, content = line.split(" ")
            (self.folder / "input").write_bytes(bytes.fromhex(content))
            with self.subTest(line):
                replay = ["replay", target, "input", "--adapter", "ngtcp2"]
                self.quicvet(*replay, status=1)
                self.quicvet(*replay, "--known", known)


class Quinn(Stack):
    def test_known_file(self):
        self.known_file_that_still_fits("quinn")


if __name__ == "__main__":
    unittest.main()
