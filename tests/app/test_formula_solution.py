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

# The flow 0.5 cos(3 t) carries a wave of sound along by its integral.
PHASE = "cos(2 * pi * (x - t - sin(3 * t) / 6))"
TIDE = f"""
domain = {{ x = [0, 1], y = [0, 0.25], z = [-0.25, 0] }}
boundary = {{ top = "clamped", sides = "periodic", bottom = "clamped" }}
time = {{ end = 1, flow_factor = "cos(3 * t)" }}
mesh = {{ degree = 3, precision = "double" }}
layer = [{{ vp = 1, vs = 0, rho = 1, flow = [0.5, 0, 0] }}]
exact = {{ type = "formula", wavelength = 1, fields = {{ vx = "{PHASE}", p = "{PHASE}" }} }}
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

    def test_a_wave_in_a_changing_flow_converges(self):
        scenario = self.write("tide.toml", TIDE)
        for integrator, order in (("runge_kutta", 3.5), ("ader", 1.9)):
            keys = [f"scheme.integrator={integrator}"]
            self.assertGreater(schemes.energy_order(scenario, self.out, *keys), order)
        for key, words in [
            ("time.flow_factor=2*t", "from -1 to 1"),
            ("time.flow_factor=x*t", "not a formula in t"),
            ("scheme.integrator=imex", "steady"),
            ("boundary.top=exact", "steady"),
            ("layer=[{vp=1,vs=0,rho=1}]", "no layer has a flow"),
        ]:
            self.assertIn(words, self.call("check", scenario, f"--set={key}", status=2).stderr)

    def test_a_sheared_flow_turns_a_vertical_motion(self):
        # In the flow (a z, 0, 0), vz = 1 and vx = -a t is exact.
        keys = ["layer[0].flow={x='2 * z'}", "exact.fields={vz=1,vx='-2 * t'}", "time={end=0.3}"]
        keys += ["boundary.top=exact", "boundary.bottom=exact", "mesh.element_size=0.25"]
        self.assertLess(run(self.write("shear.toml", TIDE), self.out, *keys)["error"]["l2"], 1e-9)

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
