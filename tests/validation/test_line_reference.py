"""The two solutions for line sources share no method, and must agree."""

import unittest

import layered_reference
import line_reference
import numpy as np
from layered_scenario import scenario_of

WATER = {"vp": 1500, "vs": 0, "rho": 1020}
SOFT = {"vp": 2600, "vs": 1400, "rho": 2200}
ROCK = {"top": 0, "vp": 3400, "vs": 1963, "rho": 2500}


def keys_for(layers, source):
    pulse = {"type": "ricker", "frequency": 2, "t0": 0.9}
    return {
        "domain": {"z": [-1000, 1000]},
        "boundary": {"top": "pml"},
        "time": {"end": 2.5},
        "output": {"sample_interval": 0.05},
        "layer": layers,
        "source": [{"position": [0, 0, 400], "line": "y", "time_function": pulse} | source],
        "receiver": [
            {"name": "over", "position": [-900, 0, 700]},
            {"name": "between", "position": [600, 0, 150]},
            {"name": "under", "position": [500, 0, -300]},
        ],
    }


class LineSources(unittest.TestCase):
    def assert_agree(self, keys, in_layers, tolerance):
        problem = scenario_of(in_layers)
        expected = layered_reference.seismograms(problem)
        for name, velocity in line_reference.seismograms(keys, problem.times).items():
            gap = np.linalg.norm(velocity - expected[name]) / np.linalg.norm(expected[name])
            self.assertLess(gap, tolerance, name)

    def test_in_water_and_in_rock(self):
        for upper, source in [
            (WATER, {"pressure": 1e9}),
            (SOFT, {"pressure": 1e9}),
            (SOFT, {"force": [1e9, 0, 2e9]}),
        ]:
            keys = keys_for([upper, ROCK], source)
            self.assert_agree(keys, keys, 1e-3)

    def test_tight_pores_are_gassmanns_solid(self):
        pores = {"porosity": 0.4, "rho_solid": 2500, "rho_fluid": 1000, "tortuosity": 2}
        pores |= {"lambda": 4e9, "mu": 9e9, "m": 6e9, "beta": 0.5}
        pores |= {"viscosity": 1e-3, "permeability": 1e-15}
        solid = {"top": 0, "vp": (23.5e9 / 1900) ** 0.5, "vs": (9e9 / 1900) ** 0.5, "rho": 1900}
        source = {"pressure": 1e9}
        porous = keys_for([WATER, {"top": 0, "pores": pores}], source)
        self.assert_agree(porous, keys_for([WATER, solid], source), 2e-3)


if __name__ == "__main__":
    unittest.main()
