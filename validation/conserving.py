#!/usr/bin/python3
"""Runs Gao and Keyes's two cases, and holds them against elements alone.

The hills get the paper's medium with --marmousi: a folder with vp.bin, vs.bin and rho.bin of
Marmousi2 (Martin, Wiley and Marfurt 2006), as little-endian floats, one vertical trace after
another, in m/s and g/cm3.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from program import ROOT, print_header, print_row, run, worst_misfit
from scipy.io import netcdf_file  # type: ignore[import-untyped, unused-ignore]

OUT = ROOT / "build" / "validation" / "conserving"
MARMOUSI_WIDTH = 17_000
# The paper's corner of it, and the elevation of the hills' top.
WIDTH, HEIGHT, SUMMIT = 6250, 2000, 100
SILENCE = 0.6  # of the source
# The flat case has double precision, and the hills single.
MOST_CHANGE_OF_ENERGY = {"flat": 1e-11, "hills": 1e-5}
MOST_MISFIT = 0.02
ELEMENTS_ALONE = [
    "mesh.grid=false",
    "scheme.integrator=ader",
    "time.there_and_back=false",
    "time.courant=0.9",
    "time.max_step=1",
    "mesh.precision=single",
]


def write_corner(folder: Path, spacing: float, file: Path) -> None:
    traces = round(MARMOUSI_WIDTH / spacing) + 1
    columns, levels = round(WIDTH / spacing) + 1, round(HEIGHT / spacing)
    axes = {
        "depth": spacing * np.arange(levels) - SUMMIT,
        "y": np.array([0, WIDTH]),
        "x": spacing * np.arange(columns),
    }
    with netcdf_file(file, "w", version=2) as grid:
        for name, values in axes.items():
            grid.createDimension(name, len(values))
            axis = grid.createVariable(name, "f8", (name,))
            axis[:], axis.units = values, "m"
        for name, unit in (("vp", "m/s"), ("vs", "m/s"), ("rho", "g/cm3")):
            whole = np.fromfile(folder / f"{name}.bin", "<f4").reshape(traces, -1)
            field = grid.createVariable(name, "f4", tuple(axes))
            field[:], field.units = whole[-columns:, -levels:].T[:, None, :], unit


def is_met(name: str, keys: list[str], ranks: int) -> bool:
    scenario = ROOT / "examples" / f"conserving-{name}.toml"
    keys = [*keys, "mesh.estimate=false"]
    record = run(scenario, OUT / name, *keys, ranks=ranks)
    run(scenario, OUT / f"{name}-alone", *keys, *ELEMENTS_ALONE, ranks=ranks)
    time, energy = np.loadtxt(OUT / name / "energy.csv", delimiter=",", skiprows=1).T
    change = np.ptp(energy[time > SILENCE]) / energy[-1]
    misfit = worst_misfit(OUT / name, OUT / f"{name}-alone")
    print_row(name, record["steps"], f"{change:.0e}", f"{100 * misfit:.2g} %")
    return bool(change < MOST_CHANGE_OF_ENERGY[name] and misfit < MOST_MISFIT)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["flat", "hills"])
    parser.add_argument("--marmousi", type=Path, metavar="FOLDER")
    parser.add_argument("--spacing", type=float, default=10, help="of its samples, in metres")
    parser.add_argument("--ranks", type=int, default=1)
    options = parser.parse_args()
    OUT.mkdir(parents=True, exist_ok=True)
    keys: dict[str, list[str]] = {"flat": [], "hills": []}
    if options.marmousi:
        write_corner(options.marmousi, options.spacing, OUT / "marmousi.nc")
        keys["hills"] = [f'layer=[{{file="{OUT / "marmousi.nc"}",depths_from="sea_level"}}]']
    print_header("case", "steps", "change of the energy", "misfit against elements alone")
    met = [is_met(name, keys[name], options.ranks) for name in options.cases]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
