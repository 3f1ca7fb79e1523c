"""The response of flat layers to a jump in displacement or traction across one horizontal plane.

Fields vary as exp(s t + i k l), with l a horizontal coordinate. P-SV motion has the displacement
(u_l / i, u_z) and the traction (sigma_lz / i, sigma_zz); SH motion has one transverse component of
each. The impedance Z, with traction = Z displacement, is carried from both ends of the stack to the
source. Only decaying exponentials occur, so no layer is too thick.

A matrix has the shape (rows, columns, wavenumbers).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from layered_scenario import Complexes, Layer, Reals, layer_at

UP, DOWN = 1, -1


@dataclass(frozen=True)
class Waves:
    """The waves of one layer, a column each, by the direction in which they travel or decay."""

    displacement: dict[int, Complexes]
    traction: dict[int, Complexes]
    propagator: Callable[[float], Complexes]  # of their amplitudes, over a vertical distance


Motion = Callable[[Layer, complex, Reals], Waves]


def sh_waves(layer: Layer, s: complex, k: Reals) -> Waves:
    decay = np.sqrt(k**2 + (s / layer.vs) ** 2)[None, None]
    return Waves(
        {way: np.ones_like(decay) for way in (UP, DOWN)},
        {way: -way * layer.mu * decay for way in (UP, DOWN)},
        lambda distance: np.exp(-decay * distance),
    )


def p_sv_waves(layer: Layer, s: complex, k: Reals) -> Waves:
    """P and SV become parallel at large k, so the columns are P and the difference SV - P."""
    decay_p, decay_s = (np.sqrt(k**2 + (s / speed) ** 2) for speed in (layer.vp, layer.vs))
    excess_p = (s / layer.vp) ** 2 / (decay_p + k)  # decay - k, without the cancellation
    excess_s = (s / layer.vs) ** 2 / (decay_s + k)
    shear, inertia = 2 * layer.mu * k, layer.rho * s**2

    def displacement(way: int) -> Complexes:
        return np.array([[k, excess_s], [-way * decay_p, way * excess_p]])

    def traction(way: int) -> Complexes:
        tangential = [-way * shear * decay_p, way * (shear * excess_p - inertia)]
        return np.array([tangential, [shear * k + inertia, shear * excess_s - inertia]])

    def propagator(distance: float) -> Complexes:
        p, sv = np.exp(-decay_p * distance), np.exp(-decay_s * distance)
        gap = (excess_s - excess_p) * distance
        is_small = abs(gap) < 1
        difference = np.where(is_small, -sv * np.expm1(np.where(is_small, gap, 0)), sv - p)
        return np.array([[p, difference], [np.zeros_like(p), sv]])

    return Waves(
        {way: displacement(way) for way in (UP, DOWN)},
        {way: traction(way) for way in (UP, DOWN)},
        propagator,
    )


def jump_response(
    motion: Motion, layers: list[Layer], source_z: float, receiver_z: float, s: complex, k: Reals
) -> tuple[Complexes, Complexes]:
    """Displacement at the receiver per jump (above less below) in displacement, and in traction."""
    waves = cache(lambda layer: motion(layer, s, k))
    levels = sorted({-math.inf, source_z, receiver_z, *(layer.top for layer in layers)})
    source = levels.index(source_z)
    impedance, transfer = {}, {}
    for way, path in ((UP, levels[source:][::-1]), (DOWN, levels[: source + 1])):
        impedance[way] = np.zeros_like(waves(layers[0]).traction[UP])  # a free surface
        transfer[way] = np.eye(len(impedance[way]), dtype=np.complex128)[:, :, None]
        for far, near in pairwise(path):
            slab = waves(layer_at(layers, min(far, near)))
            impedance[way], across = _cross_slab(slab, way, abs(far - near), impedance[way])
            if way * far <= way * receiver_z:
                transfer[way] = _product(transfer[way], across)

    side = UP if receiver_z >= source_z else DOWN
    per_traction = _product(transfer[side], _inverse(impedance[UP] - impedance[DOWN]))
    return -_product(per_traction, impedance[-side]), per_traction


def _cross_slab(
    waves: Waves, way: int, thickness: float, far_impedance: Complexes
) -> tuple[Complexes, Complexes]:
    """The impedance at the side nearer the source, and the far displacement per near one."""
    u, t = waves.displacement, waves.traction
    if math.isinf(thickness):
        return _product(t[way], _inverse(u[way])), np.zeros_like(u[way])
    mismatch = {w: t[w] - _product(far_impedance, u[w]) for w in (UP, DOWN)}
    arriving = waves.propagator(thickness)
    reflected = -_product(_inverse(mismatch[-way]), mismatch[way], arriving)
    returning = _product(arriving, reflected)
    outgoing = _inverse(u[way] + _product(u[-way], returning))
    return (
        _product(t[way] + _product(t[-way], returning), outgoing),
        _product(_product(u[way], arriving) + _product(u[-way], reflected), outgoing),
    )


def _product(first: Complexes, *others: Complexes) -> Complexes:
    for other in others:
        first = (first[:, :, None] * other).sum(axis=1)
    return first


def _inverse(m: Complexes) -> Complexes:
    if len(m) == 1:
        return np.reciprocal(m)
    (a, b), (c, d) = m
    inverse: Complexes = np.array([[d, -b], [-c, a]]) * (1 / (a * d - b * c))
    return inverse
