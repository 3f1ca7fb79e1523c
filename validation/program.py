"""Calls of the program, for the validation commands."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("TREMULA", ROOT / "build" / "tremula")).resolve()


def run(
    scenario: Path, out: Path, *overrides: str, ranks: int = 1, is_quiet: bool = False
) -> dict[str, Any]:
    """Runs a scenario, and returns its run.json."""
    command = [str(PROGRAM), "run", str(scenario), "--out", str(out), "--overwrite"]
    command += ["--ranks", str(ranks), *(f"--set={override}" for override in overrides)]
    errors = subprocess.DEVNULL if is_quiet else None
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=errors)
    record: dict[str, Any] = json.loads((out / "run.json").read_text())
    return record


def misfits(test: Path, reference: Path) -> list[dict[str, Any]]:
    """What `compare` says of each receiver."""
    command = [str(PROGRAM), "compare", str(test), str(reference), "--json"]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    receivers: list[dict[str, Any]] = json.loads(output)["receivers"]
    return receivers


def worst_misfit(test: Path, reference: Path) -> float:
    return max(float(receiver["l2"]) for receiver in misfits(test, reference))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: object) -> None:
    print_row(*cells)
    print("|" + "---|" * len(cells))
