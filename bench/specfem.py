"""Runs SPECFEM3D on LOH.1 or the bowl, from a user's own programs and tuned input folder."""

import math
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measure import Usage, measure
from specfem_bowl import write_media

PROGRAMS = ("xmeshfem3D", "xgenerate_databases", "xspecfem3D")
HALF_DURATION_PER_SIGMA = 1.628 * math.sqrt(2)


@dataclass(frozen=True)
class Grid:
    """A regular mesh. Extents are in metres, and leave out the absorbing layer."""

    x: tuple[float, float]
    y: tuple[float, float]
    width: float
    depth: float
    rows: tuple[int, int]  # of elements in the half-space, and in the layer
    pml: int
    step: float


@dataclass(frozen=True)
class Pulse:
    sigma: float
    t0: float
    end: float


def set_keys(file: Path, **values: object) -> None:
    text = file.read_text()
    for key, value in values.items():
        text, count = re.subn(rf"(?m)^({key}\s*=).*$", rf"\1 {value}", text)
        if count != 1:
            raise ValueError(f"{file} has no key {key}")
    file.write_text(text)


def write_mesh(folder: Path, grid: Grid) -> None:
    side = grid.pml * grid.width
    under = grid.pml * (grid.depth - 1000) / grid.rows[0]
    nx, ny = (round((high - low) / grid.width) + 2 * grid.pml for low, high in (grid.x, grid.y))
    west, south = grid.x[0] - side, grid.y[0] - side
    parameters = folder / "Mesh_Par_file"
    set_keys(
        parameters,
        LONGITUDE_MIN=west,
        LONGITUDE_MAX=grid.x[1] + side,
        LATITUDE_MIN=south,
        LATITUDE_MAX=grid.y[1] + side,
        DEPTH_BLOCK_KM=(grid.depth + under) / 1000,
        NEX_XI=nx,
        NEX_ETA=ny,
        THICKNESS_OF_X_PML=side,
        THICKNESS_OF_Y_PML=side,
        THICKNESS_OF_Z_PML=under,
    )
    rock = grid.pml + grid.rows[0]
    regions = f"1 {nx} 1 {ny} 1 {rock} 1\n1 {nx} 1 {ny} {rock + 1} {rock + grid.rows[1]} 2\n"
    parameters.write_text(parameters.read_text().split("NREGIONS")[0] + "NREGIONS = 2\n" + regions)
    lines = ["2"]
    for name, height in (("interface.dat", -1000), ("surface.dat", 0)):
        lines += [f".true. 2 2 {west} {south} {nx * grid.width} {ny * grid.width}", name]
        (folder / name).write_text(f"{height}\n" * 4)
    (folder / "interfaces.dat").write_text("\n".join([*lines, str(rock), str(grid.rows[1]), ""]))


def write_timing(data: Path, pulse: Pulse, step: float) -> None:
    half_duration = HALF_DURATION_PER_SIGMA * pulse.sigma
    source = data / "CMTSOLUTION"
    source.write_text(re.sub(r"(half duration:).*", rf"\1 {half_duration}", source.read_text()))
    steps = math.ceil((pulse.end - pulse.t0 + 2 * half_duration) / step) + 2
    set_keys(data / "Par_file", NSTEP=steps, DT=step, f0_FOR_PML=0.16 / pulse.sigma)


def run(
    programs: Path,
    data: Path,
    out: Path,
    pulse: Pulse,
    grid: Grid | None = None,
    fills_bowl: bool = False,
) -> Usage:
    """Leaves seismograms in out/seismograms. Without a grid the input is used as it is."""
    shutil.rmtree(out, ignore_errors=True)
    shutil.copytree(data, out / "DATA", copy_function=shutil.copyfile)
    (out / "OUTPUT_FILES" / "DATABASES_MPI").mkdir(parents=True)
    if grid:
        write_mesh(out / "DATA" / "meshfem3D_files", grid)
        write_timing(out / "DATA", pulse, grid.step)
    usages = []
    for name in PROGRAMS:
        usages.append(measure([str(programs.resolve() / name)], out))
        if fills_bowl and name == PROGRAMS[0]:
            write_media(out / "OUTPUT_FILES" / "DATABASES_MPI")

    (out / "seismograms").mkdir()
    for first in (out / "OUTPUT_FILES").glob("*X.semv"):
        x, y, z = (np.loadtxt(f"{str(first)[:-6]}{component}.semv") for component in "XYZ")
        times = pulse.t0 + np.linspace(x[0, 0], x[-1, 0], len(x))
        table = np.column_stack([times, x[:, 1], y[:, 1], z[:, 1]])
        file = out / "seismograms" / f"{first.name.split('.')[1]}.csv"
        np.savetxt(file, table, "%.9g", ",", header="time,vx,vy,vz", comments="")
    return Usage(sum(usage.seconds for usage in usages), max(usage.memory for usage in usages))
