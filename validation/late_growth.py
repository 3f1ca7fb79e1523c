#!/usr/bin/python3
"""Runs seeded layered models for hundreds of periods, and prints what is left of their motion."""

import argparse
import random
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from program import ROOT, print_header, print_row, run

FREQUENCY = 1.0  # of the source's Ricker wavelet, in Hz
PARTS = 6
# Motion under this share of the peak is round-off and the creep of the lasting strain.
FLOOR = 1e-4
# A dynamic mesh falls asleep once the motion is a few percent of mesh.accuracy.
MESHES = {
    "static": ["mesh.dynamic=false"],
    "dynamic": ["mesh.dynamic={release=false}", "mesh.accuracy=0.15"],
}


class Layer(NamedTuple):
    thickness: float
    vp: float
    vs: float
    rho: float


def draw_layers(seed: int) -> list[Layer]:
    """One or two sediments on rock, in any order. Every third model lies under water."""
    rng = random.Random(seed)
    layers = [Layer(rng.uniform(400, 1000), 1500, 0, 1020)] if seed % 3 == 0 else []
    rock_vs = rng.uniform(1200, 2800)
    for index in range(rng.choice([1, 1, 2])):
        vs = 150 * (700 / 150) ** (rng.random() ** (1 if index else 2))
        ratio = max(1.7, min(rng.uniform(2, 10), 8, 2800 / vs))
        # Backward waves lie at two to three times the resonance vs / 4 H, in the source's band.
        layers.append(Layer(rng.uniform(0.6, 1.4) * vs / FREQUENCY, ratio * vs, vs, 1700 + vs / 2))
    # The rock is one element thick. That size resolves the backward waves.
    rock = 4 * max(layer.vs for layer in layers) / FREQUENCY
    return [*layers, Layer(rock, rng.uniform(1.7, 1.9) * rock_vs, rock_vs, 2600)]


def scenario_text(seed: int, periods: float) -> str:
    """Every fourth model has Q, which is high enough to leave the growth a chance."""
    layers = draw_layers(seed)
    size = layers[-1].thickness
    half = size / 2
    depth = sum(layer.thickness for layer in layers)
    lines = [
        f"domain = {{ x = [{-half}, {half}], y = [{-half}, {half}], z = [{-depth}, 0] }}",
        f"time.end = {periods / FREQUENCY}",
        f"mesh = {{ accuracy = 0.5, degree = 4, element_size = {1.01 * size} }}",
        "pml = { elements = 1, reflection = 1e-3 }",
        f"attenuation.reference_frequency = {FREQUENCY}",
    ]
    top = 0.0
    for layer in layers:
        lines += ["[[layer]]", f"vp = {layer.vp}", f"vs = {layer.vs}", f"rho = {layer.rho}"]
        lines += [f"top = {top}"] if top else []
        if seed % 4 == 1 and layer.vs:
            lines += [f"qs = {50 + layer.vs / 5}", f"qp = {100 + layer.vs / 2.5}"]
        top -= layer.thickness
    lines += [
        "[[source]]",
        f"position = [{0.1 * half}, {0.2 * half}, {layers[-1].thickness / 2 - depth}]",
        f"strike = {37 * seed % 360}\ndip = 60\nrake = 40\nm0 = 1e15",
        f'time_function = {{ type = "ricker", frequency = {FREQUENCY} }}',
    ]
    return "\n".join(lines) + "\n"


def envelope(out: Path) -> list[float]:
    """The largest root of the energy in each part of the run, over the largest of all.

    A Ricker wavelet leaves no lasting strain, so all of that energy is the waves'.
    """
    motion = np.sqrt(np.loadtxt(out / "energy.csv", delimiter=",", skiprows=1)[:, 1])
    return [float(part.max() / motion.max()) for part in np.array_split(motion, PARTS)]


def verdict(scenario: Path, out: Path, overrides: list[str]) -> tuple[str, bool]:
    """What became of a run, and whether it stayed quiet."""
    try:
        run(scenario, out, *overrides)
    except subprocess.CalledProcessError as error:
        if error.returncode != 1:
            raise
        return f"**stopped** at {envelope(out)[-1]:.0e}", False
    parts = envelope(out)
    if parts[-1] > max(FLOOR, 1.5 * min(parts)):
        return f"**grew** to {parts[-1]:.0e}", False
    return f"{parts[1]:.0e}, {parts[-1]:.0e}", True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="*", default=range(1, 31))
    parser.add_argument("--periods", type=float, default=300)
    parser.add_argument("--out", type=Path, default=ROOT / "build" / "validation" / "late_growth")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    print(f"The motion over its peak, in the second and the last of {PARTS} parts of each run.\n")
    print_header("seed", "vp/vs of the layers, in m/s", "Q", "static", "dynamic")
    failures = 0
    for seed in options.seeds:
        scenario = options.out / str(seed) / "scenario.toml"
        scenario.parent.mkdir(parents=True, exist_ok=True)
        scenario.write_text(scenario_text(seed, options.periods))
        cells = []
        for name, keys in MESHES.items():
            cell, is_quiet = verdict(scenario, scenario.parent / name, keys + options.set)
            cells.append(cell)
            failures += not is_quiet
        speeds = ", ".join(f"{layer.vp:.0f}/{layer.vs:.0f}" for layer in draw_layers(seed))
        print_row(seed, speeds, "yes" if seed % 4 == 1 else "no", *cells)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
