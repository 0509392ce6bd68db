"""What was written against a release, or stored by one, works with $QUICVET_BUILD.

freeze.py wrote data/ with those releases. Never change it to make a test pass.
"""

import json
import os
import re
import shutil
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import facts
import subjects
from facts import DATA, FIRST, RELEASES

BUILD = Path(os.environ["QUICVET_BUILD"])
ADAPTERS = BUILD / "ci/package/tests/compatibility"


def released(name):
    return RELEASES[-1].all_lines(name)


def entries_of(known):
    return json.loads(known.read_text())["findings"]


def without_their_finding(kept, report):
    """The lines whose input drew no known finding, or one with another rule or case."""
    covered = [one for target in report["targets"] for one in target.get("known", [])]
    # The first release had no case names, so its lines end after the input.
    return [line for path, line in kept.items()
            if not any(line.split(" ", 3)[2:] in ([], [one["rule"], one["case"]])
                       for one in covered if path in one.get("stored_as", []))]


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        self.quicvet = facts.Quicvet(BUILD, DATA.parents[4], ADAPTERS, self.folder)

    def assert_kept(self, name, today):
        lost = sorted(set(released(name)) - set(today))
        self.assertTrue(released(name))
        if lost:
            self.fail(f"{len(lost)} lines of data/*/{name}.txt no longer hold:\n"
                      + "\n".join(lost[:40]))


class Corpus(Case):
    def test_no_input_is_lost(self):
        self.assert_kept("inputs", self.quicvet.stored_inputs())

    def test_inputs_mean_what_they_meant(self):
        self.assert_kept("meanings", [line for release in RELEASES
                                      for line in self.quicvet.meanings(release)])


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
        self.assertTrue(stored_reports := sorted(DATA.glob("*/reports/*.json")))
        for number, stored in enumerate(stored_reports):
            with self.subTest(stored):
                out = self.folder / str(number)
                out.mkdir()
                report = json.loads(Path(shutil.copy(stored, out / "report.json")).read_text())
                self.quicvet("report", "--out", out)
                junit = ElementTree.parse(out / "junit.xml").getroot()
                failures = "".join("".join(one.itertext()) for one in junit.iter("failure"))
                self.assertEqual(bool(failures), "clean" not in stored.name)
                pages = [(out / page).read_text() for page in ("summary.md", "report.html")]
                for target in report["targets"]:
                    for page in pages:
                        self.assertIn(f"{target['executions']:,}", page)
                    # Findings that are one fault are shown by the first of them.
                    faults = {one.get("fault", one["input"]): one
                              for one in reversed(target["findings"])}
                    for finding in faults.values():
                        self.assertIn(finding["message"].splitlines()[0], failures)
                        for page in (failures, *pages):
                            self.assertIn(finding["rule"], page)
                            self.assertIn(finding["input"], page)


class Adapters(Case):
    def test_template_passes_and_every_rule_id_is_reported(self):
        status = {rule["id"]: rule["status"]
                  for rule in self.quicvet.check(ADAPTERS / "template.so")["rules"]}
        self.assert_kept("check-rules", status)
        for rule in json.loads((FIRST / "reports/check-clean.json").read_text())["rules"]:
            if rule["status"] == "pass":
                self.assertEqual(status[rule["id"]], "pass", rule["id"])

    def test_every_rule_id_is_valid_in_a_known_file(self):
        def warnings(known):
            output = self.quicvet("check", "--adapter", ADAPTERS / "template.so", "--time", 0.01,
                                  "--known", known)
            return [line for line in output.splitlines() if "no such rule" in line]

        rules = [*released("check-rules"), *released("other-rules"), "a.b"]
        entries = [{"rule": rule, "reason": "Old"} for rule in rules]
        (self.folder / "all.json").write_text(json.dumps({"format": 1, "findings": entries}))
        self.assertEqual(["a.b" in line for line in warnings("all.json")], [True])
        for known in DATA.glob("*/known/*.json"):
            self.assertEqual(warnings(known), [])

    def test_known_findings_match_on_wording(self):
        faulty, file = ADAPTERS / "faulty.so", FIRST / "known/faulty.json"
        self.assertEqual(self.quicvet.check(faulty, "--known", file)["stale"], [])
        known = json.loads(file.read_text())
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


class Stored(Case):
    def assert_still_served(self, subject, *arguments):
        """Each release's known findings and kept inputs of the subject work as they did."""
        # These two have the same faults, and the first release has a file only for the second.
        names = [subject.name, subject.name.replace("ngtcp2-1.11.0", "ngtcp2-1.25.0")]
        files = {}
        for release in RELEASES:
            for known in (release.folder / f"known/{name}.json" for name in names):
                if known.exists():
                    files.setdefault(release.commit, (release, known))
        if not files:
            self.skipTest(f"no release knew findings of {subject.name}")
        known_cases = {(entry["rule"], entry.get("case")) for _, known in files.values()
                       for entry in entries_of(known)}

        def check(corpus, lines, known):
            return (self.quicvet.keep(corpus, subject, lines), self.quicvet.check_subject(
                subject, "--known", known, "--corpus", corpus, *arguments))

        for release, known in files.values():
            with self.subTest(release.commit):
                kept, report = check(release.commit, release.lines(f"kept/{subject.name}"), known)
                # A finding that has been corrected to a note needs no entry any more.
                noted = [rule["id"] for rule in report["rules"] if rule["status"] == "note"]
                self.assertEqual([one for one in report["stale"] if one["rule"] not in noted], [])
                self.assert_all_covered(report, kept, known_cases, release)
                self.assert_same_fields(report, release.folder / f"reports/{subject.kind}.json")
                # A real peer has a clock: GnuTLS refuses early data once in every ten seconds,
                # when its window for replays moves on.
                for again in "second", "third":
                    if missing := without_their_finding(kept, report):
                        kept, report = check(f"{release.commit}-{again}", missing, known)
                self.assertEqual(without_their_finding(kept, report), [])

    def assert_all_covered(self, report, kept, known_cases, release):
        """Only later rules and later cases may have findings that the file does not cover."""
        rules = release.all_lines("check-rules") + release.all_lines("other-rules")
        self.assertEqual([(one["rule"], one["case"]) for target in report["targets"]
                          for one in target["findings"] if one["rule"] in rules
                          and ((one["rule"], one["case"]) in known_cases
                               or kept.keys() & one.get("stored_as", []))], [])

    def assert_same_fields(self, report, stored):
        def fields(value):
            # The stored run had no known findings, and which notes a run has depends on the stack.
            return {re.sub(r"\.(known|notes)\b", ".findings", field)
                    for field in facts.fields(value, "")}

        if stored.exists():
            self.assertEqual(fields(json.loads(stored.read_text())) - fields(report), set())


class Ngtcp2(Stored):
    def test_known_files_and_kept_inputs(self):
        subject = subjects.adapter(BUILD, "ngtcp2")
        self.assert_still_served(subject)
        for release in (one for one in RELEASES if one.lines(f"kept/{subject.name}")):
            replay = ["replay", *subject.options, "--corpus", release.commit]
            self.quicvet(*replay, status=1)
            self.quicvet(*replay, "--known", release.folder / f"known/{subject.name}.json")


class Quinn(Stored):
    def test_known_files(self):
        self.assert_still_served(subjects.adapter(BUILD, "quinn"))


class Files(Stored):
    def test_reader(self):
        self.assert_still_served(subjects.reader(BUILD))

    def test_capture(self):
        self.assert_still_served(subjects.capture())


class Peer(Stored):
    def assert_peer_still_served(self, program):
        with subjects.peer(program) as subject:
            self.assert_still_served(subject, *subjects.FEW_CASES)


class Caddy(Peer):
    def test_known_file_and_kept_inputs(self):
        self.assert_peer_still_served("caddy")


class Server(Peer):
    def test_known_file_and_kept_inputs(self):
        self.assert_peer_still_served("ngtcp2-server")


class Client(Peer):
    def test_known_file_and_kept_inputs(self):
        self.assert_peer_still_served("ngtcp2-client")


if __name__ == "__main__":
    unittest.main()
