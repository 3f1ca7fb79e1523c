#!/usr/bin/python3
"""Runs examples/grenoble-elastic.toml without its basin in Tremula and SW4, and prints misfits."""

import argparse
import csv
import re
import sys
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import sw4
from osgeo import osr  # type: ignore[import-untyped, unused-ignore]
from program import ROOT, misfits, print_header, print_row, run
from sw4 import Array

EXAMPLES = ROOT / "examples"
OUT = ROOT / "build" / "grenoble"
DEPTH = 38000  # under the deepest interface
TERRAIN_SPACING = 200
MOST_MISFIT = 0.05


def without_basin(data: Path) -> str:
    text = re.sub(r"(?s)\[\[basin]].*?\n\n", "", (EXAMPLES / "grenoble-elastic.toml").read_text())
    text = text.replace('"data/', f'"{data.resolve()}/').replace('maps = ["pgv"]', "")
    return text.replace('"grenoble-stations', f'"{EXAMPLES}/grenoble-stations')


def read_rows(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(line for line in file.read_text().splitlines() if line[0] != "#"))


def locate(origin: dict[str, float], place: dict[str, Any]) -> tuple[Array, float]:
    """x and y, and the angle from the y axis to true north, clockwise."""
    degrees, metres = osr.SpatialReference(), osr.SpatialReference()
    degrees.ImportFromProj4("+proj=longlat +datum=WGS84")
    metres.ImportFromProj4(
        f"+proj=tmerc +datum=WGS84 +lon_0={origin['longitude']} +lat_0={origin['latitude']}"
    )
    project = osr.CoordinateTransformation(degrees, metres).TransformPoint
    here, north = (
        np.array(project(float(place["longitude"]), float(place["latitude"]) + step)[:2])
        for step in (0, 1e-4)
    )
    return here, float(np.arctan2(*(north - here)))


def survey_terrain(text: str, x: Array, y: Array) -> Array:
    """The smoothed terrain, from where a very coarse run puts a grid of receivers."""
    grid = f'name = "T"\nfrom = [0, 0]\nto = [{x[-1]}, {y[-1]}]\ncounts = [{len(x)}, {len(y)}]'
    scenario = OUT / "survey.toml"
    scenario.write_text(re.sub(r'file = ".*stations.csv"', grid, text))
    coarse = ("mesh.element_size=10000", "mesh.degree=4", "time.end=0.1", 'output.formats=["hdf5"]')
    run(scenario, OUT / "survey", *coarse, "source[0].low_pass=100")  # a short lead-in
    terrain = np.full((len(x), len(y)), np.nan)
    for row in read_rows(OUT / "survey" / "stations.csv"):
        terrain[round(float(row["x"]) / x[1]), round(float(row["y"]) / y[1])] = float(row["z"])
    return terrain


def filtered_impulse(corner: float) -> tuple[Array, Array]:
    """The response of `low_pass`: a sinc under Blackman's window. The source is far shorter."""
    periods = np.linspace(-2.75, 2.75, 551)
    rates = np.sinc(2 * periods) * np.blackman(len(periods))
    return periods / corner, rates / np.trapz(rates, periods / corner)


def problem_of(text: str) -> tuple[sw4.Problem, dict[str, float]]:
    """Also gives each station's angle to true north."""
    scenario = tomllib.loads(text)
    origin = scenario["domain"]["origin"]
    x, y = (np.arange(0.0, scenario["domain"][axis][1] + 1, TERRAIN_SPACING) for axis in "xy")
    layers = [
        sw4.Layer(
            layer.get("depth", -layer.get("top", 0)),
            "top" in layer,
            {key: layer[key] for key in ("vp", "vs", "rho")},
        )
        for layer in scenario["layer"]
    ]
    event = scenario["source"][0]
    epicentre, angle = locate(origin, event)
    mechanism = {key: event[key] for key in ("strike", "dip", "rake", "m0")}
    mechanism["strike"] += np.degrees(angle)
    source = sw4.Source(
        np.append(epicentre, event["depth"]), mechanism, *filtered_impulse(event["low_pass"])
    )
    rows = read_rows(Path(scenario["receiver"][0]["file"]))
    places = {row["name"]: locate(origin, row) for row in rows if float(row["depth"]) == 0}
    stations = {name: place[0] for name, place in places.items()}
    terrain = survey_terrain(text, x, y)
    problem = sw4.Problem(x, y, terrain, DEPTH, layers, source, stations, scenario["time"]["end"])
    return problem, {name: place[1] for name, place in places.items()}


def run_sw4(program: Path, text: str, spacing: float, out: Path) -> None:
    problem, angles = problem_of(text)
    records = sw4.run(program, problem, spacing, out)
    (out / "seismograms").mkdir()
    for name, table in records.items():
        horizontal = (table[:, 1] + 1j * table[:, 2]) * np.exp(1j * angles[name])
        table[:, 1], table[:, 2] = horizontal.real, horizontal.imag
        file = out / "seismograms" / f"{name}.csv"
        np.savetxt(file, table, "%.9g", ",", header="time,vx,vy,vz", comments="")


def compare(test: str, reference: str) -> float:
    rows = misfits(OUT / test, OUT / reference)
    worst = max(rows, key=lambda row: row["l2"])
    median = np.median([row["l2"] for row in rows])
    print_row(test, reference, f"{100 * median:.2f} %", f"{100 * worst['l2']:.2f} %", worst["name"])
    return float(worst["l2"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sw4", type=Path, help="SW4's program")
    parser.add_argument("data", type=Path, help="the folder that holds grenoble/")
    parser.add_argument("--spacings", nargs="*", type=float, default=[600, 400])
    parser.add_argument("--accuracies", nargs="*", type=float, default=[0.05, 0.01, 0.003])
    parser.add_argument("--reuse", action="store_true", help="keep the runs that are finished")
    options = parser.parse_args()
    OUT.mkdir(parents=True, exist_ok=True)
    text = without_basin(options.data)
    (OUT / "rock.toml").write_text(text)

    def is_wanted(name: str) -> bool:
        return not (options.reuse and (OUT / name / "seismograms").exists())

    theirs = {f"sw4-{h:g}": h for h in sorted(options.spacings, reverse=True)}
    ours = {f"tremula-{a:g}": a for a in sorted(options.accuracies, reverse=True)}
    for name in filter(is_wanted, theirs):
        run_sw4(options.sw4, text, theirs[name], OUT / name)
    for name in filter(is_wanted, ours):
        run(OUT / "rock.toml", OUT / name, f"mesh.accuracy={ours[name]}")

    print_header("run", "against", "median", "worst", "at")
    for names in (list(theirs), list(ours)):
        for name in names[:-1]:
            compare(name, names[-1])
    between = [compare(name, finest) for finest in list(theirs)[-1:] for name in ours]
    sys.exit(bool(between) and between[-1] > MOST_MISFIT)


if __name__ == "__main__":
    main()
