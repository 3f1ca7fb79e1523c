#!/usr/bin/python3
"""Runs SCEC's rupture benchmarks of examples/rupture, and compares them with others' results.

TPV3, TPV102 and TPV104 need those results in the folder that TREMULA_RUPTURE names, as
docs/faults.md lays it out. TPV10 and TPV28 are run on three meshes, and must converge.
"""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from program import ROOT, print_header, print_row, run
from scipy.interpolate import griddata

Reals = NDArray[np.float64]
Runner = Callable[..., Path]
RATE_OF_RUPTURE = 1e-3
# Seconds and part of the slip by which the two published codes differ, and what is allowed beyond.
SPREADS = {"tpv102": (0.17, 0.019), "tpv104": (0.106, 0.023)}
BEYOND_SPREAD = (0.05, 0.01)


def table(file: Path) -> Reals:
    return np.loadtxt(file, delimiter=",", skiprows=1)


def figures(series: Reals) -> tuple[float, float, float]:
    """The arrival, the last slip and the peak slip rate of rows of time, slip and rate."""
    arrival = series[np.argmax(series[:, 2] > RATE_OF_RUPTURE), 0]
    return float(arrival), float(series[-1, 1]), float(series[:, 2].max())


def published(name: str) -> Path:
    return Path(os.environ["TREMULA_RUPTURE"]) / name


def rupture_times(out: Path, points: Reals) -> Reals:
    """At points of x and z."""
    nodes = table(out / "rupture" / "main.csv")
    times = np.where(nodes[:, 4] < 0, np.nan, nodes[:, 4])
    return np.asarray(griddata(nodes[:, [0, 2]], times, points))


def tpv3(runner: Runner) -> bool:
    out = runner("tpv3")
    x, y, exact = np.loadtxt(published("tpv3/bi_rupture_time.txt")).T
    times = rupture_times(out, np.column_stack([1000 * x, -7500 - 1000 * y]))
    both = np.isfinite(times) & (exact > 0.01) & (exact < 12)
    spread = float(np.sqrt(np.mean((times - exact)[both] ** 2)) / exact[both].mean())
    print(f"rupture times: {100 * spread:.2f} % r.m.s. at {both.sum()} of {exact.size} points")
    print_header("station", "arrival, s", "slip", "peak slip rate")
    is_met = spread <= 0.005
    for station, file in [("in-plane", "bi_P1.txt"), ("antiplane", "bi_P2.txt")]:
        own = table(out / "fault" / f"{station}.csv")
        theirs = np.loadtxt(published(f"tpv3/{file}"))
        (arrival, slip, peak), wanted = figures(own), figures(theirs[theirs[:, 0] <= own[-1, 0]])
        errors = slip / wanted[1] - 1, peak / wanted[2] - 1
        print_row(station, f"{arrival - wanted[0]:+.3f}", *(f"{100 * e:+.2f} %" for e in errors))
        is_met &= abs(errors[0]) <= 0.01 and abs(errors[1]) <= 0.1
    return is_met


def rate_and_state(name: str, runner: Runner) -> bool:
    out = runner(name)
    print_header("station", "arrival against DRDG3D, s", "slip", "peak slip rate")
    is_met = True
    for x, depth, *rows in np.loadtxt(published(f"{name}/stations.txt")):
        if x < 0:
            continue
        station = f"x{x:g}-d{depth:g}"
        arrival, slip, peak = figures(table(out / "fault" / f"{station}.csv"))
        errors = arrival - rows[0], slip / rows[2] - 1
        print_row(
            station,
            f"{errors[0]:+.3f}",
            f"{100 * errors[1]:+.2f} %",
            f"{100 * (peak / rows[1] - 1):+.0f} %",
        )
        is_met &= bool(np.all(np.abs(errors) <= np.add(SPREADS[name], BEYOND_SPREAD)))
    return is_met


def convergence(name: str, sizes: list[int], runner: Runner) -> bool:
    outs = [runner(name, f"fault[0].element_size={size}") for size in sizes]
    points = table(outs[-1] / "rupture" / "main.csv")[::7, [0, 2]]
    times = [rupture_times(out, points) for out in outs]
    slips = [
        np.array([table(file)[-1, 1] for file in sorted((out / "fault").glob("*.csv"))])
        for out in outs
    ]
    print_header("elements, m", "rupture times against the finest, r.m.s.", "slip, worst station")
    gaps = [np.sqrt(np.nanmean((own - times[-1]) ** 2)) / np.nanmean(times[-1]) for own in times]
    for size, gap, slip in list(zip(sizes, gaps, slips, strict=True))[:-1]:
        print_row(size, f"{100 * gap:.2f} %", f"{100 * np.abs(slip / slips[-1] - 1).max():.2f} %")
    return bool(gaps[1] < gaps[0] / 1.5)


CASES: dict[str, Callable[[Runner], bool]] = {
    "tpv3": tpv3,
    "tpv102": lambda runner: rate_and_state("tpv102", runner),
    "tpv104": lambda runner: rate_and_state("tpv104", runner),
    "tpv10": lambda runner: convergence("tpv10", [1500, 1000, 625], runner),
    "tpv28": lambda runner: convergence("tpv28", [1500, 1000, 625], runner),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--out", type=Path, default=ROOT / "build" / "validation")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], help="as for the program")
    options = parser.parse_args()

    def runner(name: str, *overrides: str) -> Path:
        out = Path(options.out) / "-".join([name, *(key.split("=")[1] for key in overrides)])
        scenario = ROOT / "examples" / "rupture" / f"{name}.toml"
        record = run(scenario, out, *overrides, *options.set, ranks=options.ranks)
        print(
            f"{out.name}: {record['node_updates']:.2g} node updates in "
            f"{record['wall_seconds']:.0f} s; Mw {record['magnitude']:.3f}; median cohesive zone "
            f"{record['faults'][0]['cohesive_zone']:.0f} m"
        )
        return out

    return 0 if all([CASES[name](runner) for name in options.cases]) else 1


if __name__ == "__main__":
    sys.exit(main())
