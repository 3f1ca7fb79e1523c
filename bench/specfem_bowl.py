"""Gives SPECFEM3D's nodes the media of the bowl, for its MODEL = gll with 6 points on an edge."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import special  # type: ignore[import-untyped, unused-ignore]
from scipy.io import FortranEOFError, FortranFile  # type: ignore[import-untyped, unused-ignore]

DENSITIES, P_SPEEDS, S_SPEEDS = np.array([(2650, 2000), (5300, 1900), (3000, 700)], float)
SEDIMENT, CUT = 2, 3  # the mesh's materials; the rest is rock
POINTS = 6
PROBES = 4  # in each node's share of an edge


def read_mesh(file: Path) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """Each element's material and corners. Records are known by their lengths."""
    records: dict[int, list[bytes]] = {28: [], 44: []}
    with FortranFile(file) as database:
        try:
            while True:
                record = database.read_record("u1").tobytes()
                records.get(len(record), []).append(record)
        except FortranEOFError:
            pass
    places = np.frombuffer(b"".join(records[28]), [("number", "i4"), ("place", "f8", 3)])["place"]
    elements = np.frombuffer(b"".join(records[44]), "i4").reshape(-1, 11)
    return elements[:, 1], places[elements[:, 3:] - 1]


def write_media(folder: Path) -> None:
    """A node gets the mean density and compliances over its share of the quadrature."""
    materials, corners = read_mesh(folder / "proc000000_Database")
    nodes, _ = special.roots_jacobi(POINTS - 2, 1, 1)
    legendre = special.eval_legendre(POINTS - 1, np.concatenate([[-1], nodes, [1]]))
    weights = 1 / (POINTS * (POINTS - 1) * legendre**2)
    tops = np.cumsum(weights)
    probes = (tops[:, None] - weights[:, None] * (np.arange(PROBES)[::-1] + 0.5) / PROBES).ravel()
    lines = np.array([1 - probes, probes])
    # The corners of a level go round anticlockwise.
    blend = np.array([np.outer(lines[y], lines[x]) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
    low, high = np.einsum("cji,elcx->lxeji", blend, corners.reshape(-1, 2, 4, 3))
    floor = 500 * ((low[0] ** 2 + low[1] ** 2) / 2000**2 - 1)
    at_floor = ((floor - low[2]) / (high[2] - low[2]))[:, None]
    soft = np.clip((tops[:, None, None] - at_floor) / weights[:, None, None], 0, 1)
    soft = soft.reshape(-1, POINTS, POINTS, PROBES, POINTS, PROBES).mean((3, 5))
    soft[materials != CUT] = (materials[materials != CUT] == SEDIMENT)[:, None, None, None]
    shares = np.stack([1 - soft, soft], -1)
    fields = {"rho": shares @ DENSITIES}
    for name, speeds in (("vp", P_SPEEDS), ("vs", S_SPEEDS)):
        fields[name] = (fields["rho"] * (shares @ (1 / (DENSITIES * speeds**2)))) ** -0.5
    for name, values in fields.items():
        with FortranFile(folder / f"proc000000_{name}.bin", "w") as file:
            file.write_record(values.astype("f4"))
