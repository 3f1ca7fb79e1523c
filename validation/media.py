#!/usr/bin/python3
"""Prints the misfits of runs in moving water, apatite and porous beds. Arguments choose cases."""

import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from closed_forms import axial_velocity, convected_pressure, porous_reflection
from layered_scenario import Reals
from program import ROOT, print_header, print_row, run

CASES = ROOT / "validation" / "media"
Misfits = dict[str, float]


def _seismogram(out: Path, name: str) -> Reals:
    return np.loadtxt(out / "seismograms" / f"{name}.csv", delimiter=",", skiprows=1)


def misfit(test: Reals, reference: Reals) -> float:
    return float(np.linalg.norm(test - reference) / np.linalg.norm(reference))


def _keys(scenario: Path) -> dict[str, Any]:
    return tomllib.loads(scenario.read_text())


def moving_water(out: Path, *overrides: str) -> Misfits:
    record = run(CASES / "convected.toml", out, *overrides)
    layer, source = record["scenario"]["layer"][0], record["scenario"]["source"][0]
    pulse = source["time_function"]
    misfits = {}
    for receiver in record["receivers"]:
        table = _seismogram(out, receiver["name"])
        offset, flow = np.array(receiver["position"]), np.array(layer["flow"])
        exact = convected_pressure(
            offset, flow, layer["vp"], pulse["sigma"], table[:, 0] - pulse["t0"]
        )
        misfits[receiver["name"]] = misfit(table[:, 4], source["pressure"] * exact)
    return misfits


def apatite(out: Path, *overrides: str) -> Misfits:
    keys = run(ROOT / "examples" / "apatite.toml", out, *overrides)["scenario"]
    table = _seismogram(out, "axis")
    source, layer = keys["source"][0], keys["layer"][0]
    periods = (table[:, 0] - source["time_function"]["t0"]) * source["time_function"]["frequency"]
    force = source["force"][2] * np.cos(2 * np.pi * periods) * np.exp(-2 * periods**2)
    exact = np.zeros_like(table[:, 1:4])
    depth = -keys["receiver"][0]["position"][2]
    exact[:, 2] = axial_velocity(layer["stiffness"], layer["rho"], depth, force, table[1, 0])
    return {"on the axis": misfit(table[:, 1:4], exact)}


def rotated_apatite(out: Path, *overrides: str) -> Misfits:
    """The medium, the force and the receiver are tipped by 40 degrees toward the north-east."""
    scenario = CASES / "crystal.toml"
    keys = _keys(scenario)
    angle, axis = np.radians(40), np.array([-1, 1, 0]) / np.sqrt(2)
    cross = np.cross(np.eye(3), axis)
    turn = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    tipped = ["layer[0].tilt=40", "layer[0].azimuth=45"]
    tipped += [f"source[0].force={(turn @ keys['source'][0]['force']).tolist()}"]
    tipped += [f"receiver[0].position={(turn @ keys['receiver'][0]['position']).tolist()}"]
    run(scenario, out / "upright", *overrides)
    run(scenario, out / "tipped", *tipped, *overrides)
    upright, turned = (_seismogram(out / name, "a")[:, 1:4] for name in ("upright", "tipped"))
    return {"against upright": misfit(turned @ turn, upright)}


def porous_bed(out: Path, *overrides: str) -> Misfits:
    """Line sources repeat along x, so the receivers' sum with a cosine has one wavenumber."""
    scenario = CASES / "porous-bed.toml"
    keys = _keys(scenario)
    water, pores = keys["layer"][0], keys["layer"][1]["pores"]
    period = keys["domain"]["x"][1]
    receiver_z = keys["receiver"][0]["from"][2]
    misfits = {}
    for name, surface, resistance, viscosity in [
        ("open", "'open'", 0, 0),
        ("sealed", "'sealed'", np.inf, 0),
        ("imperfect", "{ resistance = 5e6 }", 5e6, 0),
        ("open, viscous", "'open'", 0, 1e-7),
        ("open, as viscous as water", "'open'", 0, 1e-3),
    ]:
        changes = [f"layer[1].pores.surface={surface}", f"layer[1].pores.viscosity={viscosity}"]
        record = run(scenario, out, *changes, *overrides)
        tables = np.array([_seismogram(out, receiver["name"]) for receiver in record["receivers"]])
        times, x = tables[0, :, 0], np.array([r["position"][0] for r in record["receivers"]])
        # A complex frequency fades out the waves that linger at their cut-off.
        omega = 2 * np.pi * keys["source"][0]["time_function"]["frequency"] + 8j / times[-1]
        fourier = np.exp(1j * omega * times)
        for k in (0, 2 * np.pi / period):
            p, vz = (np.cos(k * x) @ tables[:, :, column] @ fourier for column in (4, 3))
            vertical = np.sqrt((omega / water["vp"]) ** 2 - k**2)
            rising = water["rho"] * omega / vertical * vz
            found = (p + rising) / (p - rising) * np.exp(-2j * vertical * receiver_z)
            bed = pores | {"viscosity": viscosity}
            exact = porous_reflection(bed, (water["rho"], water["vp"]), resistance, omega, k)
            angle = np.degrees(np.arcsin(k * water["vp"] / omega.real))
            misfits[f"{name}, {angle:.0f} degrees"] = abs(found / exact - 1)
    return misfits


def main(names: list[str]) -> int:
    cases: dict[str, Callable[[Path], Misfits]] = {
        case.__name__: case for case in (moving_water, apatite, rotated_apatite, porous_bed)
    }
    print_header("case", "where", "misfit")
    worst = 0.0
    for name in names or cases:
        for where, value in cases[name](ROOT / "build" / "validation" / name).items():
            print_row(name, where, f"{100 * value:.2g} %")
            worst = max(worst, value)
    return 1 if worst > 0.01 else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
