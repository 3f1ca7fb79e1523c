#!/usr/bin/python3
"""Resumes a checkpoint of one build of the program with another, as under another MPI."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from program import ROOT, worst_misfit

SCENARIO = ROOT / "tests" / "data" / "scenarios" / "small.toml"
# Two compilers' mathematical libraries may differ in the last digit.
MOST_MISFIT = 1e-5


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("writer", type=Path)
    parser.add_argument("reader", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        whole, resumed = Path(scratch) / "whole", Path(scratch) / "resumed"

        def run(program: Path, out: Path, ranks: int, end: float) -> str:
            command = [str(program), "run", str(SCENARIO), "--out", str(out), "--resume"]
            command += [f"--ranks={ranks}", f"--set=time.end={end}"]
            return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

        run(options.writer, whole, 2, 1.5)
        shutil.copytree(whole, resumed)
        run(options.writer, whole, 2, 2.5)
        has_resumed = "resumed" in run(options.reader, resumed, 3, 2.5)
        misfit = worst_misfit(resumed, whole)
    print(f"{options.writer} to {options.reader}: a misfit of {misfit:.2g}")
    return 0 if has_resumed and misfit < MOST_MISFIT else 1


if __name__ == "__main__":
    sys.exit(main())
