#!/usr/bin/python3
"""Runs drawn scenarios of flat layers, and holds their misfits against request and estimate.

Constants are fitted on seeds up to 2290, and from 2531 to 2560. Figures are reported from the
others over 2400; once something has been mended for one of those, take a new range.
"""

import argparse
import json
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

from accuracy import reference_for
from drawn_scenario import scenario_text
from program import ROOT, print_header, print_row, run, worst_misfit

# An estimate is good between these multiples of the misfit, or if both are under the floor.
GOOD_RATIOS = (0.5, 5)
FLOOR = 0.003


class Outcome(NamedTuple):
    seed: int
    request: float
    misfit: float
    estimate: float
    node_updates: float
    share_of_estimate: float  # its time, over that of the rest

    @property
    def is_estimated_well(self) -> bool:
        low, high = (ratio * self.misfit for ratio in GOOD_RATIOS)
        return low <= self.estimate <= high or max(self.misfit, self.estimate) < FLOOR


def outcome_of(seed: int, request: float, out: Path) -> Outcome:
    scenario = out / f"seed-{seed}.toml"
    text = scenario_text(seed)
    if not scenario.exists() or scenario.read_text() != text:
        scenario.write_text(text)
    folder = out / scenario.stem / f"{request:g}"
    record = run(scenario, folder, f"mesh.accuracy={request}")
    seconds = record["estimate_seconds"]
    outcome = Outcome(
        seed,
        request,
        worst_misfit(folder, reference_for(scenario, out)),
        record["estimated_misfit"],
        record["node_updates"],
        seconds / (record["wall_seconds"] - seconds),
    )
    folder.with_name(f"{request:g}.json").write_text(json.dumps(outcome))
    return outcome


def summarise(outcomes: list[Outcome]) -> None:
    print_header(
        *("request", "seeds", "met", "misses that said so", "false alarms"),
        *("median over request", "worst", "good estimates", "median time of estimate"),
    )
    for request in sorted({outcome.request for outcome in outcomes}, reverse=True):
        own = [outcome for outcome in outcomes if outcome.request == request]
        misses = [outcome for outcome in own if outcome.misfit > request]
        print_row(
            f"{100 * request:g} %",
            len(own),
            len(own) - len(misses),
            f"{sum(outcome.estimate > request for outcome in misses)} of {len(misses)}",
            sum(outcome.misfit <= request < outcome.estimate for outcome in own),
            f"{statistics.median(outcome.misfit for outcome in own) / request:.2f}",
            f"{max(outcome.misfit for outcome in own) / request:.2f}",
            sum(outcome.is_estimated_well for outcome in own),
            f"{100 * statistics.median(outcome.share_of_estimate for outcome in own):.0f} %",
        )


def plot(outcomes: list[Outcome], file: Path) -> None:
    from matplotlib.figure import Figure  # type: ignore[import-untyped, unused-ignore]

    figure = Figure(figsize=(9, 4), layout="constrained")
    achieved, estimated = figure.add_subplot(121), figure.add_subplot(122)
    misfits = [100 * outcome.misfit for outcome in outcomes]
    # Seeds are spread sideways, so that each shows.
    achieved.loglog([100 * o.request * 1.03 ** (o.seed % 11 - 5) for o in outcomes], misfits, ".")
    estimated.loglog([100 * outcome.estimate for outcome in outcomes], misfits, ".")
    for axes, label in ((achieved, "requested"), (estimated, "the run's own estimate")):
        axes.loglog([0.02, 10], [0.02, 10], color="grey", linewidth=1)
        axes.set(xlabel=f"{label} (%)", ylabel="misfit at the worst receiver (%)")
    figure.savefig(file, dpi=90)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=[2401, 2500], metavar="SEED")
    parser.add_argument("--accuracy", type=float, nargs="*", default=[0.01])
    parser.add_argument("--out", type=Path, default=ROOT / "build" / "validation" / "drawn")
    parser.add_argument("--plot", type=Path, help="of all the runs in --out with those seeds")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    seeds = range(options.seeds[0], options.seeds[1] + 1)
    for seed in seeds:
        for request in options.accuracy:
            print(outcome_of(seed, request, options.out), flush=True)
    files = [file for seed in seeds for file in options.out.glob(f"seed-{seed}/*.json")]
    outcomes = [Outcome(*json.loads(file.read_text())) for file in files]
    summarise(outcomes)
    if options.plot:
        plot(outcomes, options.plot)
    return 1 if any(outcome.misfit > outcome.request for outcome in outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
