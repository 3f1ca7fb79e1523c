"""Solutions for the media beyond isotropic rock. No code is shared with the solver."""

import numpy as np
from layered_scenario import Complexes, Reals


def convected_pressure(offset: Reals, flow: Reals, vp: float, sigma: float, times: Reals) -> Reals:
    """Of a unit pressure source in a uniform flow, with a Gaussian rate that is centred on t = 0.

    The pressure is the convected derivative of  s(t - delay) / (4 pi vp^2 reach).
    """
    mach = flow / vp
    squeeze = 1 - mach @ mach
    reach = np.sqrt((mach @ offset) ** 2 + squeeze * (offset @ offset))
    late = times - (reach - mach @ offset) / (vp * squeeze)
    pulse = np.exp(-0.5 * (late / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))
    cosine = (mach @ offset) / reach
    rate = (1 - cosine) / squeeze * -late / sigma**2 - vp * cosine / reach
    pressure: Reals = rate * pulse / (4 * np.pi * vp**2 * reach)
    return pressure


def axial_velocity(
    c: dict[str, float], rho: float, depth: float, force: Reals, interval: float
) -> Reals:
    """Along the axis of a transversely isotropic half-space, under a force on its free surface.

    A sum over the horizontal wavenumber k, at complex frequencies, of the two waves that decay
    downward as exp(q z). Their displacement is (i U, W) exp(i k x).
    """
    count = 2 * len(force)
    times = interval * np.arange(count)
    damping = 12 / times[-1]
    spectrum = np.fft.rfft(np.pad(force, (0, len(force))) * np.exp(-damping * times))
    omegas = 2 * np.pi * np.fft.rfftfreq(count, interval)
    response = np.zeros_like(spectrum)
    for i in np.flatnonzero(abs(spectrum) > 1e-6 * abs(spectrum).max()):
        s = damping + 1j * omegas[i]
        step = damping / np.sqrt(c["c11"] / rho) / 12
        k = np.arange(step / 2, 1.5 * omegas[i] / np.sqrt(c["c44"] / rho) + 40 / depth, step)
        mixed = (c["c13"] + c["c44"]) * k
        along, across = c["c11"] * k**2 + rho * s**2, c["c44"] * k**2 + rho * s**2
        half = (c["c33"] * along + c["c44"] * across - mixed**2) / 2
        root = np.sqrt(half**2 - c["c33"] * c["c44"] * along * across)
        q = np.sqrt(np.array([half + root, half - root]) / (c["c33"] * c["c44"]))
        u, w = mixed * q, along - c["c44"] * q**2
        shear, normal = q * u + k * w, c["c33"] * q * w - c["c13"] * k * u
        amplitudes = np.array([shear[1], -shear[0]]) / (shear[1] * normal[0] - shear[0] * normal[1])
        response[i] = s * (amplitudes * w * np.exp(-q * depth) * k).sum() * step / (2 * np.pi)
    velocity: Reals = np.fft.irfft(spectrum * response, count) * np.exp(damping * times)
    return velocity[: len(force)]


def porous_reflection(
    pores: dict[str, float], water: tuple[float, float], resistance: float, omega: float, k: float
) -> complex:
    """The reflection coefficient for pressure, from water (rho, vp) onto a porous bed, for the
    horizontal wavenumber k and time as exp(-i omega t). Sealed pores have an infinite resistance.
    """
    rho_f, mu, m, beta = (pores[key] for key in ("rho_fluid", "mu", "m", "beta"))
    rho = pores["porosity"] * rho_f + (1 - pores["porosity"]) * pores["rho_solid"]
    rho_w = pores["tortuosity"] * rho_f / pores["porosity"]
    inertia = rho_w + 1j * pores["viscosity"] / pores["permeability"] / omega
    stiffness = [[pores["lambda"] + 2 * mu + beta**2 * m, beta * m], [beta * m, m]]
    mass = np.array([[rho, rho_f], [rho_f, inertia]])
    squares, modes = np.linalg.eig(np.linalg.inv(np.array(stiffness)) @ mass)

    def downward(square: complex) -> Complexes:
        vertical = np.sqrt(omega**2 * square - k**2 + 0j)
        return np.array([k, -vertical if vertical.imag >= -1e-12 * abs(vertical) else vertical])

    def on_face(wave: Complexes, v: Complexes, w: Complexes) -> list[complex]:
        """The mismatches that a wave in the bed leaves in the four conditions."""
        p = m * (beta * (wave @ v) + wave @ w) / omega
        normal = -(pores["lambda"] * (wave @ v) + 2 * mu * wave[1] * v[1]) / omega - beta * p
        through = w[1] if np.isinf(resistance) else p - resistance * w[1]
        return [wave[0] * v[1] + wave[1] * v[0], normal, v[1] + w[1], through]

    columns = []
    for square, (frame, fluid) in zip(squares, modes.T, strict=True):
        wave = downward(square)
        columns.append(on_face(wave, frame * wave, fluid * wave))
    wave = downward((rho - rho_f**2 / inertia) / mu)
    turned = np.array([-wave[1], wave[0]])
    columns.append(on_face(wave, turned, -rho_f / inertia * turned))
    admittance = np.sqrt((omega / water[1]) ** 2 - k**2) / (water[0] * omega)
    pull = 0 if np.isinf(resistance) else -1
    matrix = np.array([*columns, [0, 1, -admittance, pull]]).T
    return complex(np.linalg.solve(matrix, -np.array([0, 1, admittance, pull]))[3])
