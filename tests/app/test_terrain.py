"""Runs under digital elevation models."""

import os
import sys
import unittest
from pathlib import Path

import numpy as np
from layered_reference import seismograms, write_seismograms
from layered_scenario import Layer, Pulse, Scenario, Source, double_couple
from program import run, worst_misfit
from program_case import SCENARIOS, ProgramCase, table
from scipy.spatial.transform import Rotation

SLOPE = """
domain = {{ x = [-1200, 3200], y = [-1200, 2200], z = [-2000, 0] }}
topography.file = "slope.asc"
time.end = 3.5
layer = [{{ vp = 5200, vs = 3000, rho = 2600 }}]
receiver = [{receivers}]
output.sample_interval = 0.01

[[source]]
position = [0, 0, -900]
strike = 40
dip = 55
rake = 70
m0 = 1e16
time_function = {{ type = "gaussian", sigma = 0.2, t0 = 1.2 }}
"""

# In metres from a point near the model's west edge, which has no-data pixels.
ALPS = """
domain.x = [-2000, 3500]
domain.y = [-2200, 2200]
domain.z = [-500, 0]
domain.origin = {{ longitude = 10.31471, latitude = 46.748 }}
topography.file = "{dem}"
time.end = 5
layer = [{{ vp = 5200, vs = 3000, rho = 2600 }}]
receiver = [{{ name = "r", {receiver} }}, {{ name = "ridge", position = [0, 1500] }}]
output.sample_interval = 0.01

[[source]]
{source}
force = {force}
time_function = {{ type = "gaussian", sigma = 0.2 }}
"""

SWELLS = """
domain = { x = [0, 4000], y = [0, 4000], z = [-4000, 0] }
boundary.sides = "periodic"
topography.formula = "300 * cos(pi * x / 2000) * cos(pi * y / 2000)"
time.end = 4.5
mesh.accuracy = 0.0003
layer = [{ vp = 5200, vs = 3000, rho = 2600 }]
receiver = [{ name = "r", from = [130, 170], to = [3700, 3800], counts = [8, 8] }]
output.sample_interval = 0.05

[[source]]
plane_wave = [1, 0, 0.5]
z = -2800
time_function = { type = "gaussian", sigma = 0.35 }
"""


class Terrain(ProgramCase):
    def test_a_sloping_plane_gives_the_rotated_flat_solution(self):
        gradient = np.array([0.3, -0.2])
        x, y = np.meshgrid(np.arange(-3000, 5001, 100), np.arange(4000, -3001, -100))
        header = f"ncols {x.shape[1]}\nnrows {x.shape[0]}\n"
        header += "xllcenter -3000\nyllcenter -3000\ncellsize 100"
        elevation = gradient[0] * x + gradient[1] * y
        np.savetxt(self.folder / "slope.asc", elevation, "%.3f", header=header, comments="")
        places = {"near": [600, 500], "up": [3000, -800], "across": [1500, 2000]}
        receivers = ", ".join(f'{{ name = "{n}", position = {p} }}' for n, p in places.items())
        record = run(self.write("slope.toml", SLOPE.format(receivers=receivers)), self.out)

        axis = np.array([gradient[1], -gradient[0], 0]) / np.linalg.norm(gradient)
        tilt = Rotation.from_rotvec(axis * np.arctan(np.linalg.norm(gradient))).as_matrix()
        moment = 1e16 * tilt.T @ double_couple(40, 55, 70) @ tilt
        source = Source(tilt.T @ [0, 0, -900], np.zeros(3), moment, Pulse(0.2, 1.2))
        flat = {n: tilt.T @ [*p, gradient @ p] * [1, 1, 0] for n, p in places.items()}
        times = 0.01 * np.arange(351)
        exact = seismograms(Scenario([Layer(0, 2600, 5200, 3000)], [source], flat, times))
        write_seismograms(self.folder / "exact", times, {n: v @ tilt.T for n, v in exact.items()})
        misfit = worst_misfit(self.out, self.folder / "exact")
        print(f"misfit {100 * misfit:.2g} %", file=sys.stderr)
        self.assertGreater(record["curved_elements"], 0)
        self.assertLess(misfit, 0.01)

    def test_every_receiver_on_steep_ridges_is_within_the_request(self):
        scenario = SCENARIOS / "steep-ridges.toml"
        run(scenario, self.out, "mesh.accuracy=0.05")
        run(scenario, self.folder / "fine", "mesh.accuracy=0.01", ranks=2)
        self.assertLess(worst_misfit(self.out, self.folder / "fine"), 0.05)

    def test_readings_on_smooth_terrain_keep_their_order(self):
        scenario = self.write("swells.toml", SWELLS)
        run(scenario, self.folder / "fine", "mesh.degree=6", "mesh.element_size=1000")
        errors = []
        for size in (2000, 1000):
            run(scenario, self.out, "mesh.degree=3", f"mesh.element_size={size}")
            errors.append(worst_misfit(self.out, self.folder / "fine"))
        self.assertGreater(np.log2(errors[0] / errors[1]), 3.5)

    @unittest.skipUnless(os.environ.get("TREMULA_SAMPLES"), "TREMULA_SAMPLES is not set")
    def test_reciprocity_under_alpine_relief(self):
        dem = Path(os.environ["TREMULA_SAMPLES"]).resolve() / "dem" / "elev_vinschgau.tif"
        places = ["position = [-800, -600], depth = 1200", "position = [2300, 900]"]
        forces = [[3e11, -5e11, 8e11], [-6e11, 2e11, 7e11]]
        signals = []
        for here, there in ((0, 1), (1, 0)):
            source = places[here].replace("], ", "]\n")
            text = ALPS.format(dem=dem, source=source, force=forces[here], receiver=places[there])
            record = run(self.write("alps.toml", text), self.out, ranks=2)
            signals.append(table(self.out / "seismograms" / "r.csv")[:, 1:] @ forces[there])
            energy = table(self.out / "energy.csv")[:, 1]
            self.assertLess(energy[-1], 1e-3 * energy.max())
        self.assertGreater(np.ptp(record["elevation_range"]), 1000)
        self.assertTrue(any("no-data" in note for note in record["notes"]))
        misfit = np.linalg.norm(signals[0] - signals[1]) / np.linalg.norm(signals[0])
        print(f"misfit {100 * misfit:.2g} %", file=sys.stderr)
        self.assertLess(misfit, 0.01)


if __name__ == "__main__":
    unittest.main()
