#!/usr/bin/python3
"""Prints the misfit that each case achieves, at its worst receiver, for each requested accuracy."""

import argparse
import sys
from pathlib import Path

import layered_reference
from layered_scenario import read_scenario
from program import ROOT, print_header, print_row, run, worst_misfit

STANDARD = [
    ROOT / "tests" / "data" / "scenarios" / f"{name}.toml"
    for name in ("loh1", "lamb", "loh3", "ocean")
]


def reference_for(scenario: Path, out: Path) -> Path:
    folder = out / scenario.stem / "reference"
    if not folder.exists() or folder.stat().st_mtime < scenario.stat().st_mtime:
        problem = read_scenario(scenario)
        velocities = layered_reference.seismograms(problem)
        layered_reference.write_seismograms(folder, problem.times, velocities)
        folder.touch()
    return folder


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", type=Path, nargs="*", help="default: all the cases")
    parser.add_argument("--accuracy", type=float, nargs="+", default=[0.05, 0.01, 0.001])
    parser.add_argument("--out", type=Path, default=ROOT / "build" / "validation")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    cases = sorted((ROOT / "validation" / "cases").glob("*.toml"))
    print_header("case", *(f"{100 * accuracy:g} %" for accuracy in options.accuracy))
    broken = 0
    for scenario in options.scenarios or STANDARD + cases:
        cells = []
        for accuracy in options.accuracy:
            out = options.out / scenario.stem / f"{accuracy:g}"
            record = run(scenario, out, f"mesh.accuracy={accuracy}", *options.set)
            misfit = worst_misfit(out, reference_for(scenario, options.out))
            broken += misfit > accuracy
            mark = "**" if misfit > accuracy else ""
            cells.append(f"{mark}{100 * misfit:.2g} %{mark} ({record['wall_seconds']:.0f} s)")
        print_row(scenario.stem, *cells)
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
