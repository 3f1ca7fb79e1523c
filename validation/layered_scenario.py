"""The part of a scenario file that flat layers can solve. Anything else is refused, not ignored."""

import math
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Table = dict[str, Any]


# A fluid is taken as a solid with this ratio of vs to vp. The error is of that order.
FLUID_SPEED_RATIO = 1e-4


class InputError(Exception):
    """A fault in the scenario, or a feature that has no solution here."""


@dataclass(frozen=True)
class Layer:
    top: float  # infinite for an upper half-space
    rho: float
    vp: complex  # real but for the result of `at`
    vs: complex
    is_fluid: bool = False
    inverse_qs: tuple[float, float] = (0, 0)  # of P and of S waves
    reference_frequency: float = 1

    @property
    def mu(self) -> complex:
        return self.rho * self.vs**2

    @property
    def p_modulus(self) -> complex:
        return self.rho * self.vp**2

    @property
    def slowest(self) -> float:
        return (self.vp if self.is_fluid else self.vs).real

    def at(self, s: complex) -> "Layer":
        """With the complex speeds of exactly constant Q (Kjartansson 1979)."""
        exponents = [math.atan(inverse_q) / math.pi for inverse_q in self.inverse_qs]
        ratio = s / (2 * math.pi * self.reference_frequency)
        p, shear = (math.cos(math.pi * g / 2) * ratio**g for g in exponents)
        return replace(self, vp=self.vp * p, vs=self.vs * shear)


@dataclass(frozen=True)
class Pulse:
    """A Gaussian of unit area, or a Ricker or Gabor wavelet of unit peak with that envelope."""

    sigma: float
    t0: float
    ricker: bool = False
    carrier: float = 0  # Gabor's angular frequency

    @property
    def half_duration(self) -> float:
        return 7.5 * self.sigma

    @property
    def highest_angular_frequency(self) -> float:
        """Beyond it the spectrum is below 1e-10 of its peak."""
        return self.carrier + 7.5 / self.sigma

    def laplace_transform(self, s: Complexes) -> Complexes:
        lobes = (
            np.exp((self.sigma * (s + sign * 1j * self.carrier)) ** 2 / 2 - s * self.t0)
            for sign in (-1, 1)
        )
        transform: Complexes = (next(lobes) + next(lobes)) / 2
        if self.ricker:
            transform *= -((self.sigma * s) ** 2)
        if self.ricker or self.carrier:
            transform *= math.sqrt(2 * math.pi) * self.sigma
        return transform


@dataclass(frozen=True)
class BrunePulse:
    """t exp(-t / tau) / tau^2. It is whole within 1e-3 to 0.65 of `corner`, and halved there."""

    tau: float
    t0: float
    corner: float  # angular

    @property
    def half_duration(self) -> float:
        return max(20 * self.tau, 80 / self.corner)

    @property
    def highest_angular_frequency(self) -> float:
        return 1.25 * self.corner

    def laplace_transform(self, s: Complexes) -> Complexes:
        low_pass = 0.5 ** ((s / self.corner) ** 16)
        transform: Complexes = low_pass * np.exp(-s * self.t0) / (1 + s * self.tau) ** 2
        return transform


@dataclass(frozen=True)
class Source:
    """The body force  force s(t) delta - div(moment S(t) delta),  where dS/dt = s is the pulse."""

    position: Reals
    force: Reals
    moment: Reals  # 3 x 3
    pulse: Pulse | BrunePulse
    is_line: bool = False  # along y


@dataclass(frozen=True)
class Scenario:
    layers: list[Layer]  # from the top down
    sources: list[Source]
    receivers: dict[str, Reals]
    times: Reals


def layer_at(layers: list[Layer], z: float) -> Layer:
    """A point on an interface belongs to the layer above it."""
    return layers[sum(z < layer.top for layer in layers[1:])]


def double_couple(strike: float, dip: float, rake: float) -> Reals:
    """The unit tensor of Aki and Richards's box 4.4, turned to east, north and up."""
    f, d, r = np.radians([strike, dip, rake])
    a, b = np.sin(d) * np.cos(r), np.sin(2 * d) * np.sin(r)
    c, e = np.cos(d) * np.cos(r), np.cos(2 * d) * np.sin(r)
    xx = a * np.sin(2 * f) - b * np.cos(f) ** 2
    yy = -a * np.sin(2 * f) - b * np.sin(f) ** 2
    xy = a * np.cos(2 * f) + b * np.sin(2 * f) / 2
    xz = c * np.sin(f) - e * np.cos(f)
    yz = c * np.cos(f) + e * np.sin(f)
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, b]])


def read_scenario(path: Path) -> Scenario:
    try:
        return scenario_of(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except KeyError as error:
        raise InputError(f"{path}: the key {error} is missing") from error
    except (InputError, OSError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: {error}") from error


def scenario_of(document: Table) -> Scenario:
    if "topography" in document:
        raise InputError("topography is not supported")
    boundary = document.get("boundary", {})
    is_slab = all("line" in source for source in document["source"])
    for face, kind in boundary.items():
        is_along_line = is_slab and face in ("south", "north") and kind == "periodic"
        if kind != "pml" and (face, kind) != ("top", "free") and not is_along_line:
            raise InputError(f"boundary.{face} = {kind!r} is not supported")
    _, surface = map(_finite, document["domain"]["z"])
    top = surface if boundary.get("top", "free") == "free" else math.inf

    reference = document.get("attenuation", {}).get("reference_frequency", 1)
    layers = _layers(document["layer"], top, reference)
    interval = _positive(document["output"], "sample_interval")
    sources = [_source(table, interval) for table in document["source"]]
    if not is_slab and any(source.is_line for source in sources):
        raise InputError("lines and points cannot be mixed")
    receivers = _receivers(document["receiver"], surface)
    if not (layers and sources and receivers):
        raise InputError("a layer, a source and a receiver are needed")
    if any(p[2] > top for p in [*receivers.values(), *(source.position for source in sources)]):
        raise InputError("a source or a receiver lies above the free surface")
    for name, position in receivers.items():
        if any(np.array_equal(position, source.position) for source in sources):
            raise InputError(f"receiver {name} lies on a source")

    samples = math.floor(_positive(document["time"], "end") / interval + 1e-9) + 1
    return Scenario(layers, sources, receivers, interval * np.arange(samples, dtype=np.float64))


def _layers(tables: list[Table], top: float, reference_frequency: float) -> list[Layer]:
    layers: list[Layer] = []
    for table in tables:
        _allow_only(table, "layer", "top rho vp vs qp qs")
        if layers:
            top = _finite(table["top"])
            if top >= layers[-1].top:
                raise InputError("each layer's top must lie below the one before")
        rho, vp = _positive(table, "rho"), _positive(table, "vp")
        is_fluid = table["vs"] == 0
        vs = FLUID_SPEED_RATIO * vp if is_fluid else _positive(table, "vs")
        qp, qs = (_positive(table, key) if key in table else math.inf for key in ("qp", "qs"))
        layer = Layer(top, rho, vp, vs, is_fluid, (1 / qp, 1 / qs), reference_frequency)
        if 3 * vp**2 <= 4 * vs**2:
            raise InputError("vp must exceed 1.155 vs")
        layers.append(layer)
    return layers


def _source(table: Table, interval: float) -> Source:
    keys = "position force moment pressure line strike dip rake m0 time_function"
    _allow_only(table, "source", keys)
    if table.get("line", "y") != "y":
        raise InputError("a line must run along y")
    components = table.get("moment", {})
    _allow_only(components, "source.moment", "xx yy zz xy xz yz")
    moment = np.array(
        [[_finite(components.get(min(i + j, j + i), 0)) for j in "xyz"] for i in "xyz"]
    )
    if table.keys() & {"strike", "dip", "rake", "m0"}:
        angles = (_finite(table[key]) for key in ("strike", "dip", "rake"))
        moment += _finite(table["m0"]) * double_couple(*angles)
    moment += _finite(table.get("pressure", 0)) * np.eye(3)
    force = _vector(table.get("force", [0, 0, 0]))
    if not (moment.any() or force.any()):
        raise InputError("a source has neither a force nor a moment")
    function = table["time_function"]
    pulse: Pulse | BrunePulse
    if function["type"] == "brune":
        # Its spectrum has no end, so it is cut at a third of what the samples can hold.
        pulse = BrunePulse(_positive(function, "tau"), _finite(function.get("t0", 0)), 1 / interval)
    else:
        pulse = read_pulse(function)
    return Source(_vector(table["position"]), force, moment, pulse, "line" in table)


def read_pulse(table: Table) -> Pulse:
    if table["type"] == "gaussian":
        return Pulse(_positive(table, "sigma"), _finite(table["t0"]))
    if table["type"] == "ricker":
        sigma = 1 / (math.sqrt(2) * math.pi * _positive(table, "frequency"))
        return Pulse(sigma, _finite(table["t0"]), ricker=True)
    if table["type"] == "gabor":
        frequency = _positive(table, "frequency")
        return Pulse(0.5 / frequency, _finite(table["t0"]), carrier=2 * math.pi * frequency)
    raise InputError(f"the time function {table['type']!r} is not supported")


def _receivers(tables: list[Table], surface: float) -> dict[str, Reals]:
    receivers: dict[str, Reals] = {}
    for table in tables:
        _allow_only(table, "receiver", "name position")
        name, position = table["name"], table["position"]
        if name in receivers or not name or "/" in name:
            raise InputError(f"the receiver name {name!r} is repeated or is no file name")
        receivers[name] = _vector([*position, surface] if len(position) == 2 else position)
    return receivers


def _allow_only(table: Table, name: str, keys: str) -> None:
    if others := table.keys() - keys.split():
        raise InputError(f"{name}.{min(others)} is not supported")


def _finite(value: object) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"{value!r} is not a finite number")
    return float(value)


def _positive(table: Table, key: str) -> float:
    if _finite(table[key]) <= 0:
        raise InputError(f"{key} must be positive")
    return float(table[key])


def _vector(values: list[object]) -> Reals:
    if len(values) != 3:
        raise InputError(f"{values} does not have three components")
    return np.array([_finite(value) for value in values])
