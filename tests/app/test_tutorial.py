"""The tutorial's commands, as its page gives them."""

import json
import re
import shlex
import shutil
import subprocess
import unittest

import numpy as np
from matplotlib.image import imread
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
        with self.subTest("in a browser"):
            self.check_in_browser(self.folder / "valley.out" / "report.html")

    def check_in_browser(self, page):
        self.assertNotRegex(page.read_text(), r"""(src|href)=["'](?!data:|#)""")
        if not shutil.which("chromium"):
            self.skipTest("chromium is not installed")
        picture = self.folder / "page.png"
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        flags += [f"--user-data-dir={self.folder}/browser", "--window-size=960,1600"]
        command = ["chromium", *flags, f"--screenshot={picture}", page.as_uri()]
        subprocess.run(command, check=True, capture_output=True, timeout=120)
        # Only the shaking map has so much colour.
        pixels = imread(picture)[..., :3]
        self.assertGreater((np.ptp(pixels, axis=2) > 0.15).mean(), 0.15)


if __name__ == "__main__":
    unittest.main()
