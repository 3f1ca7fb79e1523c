"""The study command, and the orders of convergence that it finds."""

import csv
import json
import unittest
from xml.etree import ElementTree

from accuracy import reference_for
from program import ROOT
from program_case import SMALL, ProgramCase

PLANE = ROOT / "examples" / "plane-wave.toml"


class Study(ProgramCase):
    def study(self, scenario, *options):
        done = self.call("study", scenario, "--out", self.out, "--json", *options)
        return json.loads(done.stdout)

    def test_orders_on_curved_hanging_meshes_with_local_steps(self):
        for wave, degree, nodes in [
            ("plane", 2, "gauss"),
            ("plane", 4, "lobatto"),
            ("rayleigh", 3, "gauss"),
            ("stoneley", 3, "lobatto"),
            ("stoneley", 4, "gauss"),
        ]:
            with self.subTest(wave=wave, degree=degree, nodes=nodes):
                keys = [f"--set=mesh.degree={degree}", f'--set=mesh.nodes="{nodes}"']
                scenario = ROOT / "examples" / f"{wave}-wave.toml"
                fine = self.study(scenario, "--levels=2", "--overwrite", *keys)["levels"][1]
                self.assertGreater(min(fine["l2_order"], fine["energy_order"]), degree + 0.5)
                record = json.loads((self.out / "level-2" / "run.json").read_text())
                for key in ("curved_elements", "hanging_faces"):
                    self.assertGreater(record[key], 0)
                self.assertGreater(record["clusters"], 1)

    def test_errors_fall_with_the_degree(self):
        levels = self.study(PLANE, "--vary=degree", "--ranks=2")["levels"]
        self.assertEqual([level["degree"] for level in levels], [3, 4, 5])
        self.assertLess(levels[2]["l2_error"], levels[0]["l2_error"] / 30)

    def test_the_estimate_is_near_the_truth(self):
        reference = reference_for(SMALL, self.folder)
        report = self.study(SMALL, "--set=mesh.accuracy=0.1", "--reference", reference)
        for level in report["levels"][:2]:
            self.assertLess(level["estimated_misfit"], 2 * level["true_misfit"])
            self.assertGreater(level["estimated_misfit"], level["true_misfit"] / 2)
        text = self.call("study", SMALL, "--set=mesh.accuracy=0.1", "--out", self.out).stdout
        self.assertRegex(text, r"level 2 is within [0-9.]+ %")

    def test_finished_levels_are_reused_and_never_lost(self):
        self.study(PLANE, "--levels=2")
        first = self.out / "level-1" / "run.json"
        written = first.stat().st_mtime_ns
        (self.out / "level-2" / "run.json").unlink()
        self.assertEqual(self.study(PLANE, "--levels=2")["status"], "complete")
        done = self.call("study", PLANE, "--out", self.out, "--set=time.end=0.2", status=2)
        self.assertIn("other input", done.stderr)
        self.assertEqual(first.stat().st_mtime_ns, written)
        with (self.out / "study.csv").open() as file:
            self.assertEqual([row["size"] for row in csv.DictReader(file)], ["0.25", "0.125"])
        self.assertTrue(ElementTree.parse(self.out / "study.svg").getroot().tag.endswith("svg"))

    def test_impossible_studies(self):
        self.call("study", PLANE, "--vary=accuracy", status=2)
        self.call("study", PLANE, "--vary=degree", "--levels=9", status=2)
        self.call("study", SMALL, "--reference", self.folder, status=2)
        self.assertEqual(list(self.folder.iterdir()), [])


if __name__ == "__main__":
    unittest.main()
