"""Seismograms of a line source between two half-spaces of water, moving water, rock or pores.

Each medium is a symmetric system  P dq/dt = X dq/dx + Z dq/dz - D q + source.  With
exp(s t + i k x) it becomes one of ordinary equations in z, whose waves are found as eigenvectors.
No code is shared with the solver. Within, the units are km, s, g/cm3 and GPa.
"""

from dataclasses import dataclass

import numpy as np
from layered_scenario import Complexes, Reals, Table, read_pulse

FIELDS = ("vx", "vz", "sxx", "szz", "sxz", "wx", "wz", "suction")
# The pairs of a velocity and a stress whose derivatives drive each other, along x and along z.
OF_FRAME = ((("vx", "sxx"), ("vz", "sxz")), (("vx", "sxz"), ("vz", "szz")))
OF_PORES = ((("wx", "suction"),), (("wz", "suction"),))
OF_WATER = ((("vx", "suction"),), (("vz", "suction"),))
PERIOD_DAMPING = 9.0
EVANESCENT_DECAY = 12.0


@dataclass
class HalfSpace:
    fields: list[str]
    energy: Reals  # P
    along: tuple[Reals, Reals]  # X and Z
    drag: Reals  # D
    flow: float

    def unit(self, field: str) -> Reals:
        return np.array([float(name == field) for name in self.fields])

    def waves(self, s: complex, k: Reals, source: Reals) -> tuple[Complexes, Complexes, Complexes]:
        """Ascending rates in z, all fields of each wave, and the source's share of each."""
        x, z = self.along
        ik = 1j * k[:, None, None]
        b = (s + ik * self.flow) * self.energy + self.drag - ik * x
        kept, rest = np.flatnonzero(z.any(axis=0)), np.flatnonzero(~z.any(axis=0))
        others = -np.linalg.inv(b[:, rest][:, :, rest])
        slaved = others @ b[:, rest][:, :, kept]
        inverse = np.linalg.inv(z[kept][:, kept])
        rates, vectors = np.linalg.eig(
            inverse @ (b[:, kept][:, :, kept] + b[:, kept][:, :, rest] @ slaved)
        )
        order = rates.real.argsort()
        vectors = np.take_along_axis(vectors, order[:, None], 2)
        whole = np.zeros((len(k), len(self.fields), len(kept)), dtype=np.complex128)
        whole[:, kept], whole[:, rest] = vectors, slaved @ vectors
        jump = -inverse @ (
            source[kept, None] + b[:, kept][:, :, rest] @ others @ source[rest, None]
        )
        return np.take_along_axis(rates, order, 1), whole, np.linalg.solve(vectors, jump)[..., 0]


def half_space(layer: Table) -> HalfSpace:
    inertia, stiffness, drag = np.zeros((3, len(FIELDS), len(FIELDS)))
    velocities, stresses = [0, 1], [2, 3, 4]
    pairs = [list(own) for own in OF_FRAME]
    if pores := layer.get("pores"):
        porosity, fluid = pores["porosity"], pores["rho_fluid"]
        rho = porosity * fluid + (1 - porosity) * pores["rho_solid"]
        lame, mu = pores["lambda"] + pores["beta"] ** 2 * pores["m"], pores["mu"]
        for v, w in ((0, 5), (1, 6)):
            inertia[v, w] = inertia[w, v] = fluid
            inertia[w, w] = pores["tortuosity"] * fluid / porosity
            drag[w, w] = pores["viscosity"] / pores["permeability"]
        stiffness[2:4, 7] = stiffness[7, 2:4] = pores["beta"] * pores["m"]
        stiffness[7, 7] = pores["m"]
        velocities, stresses = [0, 1, 5, 6], [2, 3, 4, 7]
        pairs = [[*frame, *more] for frame, more in zip(OF_FRAME, OF_PORES, strict=True)]
    else:
        rho, mu = layer["rho"], layer["rho"] * layer["vs"] ** 2
        lame = rho * layer["vp"] ** 2 - 2 * mu
        if mu == 0:
            stiffness[7, 7], stresses, pairs = lame, [7], [list(own) for own in OF_WATER]
    inertia[0, 0] = inertia[1, 1] = rho
    stiffness[2:5, 2:5] = [[lame + 2 * mu, lame, 0], [lame, lame + 2 * mu, 0], [0, 0, mu]]
    energy = inertia / 1e3
    energy[np.ix_(stresses, stresses)] = np.linalg.inv(stiffness[np.ix_(stresses, stresses)] / 1e9)
    along = np.zeros((2, len(FIELDS), len(FIELDS)))
    for axis, own in enumerate(pairs):
        for velocity, stress in own:
            i, j = FIELDS.index(velocity), FIELDS.index(stress)
            along[axis, i, j] = along[axis, j, i] = 1
    used = np.ix_(velocities + stresses, velocities + stresses)
    return HalfSpace(
        [FIELDS[i] for i in velocities + stresses],
        energy[used],
        (along[0][used], along[1][used]),
        drag[used] / 1e3,
        layer.get("flow", [0])[0] / 1e3,
    )


def _conditions(upper: HalfSpace, lower: HalfSpace) -> tuple[Reals, Reals]:
    """Rows whose products with the fields agree across the interface. Pores are open."""
    if "sxx" in upper.fields:
        if upper.fields != lower.fields:
            raise ValueError("two frames must both have pores, or neither")
        rows = np.eye(len(upper.fields))[upper.along[1].any(axis=0)]
        return rows, rows
    suction = upper.unit("suction")
    over = [upper.unit("vz"), suction, 0 * suction, suction]
    under = [lower.unit("vz") + lower.unit("wz"), *map(lower.unit, ("szz", "sxz", "suction"))]
    count = 4 if "wz" in lower.fields else 3
    return np.array(over[:count]), np.array(under[:count])


def seismograms(keys: Table, times: Reals) -> dict[str, Reals]:
    """Velocities for a scenario's keys. Its source lies over the interface, which is at z = 0."""
    upper, lower = map(half_space, keys["layer"])
    (source,) = keys["source"]
    pulse = read_pulse(source["time_function"])
    x0, _, z0 = np.array(source["position"]) / 1e3
    fx, _, fz = source.get("force", [0, 0, 0])
    stress = -sum(upper.unit(field) for field in ("sxx", "szz", "suction"))
    # N/m and N are 1e-12 and 1e-15 of the units here, and the velocity is wanted in m/s.
    drive = 1e-9 * (fx * upper.unit("vx") + fz * upper.unit("vz"))
    drive += 1e-12 * source.get("pressure", 0) * upper.energy @ stress
    places = {r["name"]: np.array(r["position"]) / 1e3 for r in keys["receiver"]}
    over, under = _conditions(upper, lower)

    period = 2 * (times[-1] + pulse.half_duration)
    omega = np.arange(0, 0.75 * pulse.highest_angular_frequency, 2 * np.pi / period)
    speeds = [abs(np.linalg.eigvals(np.linalg.solve(m.energy, m.along[0]))) for m in (upper, lower)]
    fastest = max(own.max() for own in speeds) + upper.flow
    slowest = min(own[own > 1e-6].min() for own in speeds) - upper.flow
    # A step in k acts as a row of false sources, which arrive after the end.
    step = 2 * np.pi / (max(abs(p[0] - x0) for p in places.values()) + fastest * period / 2)
    tail = EVANESCENT_DECAY / min(abs(p[2] - z0) for p in places.values())
    velocities = {name: np.zeros((len(times), 3)) for name in places}
    for s in PERIOD_DAMPING / period + 1j * omega:
        count = np.hypot(s.imag / slowest, tail) // step
        k = step * np.arange(-count, count + 1)
        rates, waves, shares = upper.waves(s, k, drive)
        below, waves_below, _ = lower.waves(s, k, 0 * lower.unit("vx"))
        # The first half of the waves decay upward, and the second downward.
        n, m = rates.shape[1] // 2, below.shape[1] // 2
        incident = waves[..., n:] @ (shares[:, n:] * np.exp(-rates[:, n:] * z0))[..., None]
        system = np.concatenate([over @ waves[..., :n], -under @ waves_below[..., m:]], axis=2)
        scattered = np.linalg.solve(system, over @ incident)[..., 0]
        factor = pulse.laplace_transform(np.array([s]))[0] * np.exp(s * times) / period
        for name, (x, _, z) in places.items():
            if z < 0:
                parts = [(waves_below[..., m:], scattered[:, n:] * np.exp(below[:, m:] * z))]
            else:
                away, sign = (slice(n), 1) if z > z0 else (slice(n, None), -1)
                direct = sign * shares[:, away] * np.exp(rates[:, away] * (z - z0))
                reflected = scattered[:, :n] * np.exp(rates[:, :n] * z)
                parts = [(waves[..., away], direct), (waves[..., :n], reflected)]
            plane = np.exp(1j * k * (x - x0)) * step / (2 * np.pi)
            v = sum(np.einsum("kfw,kw,k->f", own[:, :2], size, plane) for own, size in parts)
            velocities[name][:, ::2] += (2 if s.imag else 1) * np.outer(factor, v).real
    return velocities
