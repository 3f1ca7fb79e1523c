"""Waves that an absorbing layer could feed, and the watch for them."""

import json
import unittest

import numpy as np
from program import run
from program_case import SCENARIOS, SMALL, ProgramCase, table

# Periodic sides keep such waves in the layers above and below for the whole run.
SLAB = [
    "domain={x=[0,2500],y=[0,1250],z=[-2500,0]}",
    'boundary={west="periodic",east="periodic",south="periodic",north="periodic",top="pml"}',
    "layer=[{vp=6000,vs=3464,rho=2700}]",
    "source=[{position=[600,600,-1200],moment={xz=1e16,xx=5e15},"
    'time_function={type="gaussian",sigma=0.17}}]',
    'receiver=[{name="a",position=[1900,300,-100]}]',
    "mesh={degree=6,element_size=1250,source_size=1250}",
    "pml.reflection=1e-7",
    "time.end=40",
]

SOFT = SCENARIOS.parent / "faults" / "soft-layer-late-growth" / "scenario.toml"
# The same ground in a few elements. Their thin layer makes it grow four times as fast.
FEW_ELEMENTS = [
    "domain={x=[-250,250],y=[-250,250],z=[-650,0]}",
    "mesh={degree=5,element_size=500,source_size=500,accuracy=0.05}",
    "pml={reflection=1e-3,elements=1}",
    "source[0].position=[70,40,-400]",
    "receiver[0].position=[150,75]",
]


class AbsorbingLayer(ProgramCase):
    def test_a_bottom_that_waves_graze_keeps_the_degree_of_the_core(self):
        def degrees(distance):
            keys = ["domain={x=[-1500,21000],y=[-4000,4000],z=[-1000,0]}", "time.end=8.5"]
            keys += ["mesh={accuracy=0.02,dynamic=false,grid=false}"]
            keys += ["layer=[{vp=6000,vs=3464,rho=2700}]", "source[0].position=[0,0,-600]"]
            keys += [f'receiver=[{{name="a",position=[{distance},300]}}]']
            done = self.call("check", SMALL, "--json", *(f"--set={key}" for key in keys))
            return json.loads(done.stdout)["degree_range"]["horizontal"]

        self.assertEqual(*degrees(20000))
        self.assertLess(*degrees(3000))

    def test_waves_along_it_do_not_grow(self):
        for elements in (1, 2):
            with self.subTest(elements=elements):
                run(SMALL, self.out, *SLAB, f"pml.elements={elements}")
                velocity = table(self.out / "seismograms" / "a.csv")[:, 1:4]
                quarters = [np.abs(part).max() for part in np.array_split(velocity, 4)]
                self.assertLess(quarters[3], quarters[1])
                self.assertLess(quarters[3], 0.1 * quarters[0])


class SoftGround(ProgramCase):
    def peaks(self, parts):
        velocity = table(self.out / "seismograms" / "a.csv")[:, 1:4]
        return [np.abs(part).max() for part in np.array_split(velocity, parts)]

    def test_the_coda_keeps_falling(self):
        run(SOFT, self.out, "time.end=60")
        peaks = self.peaks(6)
        self.assertAlmostEqual(peaks[0], 0.069, delta=0.002)
        self.assertEqual(peaks, sorted(peaks, reverse=True))

    def test_the_drag_spares_the_strong_motion(self):
        velocities = []
        for keys in ([], ["pml.sponge=0"]):
            run(SOFT, self.out, "time.end=10", *keys)
            velocities.append(table(self.out / "seismograms" / "a.csv")[:, 1:4])
        echo = np.linalg.norm(velocities[0] - velocities[1]) / np.linalg.norm(velocities[1])
        self.assertTrue(0 < echo < 0.003, echo)

    def test_without_it_the_run_stops_under_the_signal_also_if_resumed(self):
        keys = [f"--set={key}" for key in [*FEW_ELEMENTS, "pml.sponge=0"]]
        command = ["run", SOFT, "--out", self.out, *keys]
        self.call(*command, "--set=time.end=16", "--set=checkpoint.wall_interval=1000")
        done = self.call(*command, "--set=time.end=40", "--resume", status=1)
        self.assertRegex(done.stderr, "blew up at .* kinetic energy .* pml.sponge")
        self.assertEqual(json.loads((self.out / "run.json").read_text())["status"], "failed")
        peaks = self.peaks(3)
        self.assertLess(peaks[-1], 0.7 * peaks[0])

    def test_a_late_source_is_no_growth(self):
        pulses = [
            f"{{position=[0,0,-1000],moment={{xy={moment}}},"
            f'time_function={{type="gaussian",sigma=0.4,t0={t0}}}}}'
            for moment, t0 in ((1e14, 2), (1e16, 14))
        ]
        sources = f"source=[{','.join(pulses)}]"
        for sides in ("pml", "free"):
            keys = [sources, f'boundary={{sides="{sides}",bottom="{sides}"}}', "time.end=25"]
            self.assertEqual(run(SMALL, self.out, *keys)["status"], "complete")


if __name__ == "__main__":
    unittest.main()
