"""Runs SeisSol on LOH.1, with a user's own program. The mesh comes from Gmsh."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import gmsh  # type: ignore[import-untyped, import-not-found, unused-ignore]
import h5py  # type: ignore[import-untyped, import-not-found, unused-ignore]
import numpy as np
from measure import Usage, measure
from specfem import Pulse

FACES = ((0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2))  # of a tetrahedron, in SeisSol's order
FREE, ABSORBING = 1, 5
SOURCE = (0, 0, -2000)
RECEIVERS = {f"r{i:02}": (600 * i, 800 * i) for i in range(1, 11)}
MEDIA = """!Any
components:
  - !GroupFilter
    groups: 1
    components: !ConstantMap
      map: {rho: 2600, mu: 1.04e10, lambda: 2.08e10}
  - !GroupFilter
    groups: 2
    components: !ConstantMap
      map: {rho: 2700, mu: 3.23980992e10, lambda: 3.24038016e10}
"""
PARAMETERS = """&equations
MaterialFileName = 'media.yaml'
/
&IniCondition
/
&SourceType
Type = 50
FileName = 'source.dat'
/
&MeshNml
MeshFile = 'mesh.h5'
meshgenerator = 'PUML'
/
&Discretization
CFL = 0.5
ClusteredLTS = 2
LtsWiggleFactorMin = 0.51
/
&Output
OutputFile = './out'
WavefieldOutput = 0
Format = 10
iOutputMask = 0 0 0 0 0 0 1 1 1
RFileName = 'receivers.dat'
pickdt = 0.01
/
&AbortCriteria
EndTime = {end}
/
"""


@dataclass(frozen=True)
class Sizes:
    """In metres. SeisSol has no absorbing layer, so its box is large, and coarse far out."""

    at_source: float
    along_receivers: float
    growth: float  # of the size with the distance from those
    reach: float  # of the box from the receivers' middle


TUNED = Sizes(at_source=300, along_receivers=800, growth=0.2, reach=30_000)


def write_mesh(file: Path, sizes: Sizes) -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    corner, side = (3000 - sizes.reach, 4000 - sizes.reach), 2 * sizes.reach
    shapes = gmsh.model.occ
    layer = shapes.addBox(*corner, -1000, side, side, 1000)
    rock = shapes.addBox(*corner, -sizes.reach, side, side, sizes.reach - 1000)
    shapes.fragment([(3, layer)], [(3, rock)])
    shapes.synchronize()

    def size_at(_dim: int, _tag: int, x: float, y: float, z: float, _size: float) -> float:
        along = min(max(0.6 * x + 0.8 * y, 0), 10_000)
        from_path = np.hypot(np.hypot(x - 0.6 * along, y - 0.8 * along), min(z + 1000, 0))
        from_source = np.linalg.norm(np.subtract((x, y, z), SOURCE))
        return float(
            min(
                sizes.along_receivers + sizes.growth * max(from_path - 1500, 0),
                sizes.at_source + from_source / 3,
            )
        )

    gmsh.model.mesh.setSizeCallback(size_at)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.OptimizeNetgen", 1)
    gmsh.model.mesh.generate(3)
    tags, places, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(tags.max()), 3))
    points[tags.astype(int) - 1] = places.reshape(-1, 3)
    cells = gmsh.model.mesh.getElementsByType(4)[1].astype(np.int64).reshape(-1, 4) - 1
    gmsh.finalize()

    boundary = np.zeros(len(cells), np.int32)
    ends = points.min(0), points.max(0)
    for number, face in enumerate(FACES):
        corners = points[cells[:, face]]
        on_low, on_high = ((abs(corners - end) < 1).all(1) for end in ends)
        kind = np.where(on_high[:, 2], FREE, ABSORBING * (on_low | on_high).any(1))
        boundary |= kind.astype(np.int32) << 8 * number
    with h5py.File(file, "w") as mesh:
        mesh["geometry"], mesh["connect"], mesh["boundary"] = points, cells, boundary
        mesh["group"] = np.where(points[cells, 2].mean(1) > -1000, 1, 2).astype(np.int32)


def write_source(file: Path, pulse: Pulse) -> None:
    times = np.arange(0, 2 * pulse.t0, pulse.sigma / 200)
    rate = np.exp(-0.5 * ((times - pulse.t0) / pulse.sigma) ** 2) / pulse.sigma / np.sqrt(2 * np.pi)
    lines = ["tensor", "0 -1e18 0", "-1e18 0 0", "0 0 0", "count", "1", "place"]
    lines += [" ".join(map(str, SOURCE)) + " 0 0 0 1 0", "rate", f"{times[1]} {len(times)}"]
    file.write_text("\n".join([*lines, "samples", *map(str, rate), ""]))


def run(program: Path, out: Path, pulse: Pulse, sizes: Sizes) -> Usage:
    """Leaves seismograms in out/seismograms. The meshing is not timed."""
    shutil.rmtree(out, ignore_errors=True)
    (out / "seismograms").mkdir(parents=True)
    write_mesh(out / "mesh.h5", sizes)
    write_source(out / "source.dat", pulse)
    (out / "media.yaml").write_text(MEDIA)
    (out / "receivers.dat").write_text("".join(f"{x} {y} -0.01\n" for x, y in RECEIVERS.values()))
    (out / "parameters.par").write_text(PARAMETERS.format(end=pulse.end))
    os.environ.update(OMP_NUM_THREADS="1", SEISSOL_COMMTHREAD="0", SEISSOL_MINISEISSOL="0")
    usage = measure([str(program.resolve()), "parameters.par"], out)
    for name, file in zip(RECEIVERS, sorted(out.glob("out-receiver-*.dat")), strict=True):
        table = np.loadtxt(file, comments=("#", "TITLE", "VARIABLES"))[:, [0, 7, 8, 9]]
        target = out / "seismograms" / f"{name}.csv"
        np.savetxt(target, table, "%.9g", ",", header="time,vx,vy,vz", comments="")
    return usage
