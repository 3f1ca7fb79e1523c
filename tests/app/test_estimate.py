"""A run's estimate of its own misfit."""

import json
import unittest

from program import misfits, run, worst_misfit
from program_case import REFERENCES, SCENARIOS, SMALL, ProgramCase

LAMB = SCENARIOS / "lamb.toml"
# The planner then sees only part of the source's band, and makes too coarse a mesh.
MISLED = ["--set=mesh.max_frequency=1.7", "--set=mesh.accuracy=0.02"]


class Estimate(ProgramCase):
    def record(self):
        return json.loads((self.out / "run.json").read_text())

    def test_it_is_near_the_misfit_at_each_receiver(self):
        record = run(LAMB, self.out, "mesh.accuracy=0.05")
        estimates = [receiver["estimated_misfit"] for receiver in record["receivers"]]
        self.assertEqual(record["estimated_misfit"], max(estimates))
        for estimate, true in zip(estimates, misfits(self.out, REFERENCES / "lamb"), strict=True):
            self.assertTrue(0.5 < estimate / true["l2"] < 5, (estimate, true["l2"]))
        self.assertIn("Estimated misfit", (self.out / "report.html").read_text())
        again = run(LAMB, self.folder / "ranks", "mesh.accuracy=0.05", ranks=2)
        self.assertEqual(again["estimated_misfit"], record["estimated_misfit"])

    def test_a_miss_is_told_and_retries_mend_it(self):
        command = ["run", LAMB, "--out", self.out, "--overwrite", *MISLED]
        self.assertIn("may miss the request", self.call(*command).stdout.splitlines()[-2])
        self.assertGreater(worst_misfit(self.out, REFERENCES / "lamb"), 0.02)
        self.assertIn("retry", self.call(*command, "--set=mesh.retries=5").stdout)
        self.assertLess(self.record()["planned_accuracy"], 0.02)
        self.assertLessEqual(self.record()["estimated_misfit"], 0.02)
        self.assertLess(worst_misfit(self.out, REFERENCES / "lamb"), 0.02)

    def test_it_can_be_left_out(self):
        self.assertNotIn("estimated_misfit", run(SMALL, self.out, "mesh.estimate=false"))
        keys = ["--set=mesh.estimate=false", "--set=mesh.retries=1"]
        self.assertIn("mesh.retries", self.call("check", SMALL, *keys, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
