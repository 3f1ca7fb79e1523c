"""The staggered grid under the elements."""

import unittest

import layered_reference
import numpy as np
from kills import results_in
from program import ROOT, run, worst_misfit
from program_case import SMALL, ProgramCase, read_grid, table
from vtkmodules.util.numpy_support import vtk_to_numpy

DEEP = """
[domain]
x = [-3000, 3000]
y = [-2500, 3500]
z = [-7000, 0]
[time]
end = 4.5
[mesh]
accuracy = 0.02
grid = { top = -1200 }
estimate = false
[attenuation]
reference_frequency = 1
[[layer]]
vp = 4500
vs = 2500
rho = 2400
[[layer]]
top = -2500
vp = 6000
vs = 3464
rho = 2700
qp = 60
qs = 30
[[source]]
position = [130, -70, -5300]
moment = { xy = 1e16, xz = 4e15, zz = 3e15 }
time_function = { type = "gaussian", sigma = 0.2, t0 = 1.2 }
[[source]]
position = [-900, 400, -6100]
force = [2e12, 0, -3e12]
time_function = { type = "gaussian", sigma = 0.2, t0 = 1.2 }
[[receiver]]
name = "surface"
position = [2000, 2500]
[[receiver]]
name = "in-grid"
position = [-2100, 2900, -1900]
[output]
sample_interval = 0.02
"""


class Grid(ProgramCase):
    def test_sources_receivers_layers_and_q_in_the_grid(self):
        scenario = self.write("deep.toml", DEEP)
        layered_reference.main([str(scenario), str(self.folder / "exact")])
        keys = ["output.snapshot_interval=3", "output.slice=[{y=2900,interval=3}]"]
        self.assertEqual(run(scenario, self.out, *keys, ranks=2)["grid"]["top"], -1200)
        self.assertLess(worst_misfit(self.out, self.folder / "exact"), 0.02)
        recorded = table(self.out / "seismograms" / "in-grid.csv")
        for view, slack in (("wavefield", 0.3), ("slice-y2900", 0.2)):
            shown = read_grid(self.out / "snapshots" / f"{view}-00001.pvtu")
            np.testing.assert_allclose(shown.GetBounds()[:2], (-3000, 3000))
            self.assertLessEqual(shown.GetBounds()[4], -7000)
            velocities = vtk_to_numpy(shown.GetPointData().GetArray("velocity"))
            gap = velocities[shown.FindPoint(-2100, 2900, -1900)] - recorded[150, 1:]
            self.assertLess(np.abs(gap).max(), slack * np.abs(recorded[:, 1:]).max())

    def test_ranks_and_a_resume_give_the_same_bytes(self):
        scenario = self.write("deep.toml", DEEP)
        keys = ["mesh.accuracy=0.2", "time.end=3", 'output.quantities=["stress"]']
        run(scenario, self.folder / "whole", *keys)
        sets = [f"--set={key}" for key in [*keys, "checkpoint.wall_interval=0.05"]]
        self.call("run", scenario, "--out", self.out, "--ranks=3", *sets)
        self.assertEqual(results_in(self.out), results_in(self.folder / "whole"))
        (self.out / "run.json").unlink()
        sorted(self.out.glob("checkpoints/cycle-*.h5"))[-1].unlink()
        done = self.call("run", scenario, "--out", self.out, "--resume", "--ranks=2", *sets)
        self.assertIn("resumed", done.stdout)
        self.assertEqual(results_in(self.out), results_in(self.folder / "whole"))

    def test_no_wave_grows_along_the_bottom_of_its_absorbing_layer(self):
        keys = ["domain={x=[-1600,1600],y=[-1500,1500],z=[-4500,0]}", "time.end=20"]
        keys += ['boundary={west="periodic",east="periodic"}', "pml.reflection=1e-7"]
        keys += ["mesh={accuracy=0.03,grid=true,estimate=false}"]
        keys += ["layer=[{vp=6000,vs=3464,rho=2700}]", "source[0].position=[0,0,-3000]"]
        keys += ['receiver=[{name="b",position=[1000,-1000]}]']
        self.assertEqual(run(SMALL, self.out, *keys)["status"], "complete")

    def test_the_planner_takes_it_only_where_it_wins(self):
        crust = ROOT / "examples" / "crust.toml"
        self.assertIn("\ngrid ", self.call("check", crust, "--ranks=4").stdout)
        self.assertNotIn("\ngrid ", self.call("check", SMALL).stdout)

    def test_refusals(self):
        for key, words in [
            ("boundary.west=free", "sides must be"),
            ("boundary.bottom=absorbing", "bottom must be"),
            ("mesh.dynamic=true", "cannot be dynamic"),
            ("scheme.integrator=runge_kutta", "leapfrog"),
            ("mesh.grid={top=100}", "mesh.grid.top"),
            ("pml.thickness=50", "ten"),
            ("mesh.grid={order=6}", "4 or 8"),
            ("layer[1].kosloff=1", "isotropic rock"),
        ]:
            done = self.call("check", SMALL, "--set=mesh.grid=true", f"--set={key}", status=2)
            self.assertIn(words, done.stderr)


if __name__ == "__main__":
    unittest.main()
