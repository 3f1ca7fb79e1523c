"""`tremula import`. TREMULA_PEERS names a folder with both peers' set-ups of LOH.1."""

import json
import os
import shutil
import tomllib
import unittest
from pathlib import Path

import numpy as np
from program_case import REFERENCES, ProgramCase, table

SW4 = """
grid h=100 x=12000 y=10000 z=9000 az=90
time t=3 utcstart=02/29/2024:10:20:30.5
attenuation phasefreq=2
block vp=6000 vs=3400 r=2700 qp=200 qs=100
block vp=4000 vs=2000 vsgrad=0.5 rho=2600 z2=1000 qp=80 qs=40
block vp=5000 vs=2500 rho=2650 z1=999 z2=1001
block vp=3000 vs=1000 rho=2000 x1=100 x2=900
source x=5000 y=4000 z=2000 mxy=1e15 mxz=2e15 myz=3e15 type=GaussianInt freq=4 t0=1.5
rec x=7000 y=6000 depth=10 file=out/a
image mode=p z=0
"""
MESHER = """
LATITUDE_MIN = 0
LATITUDE_MAX = 4000.d0
LONGITUDE_MIN = 0
LONGITUDE_MAX = 6000
DEPTH_BLOCK_KM = 4.d0
SUPPRESS_UTM_PROJECTION = .true.
NEX_XI = 8
NEX_ETA = 8
NMATERIALS = 2
# id, rho, vp, vs, Q of bulk and of shear
1 2700 6000 3000 9999. 90. 0 2
2 2200 3000 1500 9999. 30. 0 2
NREGIONS = 3
1 8 1 8 1 3 1
1 8 1 8 4 4 2
2 3 2 3 1 1 2
"""
SOLVER = """
NSTEP = 500
DT = 0.01 # in seconds
ATTENUATION = .true.
ATTENUATION_f0_REFERENCE = 1.5d0
GRAVITY = .true.
STACEY_ABSORBING_CONDITIONS = .true.
USE_FORCE_POINT_SOURCE = .true.
"""
FORCE = """FORCE 001
time shift: 0
hdurorf0: 1.2
latorUTM: 1500
longorUTM: 2500
depth: 0.7
source time function: 1   ! Ricker
factor force source: 1.d10
component dir vect source E: 3.d0
component dir vect source N: 0
component dir vect source Z_UP: -4.d0
"""


class Import(ProgramCase):
    def imported(self, source):
        printed = self.call("import", source, "--out", "new/s.toml").stdout
        scenario = tomllib.loads((self.folder / "new" / "s.toml").read_text())
        return printed, scenario, json.loads(self.call("check", "new/s.toml", "--json").stdout)

    def test_sw4(self):
        printed, scenario, plan = self.imported(self.write("a.in", SW4))
        # With x towards east, SW4's y points south and its z down.
        source = plan["sources"][0]
        np.testing.assert_allclose(source["position"], [5000, -4000, -2000])
        moment = [source["moment"][c] for c in ("xy", "xz", "yz")]
        np.testing.assert_allclose(moment, [-1e15, -2e15, 3e15])
        self.assertEqual(scenario["source"][0]["time_function"]["sigma"], 0.25)
        self.assertEqual([layer.get("top") for layer in scenario["layer"]], [None, -1000])
        site = plan["receivers"][0]
        self.assertEqual((site["name"], site["vs"], round(site["qs"])), ("a", 2005, 40))
        self.assertTrue(plan["origin_time"].startswith("2024-02-29T10:20:30.5"))
        self.assertRegex(printed, r"left out +line 8, block.*\nleft out +line 11, image")
        again = self.call("import", "a.in", "--out", "new/s.toml", status=2)
        self.assertIn("already exists", again.stderr)
        self.write("b.in", SW4.replace("GaussianInt", "Liu"))
        self.assertIn("line 9", self.call("import", "b.in", status=2).stderr)

    def test_specfem(self):
        (self.folder / "DATA" / "meshfem3D_files").mkdir(parents=True)
        for name, text in {
            "Par_file": SOLVER,
            "FORCESOLUTION": FORCE,
            "STATIONS": "A GR 3000 4500 0 0\nB GR 3000 9000 0 0\n",
            "meshfem3D_files/Mesh_Par_file": MESHER,
            "meshfem3D_files/interfaces.dat": "1\n.true. 2 2 0 0 6000 4000\ntop.dat\n4\n",
            "meshfem3D_files/top.dat": "0\n400\n0\n400\n",
        }.items():
            self.write(f"DATA/{name}", text)
        printed, scenario, plan = self.imported(self.folder)
        self.assertAlmostEqual(scenario["time"]["end"], 4)
        np.testing.assert_allclose(plan["sources"][0]["force"], [6e9, 0, -8e9])
        np.testing.assert_allclose(plan["sources"][0]["position"], [2500, 1500, -533.3], atol=2)
        (site,) = plan["receivers"]
        np.testing.assert_allclose(
            [site["position"][2], site["vs"], site["qp"]], [300, 1500, 90], 0.01
        )
        interface = np.loadtxt(self.folder / "new" / "s-interface-3.xyz", skiprows=1)
        np.testing.assert_allclose(interface[:, 2], -1000 + interface[:, 0].clip(0, 6000) / 20)
        self.assertRegex(printed, r"gravity\n.*line 17: THIS PART")
        as_file = '--set=source=[{file="../DATA/FORCESOLUTION", coordinates="metres"}]'
        other = json.loads(self.call("check", "new/s.toml", "--json", as_file).stdout)
        self.assertEqual(other["sources"], plan["sources"])

    @unittest.skipUnless("TREMULA_PEERS" in os.environ, "TREMULA_PEERS is not set")
    def test_both_peers_loh1_meets_the_reference(self):
        peers = Path(os.environ["TREMULA_PEERS"])
        for source, delay in ((peers / "sw4" / "loh1.in", 0), (peers / "specfem3d", 1.2)):
            self.imported(source)
            self.call("run", "new/s.toml", "--out", self.out, "--overwrite")
            shutil.rmtree(self.folder / "new")
            shifted = self.folder / f"shifted-{delay}"
            shifted.mkdir()
            for file in (REFERENCES / "loh1").glob("r*.csv"):
                rows = table(file) - [delay, 0, 0, 0]
                rows = rows[rows[:, 0] > -1e-9]
                np.savetxt(shifted / file.name, rows, delimiter=",", header="time,vx,vy,vz")
            fit = json.loads(self.call("compare", self.out, shifted, "--json").stdout)
            self.assertEqual(len(fit["receivers"]), 10)
            print(source.name, fit["worst"])
            self.assertLess(fit["worst"]["l2"], 0.01)


if __name__ == "__main__":
    unittest.main()
