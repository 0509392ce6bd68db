"""The vectors in the folder given fit their schema, and the schema refuses mistakes."""
import json
import pathlib
import sys
import unittest

import jsonschema

FOLDER = pathlib.Path(sys.argv.pop(1))


def read(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


class Schema(unittest.TestCase):
    def setUp(self):
        self.schema = read("vectors.schema")
        self.validator = jsonschema.Draft7Validator(self.schema)
        self.documents = [read(kind) for kind in self.schema["properties"]["kind"]["enum"]]
        self.assertTrue(self.documents)

    def test_is_a_schema(self):
        jsonschema.Draft7Validator.check_schema(self.schema)

    def test_every_file_fits(self):
        for document in self.documents:
            with self.subTest(document["kind"]):
                self.validator.validate(document)

    def test_a_wrong_field_is_refused(self):
        wrong = {"action": "accept"}
        for document in self.documents:
            for change in {"input": wrong}, {"expected": wrong}, {"verdict": "invalid"}:
                with self.subTest(document["kind"], change=change):
                    broken = {**document, "tests": [{**document["tests"][0], **change}]}
                    self.assertFalse(self.validator.is_valid(broken))


if __name__ == "__main__":
    unittest.main()
