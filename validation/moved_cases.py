#!/usr/bin/python3
"""Moves the source or the domain of drawn cases by a little, and prints how their cost changes."""

import argparse
import json
import random
import statistics
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from drawn_scenario import scenario_text
from program import PROGRAM, print_header, print_row

MOVE = 30  # metres, at most
MOST_RATIO = 1.5


def node_updates(scenario: Path, *overrides: str) -> float:
    command = [str(PROGRAM), "check", str(scenario), "--json"]
    command += [f"--set={override}" for override in ("mesh.accuracy=0.01", *overrides)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return float(json.loads(output)["node_updates"])


def ratios(seed: int, folder: Path) -> tuple[float, float]:
    """The larger cost over the smaller, for a move of the source and for one of the domain."""
    scenario = folder / "scenario.toml"
    scenario.write_text(scenario_text(seed))
    keys = tomllib.loads(scenario.read_text())
    rng = random.Random(seed)
    east, north = (rng.uniform(-MOVE, MOVE) for _ in range(2))
    source = f"source[0].position={[east, north, keys['source'][0]['position'][2]]}"
    domain = [
        f"domain.{axis}={[end + rng.uniform(-MOVE, MOVE) for end in keys['domain'][axis]]}"
        for axis in "xy"
    ]
    plain = node_updates(scenario)
    moved = node_updates(scenario, source) / plain, node_updates(scenario, *domain) / plain
    return max(moved[0], 1 / moved[0]), max(moved[1], 1 / moved[1])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=[2401, 2440], metavar="SEED")
    first, last = parser.parse_args().seeds
    with tempfile.TemporaryDirectory() as folder:
        found = [ratios(seed, Path(folder)) for seed in range(first, last + 1)]
    print_header("moved", "seeds", f"within {MOST_RATIO}", "median ratio", "worst")
    for name, own in zip(("source", "domain"), zip(*found, strict=True), strict=True):
        within = sum(ratio <= MOST_RATIO for ratio in own)
        print_row(name, len(own), within, f"{statistics.median(own):.2f}", f"{max(own):.2f}")
    return 1 if max(map(max, found)) > MOST_RATIO else 0


if __name__ == "__main__":
    sys.exit(main())
