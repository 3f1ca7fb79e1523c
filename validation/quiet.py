#!/usr/bin/python3
"""Prints how much is left of the motion in the second half of long runs with absorbing layers."""

import sys
from pathlib import Path

import numpy as np
from program import ROOT, print_header, print_row, run

SCENARIO = ROOT / "tests" / "data" / "scenarios" / "small.toml"
# Round-off scatters by less.
MOST_GROWTH = 1.5
WATER = "vp=1500,vs=0,rho=1020"
PORES = (
    "porosity=0.4,rho_solid=2500,rho_fluid=1020,tortuosity=2,permeability=1e-12,"
    "lambda=3.5777e9,mu=9.6334e9,m=5.7847e9,beta=0.3772"
)
APATITE = "rho=3190,stiffness={c11=167e9,c13=66e9,c33=140e9,c44=66.3e9,c66=76.95e9}"
# The layers, and the end time.
CASES = {
    "water on soft sediment": (
        f"{{{WATER}}},{{top=-600,vp=1800,vs=400,rho=1800,qp=60,qs=20}}",
        1400,
    ),
    "tilted apatite": (f"{{{APATITE},tilt=30}}", 80),
    "oblique flow": (f"{{{WATER},flow=[600,450,0]}}", 200),
    "flow over rock": (f"{{{WATER},flow=[750,0,0]}},{{top=-600,vp=3400,vs=1963,rho=2500}}", 200),
    "water on pores": (f"{{{WATER}}},{{top=-600,pores={{{PORES},viscosity=0}}}}", 300),
}


# Its own keys, after the others. Its pulses are far too short, so that they excite every mode.
NOISE = 'force=[1e12,1e12,1e12],time_function={type="ricker",frequency=6,t0=0.3}'
ON_GRID = [
    "mesh.grid={top=-1300,spacing=250}",
    "time.local_stepping=true",
    "domain.z=[-4000,0]",
    "mesh.estimate=false",
    f"source=[{{position=[0,0,-300],{NOISE}}},{{position=[300,100,-2500],{NOISE}}}]",
]
CASES["layer over a grid"] = ("{vp=3000,vs=1600,rho=2200},{top=-600,vp=6000,vs=3464,rho=2700}", 440)


def remainder(name: str, out: Path, share: float = 1) -> tuple[int, float, float]:
    """The steps, the largest late velocity over the largest of all, and its growth in a quarter."""
    layers, end = CASES[name][0], share * CASES[name][1]
    keys = [f"layer=[{layers}]", f"time.end={end}", "attenuation.reference_frequency=1"]
    keys += [
        "mesh={degree=4,element_size=3000,source_size=3000,accuracy=0.5}",
        "pml.reflection=1e-3",
    ]
    keys += ["source[0].moment={xx=1e15,yy=1e15,zz=1e15}", "source[0].time_function.sigma=0.5"]
    keys += [
        "source[0].time_function.t0=3",
        "time.local_stepping=false",
        "output.sample_interval=0.1",
    ]
    record = run(SCENARIO, out, *keys, *(ON_GRID if "grid" in name else []))
    table = np.loadtxt(out / "seismograms" / "b.csv", delimiter=",", skiprows=1)
    speed = np.linalg.norm(table[:, 1:4], axis=1)
    third, last = (part.max() for part in np.array_split(speed, 4)[2:])
    return record["steps"], float(max(third, last) / speed.max()), float(last / third)


def main() -> int:
    print_header("case", "steps", "late motion over its peak", "last quarter over the third")
    broken = 0
    for name in sys.argv[1:] or CASES:
        steps, left, growth = remainder(name, ROOT / "build" / "validation" / "quiet")
        print_row(name, steps, f"{left:.1e}", f"{growth:.2g}")
        broken += left > 0.01 or growth > MOST_GROWTH
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
