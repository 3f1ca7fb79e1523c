"""Checks of the layered solution against closed forms, reciprocity and stored seismograms."""

import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "validation"))

from layered_reference import main, seismograms
from layered_scenario import (
    InputError,
    Layer,
    Pulse,
    Reals,
    Scenario,
    Source,
    double_couple,
    read_scenario,
)

DATA = Path(__file__).resolve().parents[1] / "data"
ROCK = Layer(np.inf, 2670, 6000, 3464)
TIMES = np.linspace(0, 2, 41, dtype=np.float64)
GAUSSIAN = Pulse(0.2, 0.8)
NO_FORCE, NO_MOMENT = np.zeros(3), np.zeros((3, 3))


def misfit(actual: Reals, expected: Reals) -> float:
    return float(np.linalg.norm(actual - expected) / np.linalg.norm(expected))


def pulse_value(pulse: Pulse, times: Reals) -> Reals:
    phase = ((times - pulse.t0) / pulse.sigma) ** 2 / 2
    factor = 1 - 2 * phase if pulse.ricker else 1 / (pulse.sigma * np.sqrt(2 * np.pi))
    return np.asarray(factor * np.exp(-phase))


def stokes(offset: Reals, pulse: Pulse, times: Reals) -> Reals:
    """Displacement (times, 3, 3) per force in the whole space: Aki and Richards's (4.23)."""
    r = float(np.linalg.norm(offset))
    radial = np.outer(offset, offset) / r**2
    p, s = r / ROCK.vp, r / ROCK.vs
    nodes, weights = np.polynomial.legendre.leggauss(24)
    delays = p + (s - p) * (nodes + 1) / 2
    near = pulse_value(pulse, times[:, None] - delays) @ (delays * weights) * (s - p) / 2
    total = (
        np.multiply.outer(near, 3 * radial - np.eye(3))
        + np.multiply.outer(p**2 * pulse_value(pulse, times - p), radial)
        + np.multiply.outer(s**2 * pulse_value(pulse, times - s), np.eye(3) - radial)
    )
    return np.asarray(total / (4 * np.pi * ROCK.rho * r**3))


def whole_space_velocity(source: Source, position: Reals) -> Reals:
    offset, pulse, dt, dx = position - source.position, source.pulse, 1e-5, 1e-2
    rate = (stokes(offset, pulse, TIMES + dt) - stokes(offset, pulse, TIMES - dt)) / (2 * dt)
    velocity: Reals = rate @ source.force
    for shift, couple in zip(dx * np.eye(3), source.moment, strict=True):
        change = stokes(offset + shift, pulse, TIMES) - stokes(offset - shift, pulse, TIMES)
        velocity -= change @ couple / (2 * dx)
    return velocity


class LayeredReference(unittest.TestCase):
    def check_whole_space(self, layers: list[Layer], sources: list[Source], at: Reals) -> None:
        actual = seismograms(Scenario(layers, sources, {"r": at}, TIMES))["r"]
        expected = np.sum([whole_space_velocity(source, at) for source in sources], axis=0)
        self.assertLess(misfit(actual, expected), 1e-6)

    def test_each_force_and_moment_in_the_whole_space(self) -> None:
        axes = np.eye(3)
        couples = [np.outer(axes[i], axes[j]) for i in range(3) for j in range(i + 1)]
        cases = [(f, NO_MOMENT) for f in axes] + [(NO_FORCE, m + m.T) for m in couples]
        for force, moment in cases:
            with self.subTest(force=force, moment=moment):
                source = Source(np.array([100.0, -200, 0]), force, moment, GAUSSIAN)
                self.check_whole_space([ROCK], [source], np.array([900.0, 1100, -1500]))

    def test_sources_below_and_level_with_the_receiver_across_false_interfaces(self) -> None:
        layers = [Layer(top, ROCK.rho, ROCK.vp, ROCK.vs) for top in (np.inf, -300, -998)]
        force, moment = np.array([1, -2, 3]) / 1000, double_couple(20, 50, 70) + np.eye(3)
        sources = [
            Source(np.array([0.0, 0, -1000]), force, moment, Pulse(0.2, 0.5, ricker=True)),
            Source(np.array([2000.0, -900, 0]), force, moment, GAUSSIAN),
        ]
        self.check_whole_space(layers, sources, np.zeros(3))

    def test_reciprocity_through_a_thin_soft_layer(self) -> None:
        layers = [Layer(0, 1800, 1500, 250), Layer(-20, 2600, 4000, 2000)]
        a, b = np.array([0.0, 0, -17]), np.array([900.0, 500, -23])
        force_a, force_b = np.array([1.0, 2, 3]), np.array([-2.0, 1, 1])

        def velocity(origin: Reals, force: Reals, at: Reals) -> Reals:
            source = Source(origin, force, NO_MOMENT, GAUSSIAN)
            return seismograms(Scenario(layers, [source], {"r": at}, TIMES))["r"]

        there, back = velocity(a, force_a, b) @ force_b, velocity(b, force_b, a) @ force_a
        self.assertLess(misfit(there, back), 1e-8)

    def test_double_couples_of_simple_faults(self) -> None:
        left_lateral_striking_north = [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
        np.testing.assert_allclose(double_couple(0, 90, 0), left_lateral_striking_north, atol=1e-15)
        np.testing.assert_allclose(double_couple(90, 45, 90), np.diag([0, -1, 1]), atol=1e-15)
        top_moves_north = [[0, 0, 0], [0, 0, 1], [0, 1, 0]]
        np.testing.assert_allclose(double_couple(0, 0, 0), top_moves_north, atol=1e-15)

    def test_command_reproduces_lambs_problem(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            self.assertEqual(main([str(DATA / "scenarios" / "lamb.toml"), folder]), 0)
            for name in ("r1.csv", "r2.csv"):
                actual, expected = (
                    np.loadtxt(place / name, delimiter=",", skiprows=1)
                    for place in (Path(folder), DATA / "reference" / "lamb")
                )
                np.testing.assert_allclose(actual[:, 0], expected[:, 0])
                self.assertLess(misfit(actual[:, 1:], expected[:, 1:]), 1e-5)

    def test_attenuation_and_water(self) -> None:
        for case, tolerance in (("loh3", 1e-5), ("ocean", 1e-3)):
            found = seismograms(read_scenario(DATA / "scenarios" / f"{case}.toml"))
            for name, velocity in found.items():
                file = DATA / "reference" / case / f"{name}.csv"
                expected = np.loadtxt(file, delimiter=",", skiprows=1)
                self.assertLess(misfit(velocity, expected[:, 1:4]), tolerance)

    def test_refuses_what_it_cannot_solve(self) -> None:
        text = (DATA / "scenarios" / "lamb.toml").read_text()
        for old, new, cause in (
            ("vs = 3464", "vs = -1", "vs must be positive"),
            ("vs = 3464", "vs = 3464\nkosloff = 1", "layer.kosloff"),
            ("vs = 3464", "", "'vs' is missing"),
            ("gaussian", "triangle", "triangle"),
            ("[time]", "[boundary]\nsides = 'free'\n[time]", "boundary.sides"),
            ("[3000, 0, 0]", "[3000, 0, 1]", "above the free surface"),
            ("[3000, 0, 0]", "[0, 0, -100]", "r1 lies on a source"),
        ):
            with self.subTest(cause), tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "scenario.toml"
                path.write_text(text.replace(old, new))
                self.assertRaisesRegex(InputError, cause, read_scenario, path)


if __name__ == "__main__":
    unittest.main()
