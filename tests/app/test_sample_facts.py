"""What `inspect` finds in real files, against figures computed from them elsewhere."""

import json
import os
import unittest
from collections import Counter
from pathlib import Path

import numpy as np
from program_case import ProgramCase

SAMPLES = Path(os.environ.get("TREMULA_SAMPLES", "")).resolve()


def picked(facts, *keys):
    return [facts[key] for key in keys]


@unittest.skipUnless(os.environ.get("TREMULA_SAMPLES"), "TREMULA_SAMPLES is not set")
class SampleFacts(ProgramCase):
    def facts(self, name):
        return json.loads(self.call("inspect", SAMPLES / name, "--json").stdout)

    def near(self, found, expected, tolerance=5e-4):
        np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)

    def surface(self, name, count, voids, least, most, mean):
        facts = self.facts(name)
        self.near(
            picked(facts["values"], "count", "voids", "least", "most", "mean"),
            [count, voids, least, most, mean],
        )
        return facts

    def test_srtm_tile(self):
        facts = self.surface("dem/N44W072.hgt", 1201**2, 0, 115, 1908, 530.267)
        self.assertEqual(picked(facts, "size", "corners"), [[1201, 1201], [415, 456, 341, 139]])
        self.near(picked(facts, "x", "y"), [[-72, -71], [44, 45]], 1e-9)
        self.near(facts["values"]["most_at"], [-71.303333, 44.270833], 1e-6)

    def test_geotiffs(self):
        facts = self.surface("dem/elev_vinschgau.tif", 48888 - 445, 445, 388, 3863, 2178.924)
        self.assertEqual(facts["size"], [252, 194])
        self.assertIn("UTM zone 32N", facts["system"])
        self.assertEqual([facts["x"][0], facts["y"][1]], [598250 + 125, 5193000 - 125])
        self.assertEqual(facts["values"]["most_at"], [618375, 5151625])
        self.assertEqual(facts["corners"][::3], [None, None])

        facts = self.surface("dem/luxembourg_elev.tif", 8550 - 3942, 3942, 141, 547, 348.337)
        self.assertEqual(picked(facts, "size", "system"), [[95, 90], "WGS 84"])
        self.near(facts["values"]["most_at"], [5.741667 + 33.5 / 120, 50.191667 - 1.5 / 120], 1e-6)

    def test_gmt_grid(self):
        facts = self.surface("dem/kyushu_Local_topo.grd", 10201, 0, -5686, 1477, -1132.513)
        self.near(picked(facts, "size", "x", "y"), [[101, 101], [126, 136], [28, 38]])
        self.near(picked(facts["values"], "least_at", "most_at"), [[131.9, 29], [130.5, 30.3]])
        self.assertEqual(facts["values"]["negative"], 8061)
        self.assertEqual(facts["corners"][1:3], [-2325, -121])

    def test_points(self):
        facts = self.surface("dem/st_helens_ptopo.mean.utm", 1156, 0, 492.857, 2394.93, 1091.970)
        self.near(picked(facts, "x", "y"), [[553910.5, 569565.4], [5105179.7, 5127557.4]], 0.06)
        self.near(facts["values"]["most_at"], [561965.9, 5115343.7], 0.06)
        self.assertEqual(facts["system"], "not named")

        facts = self.surface("grenoble/grenobleCoarse.topo", 15113, 0, 179, 2841, 1003.728)
        self.near(picked(facts, "x", "y"), [[5.50119, 6.11061], [44.998, 45.4053]], 1e-6)
        places = picked(facts["values"], "least_at", "most_at")
        self.near(places, [[5.51669, 45.2599], [6.11061, 45.2469]], 1e-6)

        facts = self.surface("grenoble/bedrock_surface.dat", 14400, 0, 0, 1063, 73.523)
        self.near(picked(facts, "x", "y"), [[5.589069, 5.950513], [45.0434, 45.29908]], 1e-6)
        self.assertEqual(facts["values"]["positive"], 2750)
        self.near(facts["values"]["most_at"], [5.686265, 45.20454], 1e-6)

    def rupture(self, name, points, without_slip, potency):
        facts = self.facts(f"rupture/{name}")
        slip = facts["slip"]
        self.assertEqual([slip["count"], slip["positive"]], [points, points - without_slip])
        self.near(facts["potency"] / potency, 1, 2e-6)
        return facts

    def test_ruptures(self):
        facts = self.rupture("northridge_nr6.70.srf", 500, 26, 3.674739e8)
        self.near(
            picked(facts, "strike", "dip", "rake", "depth"),
            [[122, 122], [40, 40], [90, 90], [5321.4, 20748.3]],
        )
        times = [*picked(facts["start"], "least", "most"), facts["end"]]
        self.near([facts["slip"]["most"], *times], [2.1955, 0.0267, 7.4786, 8.9786], 5e-5)
        self.near(facts["start"]["least_at"], [-118.6057, 34.2325, 17534.4], 5e-5)
        self.assertNotIn("moment", facts)
        self.assertIn("4.74e+06 m3", facts["notes"][0])

        facts = self.rupture("m5.5-5.6x5.6.s200.0.v5.1.srf", 729, 91, 8.423107e6)
        self.near(
            picked(facts, "strike", "dip", "rake", "depth"),
            [[90, 90], [90, 90], [-23, 76], [1103.7, 6496.3]],
            0.05,
        )
        times = [*picked(facts["start"], "least", "most"), facts["end"]]
        self.near([facts["slip"]["most"], *times], [0.90507, 5, 9.4834, 9.7084], 5e-5)
        self.near(facts["moment"] / 1.995266e17, 1, 1e-6)
        self.near(facts["magnitude"], 5.467)
        self.assertEqual(facts["notes"], [])

        self.assertEqual(len(self.rupture("rtest.srf", 8, 2, 35739.3)["notes"]), 2)

    def test_events(self):
        chile = [[-20.46, -70.73, 39000, 5.3, 1.8, 5.735, 5.0364e17]]
        for name, expected in {
            "CMTSOLUTION_bam": [[29.1, 58.24, 12836.1, 5.73, 4.8, 6.539, 8.0981e18]],
            "CMTSOLUTION_hollywood": [[34.0745, -118.3792, 5400, 0, 0.3114, 4.159, 2.1835e15]],
            "CMTSOLUTION_three_events": [
                [55.07, 163.94, 29400, 5.34, 0.6, 4.856, 2.4199e16],
                [-13.45, -111.99, 17420, -0.34, 0.6, 4.849, 2.3638e16],
                [-13.40, -111.92, 24540, 0.66, 0.7, 4.864, 2.4922e16],
            ],
            "C200604092050A.ndk": chile,
            "C200604092050A.xml": chile,
        }.items():
            keys = ("latitude", "longitude", "depth", "shift", "half_duration", "magnitude")
            for event, row in zip(self.facts(f"events/{name}")["events"], expected, strict=True):
                with self.subTest(name):
                    self.near(picked(event, *keys), row[:-1])
                    self.near(event["moment"] / row[-1], 1, 5e-5)

    def stations(self, name, count, places):
        facts = self.facts(f"stations/{name}")
        self.assertEqual(picked(facts, "count", "places"), [count, places])
        keys = ("latitude", "longitude", "listed_elevation", "depth")
        return {station["name"]: picked(station, *keys) for station in facts["stations"]}

    def test_stations(self):
        socal = self.stations("STATIONS_socal", 30, 23)
        networks = Counter(name.split(".")[0] for name in socal)
        self.assertEqual(networks, {"CI": 17, "NP": 8, "CE": 4, "FA": 1})
        rows = np.array(list(socal.values()))
        self.near(rows.min(axis=0), [33.86889, -118.64614, 0, 0], 1e-5)
        self.near(rows.max(axis=0), [34.15573, -118.25547, 0, 0], 1e-5)
        self.stations("STATIONS_st_helens", 8, 6)
        found = self.stations("station_level_fdsn.txt", 3, 3)
        self.assertEqual(found["TA.A04A"], [48.7197, -122.707, 23, 0])
        found = self.stations("channel_level_fdsn.txt", 3, 3)
        self.assertEqual(set(found), {"AK.BAGL", "AK.BWN", "AZ.BZN"})
        self.assertEqual(
            self.stations("BW_GR_misc.xml", 3, 3),
            {
                "GR.FUR": [48.162899, 11.2752, 565, 0],
                "GR.WET": [49.144001, 12.8782, 613, 0],
                "BW.RJOB": [47.737167, 12.795714, 860, 0],
            },
        )

    def test_tables(self):
        prem = self.facts("velocity/prem.nd")
        self.assertEqual([len(prem["rows"]), prem["rows"][-1]["depth"]], [88, 6371e3])
        top = picked(prem["rows"][0], "vp", "vs", "rho", "qp", "qs")
        self.near(top, [5800, 3200, 2600, 1456, 600])
        self.near(prem["jumps"], 1e3 * np.array([15, 24.4, 220, 400, 670, 2891, 5149.5]))
        self.assertEqual({row["vs"] for row in prem["rows"] if 2891e3 < row["depth"] < 5149e3}, {0})

        ak135 = self.facts("velocity/ak135.tvel")
        self.near(picked(ak135["rows"][0], "vp", "vs", "rho"), [5800, 3460, 2720])
        # The two rows at 2740 km are alike, and count as one.
        self.assertEqual(len(ak135["rows"]), 136 - 1)
        self.near(ak135["jumps"], 1e3 * np.array([20, 35, 210, 410, 660, 2891.5, 5153.5]))

    def test_velocity_grid(self):
        facts = self.facts("velocity/PNW10-S_kmps.nc")
        self.assertEqual(picked(facts, "size", "depth_from"), [[53, 109, 41], "surface"])
        self.near(
            picked(facts, "longitude", "latitude", "depth"), [[-124.2, -119], [38.2, 49], [0, 1e5]]
        )
        self.near(
            picked(facts["vs"], "voids", "least", "most", "mean"), [0, 1802, 4638, 3930.41], 0.005
        )
        self.assertFalse({"vp", "rho"} & set(facts))


class Inspect(ProgramCase):
    def test_it_prints_what_it_understood(self):
        file = self.write("stations.csv", "name,x,y,z\nnorth,0,1500,-20\n")
        self.assertIn("name north, x 0, y 1500, z -20", self.call("inspect", file).stdout)

    def test_an_unknown_file_gets_each_reader_s_objection(self):
        file = self.write("letter.txt", "Dear colleague,\nthe data are attached.\n")
        message = self.call("inspect", file, status=2).stderr
        for kind in ("sources", "stations", "media", "surface"):
            self.assertIn(f"as {kind}: ", message)
        message = self.call("inspect", file, "--as", "media", status=2).stderr
        self.assertNotIn("as stations", message)
        self.assertIn("no such file", self.call("inspect", "absent", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
