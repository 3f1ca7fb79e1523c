"""A mesh that follows the waves."""

import json
import unittest

import numpy as np
from program import ROOT, run, worst_misfit
from program_case import SCENARIOS, ProgramCase, read_grid, table
from vtkmodules.util.numpy_support import vtk_to_numpy

PULSE = ROOT / "bench" / "pulse.toml"
SHORTER = [
    "domain={x=[-3000,27000],y=[-3000,3000],z=[-3000,3000]}",
    "receiver[0].position=[20000,600,-400]",
    "receiver[1].position=[25000,-500,700]",
    "time.end=9",
]


class Dynamic(ProgramCase):
    def test_a_pulse_keeps_its_accuracy_on_a_mesh_that_moves(self):
        keys = [*SHORTER, "mesh={dynamic=true,accuracy=0.05}", "output.slice=[{y=0,interval=4}]"]
        record = run(PULSE, self.out, *keys)
        self.assertLess(worst_misfit(self.out, self.out / "exact_seismograms"), 0.05)
        awake = table(self.out / "elements.csv")[:, 2]
        self.assertLess(awake.max(), 0.7 * record["elements"])
        self.assertIn("awake", (self.out / "report.html").read_text())
        grid = read_grid(self.out / "snapshots" / "slice-y0-00002.pvtu")
        levels = vtk_to_numpy(grid.GetCellData().GetArray("level"))
        x = np.array([grid.GetCell(i).GetBounds()[0] for i in range(len(levels))])
        # The S wave is at 24 km, and has left the middle.
        self.assertGreater(levels[abs(x - 24000) < 1000].min(), levels[abs(x - 13000) < 1000].min())

    def test_it_is_the_default_only_where_it_wins(self):
        def is_dynamic(*keys, scenario=PULSE):
            done = self.call("check", scenario, "--json", *(f"--set={key}" for key in keys))
            return json.loads(done.stdout)["dynamic"]

        self.assertTrue(is_dynamic())
        self.assertFalse(is_dynamic("mesh.dynamic=false"))
        self.assertFalse(is_dynamic("mesh.element_size=1500"))
        self.assertFalse(is_dynamic("scheme.integrator='runge_kutta'"))
        self.assertFalse(is_dynamic(*SHORTER, "mesh.accuracy=0.1"))
        # Between walls the waves never leave, and for a snapshot no region can be released.
        hills = ROOT / "bench" / "range.toml"
        keys = ["time.end=60", "output.snapshot_interval=30"]
        self.assertTrue(is_dynamic(*keys, scenario=hills))
        self.assertFalse(is_dynamic(*keys, "boundary={south='free',north='free'}", scenario=hills))

    def test_a_thick_absorbing_layer_wakes_and_splits_as_a_whole(self):
        # Regrids are frequent here, and the waves get only a little way between them.
        scenario = ROOT / "validation" / "cases" / "shallow-sea.toml"
        run(scenario, self.folder / "static", "mesh.dynamic=false")
        run(scenario, self.out, "mesh.dynamic=true")
        self.assertLess(worst_misfit(self.out, self.folder / "static"), 0.01)

    def test_a_budget_holds_the_mesh_down_and_says_so(self):
        scenario = SCENARIOS / "everything.toml"
        free = run(scenario, self.out, "time.end=4")
        held = run(scenario, self.out, "time.end=4", "mesh.dynamic={max_elements=300}")
        self.assertLess(held["node_updates"], 0.9 * free["node_updates"])
        self.assertIn("max_elements", " ".join(held["notes"]))

    def test_pores_and_flow_are_carried_through_regrids(self):
        pores = "porosity=0.4,rho_solid=2500,rho_fluid=1020,tortuosity=2,permeability=1e-12"
        pores += ",lambda=3.6e9,mu=9.6e9,m=5.8e9,beta=0.4,viscosity=1e-3"
        water = "vp=1500,vs=0,rho=1020,flow=[100,0,0]"
        keys = [f"layer=[{{{water}}},{{top=-800,pores={{{pores}}}}}]", "mesh.accuracy=0.1"]
        scenario = SCENARIOS / "everything.toml"
        run(scenario, self.folder / "static", *keys, "mesh.dynamic=false")
        run(scenario, self.out, *keys, ranks=2)
        self.assertLess(worst_misfit(self.out, self.folder / "static"), 0.1)


if __name__ == "__main__":
    unittest.main()
