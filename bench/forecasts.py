#!/usr/bin/python3
"""Prints the time that `check` forecasts for each example, beside the time that it takes."""

import argparse
import json
import shutil
import subprocess
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "validation"))

from program import PROGRAM, ROOT, print_header, print_row, run

MOST_RATIO = 1.5


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the examples' data folder")
    parser.add_argument("--skip", nargs="*", default=[], metavar="EXAMPLE")
    options = parser.parse_args()
    folder = ROOT / "build" / "forecasts"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "examples", folder, ignore=shutil.ignore_patterns("data", "*.out"))
    (folder / "data").symlink_to(options.data.resolve())
    print_header("example", "forecast", "taken", "ratio")
    ratios = []
    for example in sorted(folder.glob("*.toml")):
        if example.stem in options.skip:
            continue
        command = [str(PROGRAM), "check", str(example), "--json", "--ranks", "1"]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        forecast = json.loads(output)["run_seconds"]
        taken = run(example, example.with_suffix(".out"))["wall_seconds"]
        ratios.append(forecast / taken)
        print_row(example.stem, f"{forecast:.3g} s", f"{taken:.3g} s", f"{ratios[-1]:.2f}")
    return 0 if all(1 / MOST_RATIO <= ratio <= MOST_RATIO for ratio in ratios) else 1


if __name__ == "__main__":
    sys.exit(main())
