"""A sea whose elements do not match those of its floor."""

import unittest

import media
import numpy as np
import orders
from kills import results_in
from program import ROOT, run, worst_misfit
from program_case import REFERENCES, SCENARIOS, SMALL, ProgramCase, table

OCEAN = SCENARIOS / "ocean.toml"
LOOSE = ["mesh.accuracy=0.05", "mesh.estimate=false"]
WAVY = "layer[1].top='-900 + 120 * sin(x / 700) * cos(y / 900)'"
# On the floor, over it and under it.
AT_FLOOR = (
    "receiver=[{name='floor', position=[2100, 400, -1000]},"
    "{name='water', position=[2100, 400, -999.9]}, {name='rock', position=[2100, 400, -1000.1]}]"
)


def sea_of(size):
    return f"mesh.independent_sea={{element_size={size}}}"


class IndependentSea(ProgramCase):
    def test_it_meets_the_request_in_layers(self):
        record = run(OCEAN, self.out, sea_of(470), "mesh.estimate=false")
        self.assertGreater(record["overlaps"], 200)
        self.assertLess(worst_misfit(self.out, REFERENCES / "ocean"), 0.01)

    def test_a_scholte_wave_keeps_its_order_in_either_ratio(self):
        for size in (0.2, 0.34):
            with self.subTest(size):
                fine = orders.study(["scholte", sea_of(size)], 3)["levels"][-1]
                self.assertGreater(min(fine["l2_order"], fine["energy_order"]), 3.5)

    def test_a_porous_bed_reflects_as_plane_waves_do(self):
        keys = ["mesh.degree=3", "mesh.element_size=134", "pml.elements=2", sea_of(115)]
        self.assertLess(max(media.porous_bed(self.out, *keys).values()), 0.01)

    def test_a_wavy_floor_and_a_basin_give_what_matching_faces_do(self):
        basin = "basin=[{thickness='300 - (x - 2000)^2 / 3000', vp=2500, vs=1300, rho=2100}]"
        keys = [*LOOSE, WAVY, basin, "receiver[1].position=[2000, 0, -1100]", "time.end=4"]
        run(OCEAN, self.folder / "matching", *keys)
        run(OCEAN, self.out, *keys, sea_of(470))
        self.assertLess(worst_misfit(self.out, self.folder / "matching"), 0.02)

    def test_receivers_at_the_floor_keep_their_place_and_side(self):
        keys = [*LOOSE, AT_FLOOR, "time.end=4"]
        run(OCEAN, self.folder / "matching", *keys)
        run(OCEAN, self.out, *keys, sea_of(330))
        self.assertLess(worst_misfit(self.out, self.folder / "matching"), 0.02)

    def test_ranks_and_a_resume_change_no_byte(self):
        keys = [*LOOSE, WAVY, sea_of(390), "time.end=2.5", "checkpoint={}"]
        run(OCEAN, self.folder / "alone", *keys)
        run(OCEAN, self.out, *keys, ranks=3)
        self.assertEqual(results_in(self.out), results_in(self.folder / "alone"))
        later = [f"--set={key}" for key in [*keys, "time.end=3"]]
        for folder, ranks in ((self.out, 1), (self.folder / "alone", 2)):
            self.call("run", OCEAN, "--out", folder, "--resume", "--ranks", ranks, *later)
        self.assertEqual(table(self.out / "seismograms" / "w1.csv")[-1, 0], 3)
        self.assertEqual(results_in(self.out), results_in(self.folder / "alone"))

    def test_leapfrog_keeps_its_energy(self):
        keys = ["boundary={sides='free', bottom='free'}", "scheme.integrator=leapfrog", WAVY]
        keys += ["mesh.degree=3", "mesh.element_size=1300", "mesh.precision=double", sea_of(800)]
        run(OCEAN, self.out, *LOOSE, *keys, "time.end=4")
        time, energy = table(self.out / "energy.csv").T
        self.assertLess(np.ptp(energy[time > 2.5]), 1e-11 * energy[-1])

    def test_what_cannot_work_is_refused(self):
        for scenario, keys, reason in [
            (SMALL, [], "first layer of water"),
            (ROOT / "examples" / "coast.toml", [], "without a coast"),
            (OCEAN, ["mesh.dynamic=true"], "static mesh"),
            (OCEAN, ["mesh.grid=true"], "static mesh"),
            (OCEAN, [sea_of(0)], "positive"),
        ]:
            with self.subTest(reason):
                options = [f"--set={key}" for key in ["mesh.independent_sea=true", *keys]]
                self.assertIn(reason, self.call("check", scenario, *options, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
