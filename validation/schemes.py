#!/usr/bin/python3
"""Measures the node sets' longest stable steps, the manufactured solutions' orders, and "imex"."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from program import ROOT, print_header, print_row, run, worst_misfit

OUT = ROOT / "build" / "validation" / "schemes"
DATA = ROOT / "tests" / "data"
MANUFACTURED = ("kosloff", "biot", "sea-bed")


def is_stable(nodes: str, degree: int, courant: float) -> bool:
    keys = [f"mesh.nodes={nodes}", f"mesh.degree={degree}", f"time.courant={courant}"]
    keys += ["mesh.estimate=false", "time.local_stepping=false", "mesh.precision=single"]
    try:
        run(DATA / "scenarios" / "rough-box.toml", OUT, *keys, is_quiet=True)
    except subprocess.CalledProcessError:
        return False
    return True


def stable_courant(nodes: str, degree: int) -> float:
    """On curved, hanging elements, within 2 %."""
    low, high = 0.7, 2.2
    while high > 1.02 * low:
        middle = (low * high) ** 0.5
        low, high = (middle, high) if is_stable(nodes, degree, middle) else (low, middle)
    return low


def step_limits() -> int:
    degrees = (2, 4, 6)
    print_header("nodes", *(f"P = {degree}" for degree in degrees))
    least = 2.0
    for nodes in ("gauss", "radau", "lobatto"):
        limits = [stable_courant(nodes, degree) for degree in degrees]
        print_row(nodes, *(f"{limit:.2f}" for limit in limits))
        least = min(least, *limits)
    return least < 0.95


def energy_order(scenario: Path, out: Path, *keys: str) -> float:
    coarse, fine = (
        run(scenario, out, f"mesh.element_size={size}", *keys)["error"]["energy"]
        for size in (0.25, 0.125)
    )
    return float(np.log2(coarse / fine))


def manufactured() -> int:
    degrees = (2, 3, 4)
    print_header("solution", *(f"P = {degree}" for degree in degrees))
    missed = 0
    for name in MANUFACTURED:
        scenario = ROOT / "examples" / f"manufactured-{name}.toml"
        orders = [energy_order(scenario, OUT, f"mesh.degree={degree}") for degree in degrees]
        print_row(name, *(f"{order:.2f}" for order in orders))
        missed += sum(order < degree + 0.5 for degree, order in zip(degrees, orders, strict=True))
    return missed


def imex_against_local_steps() -> int:
    print_header("integrator", "steps", "misfit", "seconds")
    missed = 0
    for integrator in ("ader", "runge_kutta", "imex"):
        keys = [f"scheme.integrator={integrator}", "mesh.accuracy=0.05", "mesh.estimate=false"]
        record = run(DATA / "scenarios" / "loh1.toml", OUT, *keys)
        misfit = worst_misfit(OUT, DATA / "reference" / "loh1")
        print_row(
            integrator, record["steps"], f"{100 * misfit:.2g} %", f"{record['wall_seconds']:.1f}"
        )
        missed += misfit > 0.05
    return missed


PARTS = {"limits": step_limits, "manufactured": manufactured, "imex": imex_against_local_steps}

if __name__ == "__main__":
    sys.exit(1 if sum(PARTS[name]() for name in sys.argv[1:] or PARTS) else 0)
