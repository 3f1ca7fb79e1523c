#!/usr/bin/python3
"""Runs the papers' experiments, and holds each against something independent.

Arguments choose cases. `terrain_cube` finds its terrain through TREMULA_SAMPLES.
"""

import argparse
import copy
import json
import os
import subprocess
import sys
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import layered_reference
import line_reference
import numpy as np
from layered_scenario import Reals, Table, scenario_of
from media import misfit
from program import PROGRAM, ROOT, print_header, print_row, run


class Figure(NamedTuple):
    what: str
    value: float
    bound: float


@dataclass
class Trial:
    """An example, with changed keys."""

    name: str
    out: Path
    changes: tuple[str, ...]
    ranks: int

    def run(self, *more: str) -> Table:
        scenario = ROOT / "examples" / f"{self.name}.toml"
        return run(scenario, self.out, *self.changes, *more, ranks=self.ranks)

    def table(self, receiver: str, quantity: str = "seismograms") -> Reals:
        return np.loadtxt(self.out / quantity / f"{receiver}.csv", delimiter=",", skiprows=1)

    def against(self, reference: dict[str, Reals], request: float) -> Iterator[Figure]:
        for name, velocity in reference.items():
            yield Figure(f"misfit at {name}", misfit(self.table(name)[:, 1:4], velocity), request)


def interval_of(record: Table) -> float:
    return float(record["scenario"]["output"]["sample_interval"])


def in_layers(record: Table) -> dict[str, Reals]:
    """The layered solver's velocities. No echo of a wall may reach a receiver."""
    keys = copy.deepcopy(record["scenario"])
    walls = keys.get("boundary", {})
    keys["boundary"] = {face: "pml" for face, kind in walls.items() if kind in ("pml", "clamped")}
    keys["output"] = {"sample_interval": interval_of(record)}
    return layered_reference.seismograms(scenario_of(keys))


def against_layers(trial: Trial, *more: str) -> Iterator[Figure]:
    record = trial.run(*more)
    yield from trial.against(in_layers(record), record["planned_accuracy"])


def against_lines(trial: Trial) -> Iterator[Figure]:
    record = trial.run()
    times = trial.table(record["receivers"][0]["name"])[:, 0]
    reference = line_reference.seismograms(record["scenario"], times)
    yield from trial.against(reference, record["planned_accuracy"])


def against_reciprocal(trial: Trial) -> Iterator[Figure]:
    """An explosion's vz at a receiver is the dilatation at its place from a force there."""
    record = trial.run()
    (source,) = record["scenario"]["source"]
    # A source near a side would widen the domain, and so change the ground beyond it.
    receiver = record["receivers"][len(record["receivers"]) // 2]
    direct = trial.table(receiver["name"])[:, 3]
    function = ",".join(f"{key}={value!r}" for key, value in source["time_function"].items())
    force = f"force=[0,0,{source['pressure']}],time_function={{{function}}}"
    back = trial.run(
        f"source=[{{position={receiver['position']},{force}}}]",
        f"receiver=[{{name='source',position={source['position']}}}]",
        f"output={{sample_interval={interval_of(record)},quantities=['strain']}}",
    )
    if (place := back["receivers"][0])["vs"] == 0:
        dilatation = -trial.table("source")[:, 4] / (place["rho"] * place["vp"] ** 2)
    else:
        dilatation = trial.table("source", "strain")[:, 1:4].sum(axis=1)
    yield Figure(
        f"reciprocity at {receiver['name']}", misfit(direct, dilatation), back["planned_accuracy"]
    )


def loh1(trial: Trial) -> Iterator[Figure]:
    """The bounds are the paper's own misfits."""
    record = trial.run()
    reference = trial.out.with_name("loh1-reference")
    layered_reference.write_seismograms(reference, trial.table("near")[:, 0], in_layers(record))
    command = [str(PROGRAM), "compare", str(trial.out), str(reference), "--json"]
    done = subprocess.run([*command, "--band", "0.1", "5"], check=True, stdout=subprocess.PIPE)
    for own in json.loads(done.stdout)["receivers"]:
        yield Figure(f"envelope misfit at {own['name']}", own["em"], 0.05)
        yield Figure(f"phase misfit at {own['name']}", own["pm"], 0.02)


def sea_floor(trial: Trial) -> Iterator[Figure]:
    """Each arrival is timed against the layered solver's, around its time by rays."""
    record = trial.run()
    reference = in_layers(record)
    yield from trial.against(reference, record["planned_accuracy"])
    table = trial.table("hydrophone")
    times, pulse = table[:, 0], record["scenario"]["source"][0]["time_function"]
    arrivals = {"head": 40 / 3 + 2 * (1 / 1.5**2 - 1 / 3**2) ** 0.5, "direct": 40 / 1.5}
    for name, time in (arrivals | {"Scholte": 40 / 1.2455}).items():
        window = np.exp(-(((times - time - pulse["t0"]) / 2) ** 4))
        ours, exact = window * table[:, 1], window * reference["hydrophone"][:, 0]
        slope = np.gradient(exact, times)
        delay = abs((ours - exact) @ slope / (slope @ slope))
        yield Figure(f"error in the {name} wave's time of {time:.2f} s", delay / time, 1e-3)


def elastic_layers(trial: Trial) -> Iterator[Figure]:
    """With the frames' moduli, and the grains' densities."""
    text = (ROOT / "examples" / f"{trial.name}.toml").read_text()
    solids = []
    for pores in (layer["pores"] for layer in tomllib.loads(text)["layer"]):
        rho, mu = pores["rho_solid"], pores["mu"]
        vp = ((pores["lambda"] + 2 * mu) / rho) ** 0.5
        solids.append(f"vp={vp},vs={(mu / rho) ** 0.5},rho={rho}")
    yield from against_layers(trial, "layer=[{{{}}},{{top=0,{}}}]".format(*solids))


def floor_at_rest(trial: Trial) -> Iterator[Figure]:
    still = "layer[0]={vp=1500,vs=0,rho=1020}"
    for name, sign in (("water", 1), ("rock", -1)):
        yield from against_layers(
            trial,
            still,
            f"domain={{x=[-400,2600],y=[0,40],z={sorted([-500 * sign, 1000 * sign])}}}",
            f"source[0].position=[0,20,{500 * sign}]",
            f"receiver=[{{name='{name}',position=[2177.3,20,{533.33 * sign}]}}]",
        )


class Case(NamedTuple):
    example: str
    check: Callable[[Trial], Iterator[Figure]]
    scaled_down: tuple[str, ...] = ()  # unless --as-published
    published: tuple[str, ...] = ()  # where the example is itself scaled down


def ricker(frequency: float) -> tuple[str]:
    return (
        f"source[0].time_function={{type='ricker',frequency={frequency},t0={1.5 / frequency}}}",
    )


CASES = {
    "loh1": Case("loh1-brune", loh1),
    "terrain_cube": Case("terrain-cube", against_reciprocal),
    "lens": Case("lens", against_reciprocal, ricker(0.25)),
    "sea_floor": Case("sea-floor", sea_floor, ricker(0.5)),
    "caustics": Case("caustics", against_reciprocal, published=ricker(5)),
    "rough_block": Case("rough-surface", against_reciprocal, published=ricker(1e6)),
    "porous_layers": Case("porous-layers", against_lines),
    "elastic_layers": Case("porous-layers", elastic_layers),
    "sea_bed": Case("porous-sea-bed", against_lines),
    "flow_over_rock": Case("moving-water", against_lines),
    "floor_at_rest": Case("moving-water", floor_at_rest),
    "wavy_floor": Case("bathymetry", against_reciprocal, published=ricker(10)),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"default: all of {', '.join(CASES)}")
    parser.add_argument("--as-published", action="store_true", help="some then need a cluster")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    print_header("case", "figure", "ours", "bound")
    missed = 0
    for name in options.cases or CASES:
        case = CASES[name]
        changes = [
            "output.slice=[]",
            *(case.published if options.as_published else case.scaled_down),
        ]
        if name == "terrain_cube":
            changes.append(f"topography.file='{os.environ['TREMULA_SAMPLES']}/dem/N44W072.hgt'")
        out = ROOT / "build" / "validation" / "papers" / name
        for figure in case.check(Trial(case.example, out, (*changes, *options.set), options.ranks)):
            print_row(name, figure.what, f"{100 * figure.value:.2g} %", f"{100 * figure.bound:g} %")
            missed += not figure.value < figure.bound
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
