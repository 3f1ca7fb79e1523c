"""Waves that run along an absorbing layer."""

import unittest

import numpy as np
from program import run
from program_case import SMALL, ProgramCase, table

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


class AbsorbingLayer(ProgramCase):
    def test_they_do_not_grow(self):
        for elements in (1, 2):
            with self.subTest(elements=elements):
                run(SMALL, self.out, *SLAB, f"pml.elements={elements}")
                velocity = table(self.out / "seismograms" / "a.csv")[:, 1:4]
                quarters = [np.abs(part).max() for part in np.array_split(velocity, 4)]
                self.assertLess(quarters[3], quarters[1])
                self.assertLess(quarters[3], 0.1 * quarters[0])


if __name__ == "__main__":
    unittest.main()
