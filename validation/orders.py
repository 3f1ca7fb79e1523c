#!/usr/bin/python3
"""Prints the observed orders of convergence on curved meshes with hanging faces and local steps."""

import json
import subprocess
import sys

from program import PROGRAM, ROOT, print_header, print_row

WAVES = ("plane", "rayleigh", "stoneley")


def main() -> int:
    print_header("degree", *WAVES)
    missed = 0
    for degree in range(2, 7):
        cells = []
        for wave in WAVES:
            command = [str(PROGRAM), "study", str(ROOT / "examples" / f"{wave}-wave.toml")]
            command += ["--out", str(ROOT / "build" / "validation" / f"{wave}-{degree}")]
            command += ["--overwrite", "--json", "--levels=2", f"--set=mesh.degree={degree}"]
            output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
            fine = json.loads(output)["levels"][-1]
            missed += min(fine["l2_order"], fine["energy_order"]) < degree + 0.5
            orders = f"{fine['l2_order']:.2f}, {fine['energy_order']:.2f}"
            cells.append(f"{orders} ({fine['l2_error']:.1e})")
        print_row(degree, *cells)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
