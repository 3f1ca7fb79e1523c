"""Pores and anisotropy from the variables of a grid. Trilinear values must equal their formulas."""

import json
import unittest

import numpy as np
from program import run, worst_misfit
from program_case import ProgramCase
from scipy.io import netcdf_file

SCENARIO = """
domain = { x = [-1000, 1000], y = [-1000, 1000], z = [-1000, 0] }
time.end = 1.6
mesh = { accuracy = 0.1, element_size = 500, degree = 4, estimate = false }
receiver = [{ name = "r", position = [700, 400, -30] }]
layer = [{ vp = 3000, vs = 1700, rho = 2300 }]

[[source]]
position = [-300, 0, -700]
force = [1e9, 0, 1e9]
time_function = { type = "gaussian", sigma = 0.15, t0 = 0.7 }
"""
AXES = {"depth": [0, 400, 2000], "y": [2000, -2000], "x": [-2000, 100, 2000]}
GRAINS = "rho_solid=2600, rho_fluid=1000, tortuosity=1.5, lambda=2e9, m=7e9, beta=0.8"
# Each variable's formula in SI, its unit in the file, and the size of that unit.
VARIABLES = {
    "porosity": ("0.25 + 0.00005 * x - 0.00005 * depth", "percent", 0.01),
    "shear": ("2e9 + 2e6 * depth + 3e5 * y", "Pa", 1),
    "permeability": ("1e-9 + 4e-13 * x", "mD", 9.869233e-16),
    "viscosity": ("1e-5 + 1e-8 * depth", "cP", 1e-3),
    "c11": ("3e10 + 4e6 * x", "GPa", 1e9),
    "c15": ("-2e9 + 2e6 * y", "MPa", 1e6),
    "rho": ("2000 + 0.4 * depth", "g/cm3", 1000),
    "tilt": ("0.02 * x", "rad", 180 / np.pi),
    "delta": ("-0.05 + 0.00005 * y", "", 1),
}


def gridded(name):
    return "{file='g.nc', variable='shear'}" if name == "shear" else "{file='g.nc'}"


def formula(name):
    return repr(VARIABLES[name][0])


def pores(value):
    stated = ", ".join(f"{key}={value(key)}" for key in ("porosity", "permeability", "viscosity"))
    return f"pores={{{GRAINS}, mu={value('shear')}, {stated}}}"


def crystal(value):
    rest = "c22=3e10, c33=2.5e10, c44=7e9, c55=7e9, c66=9e9, c12=1e10, c13=9e9, c23=9e9"
    return f"rho={value('rho')}, stiffness={{c11={value('c11')}, c15={value('c15')}, {rest}}}"


def shale(value):
    turn = f"thomsen={{epsilon=0.2, delta={value('delta')}}}, tilt={value('tilt')}"
    return f"vp=3000, vs=1500, rho=2200, {turn}"


class GriddedValues(ProgramCase):
    def setUp(self):
        super().setUp()
        self.scenario = self.write("s.toml", SCENARIO)
        self.write_grid()

    def write_grid(self, change=lambda file: None):
        places = dict(zip(AXES, np.meshgrid(*AXES.values(), indexing="ij"), strict=True))
        with netcdf_file(self.folder / "g.nc", "w") as file:
            for name, values in AXES.items():
                file.createDimension(name, len(values))
                axis = file.createVariable(name, "d", (name,))
                axis[:], axis.units = values, "m"
            file.variables["depth"].long_name = "depth below the surface"
            for name, (text, unit, size) in VARIABLES.items():
                variable = file.createVariable(name, "d", tuple(AXES))
                variable[:], variable.units = eval(text, dict(places)) / size, unit
            change(file)

    def assert_like_formulas(self, overrides):
        for value in (gridded, formula):
            run(self.scenario, self.folder / value.__name__, *overrides(value))
        self.assertLess(worst_misfit(self.folder / "gridded", self.folder / "formula"), 1e-5)

    def check(self, medium, status=0):
        return self.call("check", "s.toml", "--json", f"--set=layer=[{{{medium}}}]", status=status)

    def test_in_layers(self):
        for medium in (pores, crystal, shale):
            with self.subTest(medium.__name__):
                self.assert_like_formulas(lambda value, m=medium: [f"layer=[{{{m(value)}}}]"])

    def test_in_a_basin_under_water_depths_count_from_the_floor(self):
        sea = "layer=[{vp=1500, vs=0, rho=1000}, {top=-200, vp=3000, vs=1700, rho=2300}]"
        self.assert_like_formulas(
            lambda value: [sea, f"basin=[{{thickness='200 + 0.1 * x', {pores(value)}}}]"]
        )

    def test_a_dimension_needs_a_unit(self):
        self.write_grid(lambda file: setattr(file.variables["permeability"], "units", ""))
        self.assertRegex(self.check(pores(gridded), 2).stderr, 'pores.permeability.*"m2" or "mD"')
        stated = pores(lambda key: "{file='g.nc', unit='mD'}" if key[:2] == "pe" else gridded(key))
        self.assertEqual(*(self.mesh_of(medium) for medium in (stated, pores(formula))))

    def mesh_of(self, medium):
        return json.loads(self.check(medium).stdout)["node_updates"]

    def test_voids_and_impossible_values_are_refused_with_their_place(self):
        for name, value, medium, words in (
            ("c15", -9999, crystal, "stiffness.c15.*no value of c15 at x = "),
            ("shear", 1e30, pores, "pores.mu.*no value of shear"),
            ("porosity", 170, pores, r"pores.porosity: must be from .* at \("),
        ):
            self.write_grid(lambda file, n=name, v=value: file.variables[n][:].fill(v))
            self.assertRegex(self.check(medium(gridded), 2).stderr, words)

    def test_a_missing_variable_or_a_small_grid_is_refused(self):
        medium = "vp=3000, vs=1500, rho=2200, thomsen={gamma={file='g.nc'}}"
        self.assertRegex(self.check(medium, 2).stderr, "no variable 'gamma'.*among.*'delta'")
        self.write_grid(lambda file: file.variables["x"][:].put(0, -500))
        self.assertIn("does not cover the domain", self.check(shale(gridded), 2).stderr)

    def test_a_changed_grid_is_not_resumed(self):
        command = ["run", "s.toml", "--out", self.out, "--resume"]
        command.append(f"--set=layer=[{{{shale(gridded)}}}]")
        self.call(*command, "--set=time.end=0.5")
        self.write_grid(lambda file: file.variables["delta"][:].fill(0))
        self.assertIn("g.nc", self.call(*command, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
