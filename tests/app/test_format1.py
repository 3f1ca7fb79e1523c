"""What release 0.1.0 stored still opens. That release made everything in data/format1."""

import json
import shutil
import unittest
import zlib

import h5py
import numpy as np
from program import worst_misfit
from program_case import SCENARIOS, ProgramCase

STORED = SCENARIOS.parent / "format1"
# In single precision, over some hundreds of steps.
ROUND_OFF = 1e-5


class Format1(ProgramCase):
    def copy(self, name):
        shutil.copytree(STORED / name / "checkpoints", self.out / "checkpoints")
        return ["run", STORED / name / "scenario.toml", "--out", self.out, "--resume"]

    def resumed_from(self):
        return json.loads((self.out / "run.json").read_text())["resumed_from"]

    def check(self, name, *options):
        self.call(*self.copy(name), *options)
        self.assertTrue(0.5 < self.resumed_from() < 2.5, self.resumed_from())
        self.assertLess(worst_misfit(self.out, STORED / name / "seismograms"), ROUND_OFF)

    def test_a_lossy_basin_under_terrain(self):
        self.check("basin")

    def test_a_coast_on_two_ranks(self):
        self.check("coast", "--ranks=2")

    def test_a_dynamic_mesh(self):
        self.check("dynamic")
        now, then = (
            np.loadtxt(folder / "elements.csv", delimiter=",", skiprows=1)
            for folder in (self.out, STORED / "dynamic")
        )
        np.testing.assert_allclose(now, then)

    def test_flat_layers_and_their_whole_result(self):
        self.check("layers")
        self.assertLess(worst_misfit(self.out, STORED / "layers"), ROUND_OFF)

    def test_the_later_checkpoints_of_such_a_run_resume_too(self):
        command = self.copy("basin")
        self.call(*command, "--set=time.end=3")
        self.call(*command)
        self.assertGreaterEqual(self.resumed_from(), 3)
        self.assertLess(worst_misfit(self.out, STORED / "basin" / "seismograms"), ROUND_OFF)

    def test_a_checkpoint_from_before_the_release_is_refused(self):
        command = self.copy("layers")
        with h5py.File(next(self.out.glob("checkpoints/*")), "r+") as file:
            header = file["header"][:].tobytes().replace(b'"rules":3', b'"rules":2')
            file["header"][:] = np.frombuffer(header, np.uint8)
            file.attrs["header_checksum"] = zlib.crc32(header)
        self.assertIn("before the first release", self.call(*command, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
