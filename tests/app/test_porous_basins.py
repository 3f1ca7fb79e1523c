"""Pores in a basin, and around one."""

import unittest

from program import run, worst_misfit
from program_case import SCENARIOS, ProgramCase

BOWL = SCENARIOS / "bowl.toml"
LOOSE = [
    "mesh.accuracy=0.1",
    "mesh.estimate=false",
    "source[0].time_function={type='gaussian', sigma=0.5, t0=2.5}",
    "time.end=7",
]
THICKNESS = "thickness='max(0, 500 * (1 - (x^2 + y^2) / 2000^2))'"
ROCK = "vp=5300, vs=3000, rho=2650"
# The frame's lambda and mu, Biot's m and beta.
SAND = (1.8e9, 1.5e9, 7e9, 0.9)
SANDSTONE = (7e9, 1.5e10, 7e9, 0.4)


def pores(frame, more):
    moduli = "lambda={}, mu={}, m={}, beta={}".format(*frame)
    grains = "porosity=0.25, rho_solid=2600, rho_fluid=1000, tortuosity=1.2, permeability=1e-13"
    return f"pores={{{grains}, {moduli}, {more}}}"


def gassmanns(frame):
    lame, mu, m, beta = frame
    rho = 0.25 * 1000 + 0.75 * 2600
    return f"vp={((lame + 2 * mu + beta**2 * m) / rho) ** 0.5}, vs={(mu / rho) ** 0.5}, rho={rho}"


class PorousBasins(ProgramCase):
    def header(self, name):
        return (self.out / "seismograms" / f"{name}.csv").read_text().split()[0]

    def test_with_viscous_water_they_are_gassmanns_solids(self):
        wet = "viscosity=1e-3, surface='sealed'"
        for folder, fill, rock in (
            (self.out, pores(SAND, wet), pores(SANDSTONE, wet)),
            (self.folder / "solid", gassmanns(SAND), gassmanns(SANDSTONE)),
        ):
            run(BOWL, folder, *LOOSE, f"basin=[{{{THICKNESS}, {fill}}}]", f"layer=[{{{rock}}}]")
        self.assertLess(worst_misfit(self.out, self.folder / "solid"), 0.002)
        self.assertEqual(self.header("r0"), "time,vx,vy,vz,p,wx,wy,wz")
        # Its element is cut by the floor.
        self.assertEqual(self.header("r4"), "time,vx,vy,vz")

    def test_a_level_one_is_a_layer(self):
        fill = pores(SAND, "viscosity=0")
        run(BOWL, self.out, *LOOSE, f"basin=[{{thickness=400, {fill}}}]")
        for name, upper in (("layer", fill), ("undrained", gassmanns(SAND))):
            layers = f"layer=[{{{upper}}}, {{top=-400, {ROCK}}}]"
            run(BOWL, self.folder / name, *LOOSE, "basin=[]", layers)
        self.assertLess(worst_misfit(self.out, self.folder / "layer"), 0.03)
        self.assertGreater(worst_misfit(self.out, self.folder / "undrained"), 0.1)

    def test_their_drag_needs_ader(self):
        basin = f"basin=[{{{THICKNESS}, {pores(SAND, 'viscosity=1e-3')}}}]"
        refused = self.call("check", BOWL, f"--set={basin}", "--set=scheme.flux=central", status=2)
        self.assertIn("drag in a basin is stiff", refused.stderr)


if __name__ == "__main__":
    unittest.main()
