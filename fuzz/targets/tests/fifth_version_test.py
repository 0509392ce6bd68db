"""With one more row in the tables, stored inputs mean the same and new ones reach that version.

Arguments: the folder of the programs with five rows, that of those with four, and the corpus.
"""

import hashlib
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

FIVE, FOUR, CORPUS = map(Path, sys.argv[1:4])
V2_DRAFT, V2, FIFTH = map(bytes.fromhex, ["709a50c4", "6b3343cf", "5eed0005"])
BY_ROW = {"key_update": 2, "negotiation": 4}  # With the number of their kinds of input.
BY_NUMBER = ["header", "version_negotiation", "protected_packet", "datagram", "first_flight"]


def inputs_of(target):
    noise = [bytes([index % BY_ROW.get(target, 1)]) + hashlib.shake_128(bytes([index])).digest(40)
             for index in range(60)]
    return [path.read_bytes() for path in sorted(CORPUS.glob(f"{target}/*/*"))] + noise


class FifthVersion(unittest.TestCase):
    def output(self, program, option, inputs):
        with tempfile.TemporaryDirectory() as folder:
            for index, content in enumerate(inputs):
                Path(folder, str(index)).write_bytes(content)
            done = subprocess.run([program, option, *map(str, range(len(inputs)))], cwd=folder,
                                  capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr[-3000:])
        return done.stdout

    def told(self, target, inputs):
        """What the inputs mean with five rows. They must break no rule."""
        self.output(FIVE / f"fifth_{target}", "--rules", inputs)
        return self.output(FIVE / f"fifth_{target}", "--explain", inputs)

    def test_old_inputs_mean_the_same(self):
        for target in [*BY_ROW, *BY_NUMBER]:
            with self.subTest(target):
                inputs = inputs_of(target)
                told = self.told(target, inputs).replace("knows 5 of", "knows 4 of")
                for new, old in zip(told.splitlines(), self.output(
                        FOUR / target, "--explain", inputs).splitlines(), strict=True):
                    self.assertEqual(new, old)

    def test_the_first_byte_names_the_fifth_row(self):
        for target, phrases in {"key_update": ["fifth, suite 0x1303"],
                                "negotiation": ["client completes in fifth", "fifth>v1",
                                                "client starts with fifth",
                                                "a first flight in fifth"]}.items():
            inputs = [bytes([old[0] + 16]) + old[1:] for old in inputs_of(target)
                      if old and old[0] < BY_ROW[target]]
            inputs.append(bytes.fromhex("10 00 00 0000 0038 0008"))  # Both ends speak only it.
            told = self.told(target, inputs)
            for phrase in phrases:
                self.assertTrue(phrase in told, phrase)
            self.assertEqual(set(self.output(FOUR / target, "--explain", inputs).splitlines()),
                             {"The first byte names no kind of input that this release knows."})

    def test_its_number_names_it_elsewhere(self):
        for target in BY_NUMBER:
            with self.subTest(target):
                inputs = [old.replace(V2, FIFTH).replace(V2_DRAFT, FIFTH)
                          for old in inputs_of(target)]
                self.assertNotEqual(self.told(target, inputs).replace("knows 5 of", "knows 4 of"),
                                    self.output(FOUR / target, "--explain", inputs))

    def test_datagrams_are_converted_to_it(self):
        def conversions(program):
            counts = self.output(program, "--rules", inputs_of("datagram"))
            return int(dict(map(str.split, counts.splitlines()))["equivalence.conversion"])

        self.assertGreater(conversions(FIVE / "fifth_datagram"), conversions(FOUR / "datagram"))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
