"""What the tests of sources, stations and the scenario's text share."""

import json

from program import ROOT
from program_case import ProgramCase

FAULTS = ROOT / "tests" / "data" / "faults"


class InputCase(ProgramCase):
    def check(self, scenario, *settings, status=0):
        """The record, or the message of a refusal."""
        settings = [f"--set={setting}" for setting in ("mesh.accuracy=0.3", *settings)]
        done = self.call("check", FAULTS / scenario, "--json", *settings, status=status)
        return done.stderr if status else json.loads(done.stdout)

    def inspect(self, file, kind, status=0):
        done = self.call("inspect", FAULTS / file, "--as", kind, "--json", status=status)
        return done.stderr if status else json.loads(done.stdout)

    def changed(self, file, *pairs):
        text = (FAULTS / file).read_text()
        for old, new in pairs:
            self.assertIn(old, text)
            text = text.replace(old, new)
        return self.write("changed", text)

    def assert_noted(self, record, pattern):
        self.assertRegex("\n".join(record["notes"]), pattern)

    def assert_not_noted(self, record, pattern):
        self.assertNotRegex("\n".join(record["notes"]), pattern)


def saved_by_a_spreadsheet(text, random):
    """The words of a blank-separated text as cells, in bytes."""
    separator, mark = random.choice([(",", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", ".")])
    quote = random.choice(["", '"'])
    rows = [line.replace(".", mark).split() for line in text.splitlines()]
    width = max(map(len, rows)) * random.randrange(2)
    lines = []
    for row in rows:
        cells = [quote + cell + quote for cell in row] + [""] * (width - len(row))
        lines += [separator.join(cells)] + [separator * 3] * (random.random() < 0.2)
    saved = random.choice([str.upper, str.lower, str])(
        random.choice(["\n", "\r\n", "\r"]).join(lines)
    )
    return saved.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
