#!/usr/bin/python3
"""Prints the processor time to a given misfit on one core, for Tremula and its peers.

Tremula gets each scenario as it is, with only an accuracy. A row is left out if its peer is.
"""

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "validation"))

import specfem
from measure import Usage, measure
from program import PROGRAM, ROOT, print_header, print_row, run, worst_misfit
from specfem import Grid, Pulse

DATA = ROOT / "tests" / "data"
OUT = ROOT / "build" / "peers"
SMOOTH = Pulse(0.2, 1.2, 10)
SHARP = Pulse(0.06, 0.36, 9)
OF_BOWL = Pulse(0.3, 1.8, 12)
SHARP_GRID = Grid((-1000, 6590), (-1000, 8660), 345, 3400, (5, 4), 2, 0.0012)
FINER = 0.01  # the request of the run that stands for a missing reference


@dataclass(frozen=True)
class Row:
    scenario: Path
    accuracy: float
    peer: str
    run_peer: Callable[[Path], Usage]  # which leaves its seismograms in that folder


def run_tremula(program: Path, scenario: Path, accuracy: float, out: Path) -> Usage:
    command = [str(program.resolve()), "run", str(scenario), "--overwrite", "--ranks", "1"]
    return measure([*command, "--out", str(out), f"--set=mesh.accuracy={accuracy}"], ROOT)


def run_seissol(program: Path, out: Path) -> Usage:
    import seissol

    return seissol.run(program, out, SMOOTH, seissol.TUNED)


def grenoble_with(data: Path) -> Path:
    examples = ROOT / "examples"
    text = (examples / "grenoble-elastic.toml").read_text()
    text = text.replace('"data/', f'"{data.resolve()}/')
    scenario = OUT / "grenoble.toml"
    scenario.write_text(text.replace('"grenoble-stations', f'"{examples}/grenoble-stations'))
    return scenario


def rows_for(options: argparse.Namespace) -> dict[str, Row]:
    loh1, sharp, bowl = (DATA / "scenarios" / f"{n}.toml" for n in ("loh1", "loh1-sharp", "bowl"))
    rows = {}
    if options.specfem and options.specfem_loh1:
        layered = partial(specfem.run, options.specfem, options.specfem_loh1)
        rows["loh1"] = Row(loh1, 0.01, "SPECFEM3D", partial(layered, pulse=SMOOTH))
        rows["loh1-sharp"] = Row(
            sharp, 0.01, "SPECFEM3D", partial(layered, pulse=SHARP, grid=SHARP_GRID)
        )
    if options.specfem and options.specfem_bowl:
        basin = partial(specfem.run, options.specfem, options.specfem_bowl, pulse=OF_BOWL)
        rows["bowl"] = Row(bowl, 0.02, "SPECFEM3D", partial(basin, fills_bowl=True))
    if options.seissol:
        rows["seissol"] = Row(loh1, 0.01, "SeisSol", partial(run_seissol, options.seissol))
    if options.release and options.data:
        grenoble = grenoble_with(options.data)
        earlier = partial(run_tremula, options.release, grenoble, 0.05)
        rows["grenoble"] = Row(grenoble, 0.05, "the first release", earlier)
    return rows


def reference_for(scenario: Path) -> Path:
    folder = DATA / "reference" / scenario.stem
    if not folder.exists():
        folder = OUT / scenario.stem / "reference"
        run(scenario, folder, f"mesh.accuracy={FINER}", "mesh.estimate=false")
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--specfem", type=Path, help="SPECFEM3D's bin folder")
    parser.add_argument("--specfem-loh1", type=Path, help="its DATA folder for loh1 at 1 %%")
    parser.add_argument("--specfem-bowl", type=Path, help="its DATA folder for bowl at 2 %%")
    parser.add_argument("--seissol", type=Path, help="SeisSol's program, of order 5")
    parser.add_argument("--release", type=Path, help="the program of Tremula's first release")
    parser.add_argument("--data", type=Path, help="the examples' data folder")
    parser.add_argument("--rows", nargs="+", help="only these")
    options = parser.parse_args()
    OUT.mkdir(parents=True, exist_ok=True)
    print_header("problem", "Tremula", "peer", "its figures", "ratio of times")
    for name, row in rows_for(options).items():
        if options.rows and name not in options.rows:
            continue
        ours, theirs = OUT / name / "tremula", OUT / name / "peer"
        usages = run_tremula(PROGRAM, row.scenario, row.accuracy, ours), row.run_peer(theirs)
        reference = reference_for(row.scenario)
        cells = [
            f"{100 * worst_misfit(out, reference):.2f} %, {usage.seconds:.1f} s, "
            f"{usage.memory / 1e6:.0f} MB"
            for out, usage in zip((ours, theirs), usages, strict=True)
        ]
        ratio = usages[1].seconds / usages[0].seconds
        problem = f"{row.scenario.stem} at {100 * row.accuracy:g} %"
        print_row(problem, cells[0], row.peer, cells[1], f"{ratio:.1f}")


if __name__ == "__main__":
    main()
