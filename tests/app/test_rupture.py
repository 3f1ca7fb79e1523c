"""Faults that rupture by themselves."""

import json
import os
import unittest
from pathlib import Path

import numpy as np
import rupture
from kills import results_in
from program import ROOT, run, worst_misfit
from program_case import SCENARIOS, ProgramCase, table

FAULT = SCENARIOS / "small-fault.toml"
WITHOUT_FAULT = FAULT.read_text().split("[[fault]]")[0] + "[[receiver]]".join(
    ["", *FAULT.read_text().split("[[receiver]]")[1:]]
)
AGEING = '{type="ageing", a=0.008, b=0.012, distance=0.05, initial_rate=1e-12}'


class Rupture(ProgramCase):
    def station(self, out):
        return table(out / "fault" / "east.csv")

    def test_ranks_and_a_resume_give_the_same_bytes(self):
        for keys in (
            ["mesh.dynamic=true", "fault[0].dip=70"],
            [f"fault[0].friction={AGEING}", "fault[0].nucleation={shear_stress=28e6,duration=0.3}"],
        ):
            keys = [*keys, "time.end=1.2"]
            whole = self.folder / "whole"
            self.assertGreater(run(FAULT, whole, *keys)["magnitude"], 5)
            sets = [f"--set={key}" for key in [*keys, "checkpoint.wall_interval=0.05"]]
            self.call("run", FAULT, "--out", self.out, "--overwrite", "--ranks=3", *sets)
            (self.out / "run.json").unlink()
            sorted(self.out.glob("checkpoints/cycle-*.h5"))[-1].unlink()
            done = self.call("run", FAULT, "--out", self.out, "--resume", "--ranks=2", *sets)
            self.assertIn("resumed", done.stdout)
            self.assertEqual(results_in(self.out), results_in(whole))
            for name in ("fault/east.csv", "rupture/main.csv", "rupture/main.srf", "moment.csv"):
                self.assertEqual((self.out / name).read_bytes(), (whole / name).read_bytes())

    def test_a_fault_too_strong_to_slip_is_welded(self):
        source = (
            "source=[{position=[500,1000,-1500], moment={xy=1e15},"
            'time_function={type="gaussian",sigma=0.25,t0=1.5}}]'
        )
        keys = [source, "mesh.accuracy=0.02", "mesh.degree=5", "time.end=3.5"]
        record = run(FAULT, self.out, *keys, "fault[0].friction.static=10")
        self.assertIn("did not break", " ".join(record["notes"]))
        self.assertEqual(np.abs(self.station(self.out)[:, 1:3]).max(), 0)
        self.assertGreater(np.ptp(self.station(self.out)[:, 3]), 0)
        run(self.write("welded.toml", WITHOUT_FAULT), self.folder / "welded", *keys)
        self.assertLess(worst_misfit(self.out, self.folder / "welded"), 0.02)

    def test_the_prestress_pays_for_friction_and_the_waves(self):
        walls = ["boundary.sides=free", "boundary.bottom=clamped", "mesh.degree=5", "time.end=1.5"]
        run(FAULT, self.out, *walls)
        *_, given, taken = table(self.out / "moment.csv")[-1]
        kept = table(self.out / "energy.csv")[-1, 1] / (given - taken)
        self.assertTrue(0.97 < kept < 1, kept)

    def test_turning_the_fault_turns_the_rupture(self):
        keys = ["mesh.degree=4", "receiver=[]", "fault[0].dip=70", "fault[0].rake=150"]
        slips = []
        for degrees in (0, 30, 250):
            east, north = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
            along = f"(x * {east} + y * {north})"
            turned = [
                f"fault[0].from=[{-3000 * east},{-3000 * north}]",
                f"fault[0].to=[{3000 * east},{3000 * north}]",
                f'fault[0].shear_stress="abs({along} + 750) <= 1500 && depth >= 750 ? 83e6 : 76e6"',
            ]
            run(FAULT, self.out, *keys, *turned)
            slips.append(self.station(self.out)[-1, 5:7])
        self.assertAlmostEqual(np.degrees(np.arctan2(slips[0][1], slips[0][0])), 150, delta=8)
        for slip in slips[1:]:
            self.assertLess(np.linalg.norm(slip - slips[0]), 0.03 * np.linalg.norm(slips[0]))

    def test_its_srf_file_gives_its_seismograms(self):
        keys = ["mesh.degree=4", "time.end=5", "mesh.accuracy=0.05"]
        slanted = ["fault[0].dip=70", "fault[0].rake=120", "fault[0].depths=[500,3500]"]
        record = run(FAULT, self.out, *keys, *slanted)
        source = f'source=[{{file="{self.out}/rupture/main.srf", coordinates="metres"}}]'
        again = self.folder / "again"
        kinematic = run(self.write("again.toml", WITHOUT_FAULT), again, *keys, source)
        self.assertAlmostEqual(kinematic["moment"] / record["moment"], 1, delta=0.02)
        for name in ("north", "south"):
            offsets = [
                table(out / "seismograms" / f"{name}.csv")[:, 1:].sum(0)
                for out in (self.out, again)
            ]
            self.assertLess(
                np.linalg.norm(offsets[1] - offsets[0]), 0.06 * np.linalg.norm(offsets[0])
            )

    def test_a_grid_gives_what_its_formula_does(self):
        rows = [f"{d};{a};{120e6 + 1e3 * d + a}" for a in (6000, 0, 2500) for d in (0, 3000)]
        grid = self.write("normal.csv", "depth;along;value\n" + "\n".join(rows))
        run(FAULT, self.out, "time.end=0.1", f'fault[0].normal_stress={{file="{grid}"}}')
        self.assertAlmostEqual(self.station(self.out)[0, 4], 120e6 + 1.2e6 + 5000, delta=1)

    def test_unresolved_fronts_get_a_warning(self):
        record = run(FAULT, self.out, "fault[0].friction.distance=0.1", "time.end=1.5")
        self.assertIn("not resolved", " ".join(record["notes"]))

    def test_refusals(self):
        crossing = (
            FAULT.read_text()
            + '[[fault]]\nname="other"\nfrom=[0,-1000]\nto=[0,1000]\ndepths=[0,2000]\nrake=0\n'
            + f"normal_stress=1e8\nshear_stress=1e7\nfriction={AGEING}\n"
        )
        self.assertIn(
            "crosses", self.call("check", self.write("x.toml", crossing), status=2).stderr
        )
        for key, words in [
            ("fault[0].dip=10", "20 degrees"),
            ("mesh.nodes=lobatto", "Gauss nodes"),
            ("fault[0].depths=[3000,0]", "top, bottom"),
            ('fault[0].friction.distance="x"', "must be positive, but is"),
            ("fault[0].friction.a=0.01", "rate and state"),
            ("fault[0].station[0].position=[0,500,-1000]", "500 m off the fault"),
            ("fault[0].stress={yy=2e8}", "in tension"),
            ("scheme.integrator=runge_kutta", "ader"),
            ("mesh.grid=true", "under a fault"),
        ]:
            self.assertIn(words, self.call("check", FAULT, f"--set={key}", status=2).stderr)

    def test_every_example_is_accepted(self):
        for example in sorted((ROOT / "examples" / "rupture").glob("*.toml")):
            coarse = ["--set=fault[0].element_size=2500", "--set=mesh.degree=3"]
            record = json.loads(self.call("check", example, "--json", *coarse).stdout)
            self.assertGreater(len(record["faults"][0]["stations"]), 1)

    @unittest.skipUnless("TREMULA_RUPTURE" in os.environ, "needs TREMULA_RUPTURE")
    def test_tpv3_begins_as_the_boundary_integrals_do(self):
        keys = ["fault[0].element_size=1000", "mesh.accuracy=0.05", "time.end=3.6"]
        run(ROOT / "examples" / "rupture" / "tpv3.toml", self.out, *keys)
        exact = np.loadtxt(Path(os.environ["TREMULA_RUPTURE"]) / "tpv3" / "bi_P1.txt")
        own = rupture.figures(table(self.out / "fault" / "in-plane.csv"))
        np.testing.assert_allclose(own[:2], rupture.figures(exact[exact[:, 0] < 3.6])[:2], 0.02)


if __name__ == "__main__":
    unittest.main()
