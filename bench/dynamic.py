#!/usr/bin/python3
"""Prints what a dynamic mesh costs and achieves, beside the static one. Arguments choose cases."""

import os
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "validation"))

from program import ROOT, print_header, print_row, run, worst_misfit

DATA = ROOT / "tests" / "data"
OUT = ROOT / "build" / "benchmarks"
TERRAIN = Path(os.environ.get("TREMULA_SAMPLES", ".")).resolve() / "dem" / "elev_vinschgau.tif"
# Without an exact answer, the reference is a static run at a third of the request.
CASES = {
    "pulse": (ROOT / "bench" / "pulse.toml", Path("exact_seismograms")),
    "range": (ROOT / "bench" / "range.toml", None),
    "valley": (ROOT / "bench" / "valley.toml", None),
    "loh1-sharp": (DATA / "scenarios" / "loh1-sharp.toml", DATA / "reference" / "loh1-sharp"),
}


def main() -> None:
    print_header("case", "dynamic", "misfit", "node updates", "time", "of it regridding", "memory")
    for name in sys.argv[1:] or CASES:
        scenario, reference = CASES[name]
        keys = [f"topography.file='{TERRAIN}'"] if name == "valley" else []
        if reference is None:
            reference = OUT / f"{name}-reference"
            run(scenario, reference, *keys, "mesh={dynamic=false,accuracy=0.01}")
        for dynamic in ("false", "true"):
            out = OUT / f"{name}-{dynamic}"
            record = run(scenario, out, *keys, f"mesh.dynamic={dynamic}")
            print_row(
                name,
                dynamic,
                f"{100 * worst_misfit(out, out / reference):.2g} %",
                f"{record['node_updates']:.3g}",
                f"{record['wall_seconds']:.0f} s",
                f"{100 * record['regrid_seconds'] / record['wall_seconds']:.1f} %",
                f"{record['peak_memory_bytes'] / 1e6:.0f} MB",
            )


if __name__ == "__main__":
    main()
