"""Radau's nodes, and implicit-explicit steps."""

import subprocess
import unittest

import numpy as np
import orders
from program import PROGRAM, ROOT, run, worst_misfit
from program_case import REFERENCES, SCENARIOS, SMALL, ProgramCase, table

IMEX = "scheme.integrator=imex"
HAS_MUMPS = (
    "without it"
    not in subprocess.run(
        [PROGRAM, "check", SMALL, f"--set={IMEX}", "--set=scheme.implicit_unknowns=0"],
        capture_output=True,
        text=True,
        check=False,
    ).stderr
)
# A box in which eight elements are a quarter as wide as most.
SMALL_ELEMENTS = [
    "mesh.box=[{x=[0, 0.01], y=[0, 0.01], z=[-0.01, 0], element_size=0.07}]",
    "layer=[{vp=2, vs=1, rho=1}]",
    "mesh.precision=double",
    "mesh.degree=2",
    "scheme.implicit_unknowns=3000",
    "receiver=[{name='small', position=[0.03, 0.04, -0.02]}]",
    "output.sample_interval=0.01",
]
PLANE_WAVE = ROOT / "examples" / "plane-wave.toml"


class Radau(ProgramCase):
    def test_it_reaches_its_order_on_curved_hanging_faces(self):
        fine = orders.study(["plane", "mesh.nodes=radau"], 3)["levels"][-1]
        self.assertGreater(min(fine["l2_order"], fine["energy_order"]), 3.5)

    def test_it_meets_the_request_in_layers(self):
        run(SCENARIOS / "loh1.toml", self.out, "mesh.nodes=radau", "mesh.accuracy=0.05")
        self.assertLess(worst_misfit(self.out, REFERENCES / "loh1"), 0.05)


@unittest.skipUnless(HAS_MUMPS, "the program was built without MUMPS")
class Imex(ProgramCase):
    def seismogram(self, *keys, ranks=1):
        record = run(PLANE_WAVE, self.out, IMEX, *SMALL_ELEMENTS, *keys, ranks=ranks)
        return record, table(self.out / "seismograms" / "small.csv")[:, 1:]

    def test_it_outsteps_its_smallest_elements_with_the_same_error(self):
        explicit, _ = self.seismogram("scheme.implicit_unknowns=0")
        mixed, on_one = self.seismogram()
        self.assertLess(mixed["steps"], 0.55 * explicit["steps"])
        self.assertAlmostEqual(mixed["error"]["l2"] / explicit["error"]["l2"], 1, delta=0.01)
        _, on_three = self.seismogram(ranks=3)
        np.testing.assert_allclose(on_three, on_one, atol=1e-7)

    def test_a_closed_box_loses_energy(self):
        keys = [IMEX, "mesh.degree=2", "mesh.box[0].element_size=150", "mesh.estimate=false"]
        keys += ["mesh.box[0].x=[0, 10]", "mesh.box[0].y=[0, 10]", "mesh.box[0].z=[-110, -100]"]
        run(SCENARIOS / "rough-box.toml", self.out, *keys, "scheme.implicit_unknowns=5000")
        time, energy = table(self.out / "energy.csv").T
        self.assertTrue((np.diff(energy[time > 0.9]) < 0).all())

    def test_what_cannot_work_is_refused(self):
        for key, reason in (("mesh.dynamic=true", "local steps"), ("mesh.grid=true", "its seam")):
            refused = self.call("check", SMALL, f"--set={IMEX}", f"--set={key}", status=2)
            self.assertIn(reason, refused.stderr)


if __name__ == "__main__":
    unittest.main()
