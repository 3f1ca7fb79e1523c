"""The tutorial's commands, as its page gives them."""

import json
import re
import shlex
import shutil
import unittest

from program import ROOT
from program_case import ProgramCase


class Tutorial(ProgramCase):
    def test_its_commands_give_what_it_says(self):
        shutil.copytree(ROOT / "examples" / "tutorial", self.folder, dirs_exist_ok=True)
        page = (ROOT / "docs" / "tutorial.md").read_text()
        commands = [shlex.split(line) for line in re.findall(r"(?m)^    tremula (.*)", page)]
        self.assertEqual(len(commands), 7)
        for command in commands:
            self.call(*command)
        for name in re.findall(r"`([\w./-]+\.(?:html|svg|tif))`", page):
            self.assertTrue((self.folder / name).exists(), name)
        report = (self.folder / "valley.out" / "report.html").read_text()
        for words in ("Record section", "Spectra", "Peaks", "Mechanism", "45°N"):
            self.assertIn(words, report)
        self.assertIn("Depth of the basins", (self.folder / "preview.html").read_text())
        fit = json.loads(self.call(*commands[-1][:-2], "--json").stdout)
        scores = {r["name"]: r["score"] for r in fit["receivers"]}
        self.assertEqual(len(scores), 5)
        self.assertLess(scores["XT.TOWN"], scores["XT.PASS"])


if __name__ == "__main__":
    unittest.main()
