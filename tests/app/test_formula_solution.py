"""Initial fields and boundary data as formulas."""

import unittest

import numpy as np
from program import run
from program_case import ProgramCase

# With rho and mu both in proportion to z^2, z v obeys the equation of a uniform medium.
GRADED = """
domain = { x = [0, 1], y = [0, 1], z = [-2, -1] }
boundary = { top = "exact", sides = "exact", bottom = "exact" }
topography = { formula = "-1" }
time = { end = 0.3, courant = 0.2 }
mesh = { degree = 3, precision = "double" }
layer = [{ vp = 2, vs = 1, rho = "z^2" }]
[exact]
type = "formula"
wavelength = 1.5
fields = { vx = "cos(4 * (z - t)) / z", sxz = "sin(4 * (z - t)) / 4 - z * cos(4 * (z - t))" }
"""


class Formulas(ProgramCase):
    def test_a_wave_in_a_graded_medium_converges(self):
        scenario = self.write("graded.toml", GRADED)
        coarse, fine = (
            run(scenario, self.out, f"mesh.element_size={size}")["error"]["l2"]
            for size in (0.5, 0.25)
        )
        self.assertGreater(np.log2(coarse / fine), 3.5)
        wrong = self.call("check", scenario, "--set=exact.fields.vy=depth", status=2)
        self.assertIn("x, y, z and t", wrong.stderr)


if __name__ == "__main__":
    unittest.main()
