"""Every output is read back by another program."""

import csv
import json
import unittest
from html.parser import HTMLParser

import h5py
import numpy as np
import obspy
from osgeo import gdal, osr
from program import run
from program_case import SMALL, ProgramCase, read_grid, table
from scipy import integrate, signal
from vtkmodules.util.numpy_support import vtk_to_numpy

ORIGIN = "domain.origin={ longitude = 10.5, latitude = 46.25 }"
QUANTITIES = 'output.quantities=["displacement", "acceleration", "stress"]'


def misfit(test, reference):
    return np.linalg.norm(test - reference) / np.linalg.norm(reference)


class Formats(ProgramCase):
    def series(self, folder, name="a"):
        return table(self.out / folder / f"{name}.csv")[:, 1:]

    def test_quantities_agree_with_each_other(self):
        run(SMALL, self.out, QUANTITIES, "mesh.accuracy=0.03", "output.sample_interval=0.005")
        velocity = self.series("seismograms")
        summed = integrate.cumulative_trapezoid(velocity, dx=0.005, axis=0, initial=0)
        self.assertLess(misfit(self.series("displacement"), summed), 1e-3)
        slopes = np.gradient(velocity, 0.005, axis=0, edge_order=2)
        self.assertLess(misfit(self.series("acceleration"), slopes), 5e-3)
        # The surface is free of traction.
        stress = self.series("stress")
        self.assertLess(abs(stress[:, 2:5]).max(), 0.02 * abs(stress).max())

    def test_obspy_reads_sac_and_miniseed(self):
        keys = [ORIGIN, QUANTITIES, 'output.formats=["csv", "sac", "mseed", "hdf5"]']
        keys += ["time.origin=2009-04-06T01:32:39.4567Z", 'receiver[1].name="a long name"']
        record = run(SMALL, self.out, *keys, ranks=2)
        start = obspy.UTCDateTime("2009-04-06T01:32:39.4567")
        for quantity, folder in (("velocity", "seismograms"), ("displacement", "displacement")):
            for pattern in (f"sac/{quantity}/a.*.sac", f"mseed/{quantity}/a.mseed"):
                stream = obspy.read(str(self.out / pattern)).sort()
                self.assertEqual([t.id for t in stream], [f"XX.a..BX{c}" for c in "ENZ"])
                for trace, expected in zip(stream, self.series(folder).T, strict=True):
                    self.assertAlmostEqual(trace.stats.starttime - start, 0, 5)
                    self.assertAlmostEqual(trace.stats.delta, 0.02)
                    self.assertLess(misfit(trace.data, expected), 1e-6)
        sac = obspy.read(str(self.out / "sac/velocity/a long name.BXE.sac"))[0].stats.sac
        self.assertAlmostEqual(sac.stla, record["receivers"][1]["latitude"], 4)
        self.assertEqual(
            (sac.stdp, sac.evdp, sac.evlo, sac.cmpaz, sac.cmpinc), (300, 1, 10.5, 90, 90)
        )
        self.assertAlmostEqual(sac.mag, record["magnitude"], 5)
        with (self.out / "stations.csv").open() as file:
            self.assertEqual(list(csv.DictReader(file))[1]["seed_id"], f"XX.{sac.kstnm}.")
        with h5py.File(self.out / "seismograms.h5") as file:
            self.assertEqual(list(file["name"].asstr()), ["a", "a long name"])
            self.assertEqual(obspy.UTCDateTime(file.attrs["origin_time"]), start)
            self.assertLess(misfit(file["stress"][0].T, self.series("stress")), 1e-6)

    def test_maps_agree_with_a_receiver_at_the_same_place(self):
        keys = [ORIGIN, QUANTITIES, "output.map_spacing=200", "mesh.accuracy=0.03", "time.end=6"]
        keys += ['output.maps=["pgv", "pga", "pgd"]', "output.periods=[1.0]"]
        keys += ["receiver[0].position=[1500, 700]", "output.sample_interval=0.005"]
        place = run(SMALL, self.out, *keys, ranks=2)["receivers"][0]
        expected = {
            name: np.hypot(*self.series(folder).T[:2]).max()
            for name, folder in dict(
                pgd="displacement", pgv="seismograms", pga="acceleration"
            ).items()
        }
        omega = 2 * np.pi
        oscillator = ([-(omega**2)], [1, 0.1 * omega, omega**2])
        times = np.linspace(0, 6, 1201)
        swings = [signal.lsim(oscillator, a, times)[1] for a in self.series("acceleration").T[:2]]
        angles = np.radians(np.arange(180))
        turned = np.outer(np.cos(angles), swings[0]) + np.outer(np.sin(angles), swings[1])
        expected["sa-1s"] = np.median(abs(turned).max(axis=1))
        degrees = osr.SpatialReference()
        degrees.ImportFromEPSG(4326)
        for name, value in expected.items():
            raster = gdal.Open(str(self.out / "maps" / f"{name}.tif"))
            to_map = osr.CoordinateTransformation(degrees, raster.GetSpatialRef())
            x, y, _ = to_map.TransformPoint(place["latitude"], place["longitude"])
            column, row = gdal.ApplyGeoTransform(
                gdal.InvGeoTransform(raster.GetGeoTransform()), x, y
            )
            self.assertAlmostEqual(column % 1, 0.5, 3)
            self.assertAlmostEqual(
                raster.ReadAsArray()[int(row), int(column)] / value, 1, delta=0.02
            )

    def test_movies_and_slices(self):
        slices = "output.slice=[{ y = 700, interval = 0.5 }, { z = -300, interval = 0.5 }]"
        keys = ["output.movie_interval=0.5", slices, "mesh.accuracy=0.05"]
        run(SMALL, self.out, *keys, "receiver[0].position=[2000, -1000]", ranks=2)
        for name, axis, position in (
            ("surface", 2, 0),
            ("slice-y700", 1, 700),
            ("slice-z-300", 2, -300),
        ):
            self.assertEqual(
                (self.out / "snapshots" / f"{name}.pvd").read_text().count("<DataSet"), 6
            )
            grid = read_grid(self.out / "snapshots" / f"{name}-00004.pvtu")
            points = vtk_to_numpy(grid.GetPoints().GetData())
            np.testing.assert_allclose(points[:, axis], position, atol=1e-3)
            self.assertEqual(points[:, 0].max(), 2000)
            if name == "surface":
                corner = np.linalg.norm(points - [2000, -1000, 0], axis=1).argmin()
                found = vtk_to_numpy(grid.GetPointData().GetArray("velocity"))[corner]
                velocity = self.series("seismograms")
                self.assertLess(abs(found - velocity[100]).max(), 0.05 * abs(velocity).max())

    def test_names_stay_text(self):
        name = "=a&amp;'b"
        scenario = self.write("<i>&.toml", SMALL.read_text().replace('"a"', f'"{name}"'))
        run(scenario, self.out)
        tags, texts = [], []
        parser = HTMLParser()
        parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
        parser.handle_data = texts.append
        parser.feed((self.out / "report.html").read_text())
        self.assertIn(name, texts)
        self.assertIn("<i>&.toml", texts)
        self.assertLessEqual({"image", "polygon", "table"}, {tag for tag, _ in tags})
        for _, attributes in tags:
            self.assertTrue(
                attributes.get("href", attributes.get("src", "data:")).startswith("data:")
            )
        with (self.out / "stations.csv").open() as file:
            self.assertEqual(next(csv.DictReader(file))["name"], "'" + name)

    def test_the_starter_scenario_is_valid(self):
        self.call("init")
        record = json.loads(self.call("check", "scenario.toml", "--json").stdout)
        self.assertEqual(record["notes"], [])
        self.call("init", status=2)


if __name__ == "__main__":
    unittest.main()
