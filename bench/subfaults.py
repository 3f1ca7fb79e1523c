#!/usr/bin/python3
"""Prints what 100,000 sub-faults add to the Northridge example, over one and over 500."""

import argparse
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "validation"))

import numpy as np
from measure import measure
from program import PROGRAM, ROOT, print_header, print_row

OUT = ROOT / "build" / "subfaults"
# The plane of the Northridge rupture: the middle of its top edge, its angles, and its size in km.
LONGITUDE, LATITUDE, TOP = -118.515, 34.344, 5
STRIKE, DIP, RAKE = 122, 40, 101
LENGTH, WIDTH = 20, 25
RUPTURE_SPEED = 2.8
KM_IN_DEGREE = 111.195
STEP = 0.05
SHAPE = np.sin(np.linspace(0, np.pi, 22)[1:-1])


def write_rupture(file: Path, columns: int, rows: int) -> None:
    """A smooth patch of slip that spreads from near the bottom."""
    along, down = np.meshgrid((np.arange(columns) + 0.5) / columns, (np.arange(rows) + 0.5) / rows)
    slips = 200 * np.sin(np.pi * along) * np.sin(np.pi * down)
    along, down = LENGTH * (along - 0.5), WIDTH * down
    starts = np.hypot(along - 6, down - 20) / RUPTURE_SPEED
    offsets = (along + 1j * down * np.cos(np.radians(DIP))) * np.exp(1j * np.radians(STRIKE))
    longitudes = LONGITUDE + offsets.imag / KM_IN_DEGREE / np.cos(np.radians(LATITUDE))
    latitudes = LATITUDE + offsets.real / KM_IN_DEGREE
    depths = TOP + down * np.sin(np.radians(DIP))
    area = 1e10 * LENGTH * WIDTH / (columns * rows)
    lines = ["1.0", f"POINTS {columns * rows}"]
    for at in np.ndindex(rows, columns):
        lines += [
            f"{longitudes[at]:.6f} {latitudes[at]:.6f} {depths[at]:.5f} {STRIKE} {DIP} "
            f"{area:.5e} {starts[at]:.5f} {STEP}",
            f"{RAKE} {slips[at]:.5e} {len(SHAPE)} 0 0 0 0",
            " ".join(f"{rate:.5e}" for rate in slips[at] * SHAPE / (STEP * SHAPE.sum())),
        ]
    file.write_text("\n".join([*lines, ""]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the examples' data folder")
    data = parser.parse_args().data.resolve()
    OUT.mkdir(parents=True, exist_ok=True)
    scenario = OUT / "northridge.toml"
    text = (ROOT / "examples" / "northridge.toml").read_text()
    scenario.write_text(text.replace('"data/', f'"{data}/'))
    print_header("sub-faults", "time", "over the first", "memory")
    seconds = []
    for columns, rows in ((1, 1), (20, 25), (250, 400)):
        count = columns * rows
        write_rupture(OUT / f"{count}.srf", columns, rows)
        command = [str(PROGRAM), "run", str(scenario), "--overwrite", "--out", str(count)]
        usage = measure([*command, f'--set=source[0].file="{count}.srf"'], OUT)
        seconds.append(usage.seconds)
        print_row(
            f"{count:,}",
            f"{usage.seconds:.1f} s",
            f"{usage.seconds / seconds[0]:.2f}",
            f"{usage.memory / 1e6:.0f} MB",
        )


if __name__ == "__main__":
    main()
