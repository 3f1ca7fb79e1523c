"""Initial fields, boundary data, forces and media as formulas."""

import unittest

import numpy as np
import schemes
from program import ROOT, run, worst_misfit
from program_case import SCENARIOS, SMALL, ProgramCase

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

    def test_a_wave_in_a_graded_tilted_crystal_converges(self):
        # At 30 degrees from the axis, SH waves have the speed vs sqrt(1 + gamma / 2).
        crystal = 'vp=2,vs="sqrt(1/1.2)",rho="z^2",tilt=30,thomsen={gamma=0.4,epsilon=0.2}'
        keys = [f"layer=[{{{crystal}}}]", "boundary.sides=periodic"]
        scenario = self.write("graded.toml", GRADED)
        coarse, fine = (
            run(scenario, self.out, f"mesh.element_size={size}", *keys)["error"]["l2"]
            for size in (0.5, 0.25)
        )
        self.assertGreater(np.log2(coarse / fine), 3.5)

    def test_manufactured_solutions_converge(self):
        scenarios = [ROOT / "examples" / f"manufactured-{n}.toml" for n in schemes.MANUFACTURED]
        for scenario in [*scenarios, SCENARIOS / "graded-pores.toml"]:
            with self.subTest(scenario.stem):
                keys = ["mesh.degree=2", "time.end=0.2"]
                self.assertGreater(schemes.energy_order(scenario, self.out, *keys), 2.5)

    def test_a_formula_out_of_range_is_named_with_its_place(self):
        key = "--set=layer[0].pores.porosity=0.5+z"
        wrong = self.call("check", SCENARIOS / "graded-pores.toml", key, status=2)
        self.assertRegex(wrong.stderr, r"pores.porosity: must be from .* at \(")

    def test_isotropic_media_stated_as_anisotropic_give_the_same_basin(self):
        basin = 'thickness="300 * (1 - ((x - 900)^2 + y^2) / 700^2)",vp=2200,vs=1000,rho=2000'
        keys = ["mesh.accuracy=0.1", "mesh.estimate=false", "mesh.degree=4"]
        plain = run(SMALL, self.folder / "plain", f"basin=[{{{basin}}}]", *keys)
        self.assertGreater(plain["cut_elements"], 0)
        keys += [f"basin=[{{{basin},thomsen={{}},tilt='x / 50'}}]", "layer[0].thomsen={}"]
        run(SMALL, self.out, *keys)
        self.assertLess(worst_misfit(self.out, self.folder / "plain"), 0.02)


if __name__ == "__main__":
    unittest.main()
