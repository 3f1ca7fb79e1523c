"""Runs a user's own SW4 on layers under terrain. Arguments and results are in Tremula's frame."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BarycentricInterpolator  # type: ignore[import-untyped, unused-ignore]

Array = NDArray[np.float64]

ABSORBING_POINTS = 30
RAMP_STEPS = 10
STENCIL = np.arange(-1, 3)


@dataclass(frozen=True)
class Layer:
    top: float  # a depth
    is_level: bool  # if so, the depth is from sea level, and otherwise from the terrain
    medium: dict[str, float]  # vp, vs and rho


@dataclass(frozen=True)
class Source:
    position: Array  # x, y and the depth under the terrain
    mechanism: dict[str, float]  # strike from the y axis, dip, rake and m0
    times: Array  # evenly spaced; the run starts at the first
    rates: Array


@dataclass(frozen=True)
class Problem:
    """The box starts at x = y = 0. Beyond it the terrain stays as it is at the edge."""

    x: Array
    y: Array
    terrain: Array  # [x, y]
    depth: float
    layers: list[Layer]
    source: Source
    stations: dict[str, Array]  # x and y, on the surface
    end: float


def settings(values: dict[str, float]) -> str:
    return " ".join(f"{key}={value:.12g}" for key, value in values.items())


def write_terrain(file: Path, problem: Problem, margin: float) -> None:
    steps = np.array([problem.x[1], problem.y[1]])
    pad = int(np.ceil(2 * margin / steps.min()))
    heights = np.pad(problem.terrain, pad, "edge")
    east, north = (np.indices(heights.shape).reshape(2, -1).T - pad).T * steps[:, None] + margin
    table = np.column_stack([north, east, heights.ravel()])
    np.savetxt(file, table, "%.4f", header=f"{heights.shape[1]} {heights.shape[0]}", comments="")


def blocks(layers: list[Layer], spacing: float) -> list[str]:
    """Each jump is a ramp one cell thick. A step would snap to the grid, at first order."""
    lines = ["block " + settings(layers[0].medium)]
    for upper, lower in zip(layers, layers[1:], strict=False):
        for step in range(1, RAMP_STEPS + 1):
            medium = {
                key: value + (lower.medium[key] - value) * step / RAMP_STEPS
                for key, value in upper.medium.items()
            }
            top = lower.top + spacing * ((step - 0.5) / RAMP_STEPS - 0.5)
            lines.append("block " + settings({"absdepth": lower.is_level, "z1": top, **medium}))
    return lines


def first_node(position: Array, spacing: float) -> NDArray[np.int64]:
    return np.asarray(np.floor(position / spacing) + ABSORBING_POINTS, np.int64)


def write_input(folder: Path, problem: Problem, spacing: float) -> None:
    margin = ABSORBING_POINTS * spacing
    source = problem.source
    write_terrain(folder / "terrain.txt", problem, margin)
    header = f"0 {source.times[1] - source.times[0]} {len(source.times)}"
    np.savetxt(folder / "rate.txt", source.rates, header=header, comments="")
    # SW4 has x north, y east and z down. With the moment's rate, its displacement is the velocity.
    box = {"x": problem.y[-1] + 2 * margin, "y": problem.x[-1] + 2 * margin}
    east, north, depth = source.position + [margin, margin, 0]
    lines = [
        "fileio path=records printcycle=100",
        "grid az=0 " + settings({**box, "z": problem.depth + margin, "h": spacing}),
        f"time t={problem.end - source.times[0] + 1}",
        f"supergrid gp={ABSORBING_POINTS}",
        "topography input=cartesian file=terrain.txt smooth=0 order=4 "
        f"zmax={3 * np.ptp(problem.terrain):.0f}",
        *blocks(problem.layers, spacing),
        "source dfile=rate.txt "
        + settings({"x": north, "y": east, "topodepth": depth, **source.mechanism}),
    ]
    # SW4 records only at nodes, so each station gets those around it.
    firsts = [first_node(position, spacing) for position in problem.stations.values()]
    for i, j in sorted({(a + i, b + j) for a, b in firsts for i in STENCIL for j in STENCIL}):
        place = settings({"x": j * spacing, "y": i * spacing, "depth": 0})
        lines.append(f"rec {place} file={i}-{j} usgsformat=1 sacformat=0 writeEvery=100000")
    (folder / "sw4.in").write_text("\n".join([*lines, ""]))


def read_station(folder: Path, position: Array, spacing: float) -> Array:
    """Rows of time, and velocity along x, y and z."""
    a, b = first_node(position, spacing)
    records = np.array(
        [[np.loadtxt(folder / f"{a + i}-{b + j}.txt") for j in STENCIL] for i in STENCIL]
    )
    for fraction in position / spacing % 1:
        records = BarycentricInterpolator(STENCIL, records)(fraction)
    table: Array = records[:, [0, 2, 1, 3]] * np.array([1, 1, 1, -1])
    return table


def run(program: Path, problem: Problem, spacing: float, out: Path) -> dict[str, Array]:
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir(parents=True)
    write_input(out, problem, spacing)
    with (out / "log.txt").open("w") as log:
        subprocess.run([str(program.resolve()), "sw4.in"], cwd=out, stdout=log, check=True)
    return {
        name: read_station(out / "records", position, spacing) + [problem.source.times[0], 0, 0, 0]
        for name, position in problem.stations.items()
    }
