#!/usr/bin/python3
"""Prints the misfits and costs of basins, coasts and terrain, with only mesh.accuracy set.

The cases of tests/data have independent references. Those of validation/ground were not used to fit
any constant, and their reference is a run for a far tighter request.
"""

import argparse
import sys
from pathlib import Path

from program import ROOT, print_header, print_row, run, worst_misfit

DATA = ROOT / "tests" / "data"
REQUESTS = {
    "bowl": [0.05, 0.02, 0.01],
    "saucer": [0.05, 0.01],
    "island": [0.05, 0.02],
    "peak": [0.01],
}
OWN_REQUESTS = [0.05, 0.02]
FINER = 0.004


def reference_for(scenario: Path, out: Path, ranks: int) -> Path:
    if scenario.stem in REQUESTS:
        return DATA / "reference" / scenario.stem
    run(scenario, out / "finer", f"mesh.accuracy={FINER}", "mesh.estimate=false", ranks=ranks)
    return out / "finer"


def main() -> int:
    scenarios = {name: DATA / "scenarios" / f"{name}.toml" for name in REQUESTS}
    scenarios |= {path.stem: path for path in sorted(ROOT.glob("validation/ground/*.toml"))}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(scenarios), help=", ".join(scenarios))
    parser.add_argument("--out", type=Path, default=ROOT / "build" / "validation")
    parser.add_argument("--ranks", type=int, default=1)
    options = parser.parse_args()
    print_header("case", "request", "misfit", "its own estimate", "node updates", "seconds")
    broken = 0
    for name in options.cases:
        reference = reference_for(scenarios[name], options.out / name, options.ranks)
        for accuracy in REQUESTS.get(name, OWN_REQUESTS):
            out = options.out / name / f"{accuracy:g}"
            record = run(scenarios[name], out, f"mesh.accuracy={accuracy}", ranks=options.ranks)
            misfit = worst_misfit(out, reference)
            broken += misfit > accuracy
            mark = "**" if misfit > accuracy else ""
            print_row(
                name,
                f"{100 * accuracy:g} %",
                f"{mark}{100 * misfit:.2g} %{mark}",
                f"{100 * record['estimated_misfit']:.2g} %",
                f"{record['node_updates']:.2g}",
                f"{record['wall_seconds']:.0f}",
            )
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
