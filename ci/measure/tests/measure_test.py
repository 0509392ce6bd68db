"""The commands on a project of one function, whose bugs are known."""

import contextlib
import importlib.util
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))
spec = importlib.util.spec_from_file_location("measure", HERE.parent / "__main__.py")
measure = importlib.util.module_from_spec(spec)
spec.loader.exec_module(measure)

# The toy is built by the system's compiler, whatever prefix built quicvet.
os.environ.pop("CMAKE_PREFIX_PATH", None)
os.environ.pop("LDFLAGS", None)

PROJECT = {
    "lib/toy/limit.h": "inline int limit() { return 7; }\n",
    "lib/toy/fits.cc": """#include "limit.h"
bool fits(unsigned long long size) {
  // 1 < 2
  return size <= limit();
}
""",
    "target.cc": """#include <stdio.h>
#include <stdlib.h>
bool fits(unsigned long long size);
extern "C" int LLVMFuzzerTestOneInput(const unsigned char* data, unsigned long size) {
  unsigned long long hash = size;  // Of a long input: nothing that a fuzzer can aim at.
  for (unsigned long i = 0; size > 20 && i < size; ++i) hash = hash * 31 + data[i];
  if (fits(hash) == (hash < 8)) return 0;
  fputs("breach: toy.fits\\n", stderr);
  fputs("quicvet: rule toy.fits failed (no RFC): wrong\\n", stderr);
  abort();
}
""",
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.22)
project(toy CXX)
set(CMAKE_CXX_COMPILER_LAUNCHER env)
add_compile_options(-fsanitize=fuzzer-no-link)
add_library(fits STATIC lib/toy/fits.cc)
foreach(kind libfuzzer replay)
  add_executable(${kind} target.cc)
  target_link_libraries(${kind} fits -fuse-ld=lld -fsanitize=fuzzer)
  set_target_properties(${kind} PROPERTIES OUTPUT_NAME toy
    RUNTIME_OUTPUT_DIRECTORY libexec/quicvet/${kind})
endforeach()
file(WRITE ${PROJECT_BINARY_DIR}/libexec/quicvet/targets.txt "toy 64 0 a toy\\n")
file(WRITE ${PROJECT_BINARY_DIR}/library_tests.txt "")
""",
    "ci/measure/faults.tsv": "toy.fits\ttoy\tlib/toy/fits.cc\t<=\t<\n"
                             "toy.other\ttoy\tlib/toy/fits.cc\tsize <=\t1 + size <=\n",
    "corpus/toy/toy.dict": '"a"\n',
    "corpus/toy/seeds/seven": "1234567",
    "corpus/toy/seeds/eight": "12345678",
    "corpus/toy/seeds/long": "a" * 30,
}
LONG_SEED = (30 * 31 ** 30 + sum(97 * 31 ** power for power in range(30))) % 2 ** 64
PATCHES = {
    "header": ("lib/toy/limit.h", "7", "8"),
    "source": ("lib/toy/fits.cc", "<=", "<"),
    "seed-only": ("lib/toy/fits.cc", "size <=", f"size * size == {LONG_SEED ** 2 % 2 ** 64}U ||"
                  " size <="),
    "harmless": ("lib/toy/fits.cc", "1 < 2", "2 > 1"),
    "broken": ("lib/toy/fits.cc", "return", "retrun"),
}


def run(root, *arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        return measure.main(root, [str(word) for word in arguments]), out.getvalue()


class Toy(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.root = Path(tempfile.mkdtemp()).resolve()
        cls.addClassCleanup(shutil.rmtree, cls.root)
        files = dict(PROJECT)
        for name, (file, old, new) in PATCHES.items():
            lines = PROJECT[file].splitlines()
            index = next(place for place, line in enumerate(lines) if old in line)
            mutant = measure.mutants.Mutant(file, lines, index, lines[index].replace(old, new))
            files[f"ci/planted/{name}.patch"] = "What is wrong.\n\n" + mutant.patch()
        for name, content in files.items():
            (cls.root / name).parent.mkdir(parents=True, exist_ok=True)
            (cls.root / name).write_text(content)
        subprocess.run(["cmake", "-G", "Ninja", "-S", cls.root, "-B", cls.root / "build/sift/build",
                        "-DCMAKE_CXX_COMPILER=clang++"], check=True, stdout=subprocess.DEVNULL)

    def planted(self, *arguments):
        return run(self.root, "planted", "--build", self.root / "build/sift/build", "--time=1",
                   "--fuzzers-only", *arguments)

    def test_bugs_are_caught_and_the_checkout_is_left_alone(self):
        status, said = self.planted("header", "--first", "s")
        self.assertEqual(status, 0, said)
        for name in ("header", "source", "seed-only"):
            self.assertRegex(said, rf"\n{name} +caught .* toy\.fits +toy ")
        self.assertIn("total: 3 of 3 caught, 3 by the fuzzers alone", said)
        for name, content in PROJECT.items():
            self.assertEqual((self.root / name).read_text(), content)

    def test_without_seeds_a_fuzzer_must_find_the_input(self):
        status, said = self.planted("--no-seeds", "seed-only")
        self.assertEqual(status, 1, said)
        self.assertRegex(said, r"\nseed-only +MISSED .* \d\.\d\d\n")
        self.assertIn("0 by the fuzzers alone; 1 within a second of fuzzing from the seeds", said)
        # A fuzzer stops at the bug, so the time is no part of what is demanded.
        status, said = self.planted("--no-seeds", "--time=1200", "--seed=1", "--seed=2", "header")
        self.assertEqual(status, 0, said)

    def test_a_rule_needs_a_fault_that_trips_it(self):
        quicvet = self.root / "quicvet"
        rules = [{"id": f"toy.{name}", "subjects": ["library"]} for name in ("fits", "idle")]
        quicvet.write_text(f"#!/bin/sh\necho '{json.dumps({'rules': rules})}'")
        quicvet.chmod(0o755)
        self.assertEqual(run(self.root, "faults", "--check", quicvet),
                         (1, "no fault trips toy.idle\n1 of 2 rules have a fault\n"))
        status, said = run(self.root, "faults")
        self.assertEqual(status, 1, said)
        self.assertRegex(said, r"toy.fits fails\ntoy.other HOLDS: its fault trips toy.fits\n")

    def test_a_patch_that_does_not_compile_is_no_catch(self):
        status, said = self.planted("broken")
        self.assertEqual(status, 2, said)
        self.assertIn("total: 0 of 1 caught, 0 by the fuzzers alone; 1 do not compile", said)

    def test_a_suite_that_fails_anyway_catches_nothing(self):
        source = self.root / "lib/toy/limit.h"
        source.write_text(PROJECT["lib/toy/limit.h"].replace("7", "6"))
        self.addCleanup(source.write_text, PROJECT["lib/toy/limit.h"])
        status, said = self.planted("source")
        self.assertEqual(status, 2, said)
        self.assertIn("with no bug planted: toy.fits", said)
        status, said = run(self.root, "planted", "--check")
        self.assertEqual(status, 2, said)
        self.assertIn("1 of 5 patches do not apply: header.patch", said)

    def test_bad_usage_names_its_cause(self):
        for arguments, cause in [(["nothing"], "starts with 'nothing'"),
                                 (["--from", "nowhere"], "no folder 'nowhere'"),
                                 (["--target", "other"], "no target 'other'")]:
            status, said = self.planted(*arguments)
            self.assertEqual(status, 2, said)
            self.assertIn(cause, said)

    def test_sift_sorts_the_patches(self):
        folder = Path(shutil.copytree(self.root / "ci/planted", self.root / "to sift"))
        status, said = run(self.root, "sift", folder)
        self.assertEqual(status, 0, said)
        self.assertEqual({str(path.relative_to(folder)) for path in folder.rglob("*.patch")},
                         {"harmless.patch", "uncompilable/broken.patch", "caught/header.patch",
                          "caught/source.patch", "caught/seed-only.patch"})
        self.assertIn("1 of those left may be bugs", said)

    def test_mutants_are_patches_that_apply(self):
        out = self.root / "mutants"
        self.assertEqual(run(self.root, "mutants", "--out", out), (0, f"2 mutants in {out}\n"))
        self.assertIn("\n+  return size < limit();\n", (out / "0001-fits-4.patch").read_text())
        self.assertIn("{ return 8; }", (out / "0002-limit.h-1.patch").read_text())
        self.assertEqual(run(self.root, "planted", "--check", "--from", out)[0], 0)
        self.assertEqual(run(self.root, "mutants", "--out", out)[0], 2)


class Text(unittest.TestCase):
    def test_changes_of_a_line(self):
        self.assertEqual(list(measure.mutants.changes_of('  f(a + 1, 0x1f, "b < 2");', True)), [
            '  f(a - 1, 0x1f, "b < 2");', '  f(a + 2, 0x1f, "b < 2");',
            '  f(a + 1, 0x10, "b < 2");', 'if (false)   f(a + 1, 0x1f, "b < 2");'])

    def test_the_first_cause_in_a_log_counts(self):
        for log, cause in {"==1==ERROR: AddressSanitizer: heap-buffer-overflow on\n"
                           "quicvet: rule a.b failed (": "heap-buffer-overflow",
                           "==1== ERROR: libFuzzer: deadly signal": "deadly-signal",
                           "[  FAILED  ] Some.Test (3 ms)": "Some.Test", "": "crash"}.items():
            self.assertEqual(measure.planted.cause_in(log), cause)

    def test_every_listed_mutant_is_one_of_todays_library(self):
        listed, found = measure.mutants.equivalent_mutants(), set()
        with tempfile.NamedTemporaryFile() as file:
            for mutant in measure.mutants.all_mutants(HERE.parents[2]):
                if (key := (mutant.file, " ".join(mutant.changed.split()))) in listed:
                    found.add(key)
                    Path(file.name).write_text(mutant.patch())
                    self.assertEqual(measure.mutants.why_it_is_no_bug(Path(file.name)), listed[key])
        self.assertEqual(set(listed) - found, set())


if __name__ == "__main__":
    unittest.main()
