"""Files that describe the ground mean what they say, or a note or a refusal says otherwise."""

import json
import unittest

import numpy as np
from osgeo import gdal, osr
from program import ROOT
from program_case import ProgramCase
from scipy.io import netcdf_file

FAULTS = ROOT / "tests" / "data" / "faults"

SCENARIO = """
domain = {{ x = [-2000, 2000], y = [-2000, 2000], z = [{bottom}, 0] {origin} }}
time.end = 2
mesh.accuracy = 0.3
{ground}
[[source]]
position = [0, 0]
depth = 900
force = [0, 0, 1e12]
time_function = {{ type = "gaussian", sigma = 0.5 }}
[[receiver]]
name = "a"
position = [1000, 0]
depth = {depth}
"""
ROCK = "layer = [{ vp = 5000, vs = 2900, rho = 2600 }]\n"
WATER = "{ vp = 1500, vs = 0, rho = 1020 }"


class GroundCase(ProgramCase):
    def check(self, file, *keys):
        options = [f"--set={key}" for key in keys]
        return json.loads(self.call("check", FAULTS / file, "--json", *options).stdout)

    def refusal(self, file, *keys):
        options = [f"--set={key}" for key in keys]
        return self.call("check", FAULTS / file, *options, status=2).stderr

    def inspect(self, file, kind):
        return json.loads(self.call("inspect", FAULTS / file, "--as", kind, "--json").stdout)

    def scenario(self, ground, origin=None, depth=0, bottom=-3000):
        origin = ", origin = {{ longitude = {}, latitude = {} }}".format(*origin) if origin else ""
        text = SCENARIO.format(ground=ground, origin=origin, depth=depth, bottom=bottom)
        return self.write("s.toml", text)

    def noted(self, record, pattern):
        self.assertRegex("\n".join(record["notes"]), pattern)

    def level(self, record, elevation):
        np.testing.assert_allclose(record["elevation_range"], [elevation] * 2, atol=0.01)

    def medium(self, record, **expected):
        for key, value in expected.items():
            self.assertAlmostEqual(record["receivers"][0][key], value, delta=0.5, msg=key)


class Surfaces(GroundCase):
    def raster(self, name, values, corner=(-3000, 3000), pitch=100, crs=None, mark=None):
        rows, columns = values.shape
        path = self.folder / name
        dataset = gdal.GetDriverByName("GTiff").Create(
            str(path), columns, rows, 1, gdal.GDT_Float32
        )
        dataset.SetGeoTransform([corner[0], pitch, 0, corner[1], 0, -pitch])
        if crs:
            system = osr.SpatialReference()
            system.SetFromUserInput(crs)
            dataset.SetSpatialRef(system)
        if mark is not None:
            dataset.GetRasterBand(1).SetNoDataValue(mark)
        dataset.GetRasterBand(1).WriteArray(values)
        dataset.FlushCache()
        return path

    def terrain(self, keys, origin=None, bottom=-3000):
        return self.scenario(f"{ROCK}topography = {{ {keys} }}", origin, bottom=bottom)

    def test_undeclared_marks_go_before_the_smoothing(self):
        for file, mark, elevation in (
            ("undeclared-void/srtm.toml", -32768, 500),
            ("undeclared-void/esri.toml", -9999, 500),
            ("xyz-nodata-as-terrain/s.toml", -9999, 300),
        ):
            record = self.check(file)
            self.level(record, elevation)
            self.noted(record, f"{mark} were taken for voids")
        self.assertEqual(
            self.inspect("xyz-nodata-as-terrain/nan.xyz", "surface")["values"]["voids"], 1
        )

    def test_a_trench_stays_beside_a_void_of_its_value(self):
        x, y = np.meshgrid(np.arange(60), np.arange(60))
        floor = np.maximum(-9999, -10300 + 150 * abs(x - 20))
        floor[5:8, 55:58] = -9999
        points = self.folder / "floor.xyz"
        np.savetxt(points, np.c_[100 * x.ravel(), 100 * y.ravel(), floor.ravel()])
        for file in (self.raster("floor.tif", floor), points):
            values = self.inspect(file, "surface")["values"]
            self.assertEqual([values["voids"], values["least"]], [9, -9999])
        self.raster("plain.tif", np.full((60, 60), -9999))
        self.level(self.check(self.terrain('file = "plain.tif"', bottom=-13000)), -9999)

    def test_a_domain_inside_a_void_is_refused(self):
        values = np.full((400, 400), 300)
        values[50:350, 50:350] = -9999
        self.raster("hole.tif", values, (-20000, 20000))
        keys = 'file = "hole.tif", min_wavelength = 500'
        self.assertRegex(self.refusal(self.terrain(keys)), "no data.*-9999")
        self.level(self.check(self.terrain(keys + ", no_data = []", bottom=-13000)), -9999)

    def test_keys_say_what_the_file_does_not(self):
        values = np.full((60, 60), 1000)
        values[30, 30] = 0
        self.raster("a.tif", values)
        keys = 'file = "a.tif", unit = "ft", positive = "down", no_data = 0'
        self.level(self.check(self.terrain(keys)), -304.8)

    def test_each_tile_and_vertical_system_has_its_say(self):
        self.level(self.check("tiles/scenario.toml"), 304.8)
        self.level(self.check("vertical-crs/down.toml"), -800)
        self.level(self.check("vertical-crs/feet.toml"), 914.40)
        place = {"pitch": 100, "crs": "EPSG:26910+6360"}
        self.raster("w.tif", np.full((80, 40), 3000), (496000, 4104000), **place)
        place["crs"] = "EPSG:26910+5715"
        self.raster("e.tif", np.full((80, 40), -914.4018), (500000, 4104000), **place)
        self.level(self.check(self.terrain('file = ["w.tif", "e.tif"]', (-123, 37.046))), 914.40)

    def test_longitude_is_periodic(self):
        place = {"pitch": 0.01, "crs": "EPSG:4326"}
        self.raster("w.tif", np.full((20, 20), 200), (179.8, 0.1), **place)
        self.raster("e.tif", np.full((20, 20), 200), (-180, 0.1), **place)
        self.raster("globe.tif", np.full((180, 360), 200), (0, 90), 1, "EPSG:4326")
        rows = [f"{x} {y} 200" for x in (179.9, 179.99, -179.9) for y in (-0.1, 0, 0.1)]
        self.write("points.xyz", "\n".join(rows))
        rows = [f"{x} {y} 200" for x in range(0, 360, 5) for y in range(-90, 91, 5)]
        self.write("globe.xyz", "lon lat z\n" + "\n".join(rows))
        for file, longitude in (
            ('["w.tif", "e.tif"]', 180),
            ('["e.tif", "w.tif"]', -179.99),
            ('"globe.tif"', 0),
            ('"points.xyz"', -180),
            ('"globe.xyz"', -0.01),
        ):
            with self.subTest(file):
                record = self.check(self.terrain(f"file = {file}", (longitude, 0)))
                self.level(record, 200)
                self.assertNotIn("no-data", str(record["notes"]))

    def test_the_header_of_points_is_followed(self):
        rows = [f"7,{x},{y},0.5,0.1" for x in (-3, 0, 3) for y in (-3, 0, 3)]
        self.write("p.csv", "id,x_km,y_km,depth_km,error\n" + "\n".join(rows))
        record = self.check(self.terrain('file = "p.csv"'))
        self.level(record, -500)
        self.noted(record, "'id', 'error' are not used")

    def test_a_stretched_projection_needs_an_origin(self):
        self.assertRegex(
            self.refusal("web-mercator/scenario.toml"), r"scale of 1\.99.*domain.origin"
        )

    def test_the_older_layout_of_gmt(self):
        facts = self.inspect("old-gmt-grid/bedrock.grd", "surface")
        self.assertEqual([facts["size"], facts["corners"]], [[4, 3], [100, 130, 180, 210]])
        np.testing.assert_allclose([facts["x"], facts["y"]], [[19.9, 20.2], [39.9, 40.1]])
        np.testing.assert_allclose(facts["values"]["least_at"], [19.9, 40.1])

    def test_a_netcdf_surface_follows_cf(self):
        with netcdf_file(self.folder / "sea.nc", "w") as file:
            for name in "yx":
                file.createDimension(name, 7)
                axis = file.createVariable(name, "d", (name,))
                axis[:], axis.units, axis.axis = np.arange(-3, 4), "km", name.upper()
            for name in ("bed", "error"):
                grid = file.createVariable(name, "f", ("y", "x"))
                grid[:], grid.units, grid.positive = 0.4, "km", "down"
                grid[3, 3], grid.missing_value = 7.7, np.float64(7.7)
        self.assertRegex(self.refusal(self.terrain('file = "sea.nc"')), "'bed', 'error'.*variable")
        self.level(self.check(self.terrain('file = "sea.nc", variable = "bed"')), -400)

    def test_messages_lead_to_the_remedy(self):
        file = "degree-raster-message/scenario.toml"
        self.assertIn('crs = "EPSG:4326"', self.refusal(file))
        self.level(self.check(file, 'topography.crs="EPSG:4326"'), 200)
        self.assertIn("x = -1000 to", self.refusal("dem-coverage-message/s.toml"))

    def test_a_huge_raster_is_refused_at_once(self):
        self.write(
            "huge.vrt",
            '<VRTDataset rasterXSize="900000" rasterYSize="900000"><GeoTransform>0,1,0,0,0,-1'
            '</GeoTransform><VRTRasterBand dataType="Float32" band="1"/></VRTDataset>',
        )
        self.assertIn("4 billion", self.call("inspect", "huge.vrt", status=2, timeout=20).stderr)


class Grids(GroundCase):
    def grid(self, depths, longitudes, fields, **vertical):
        """Each field is its values along depth and longitude, and its attributes."""
        vertical = {"units": "km", "long_name": "depth below sea level", **vertical}
        with netcdf_file(self.folder / "g.nc", "w") as file:
            for name, values in (("depth", depths), ("lat", [-1, 1]), ("lon", longitudes)):
                file.createDimension(name, len(values))
                file.createVariable(name, "d", (name,))[:] = values
            for key, value in vertical.items():
                setattr(file.variables["depth"], key, value)
            for name, (values, attributes) in fields.items():
                variable = file.createVariable(name, "f", ("lat", "depth", "lon"))
                variable[:] = np.broadcast_to(values, variable.shape)
                for key, value in attributes.items():
                    setattr(variable, key, value)

    def test_marks_of_any_type_and_valid_ranges(self):
        vs = self.inspect("grid-missing-value-type/crust.nc", "media")["vs"]
        self.assertEqual([vs["voids"], vs["count"], round(vs["most"])], [6, 12, 2300])
        self.assertIn("has no value", self.refusal("netcdf/valid-range.toml"))
        for mark, attributes in (
            (-9999, {}),
            (9999, {}),
            (8.8, {"missing_value": np.array([7.7, 8.8])}),
            (8.8, {"missing_value": "8.8"}),
            (8.8, {"valid_max": 5.0}),
        ):
            self.grid([0, 5], [-1, 1], {"vs": ([2, mark], {"units": "km/s", **attributes})})
            self.assertEqual(self.inspect(self.folder / "g.nc", "media")["vs"]["voids"], 4)

    def test_a_grid_reaches_only_so_far(self):
        for name in ("deep-box", "deep-layer"):
            self.assertIn("ends at a depth of 4000", self.refusal(f"netcdf/{name}.toml"))
        self.grid([0.5, 2.9], [-1, 1], {"vs": (2, {"units": "km/s"})})
        record = self.check(self.scenario('layer = [{ file = "g.nc" }]', (0, 0)))
        self.noted(record, "carried up by up to 500 m")
        self.noted(record, "carried down by up to 100 m")

    def test_the_air_and_the_sea_may_be_masked(self):
        record = self.check("grid-air-mask/scenario.toml")
        self.medium(record, vs=2300)
        self.noted(record, "carried up to the ground, by up to 300 m")
        self.grid([0, 1, 2, 5], [-1, 1], {"vs": ([[0], [0], [2], [2]], {"units": "km/s"})})
        ground = f'layer = [{WATER}, {{ top = -1500, file = "g.nc" }}]'
        self.medium(self.check(self.scenario(ground, (0, 0), depth=1600)), vs=2000)

    def test_datums_and_directions(self):
        self.medium(self.check("netcdf/sea-floor.toml"), vs=2025)
        fields = {"vs": ([[3], [2]], {"units": "km/s"})}
        self.grid([-4000, 1000], [-1, 1], fields, units="m", long_name="", standard_name="altitude")
        ground = 'topography.formula = "500"\nlayer = [{ file = "g.nc" }]'
        self.medium(self.check(self.scenario(ground, (0, 0))), vs=2100)
        words = "upper crust: depth below sea level, negative in high ground"
        self.grid([4, -1], [-1, 1], fields, long_name=words)
        self.medium(self.check(self.scenario(ground, (0, 0))), vs=2100)

    def test_longitude_is_periodic(self):
        self.medium(self.check("netcdf/wrap.toml"), vs=2000)
        for longitudes, origin, vs in (
            ([179, -179, -177], 180, 2500),
            ([359, 1, 3], 0, 2500),
            ([60, 180, 300], 0, 2500),
            ([300, 180, 60], 30, 2750),
        ):
            self.grid([0, 5], longitudes, {"vs": ([2, 3, 3], {"units": "km/s"})})
            ground = 'layer = [{ file = "g.nc" }]'
            record = self.check(self.scenario(ground, (origin, 0)), "receiver[0].position=[0,0]")
            self.medium(record, vs=vs)

    def test_every_variable_is_used_or_named(self):
        facts = self.inspect("grid-other-names/model.nc", "media")
        self.assertEqual([round(facts["vs"]["mean"]), facts["depth"]], [2300, [0, 5000]])
        speed = {"units": "km/s"}
        self.grid([0, 5], [-1, 1], {"vsv": (2, speed), "vsh": (2.2, speed), "Qs": (50, {})})
        scenario = self.scenario('layer = [{ file = "g.nc" }]', (0, 0))
        self.assertRegex(self.refusal(scenario), "variables = .*'vsv', 'vsh'")
        keys = ['layer[0].variables.vs="vsh"', "attenuation.reference_frequency=1"]
        record = self.check(scenario, *keys)
        self.medium(record, vs=2200, qs=50)
        self.noted(record, "'vsv' are not used")


class Tables(GroundCase):
    def table(self, text, depth=1200, keys=""):
        self.write("m.txt", text)
        return self.scenario(f'layer = [{{ file = "m.txt" {keys} }}]', depth=depth)

    def test_q_is_used_or_named(self):
        file = "q-silently-ignored/s.toml"
        shear = 4 / 3 * (3.18 / 5.5) ** 2
        self.medium(self.check(file), qs=10, qp=10 / shear)
        record = self.check(file, 'layer[0].file="qmu.csv"')
        self.medium(record, qs=10, qp=1 / (shear / 10 + (1 - shear) / 1000))
        self.assertIn("'qp'", self.refusal(file, 'layer[0].file="spaced.csv"'))
        self.noted(self.check(file, 'layer[0].file="no-q.csv"'), "nothing attenuates")
        self.noted(
            self.check(self.table("0 5 3 2.5 90 40\n9 5 3 2.5 90 40")), "Q values are not used"
        )

    def test_a_header_is_never_passed_over(self):
        self.medium(self.check("thickness-table/scenario.toml"), vs=2400, vp=4200)
        self.assertEqual(
            self.inspect("thickness-table/crust.txt", "media")["jumps"], [600, 2400, 11400]
        )
        for text in (
            "MODEL.01\n1-D\nH(KM) VP VS RHO\n0.6 2.6 1.3 2.1\n1.8 4.2 2.4 2.4\n0 6 3.4 2.7",
            "top_m,vs,vp\n0,1300,2600\n600,2400,4200\n2400,3400,6000",
            "# z vs vp\n# km km/s km/s\n0 2.4 4.2\n9 2.4 4.2\nmantle\n9 4.4 8",
            "elevation (m);vp;vp/vs\n-5000;4,2;1,75\n0;4,2;1,75",
            "radius (km) alpha beta\n6361 4.2 2.4\n6371 4.2 2.4",
        ):
            with self.subTest(text):
                self.medium(self.check(self.table(text)), vs=2400, vp=4200)
        self.assertIn("'dicke'", self.refusal(self.table("Dicke vp vs\n1 4 2\n3 5 3")))
        self.assertIn("line 1", self.refusal(self.table("how thick it is vp vs\n1 4 2\n3 5 3")))
        self.noted(self.check(self.table("a b c\n0 4 2\n3 5 3")), "'a b c', is no header")

    def test_columns_are_used_or_named(self):
        rows = self.inspect("unknown-columns-dropped/model.csv", "media")["rows"]
        self.assertEqual(rows[0]["rho"], 2400)
        record = self.check(self.table("depth_km,vs,eta,rock\n0,2,1,marl\n9,2,1,marl"))
        self.noted(record, "'eta', 'rock' are not used")

    def test_a_missing_density_follows_from_brocher(self):
        for name in ("crust.nd", "crust.tvel"):
            facts = self.inspect(f"table-without-density/{name}", "media")
            self.assertAlmostEqual(facts["rows"][0]["rho"], 2566, delta=0.5)
            self.noted(facts, "Brocher")
        record = self.check(self.table("depth_km vp vs rho\n0 5.2 3 -9999\n9 6 3.5 2.7", depth=0))
        self.medium(record, rho=2566)
        self.assertIn("line 3", self.refusal(self.table("depth_km vs\n0 3\n4 9999\n9 3.5")))

    def test_a_table_is_not_extended_in_silence(self):
        record = self.check(self.table("depth (m),vs\n0,2\n30,3"))
        self.noted(record, "carried down by up to 2970 m")
        self.noted(record, "meant as km")
        self.noted(self.check(self.table("0 4 2 2.4\n2000 5 3 2.6")), "if these are metres")

    def test_a_jump_is_named_as_the_file_has_it(self):
        self.noted(self.check("layer-note-index/s.toml"), "the jump at 3 km in m.csv")


class UnitSlips(GroundCase):
    def test_the_likely_unit_is_named(self):
        file = "unit-slips-accepted/density.toml"
        self.noted(self.check(file), r"layer\[0\].*rho = 2.7 looks like g/cm3")
        self.assertIn("vs = 3.46 looks like km/s", self.refusal("unit-slips-accepted/speeds.toml"))
        self.assertIn("vp = 6 looks like km/s", self.refusal(file, "layer[0].vp=6"))
        self.assertIn("vs = 3.46 looks like km/s", self.refusal(file, "layer[0].vs=3.46"))
        self.noted(self.check(file, "layer[0].vp=6e5", "layer[0].vs=3e5"), "cm/s")
        self.write("m.csv", "depth (km),vs (km/s),rho (kg/m3)\n0,3,2.6\n9,3,2.6")
        self.noted(self.check(self.scenario('layer = [{ file = "m.csv" }]')), "m.csv.*g/cm3")

    def test_lengths_in_kilometres(self):
        rock = "vp = 5000, vs = 2900, rho = 2600"
        scenario = self.scenario(f"layer = [{{ {rock} }}, {{ top = -1.5, {rock} }}]")
        self.noted(self.check(scenario), r"layer\[1\].top.*km, write -1500")
        keys = ["domain.x=[-2,2]", "domain.y=[-2,2]", "receiver[0].position=[1,0]"]
        self.noted(self.check(self.scenario(ROCK), *keys), "domain: is 4 m wide")

    def test_air_is_light_without_a_note(self):
        ground = "layer = [{ vp = 340, vs = 0, rho = 1.2 }]"
        record = self.check(self.scenario(ground), "mesh.element_size=2000")
        self.assertNotIn("SI", str(record["notes"]))


if __name__ == "__main__":
    unittest.main()
