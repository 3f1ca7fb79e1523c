#!/usr/bin/python3
"""Prints the processor time to a given misfit on LOH.1, for Tremula and SPECFEM3D on one core."""

import argparse
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "validation"))

import specfem
from measure import measure
from program import PROGRAM, ROOT, print_header, print_row, worst_misfit
from specfem import Grid, Pulse

SMOOTH = Pulse(0.2, 1.2, 10)
SHARP = Pulse(0.06, 0.36, 9)
REFINED_GRID = Grid((-3500, 8500), (-3500, 9500), 1000, 7000, (6, 2), 4, 0.005)
SHARP_GRID = Grid((-1000, 6600), (-1000, 8600), 400, 3400, (4, 3), 2, 0.002)
PROBLEMS = {
    "loh1": ("loh1", 0.01, SMOOTH, None),
    "loh1-fine": ("loh1", 0.002, SMOOTH, REFINED_GRID),
    "loh1-sharp": ("loh1-sharp", 0.01, SHARP, SHARP_GRID),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="SPECFEM3D's bin folder")
    parser.add_argument("data", type=Path, help="its DATA folder for loh1 at 1 %%")
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
    options = parser.parse_args()
    print_header("problem", "Tremula", "SPECFEM3D", "ratio of times")
    for name in options.problems:
        case, accuracy, pulse, grid = PROBLEMS[name]
        out = ROOT / "build" / "peers" / name
        theirs = specfem.run(options.programs, options.data, out / "specfem", pulse, grid)
        command = [str(PROGRAM), "run", f"tests/data/scenarios/{case}.toml", "--overwrite"]
        command += ["--out", str(out / "tremula"), f"--set=mesh.accuracy={accuracy}"]
        ours = measure([*command, "--set=mesh.dynamic=false"], ROOT)
        cells = []
        for program, usage in (("tremula", ours), ("specfem", theirs)):
            misfit = worst_misfit(out / program, ROOT / "tests" / "data" / "reference" / case)
            cells.append(
                f"{100 * misfit:.2f} %, {usage.seconds:.1f} s, {usage.memory / 1e6:.0f} MB"
            )
        print_row(f"{case} at {100 * accuracy:g} %", *cells, f"{theirs.seconds / ours.seconds:.1f}")


if __name__ == "__main__":
    main()
