"""Draws a scenario of flat layers from a seed. It states nothing of the mesh."""

import math
import random
from typing import NamedTuple

ROCK_VS = 3300
MARGIN = 1000  # of the domain, around the source and the receivers


class Layer(NamedTuple):
    top: float
    vp: float
    vs: float
    rho: float


def log_uniform(rng: random.Random, low: float, high: float) -> float:
    return low * math.pow(high / low, rng.random())


def draw_layers(rng: random.Random) -> list[Layer]:
    """Up to three layers on rock. A fifth of the models have a slow zone, and a fifth water."""
    count = rng.choice([0, 1, 1, 2, 2, 2, 3, 3])
    slowest = log_uniform(rng, 300, 2500)
    speeds = [slowest * math.pow(ROCK_VS / slowest, i / count) for i in range(count)]
    if count > 1 and rng.random() < 0.3:
        speeds[0], speeds[1] = speeds[1], speeds[0]
    layers = [Layer(0, 1500, 0, 1020)] if rng.random() < 0.2 else []
    top = -round(log_uniform(rng, 100, 1000)) if layers else 0
    for index, vs in enumerate([*speeds, ROCK_VS]):
        ratio = rng.uniform(1.6, 3.5 if vs < 1000 else 2)
        layers.append(Layer(top, round(ratio * vs), round(vs), round(1800 + 0.27 * vs)))
        top -= round(log_uniform(rng, 30 * (1 + index), 400 * (1 + index)))
    return layers


def draw_source_height(rng: random.Random, solids: list[Layer]) -> float:
    """From 50 m under the ground. A quarter lie on an interface, or within metres of one."""
    interfaces = [layer.top for layer in solids if layer.top <= solids[0].top - 50]
    if interfaces and rng.random() < 0.3:
        return rng.choice(interfaces) + rng.choice([-5, -0.5, 0, 0.5, 5])
    return solids[0].top - round(log_uniform(rng, 50, 2000), 1)


def draw_mechanism(rng: random.Random) -> str:
    kind = rng.choice(["fault", "fault", "tensor", "force"])
    if kind == "force":
        return f"force = {[round(rng.gauss(0, 1), 2) * 1e13 for _ in range(3)]}"
    if kind == "tensor":
        parts = (f"{key} = {rng.gauss(0, 1):.2f}e16" for key in "xx yy zz xy xz yz".split())
        return f"moment = {{ {', '.join(parts)} }}"
    strike, dip, rake = rng.randrange(360), rng.randrange(5, 91), rng.randrange(-180, 180)
    return f"m0 = 1e16\nstrike = {strike}\ndip = {dip}\nrake = {rake}"


def draw_pulse(rng: random.Random, sigma: float) -> tuple[str, float]:
    """One with about the band of a Gaussian of that width, and the time of its middle."""
    kind = rng.choice(["gaussian", "gaussian", "ricker", "gabor"])
    if kind == "gaussian":
        key, width, middle = "sigma", sigma, 6 * sigma
    else:
        frequency = (0.18 if kind == "ricker" else 0.27) / sigma
        key, width, middle = "frequency", frequency, (1.5 if kind == "ricker" else 3) / frequency
    return f'{{ type = "{kind}", {key} = {width:.3g}, t0 = {middle:.3g} }}', middle


def draw_receivers(rng: random.Random, ground: float) -> list[list[float]]:
    """Two near, three far, one buried, and one due north of the source."""
    distances = [rng.uniform(300, 1000), rng.uniform(600, 2000)]
    distances += [rng.uniform(1500, 4000) for _ in range(3)] + [rng.uniform(500, 3000)]
    points = []
    for distance in distances:
        angle = rng.uniform(0, 2 * math.pi)
        points.append(
            [round(distance * math.cos(angle)), round(distance * math.sin(angle)), ground]
        )
    points[-1][2] -= round(log_uniform(rng, 20, 600))
    return [*points, [0, round(rng.uniform(800, 3000)), ground]]


def scenario_text(seed: int) -> str:
    rng = random.Random(seed)
    layers = draw_layers(rng)
    solids = [layer for layer in layers if layer.vs]
    height = draw_source_height(rng, solids)
    slowest = min(layer.vs or layer.vp for layer in layers)
    pulse, middle = draw_pulse(rng, rng.uniform(280, 450) / slowest)
    ground = solids[0].top - 1 if solids[0].top else 0
    receivers = draw_receivers(rng, ground)
    x, y = (
        [min(0, *(p[a] for p in receivers)) - MARGIN, max(0, *(p[a] for p in receivers)) + MARGIN]
        for a in range(2)
    )
    # The domain's middle is a line of the mesh, or the middle of its elements.
    receivers.append([sum(x) / 2, y[0] + MARGIN if y[0] < -2 * MARGIN else y[1] - MARGIN, ground])
    bottom = min(height, layers[-1].top, *(p[2] for p in receivers)) - rng.randrange(300, 1000)
    travel = 4000 / math.sqrt(slowest * ROCK_VS)
    has_q = rng.random() < 0.3
    lines = [
        f"domain = {{ x = {x}, y = {y}, z = [{bottom:.0f}, 0] }}",
        f"time.end = {2 * middle + 1.5 * travel:.1f}",
        f"output.sample_interval = {middle / 50:.1g}",
        *([f"attenuation.reference_frequency = {2 / middle:.2g}"] if has_q else []),
    ]
    for layer in layers:
        lines += ["[[layer]]", *([f"top = {layer.top}"] if layer.top else [])]
        lines += [f"vp = {layer.vp}", f"vs = {layer.vs}", f"rho = {layer.rho}"]
        if has_q and layer.vs:
            lines += [f"qp = {layer.vs / 10:.0f}", f"qs = {layer.vs / 20:.0f}"]
    lines += ["[[source]]", f"position = [0, 0, {height}]", draw_mechanism(rng)]
    lines += [f"time_function = {pulse}"]
    for index, position in enumerate(receivers):
        lines += ["[[receiver]]", f'name = "r{index}"', f"position = {position}"]
    return "\n".join(lines) + "\n"
