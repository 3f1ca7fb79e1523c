"""Strain and rotation at receivers, against an exact plane wave."""

import unittest

import numpy as np
from program import run
from program_case import ProgramCase, table

WAVE = """
domain = { x = [0, 1000], y = [0, 1000], z = [-1000, 0] }
boundary = { top = "exact", sides = "exact", bottom = "exact" }
topography = { formula = "60 * sin(x / 300 + y / 400)" }
time = { end = 0.5 }
mesh = { degree = 5, element_size = 300 }
layer = [{ vp = 4000, vs = 2000, rho = 2500 }]
exact = { type = "plane", polarisation = "sv", direction = [2, 1, 2], wavelength = 1200 }
receiver = [{ name = "a", position = [410, 333, -270] }, { name = "b", position = [500, 750] }]
output = { quantities = ["strain", "rotation"], formats = ["csv", "sac"] }
"""


class Gradients(ProgramCase):
    def test_a_plane_wave_has_the_gradient_of_its_velocity_and_slowness(self):
        record = run(self.write("wave.toml", WAVE), self.out, ranks=2)
        waiting = record["seconds_over_ranks"]["waiting"]
        self.assertLessEqual(waiting["least"], waiting["mean"])
        self.assertEqual(waiting["most"], record["busiest_rank"]["waiting_seconds"])
        for name in "ab":
            velocity = table(self.out / "exact_seismograms" / f"{name}.csv")[:, 1:]
            # The displacement counts from time 0.
            g = -(velocity - velocity[0])[:, :, None] * np.array([2, 1, 2]) / 3 / 2000
            strain = ((g + g.transpose(0, 2, 1)) / 2)[:, [0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]]
            rotation = ((g - g.transpose(0, 2, 1)) / 2)[:, [2, 0, 1], [1, 2, 0]]
            for quantity, exact in (("strain", strain), ("rotation", rotation)):
                found = table(self.out / quantity / f"{name}.csv")[:, 1:]
                self.assertLess(np.linalg.norm(found - exact) / np.linalg.norm(exact), 2e-3)


if __name__ == "__main__":
    unittest.main()
