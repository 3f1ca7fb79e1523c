"""Documented keys that no other test needs."""

import json
import unittest

import numpy as np
import orders
from program import ROOT, run, worst_misfit
from program_case import SCENARIOS, SMALL, ProgramCase, table

PLANE_WAVE = ROOT / "examples" / "plane-wave.toml"
PERIODIC = ["boundary={sides='periodic', top='periodic', bottom='periodic'}", "mesh.box=[]"]


class RareKeys(ProgramCase):
    def test_brochers_relations(self):
        layer = "--set=layer=[{vs=2000, vp='brocher', rho='brocher'}]"
        found = json.loads(self.call("check", SMALL, layer, "--json").stdout)["receivers"][0]
        vp = np.polyval([-0.0251, 0.2683, -0.8206, 2.0947, 0.9409], 2)
        rho = np.polyval([0.000106, -0.0043, 0.0671, -0.4721, 1.6612, 0], vp)
        np.testing.assert_allclose([found["vp"], found["rho"]], [1000 * vp, 1000 * rho], rtol=1e-9)

    def test_sizes_at_the_surface_and_at_interfaces(self):
        plain = run(SMALL, self.folder / "plain", "mesh.accuracy=0.03")
        for key in ("surface_size", "interface_size"):
            record = run(SMALL, self.out, "mesh.accuracy=0.03", f"mesh.{key}=400")
            self.assertGreater(record["elements"], 1.5 * plain["elements"])
            self.assertLess(worst_misfit(self.out, self.folder / "plain"), 0.03)

    def test_a_table_with_a_depth_unit_and_qkappa(self):
        rows = ["depth,vp (m/s),vs (m/s),rho (kg/m3),qs,qkappa"]
        rows += [f"{depth},3000,1500,2200,10,20" for depth in (0, 20)]
        file = self.write("rock.csv", "\n".join(rows))
        keys = ["attenuation.reference_frequency=1", "mesh.element_size=800", "mesh.degree=4"]
        run(SMALL, self.out, *keys, f"layer=[{{file='{file}', depth_unit='km'}}]")
        # 1 / Qp = (1 / 3) / 10 + (2 / 3) / 20
        run(SMALL, self.folder / "stated", *keys, "layer=[{vp=3e3,vs=1500,rho=2200,qs=10,qp=15}]")
        self.assertLess(worst_misfit(self.out, self.folder / "stated"), 1e-4)

    def test_a_love_wave_converges(self):
        keys = ["exact.type=love", "layer=[{vp=1.6,vs=0.8,rho=1},{top=-0.25,vp=2,vs=1,rho=1.2}]"]
        fine = orders.study(["rayleigh", *keys], 3)["levels"][-1]
        self.assertGreater(min(fine["l2_order"], fine["energy_order"]), 3.5)

    def test_fields_and_forces_along_y(self):
        wave = "cos(2 * pi * (y - t))"
        shear = f"fields={{vx='{wave}', sxy='-{wave}', vz='{wave}', syz='-{wave}'}}"
        pores = "porosity=0.5,rho_solid=1,rho_fluid=1,tortuosity=1,viscosity=0,lambda=1,mu=1,m=1"
        for medium, exact in [
            ("vp=2,vs=1,rho=1", shear),
            (f"pores={{{pores},beta=1}}", "fields={wy='t'}, forces={y=1, pore_y=2}"),
        ]:
            keys = [f"layer=[{{{medium}}}]", f"exact={{type='formula', wavelength=1, {exact}}}"]
            record = run(PLANE_WAVE, self.out, *PERIODIC, *keys, "mesh.degree=5")
            self.assertLess(record["error"]["energy"], 1e-3)

    def test_a_forced_rupture_starts_on_time(self):
        keys = ["fault[0].shear_stress=76e6", "time.end=1"]
        keys += ["fault[0].friction.forced_time=0.3", "fault[0].friction.forced_duration=0.5"]
        run(SCENARIOS / "small-fault.toml", self.out, *keys)
        time, _, rate, *_ = table(self.out / "fault" / "east.csv").T
        # The strength falls from 0.677 to 0.525 of 120 MPa, and passes 76 MPa on the way.
        start = 0.3 + 0.5 * (0.677 - 76 / 120) / (0.677 - 0.525)
        self.assertAlmostEqual(time[np.argmax(rate > 0.01)], start, delta=0.03)


if __name__ == "__main__":
    unittest.main()
