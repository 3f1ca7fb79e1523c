"""Velocity models and ruptures in the formats of other programs."""

import json
import unittest

import h5py
import numpy as np
from osgeo import osr
from program_case import ProgramCase

SCENARIO = """
[domain]
origin = { longitude = -120, latitude = 36 }
x = [-3000, 3000]
y = [-3000, 3000]
z = [-4000, 0]
[time]
end = 6
[mesh]
accuracy = 0.2
[[layer]]
file = "model"
[[source]]
position = [0, 0, -2000]
strike = 0
dip = 90
rake = 0
mw = 4
time_function = { type = "gaussian", sigma = 0.8 }
[[receiver]]
name = "r"
from = [-2000, 1500, -300]
to = [2500, -1000, -3500]
count = 5
"""
FSP = """% ---- FINITE-SOURCE RUPTURE MODEL ----
% Loc  : LAT = 36.0  LON = -120.0  DEP = 2.0
% Size : LEN = 2 km  WID = 1 km  Mw = 5.8  Mo = 6e17 Nm
% Mech : STRK = 0  DIP = 30  RAKE = 90  Htop = 1.75 km
% Rupt : HypX = 1 km  HypZ = 0.5 km  avTr = 1.0 s  avVr = 2.0 km/s
% Invs : Dx = 1 km  Dz = 1 km
% Invs : LEN = 0.8 s  SHF = 0.4 s
%   Coordinates are given for top-center of each subfault or segment: |'|
%   Nsbfs = 2 subfaults
%  LAT LON X==EW Y==NS Z SLIP
 36.0000 -120.0048 -0.433 0 1.75 2.0
 36.0090 -120.0048 -0.433 1 1.75 4.0
"""


def vs(east, north, depth):
    return 2000 + 0.03 * east - 0.02 * north + 0.2 * depth


class Formats(ProgramCase):
    def expect(self, own_place, *keys):
        plan = json.loads(
            self.call("check", self.write("s.toml", SCENARIO), "--json", *keys).stdout
        )
        self.assertAlmostEqual(plan["magnitude"], 4)
        for site in plan["receivers"]:
            speed = vs(*own_place(site))
            found = [site["vs"], site["vp"], site["rho"]]
            np.testing.assert_allclose(found, [speed, 2 * speed, 2500], rtol=1e-5)

    def test_tomography(self):
        z, y, x = np.mgrid[-4000:1:1000, -4000:4001:4000, -3000:3001:2000].reshape(3, -1)
        rows = [
            f"{a} {b} {c} {2 * vs(a, b, -c)} {vs(a, b, -c)} 2500\n"
            for a, b, c in zip(x, y, z, strict=True)
        ]
        head = "-3000 -4000 -4000 3000 4000 0\n2000 4000 1000\n4 3 5\n0 9 0 9 0 9\n"
        self.write("model", head + "".join(rows))
        self.expect(lambda site: (*site["position"][:2], site["depth"]))
        self.write("model", head + "".join(rows[:-1]))
        self.assertIn("60 points", self.call("check", "s.toml", status=2).stderr)

    def test_pfile(self):
        text = "A model\n0.1\n3 35.9 36.1\n2 -120.05 -119.95\n3 0 5\n-99 -99 -99 -99\n.FALSE.\n"
        for i, (north, east) in enumerate(np.mgrid[-1:2, -0.5:1].reshape(2, -1).T):
            text += f"{36 + north / 10:.2f} {east / 10 - 120:.2f} 3\n"
            for k, depth in enumerate([0, 1 + i / 4, 5]):
                speed = vs(1e4 * east, 1e4 * north, 1e3 * depth) / 1000
                text += f"{k + 1} {depth} {2 * speed} {speed} 2.5\n"
        self.write("model", text)
        self.expect(
            lambda s: (1e5 * (s["longitude"] + 120), 1e5 * (s["latitude"] - 36), s["depth"])
        )

    def test_asagi(self):
        axes = {"z": np.linspace(-5000, 0, 4), "y": [-4e3, 0, 4e3], "x": np.linspace(-4e3, 4e3, 5)}
        z, y, x = np.meshgrid(*axes.values(), indexing="ij")
        data = np.zeros(z.shape, [("rho", "f4"), ("mu", "f4"), ("lambda", "f8")])
        data["rho"], data["mu"] = 2500, 2500 * vs(x, y, -z) ** 2
        data["lambda"] = 2 * data["mu"]
        with h5py.File(self.folder / "model", "w", track_order=True) as file:
            file["material"] = data.dtype
            file.create_dataset("data", data=data, dtype=file["material"])
            for d, (name, values) in enumerate(axes.items()):
                file.create_dataset(name, data=values).make_scale(name)
                file["data"].dims[d].attach_scale(file[name])
        self.expect(lambda site: (*site["position"][:2], site["depth"]))

    def test_geomodelgrids(self):
        systems = [osr.SpatialReference() for _ in range(2)]
        for system, code in zip(systems, (4326, 3311), strict=True):
            system.ImportFromEPSG(code)
            system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        to_map = osr.CoordinateTransformation(*systems).TransformPoint
        c, s = np.cos(np.radians(30)), np.sin(np.radians(30))
        turn = np.array([[c, -s], [s, c]])
        origin = to_map(-120, 36)[:2] - turn.T @ [8000, 8000]
        with h5py.File(self.folder / "model", "w") as file:
            file.attrs.update(crs="EPSG:3311", y_azimuth=30.0, dim_z=6000.0)
            file.attrs.update(origin_x=origin[0], origin_y=origin[1])
            file.attrs["data_values"] = ["Vs", "zone_id", "Vp", "density"]
            file.attrs["data_units"] = ["m/s", "None", "km/s", "kg/m**3"]
            for name, step, top, bottom in (("b", 2000, 0, 1000), ("a", 8000, 1000, 6000)):
                x, y, depth = np.mgrid[0:16001:step, 0:16001:step, top : bottom + 1 : 500]
                v = vs(x, y, depth)
                block = np.stack([v, 0 * v, v / 500, 2500 + 0 * v], axis=-1)
                attributes = file.create_dataset(f"blocks/{name}", data=block).attrs
                attributes.update(
                    x_resolution=step, y_resolution=step, z_resolution=500, z_top=-top
                )
            top = file.create_dataset("surfaces/top_surface", data=np.full((2, 2, 1), 1500.0))
            top.attrs.update(x_resolution=16000, y_resolution=16000)
        self.expect(
            lambda site: (
                *turn @ (to_map(site["longitude"], site["latitude"])[:2] - origin),
                site["depth"] * 6000 / 7500,
            )
        )

    def test_fsp(self):
        def facts(text):
            return json.loads(self.call("inspect", self.write("f", text), "--json").stdout)

        plain = facts(FSP)
        np.testing.assert_allclose(plain["longitude"], -120, atol=3e-5)
        np.testing.assert_allclose([*plain["depth"], plain["potency"]], [2000, 2000, 6e6])
        np.testing.assert_allclose([plain["start"]["most"], plain["end"]], [0.5, 1.5], atol=0.002)
        windows = FSP.replace("SLIP", "SLIP TRUP SF_MOMENT TW1 rakeTW1 TW2 rakeTW2")
        windows = windows.replace("1.75 2.0", "1.75 2.0 0 6e16 2 90 0 90")
        windows = facts(windows.replace("1.75 4.0", "1.75 4.0 1 8e16 1 80 3 100"))
        np.testing.assert_allclose([windows["moment"], windows["end"]], [1.4e17, 2.2])
        self.assertEqual(windows["rake"], [80, 100])
        static = self.write("f", FSP.replace("2.0 km/s", "999.0 km/s"))
        self.assertIn("static", self.call("inspect", static, "--as=sources", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
