"""Real files, against facts computed from them elsewhere. docs/inputs.md lists their origins."""

import json
import os
import unittest
from pathlib import Path

import numpy as np
from program import ROOT
from program_case import ProgramCase

SAMPLES = Path(os.environ.get("TREMULA_SAMPLES", "")).resolve()
SCENARIO = """
domain = {{ x = [-{0}, {0}], y = [-{0}, {0}], z = [-{1}, 0] }}
time.end = 20
mesh = {{ degree = 2, element_size = {0}, accuracy = 0.5 }}
layer = [{{ vp = 6000, vs = 3333.3333333333335, rho = 2700 }}]
source = [{{ position = [1, 1], depth = 500, force = [0, 0, 1], time_function = {2} }}]
"""


def points(*places):
    """Receivers at (longitude, latitude) or (longitude, latitude, depth)."""
    entries = [
        f'{{ name = "p{i}", longitude = {p[0]}, latitude = {p[1]}, depth = {sum(p[2:])} }}'
        for i, p in enumerate(places)
    ]
    return f"receiver=[{', '.join(entries)}]"


@unittest.skipUnless(os.environ.get("TREMULA_SAMPLES"), "TREMULA_SAMPLES is not set")
class Samples(ProgramCase):
    def check(self, origin, reach, *keys, depth=60e3, status=0):
        scenario = self.write(
            "s.toml", SCENARIO.format(reach, depth, '{ type = "gaussian", sigma = 3 }')
        )
        keys = [f"domain.origin={{ longitude = {origin[0]}, latitude = {origin[1]} }}", *keys]
        options = [f"--set={key}".replace("@", f"{SAMPLES}/") for key in keys]
        done = self.call("check", scenario, "--json", *options, status=status)
        return done.stderr if status else json.loads(done.stdout)

    def elevation(self, name, place, reach, *keys):
        keys = [f'topography.file="@{name}"', "topography.min_wavelength=1", points(place), *keys]
        record = self.check(place, reach, *keys, depth=8e3)
        return record["receivers"][0]["position"][2], " ".join(record["notes"])

    def test_terrain(self):
        for name, place, reach, expected, tolerance in [
            ("dem/N44W072.hgt", (-71.303333, 44.270833), 500, 1908, 0.1),
            ("dem/N44W072.hgt", (-71.5, 44.5), 500, 315, 0.1),
            (
                "dem/luxembourg_elev.tif",
                (5.741667 + 33.5 / 120, 50.191667 - 1.5 / 120),
                300,
                547,
                0.1,
            ),
            ("grenoble/grenobleCoarse.topo", (5.9167, 45.2167), 2000, 1085, 10),
            ("dem/elev_vinschgau.tif", (10.5429392, 46.5077863), 1000, 3863, 1),
            (
                "dem/luxembourg_elev.tif",
                (5.741667 + 50.5 / 120, 50.191667 - 50.5 / 120),
                3000,
                405,
                0.1,
            ),
            ("dem/kyushu_Local_topo.grd", (130.5, 30.3), 30e3, 1477, 1),
            ("dem/kyushu_Local_topo.grd", (131.9, 29.0), 30e3, -5686, 1),
            # Between scattered points the surface is resampled, which rounds a peak.
            ("grenoble/grenobleCoarse.topo", (5.7365, 45.1814), 2000, 211.7, 1),
            ("grenoble/grenobleCoarse.topo", (5.93, 45.165), 2000, 2248.6, 15),
        ]:
            with self.subTest(name):
                self.assertAlmostEqual(
                    self.elevation(name, place, reach)[0], expected, delta=tolerance
                )
        voids = self.elevation("dem/luxembourg_elev.tif", (5.741667 + 33.5 / 120, 50.15), 4000)
        self.assertIn("no-data", voids[1])

    def test_scattered_points_need_their_system(self):
        name, summit = "dem/st_helens_ptopo.mean.utm", (-122.1970038, 46.1888498)
        self.assertIn("crs", self.check(summit, 2000, f'topography.file="@{name}"', status=2))
        found, _ = self.elevation(name, summit, 2000, 'topography.crs="EPSG:32610"')
        self.assertAlmostEqual(found, 2394.93, delta=50)

    def test_events(self):
        for name, event, place, depth, shift, moment in [
            ("CMTSOLUTION_bam", None, (58.24, 29.1), 12836.1, 5.73, 8.0981e18),
            ("CMTSOLUTION_hollywood", None, (-118.3792, 34.0745), 5400, 0, 2.1835e15),
            ("CMTSOLUTION_three_events", "201501010942A", (163.94, 55.07), 29400, 5.34, 2.4199e16),
            (
                "CMTSOLUTION_three_events",
                "201501010947A",
                (-111.99, -13.45),
                17420,
                -0.34,
                2.3638e16,
            ),
            ("C200604092050A.ndk", None, (-70.73, -20.46), 39000, 5.3, 5.0364e17),
            ("C200604092050A.xml", None, (-70.73, -20.46), 39000, 5.3, 5.0364e17),
        ]:
            with self.subTest(name):
                chosen = f', event = "{event}"' if event else ""
                record = self.check(place, 20e3, f'source=[{{ file = "@events/{name}"{chosen} }}]')
                source = record["sources"][0]
                np.testing.assert_allclose(source["position"], [0, 0, -depth], atol=1e-3)
                self.assertAlmostEqual(np.mean(source["time_range"]), shift, 5)
                self.assertAlmostEqual(record["moment"] / moment, 1, 4)
                if "bam" in name:
                    tensor = [source["moment"][c] for c in ("xx", "yy", "zz", "xy", "xz", "yz")]
                    expected = [-0.054449, -1.35777, 1.41222, -6.4461, -1.82892, 4.33148]
                    np.testing.assert_allclose(tensor, 1e18 * np.array(expected), rtol=1e-6)
        self.assertEqual(record["origin_time"], "2006-04-09T20:50:46.000000Z")
        several = 'source=[{ file = "@events/CMTSOLUTION_three_events" }]'
        self.assertIn("unrelated", self.check((0, 0), 20e3, several, status=2))

    def test_ruptures(self):
        for name, place, count, moment, notes in [
            ("northridge_nr6.70.srf", (-118.55, 34.28), 500, 1.1024e19, ["4.74e+06 m3"]),
            ("m5.5-5.6x5.6.s200.0.v5.1.srf", (-122.22, 37.84), 729, 1.995266e17, []),
            ("rtest.srf", (-122.01, 37.19), 8, 3e10 * 35739.3, ["25200 points", "incomplete"]),
        ]:
            with self.subTest(name):
                record = self.check(
                    place, 30e3, f'source=[{{ file = "@rupture/{name}", low_pass = 0.1 }}]'
                )
                self.assertEqual(record["source_points"], count)
                self.assertAlmostEqual(record["moment"] / moment, 1, 4)
                about_file = [note for note in record["notes"] if note.startswith(name)]
                self.assertEqual(len(about_file), len(notes))
                for words in notes:
                    self.assertIn(words, " ".join(about_file))

    def stations(self, name, origin, reach):
        record = self.check(
            origin, reach, f'receiver=[{{ file = "@stations/{name}", outside = "skip" }}]'
        )
        return {r["name"]: r for r in record["receivers"]}, record["skipped_receivers"]

    def test_stations(self):
        for name, origin, count, places in [
            ("STATIONS_socal", (-118.45, 34), 30, 23),
            ("STATIONS_st_helens", (-122.2, 46.2), 8, 6),
            ("BW_GR_misc.xml", (12, 48.4), 3, 3),
        ]:
            found, skipped = self.stations(name, origin, 100e3)
            self.assertEqual((len(found), skipped), (count, []))
            self.assertEqual(len({tuple(r["position"]) for r in found.values()}), places)
        rjob = found["BW.RJOB"]
        self.assertEqual(
            (rjob["latitude"], rjob["listed_elevation"], rjob["depth"]), (47.737167, 860, 0)
        )
        found, skipped = self.stations("station_level_fdsn.txt", (-122.7, 48.7), 20e3)
        self.assertEqual((found["TA.A04A"]["longitude"], skipped), (-122.707, ["TR.ALNG"]))
        found, skipped = self.stations("channel_level_fdsn.txt", (-149.3, 64.2), 20e3)
        self.assertEqual((found["AK.BWN"]["depth"], skipped), (1.5, ["AK.BAGL", "AZ.BZN"]))

    def media(self, name, *depths):
        place = (-121.6, 43.6)
        keys = [f'layer=[{{ file = "@velocity/{name}" }}]', points(*((*place, d) for d in depths))]
        record = self.check(place, 50e3, *keys, depth=100e3)
        return np.array([[r["vp"], r["vs"], r["rho"]] for r in record["receivers"]]) / 1000

    def test_media(self):
        expected = [[5.8, 3.2, 2.6], [6.8, 3.9, 2.9], [8.10119, 4.48486, 3.37906]]
        np.testing.assert_allclose(self.media("prem.nd", 14.9e3, 15.1e3, 40e3), expected)
        expected = [[5.8, 3.46, 2.72], [6.5, 3.85, 2.92], [8.045, 4.49, 3.3455]]
        np.testing.assert_allclose(self.media("ak135.tvel", 0, 34e3, 77.5e3), expected)
        found = self.media("PNW10-S_kmps.nc", 0, 12.5e3, 50e3, 100e3)
        np.testing.assert_allclose(found[:, 1], [2.388, 3.081, 4.115, 4.377], atol=5e-4)
        # Brocher's polynomials, for Vs = 3.081 km/s.
        np.testing.assert_allclose(found[1, [0, 2]], [5.190, 2.564], atol=2e-3)

    def test_northridge(self):
        example = self.write("n.toml", (ROOT / "examples" / "northridge.toml").read_text())
        (self.folder / "data").symlink_to(SAMPLES)
        record = json.loads(self.call("check", example, "--json").stdout)
        self.assertEqual(record["source_points"], 500)
        self.assertAlmostEqual(record["magnitude"], 6.7, delta=0.1)

    def test_grenoble(self):
        example = self.write("grenoble.toml", (ROOT / "examples" / "grenoble.toml").read_text())
        (self.folder / "data").symlink_to(SAMPLES)
        (self.folder / "grenoble-stations.csv").symlink_to(
            ROOT / "examples" / "grenoble-stations.csv"
        )
        keys = ["--set=mesh.element_size=20000", "--set=mesh.accuracy=0.5", "--set=mesh.degree=3"]
        record = json.loads(self.call("check", example, "--json", *keys).stdout)
        speeds = {receiver["name"]: receiver["vs"] for receiver in record["receivers"]}
        in_rock = {name for name, vs in speeds.items() if vs != 300}
        self.assertEqual(in_rock, {"R04", "R08", *(f"R{i}" for i in range(33, 41))})
        self.assertAlmostEqual(record["magnitude"], 2.90, 2)
        np.testing.assert_allclose(record["sources"][0]["position"][:2], [31110, 23010], atol=100)


if __name__ == "__main__":
    unittest.main()
