"""Sources, stations and media of regional scenarios, against independent solutions."""

import json
import unittest

import h5py
import numpy as np
from accuracy import reference_for
from osgeo import gdal
from program import ROOT, run, worst_misfit
from program_case import SMALL, ProgramCase, table

ROCK = "layer=[{ vp = 6000, vs = 3464, rho = 2700 }]"
ORIGIN = "domain.origin={ longitude = 0, latitude = 0 }"
METRES_PER_DEGREE = np.array([111319.49, 110574.28])  # at the equator


def rupture(points):
    """SRF text for (x, y, depth, start, slips), with Gaussian rates of sigma 0.25 s."""
    rate = np.exp(-0.5 * np.linspace(-5, 5, 126) ** 2) / (0.25 * np.sqrt(2 * np.pi))
    lines = ["1.0", f"POINTS {len(points)}"]
    for x, y, depth, start, slips in points:
        longitude, latitude = [x, y] / METRES_PER_DEGREE
        lines.append(f"{longitude:.9f} {latitude:.9f} {depth / 1000} 0 90 1e8 {start} 0.02")
        lines.append("0 " + " ".join(f"{slip} {len(rate) if slip else 0}" for slip in slips))
        lines += [" ".join(map(str, slip * rate)) for slip in slips if slip]
    return "\n".join(lines)


class Sources(ProgramCase):
    def test_three_components_of_slip_against_stated_tensors(self):
        points = [(0, 0, 1000, 0.0, (100, 0, 0)), (0, 300, 1100, 0.2, (0, 80, 50))]
        self.write("fault.srf", rupture(points))
        mu, lame = 2700 * 3464**2, 2700 * (6000**2 - 2 * 3464**2)
        head, tail = SMALL.read_text().split("[[source]]")
        tail = tail[tail.index("[[receiver]]") :]
        # The fault strikes north, and its east side moves north, then up and away.
        opening = f"xx = {5e3 * (lame + 2 * mu)}, yy = {5e3 * lame}, zz = {5e3 * lame}"
        stated = "".join(
            f"[[source]]\nposition = {position}\nmoment = {{ {moment} }}\n"
            f'time_function = {{ type = "gaussian", sigma = 0.25, t0 = {t0} }}\n'
            for position, moment, t0 in (
                ([0, 0, -1000], f"xy = {1e4 * mu}", 1.25),
                ([0, 300, -1100], f"xz = {8e3 * mu}, {opening}", 1.45),
            )
        )
        from_file = '[[source]]\nfile = "fault.srf"\nlow_pass = 5\n'
        run(
            self.write("file.toml", head + from_file + tail), self.out, ORIGIN, "mesh.accuracy=0.02"
        )
        reference = reference_for(self.write("stated.toml", head + stated + tail), self.folder)
        self.assertLess(worst_misfit(self.out, reference), 0.02)

    def test_a_finite_fault_against_the_whole_space_solution_on_any_ranks(self):
        points = [
            (0, y, depth, (y + 400) / 2500, (30 + y / 20, depth / 50, 0))
            for y in range(-400, 401, 100)
            for depth in range(600, 1001, 100)
        ]
        path = self.write("fault.srf", rupture(points))
        keys = [ORIGIN, ROCK, f'source=[{{ file = "{path}", low_pass = 1.2 }}]', "time.end=3.5"]
        keys += ['boundary.top="pml"', 'exact.type="point_source"', "mesh.accuracy=0.02"]
        record = run(SMALL, self.out, *keys)
        self.assertTrue(any("run starts at" in note for note in record["notes"]))
        self.assertLess(worst_misfit(self.out, self.out / "exact_seismograms"), 0.02)
        run(SMALL, self.folder / "two", *keys, ranks=2)
        self.assertEqual(worst_misfit(self.out, self.folder / "two"), 0)

    def test_sampled_pulses_in_one_element_keep_their_own_times(self):
        # All but the first start half a sample off its samples.
        sources = [
            f"{{ position = [0, {10 * i}, -800], moment = {{ xy = 1e15 }}, "
            f'time_function = {{ type = "gabor", frequency = 1, t0 = {t0} }} }}'
            for i, t0 in enumerate([3, 3.015, 3.046, 3.077, 3.108])
        ]
        keys = [ROCK, f"source=[{', '.join(sources)}]", "time.end=6", 'boundary.top="pml"']
        run(SMALL, self.out, *keys, 'exact.type="point_source"', "mesh.accuracy=0.02")
        self.assertLess(worst_misfit(self.out, self.out / "exact_seismograms"), 0.02)

    def test_a_plane_wave_rings_in_a_layer(self):
        pulse = 'time_function = { type = "gaussian", sigma = 0.2 }'
        for sides, motion in (("periodic", [1, 0, 0.5]), ("pml", [1, 0, 0]), ("pml", [0, 0, 1])):
            wave = f"source=[{{ plane_wave = {motion}, z = -1200, {pulse} }}]"
            keys = [wave, f'boundary.sides="{sides}"', "mesh.accuracy=0.02"]
            run(SMALL, self.out, *keys, "time.end=4")
            time, *velocity = table(self.out / "seismograms" / "a.csv").T
            exact = np.zeros((3, len(time)))
            for c, soft, hard in ((0, 1600, 3464), (2, 3000, 6000)):
                echo = (2200 * soft - 2700 * hard) / (2200 * soft + 2700 * hard)
                for n in range(20):
                    delay = 1.2 + 600 / hard + (2 * n + 1) * 600 / soft
                    shape = np.exp(-0.5 * ((time - delay) / 0.2) ** 2) / (0.2 * np.sqrt(2 * np.pi))
                    exact[c] += 2 * motion[c] * (1 - echo) * echo**n * shape
            self.assertLess(np.linalg.norm(velocity - exact) / np.linalg.norm(exact), 0.02, sides)

    def test_north_stays_north_far_from_the_origin(self):
        # Here the grid is turned by 4.3 degrees. A force to the north moves a station that lies due
        # north of it along the meridian.
        keys = [ROCK, "domain.origin={ longitude = 0, latitude = 60 }", "mesh.accuracy=0.05"]
        keys += ["domain.x=[277500, 280000]", "domain.y=[9500, 13500]"]
        pulse = 'time_function = { type = "gaussian", sigma = 0.2 }'
        place = "longitude = 5, latitude = 60, depth = 700"
        keys += [f"source=[{{ {place}, force = [0, 1e12, 0], {pulse} }}]"]
        keys += ['receiver=[{ name = "a", longitude = 5, latitude = 60.02 }]']
        run(SMALL, self.out, *keys)
        east, north, _ = abs(table(self.out / "seismograms" / "a.csv")[:, 1:]).max(axis=0)
        self.assertLess(east, 0.015 * north)


class Media(ProgramCase):
    def check(self, *keys, status=0):
        done = self.call("check", SMALL, "--json", *(f"--set={key}" for key in keys), status=status)
        return done.stderr if status else json.loads(done.stdout)

    def test_a_level_basin_against_the_same_layer(self):
        basin = "basin=[{ thickness = 600, vp = 3000, vs = 1600, rho = 2200 }]"
        keys = [ROCK, basin, "mesh.accuracy=0.05"]
        run(SMALL, self.out, *keys)
        self.assertLess(worst_misfit(self.out, reference_for(SMALL, self.folder)), 0.05)

    def test_a_basin_that_pinches_out_is_stable(self):
        shape = "300 - (x - 1200)^2 / 1500 - y^2 / 1500"
        basin = (
            f'basin=[{{ thickness = "{shape}", vp = 1800, vs = 300, rho = 1900, min_vs = 700 }}]'
        )
        keys = [ROCK, basin, "receiver[0].position=[1200, 0]", "time.end=12", "mesh.accuracy=0.3"]
        record = run(SMALL, self.out, *keys, 'topography.formula="80 * sin(x / 500)"')
        self.assertEqual([receiver["vs"] for receiver in record["receivers"]], [700, 3464])
        speed = abs(table(self.out / "seismograms" / "a.csv")[:, 1:])
        # The bowl rings on, as its impedance is a seventh of the rock's. A run at 3 % gives 0.39.
        self.assertAlmostEqual(speed[-50:].max() / speed.max(), 0.39, delta=0.08)

    def test_a_plain_hdf5_grid(self):
        depth, latitude, longitude = (
            np.array([0, 1e3, 5e3]),
            np.linspace(1, -1, 21),
            np.linspace(-1, 1, 21),
        )
        with h5py.File(self.folder / "grid.h5", "w") as file:
            file["depth"], file["latitude"], file["longitude"] = depth, latitude, longitude
            file["Vs"] = (
                2000 + 0.2 * depth[:, None, None] + 500 * latitude[:, None] + 100 * longitude
            )
            file["depth"].attrs["units"], file["Vs"].attrs["units"] = "m", "m/s"
        layer = f'layer=[{{ file = "{self.folder}/grid.h5" }}]'
        found = self.check(ORIGIN, layer)["receivers"][1]
        self.assertAlmostEqual(
            found["vs"], 2060 + 500 * found["latitude"] + 100 * found["longitude"], 6
        )
        self.assertIn("depths_from", self.check(ORIGIN, layer, "topography.formula=100", status=2))
        self.assertIn("does not cover", self.check(ORIGIN.replace("= 0,", "= 3,"), layer, status=2))

    def test_tiles_are_joined_and_their_voids_filled(self):
        names = []
        for west in (-3000, 500):
            names.append(str(self.folder / f"{west}.tif"))
            tile = gdal.GetDriverByName("GTiff").Create(names[-1], 35, 60, 1, gdal.GDT_Float32)
            tile.SetGeoTransform([west, 100, 0, 3000, 0, -100])
            heights = np.tile(0.05 * (west + 50 + 100 * np.arange(35)), (60, 1))
            heights[30, 30] = -9999
            tile.GetRasterBand(1).SetNoDataValue(-9999)
            tile.GetRasterBand(1).WriteArray(heights)
            del tile
        record = self.check(f"topography.file={json.dumps(names)}")
        self.assertAlmostEqual(record["receivers"][0]["position"][2], 90, delta=0.5)
        self.assertTrue(any("1 no-data" in note for note in record["notes"]))

    def test_lines_grids_and_stations_outside(self):
        path = self.write("list.csv", "name,x,y\nin,0,500\nout,9000,0\n")
        arrays = '{ name = "L", from = [0, 0], to = [900, 0], count = 10, depth = 5 }, '
        arrays += '{ name = "G", from = [0, 0], to = [100, 200], counts = [2, 3] }'
        self.assertIn(
            "outside the domain: out", self.check(f'receiver=[{{ file = "{path}" }}]', status=2)
        )
        record = self.check(f'receiver=[{arrays}, {{ file = "{path}", outside = "skip" }}]')
        places = {receiver["name"]: receiver["position"] for receiver in record["receivers"]}
        self.assertEqual((len(places), record["skipped_receivers"]), (17, ["out"]))
        self.assertEqual((places["L-10"], places["G-2-2"]), ([900, 0, -5], [100, 100, 0]))


class Demo(ProgramCase):
    def test_it_estimates_that_it_meets_its_request(self):
        record = run(ROOT / "examples" / "mountains.toml", self.out)
        self.assertLess(record["estimated_misfit"], 0.02)
        self.assertIn("<svg", (self.out / "report.html").read_text())


if __name__ == "__main__":
    unittest.main()
