#!/usr/bin/python3
"""Semi-analytic seismograms for points or lines in flat layers of rock or water, with constant Q.

The field is a sum of plane waves. The sum over their azimuth gives Bessel functions, the sum over
their wavenumber is a quadrature, and the sum over frequency runs along s = damping + i omega, which
keeps poles and branch points away from real wavenumbers. No code is shared with the solver.
"""

import argparse
import math
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
from layered_response import jump_response, p_sv_waves, sh_waves
from layered_scenario import (
    Complexes,
    InputError,
    Layer,
    Reals,
    Scenario,
    Source,
    layer_at,
    read_scenario,
)
from scipy import optimize, special  # type: ignore[import-untyped, unused-ignore]

PERIOD_DAMPING = 16.0  # what arrives a period late wraps around, weakened by exp(-this)
EVANESCENT_DECAY = 28.0  # waves that decay by exp(-this) on the way to a receiver are left out
MAX_WAVENUMBERS = 1_000_000
ORDERS = np.arange(-3, 4)  # in azimuth: two from a moment tensor, one from the vector's direction
AZIMUTHS = 2 * np.pi * np.arange(len(ORDERS)) / len(ORDERS)


def seismograms(scenario: Scenario) -> dict[str, Reals]:
    """The velocity at each receiver, with the shape (times, 3)."""
    pulses = [source.pulse for source in scenario.sources]
    first = min(0, *(pulse.t0 - pulse.half_duration for pulse in pulses))
    last = max(scenario.times[-1], *(pulse.t0 + pulse.half_duration for pulse in pulses))
    # Undoing the damping amplifies errors, so only the first half of the period is used.
    period = 2 * (last - first)
    highest = max(pulse.highest_angular_frequency for pulse in pulses)
    s = PERIOD_DAMPING / period + 1j * np.arange(0, highest, 2 * np.pi / period)

    positions = np.array(list(scenario.receivers.values()))
    spectra = np.zeros((len(positions), len(s), 3), dtype=np.complex128)
    for source_z in sorted({source.position[2] for source in scenario.sources}):
        sources = [source for source in scenario.sources if source.position[2] == source_z]
        for receiver_z in np.unique(positions[:, 2]):
            level = positions[:, 2] == receiver_z
            spectra[level] += _spectra(scenario.layers, sources, positions[level], s, period)

    spectra[:, 1:] *= 2  # the negative frequencies
    velocity = np.stack([(np.exp(s * time) @ spectra).real for time in scenario.times], axis=1)
    return dict(zip(scenario.receivers, velocity / period, strict=True))


def _spectra(
    layers: list[Layer], sources: list[Source], receivers: Reals, s: Complexes, period: float
) -> Complexes:
    """Velocity (receivers, frequencies, 3), for sources at one depth and receivers at one depth."""
    source_z, receiver_z = sources[0].position[2], receivers[0, 2]
    offsets = np.array([receivers - source.position for source in sources])
    is_line = sources[0].is_line
    if is_line:
        offsets[..., 1] = 0
    ranges = np.hypot(offsets[..., 0], offsets[..., 1])
    bearings = np.arctan2(offsets[..., 1], offsets[..., 0])
    transforms = _hankel_transforms(layers, source_z, receiver_z, ranges, s, period, is_line)

    # The mean over azimuth a of exp(i m a + i k r cos(a - b)) is i^|m| J_|m|(k r) exp(i m b).
    phases = 1j ** abs(ORDERS) * np.exp(1j * bearings[..., None] * ORDERS)
    analysis = np.exp(-1j * np.outer(AZIMUTHS, ORDERS)) / len(AZIMUTHS)
    spectra = np.zeros((len(receivers), len(s), 3), dtype=np.complex128)
    for i, source in enumerate(sources):
        medium = layer_at(layers, source_z)
        harmonics = np.array([_patterns(source, medium.at(one)) @ analysis for one in s])
        impulse = np.einsum(
            "fnrm,fncm,rm->rfc", transforms[:, :, i][..., abs(ORDERS)], harmonics, phases[i]
        )
        spectra += impulse * source.pulse.laplace_transform(s)[:, None]
    return spectra


def _kernels(
    layers: list[Layer], source_z: float, receiver_z: float, s: complex, k: Reals
) -> Complexes:
    """What depends on k and s in each term of the velocity; `_patterns` has the other factor."""
    layers = [layer.at(s) for layer in layers]
    u, t = jump_response(p_sv_waves, layers, source_z, receiver_z, s, k)
    p_sv = [[u[i, 0], u[i, 1], k * t[i, 0], s * t[i, 0], s * t[i, 1]] for i in range(2)]
    u, t = jump_response(sh_waves, layers, source_z, receiver_z, s, k)
    return np.array([*p_sv[0], *p_sv[1], u[0, 0], k * t[0, 0], s * t[0, 0]])


def _patterns(source: Source, medium: Layer) -> Complexes:
    """The source's jumps times the direction of the motion: (kernels, 3, azimuths)."""
    cos, sin, zero = np.cos(AZIMUTHS), np.sin(AZIMUTHS), np.zeros_like(AZIMUTHS)
    axes = np.array([[cos, sin, zero], [-sin, cos, zero], [zero, zero, zero + 1]])
    along, across, up = axes
    f = np.einsum("aiz,i->az", axes, source.force)
    m = np.einsum("aiz,ij,bjz->abz", axes, source.moment, axes)
    opening = m[2, 2] / medium.p_modulus
    stretch = m[0, 0] - (medium.p_modulus - 2 * medium.mu) * opening
    p_sv = [-1j * m[0, 2] / medium.mu, opening, stretch, 1j * f[0], -f[2]]
    sh = [m[1, 2] / medium.mu, 1j * m[0, 1], -f[1]]
    motions = ((1j * along, p_sv), (up, p_sv), (across, sh))
    return np.array([direction * jump for direction, jumps in motions for jump in jumps])


def _hankel_transforms(
    layers: list[Layer],
    source_z: float,
    receiver_z: float,
    ranges: Reals,
    s: Complexes,
    period: float,
    is_line: bool,
) -> Complexes:
    """Integrals of kernel J_m(k r) k dk / 2 pi: (frequencies, kernels, *ranges, m = 0 to 3).

    A line has only the azimuths 0 and pi, and 2 cos(k r - m pi / 2) takes the place of k J_m(k r).
    """
    # Between close depths the kernels hardly decay. But past the slowest surface wave they are
    # smooth, and a taper of width w there errs by only exp(-(w r / 2)^2).
    slowest = 0.6 * min(layer.slowest for layer in layers)
    width = 10 / max(ranges.min(), 1e-9)
    centres = s.imag / slowest + 5 * width
    limits = [
        min(centre + 5 * width, _evanescent_limit(layers, source_z, receiver_z, omega))
        for centre, omega in zip(centres, s.imag, strict=True)
    ]
    # A step in k acts as a ring of false sources, 2 pi / step away; they arrive a period late.
    step = 2 * np.pi / (ranges.max() + period * max(layer.vp.real for layer in layers))
    if max(limits) > MAX_WAVENUMBERS * step:
        raise InputError(f"a receiver at z = {receiver_z:g} is too near a source to be resolved")
    k, dk = _wavenumbers(step, max(limits))
    orders, phases = np.arange(4), np.multiply.outer(k, ranges)[..., None]
    if is_line:
        bessel, dk = 2 * np.cos(phases - orders * np.pi / 2), dk / k
    else:
        bessel = special.jv(orders, phases)

    transforms = []
    for frequency, centre, limit in zip(s, centres, limits, strict=True):
        used = slice(np.searchsorted(k, limit))
        weights = k[used] * dk[used] * special.erfc((k[used] - centre) / width) / (4 * np.pi)
        terms = weights * _kernels(layers, source_z, receiver_z, frequency, k[used])
        real, imaginary = np.tensordot([terms.real, terms.imag], bessel[used], axes=1)
        transforms.append(real + 1j * imaginary)
    return np.array(transforms)


def _wavenumbers(step: float, limit: float) -> tuple[Reals, Reals]:
    """The trapezoidal rule in x, with k ~ log(1 + exp x): uniform, but with no error from k = 0."""
    spacing = 0.5
    x = np.arange(-14, spacing * limit / step + 1, spacing)
    return step / spacing * np.logaddexp(0, x), step * special.expit(x)


def _evanescent_limit(layers: list[Layer], z1: float, z2: float, omega: float) -> float:
    """The wavenumber beyond which not even an S wave gets from one depth to the other."""
    low, high = sorted((z1, z2))
    if high - low < 1e-9:
        return math.inf
    levels = np.clip([*(layer.top for layer in layers), -math.inf], low, high)
    thickness = np.array([top - bottom for top, bottom in pairwise(levels)])
    k_s = np.array([omega / layer.slowest for layer in layers])

    def surplus(k: float) -> float:
        return float(thickness @ np.sqrt(np.maximum(k**2 - k_s**2, 0))) - EVANESCENT_DECAY

    return float(optimize.brentq(surplus, 0, k_s.max() + 2 * EVANESCENT_DECAY / (high - low)))


def write_seismograms(folder: Path, times: Reals, velocities: dict[str, Reals]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, velocity in velocities.items():
        table = np.column_stack([times, velocity])
        np.savetxt(folder / f"{name}.csv", table, "%.10g", ",", header="time,vx,vy,vz", comments="")


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", type=Path, help="a scenario file (TOML)")
    parser.add_argument("out_dir", type=Path, help="gets NAME.csv for each receiver, replacing any")
    options = parser.parse_args(arguments)
    try:
        scenario = read_scenario(options.scenario)
        write_seismograms(options.out_dir, scenario.times, seismograms(scenario))
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
