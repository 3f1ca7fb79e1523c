#!/usr/bin/python3
"""Kills jobs with SIGKILL at random moments, resumes them on 1 to 3 ranks, and compares bytes."""

import argparse
import random
import shutil
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from program import PROGRAM, ROOT, run

SCENARIO = ROOT / "tests" / "data" / "scenarios" / "everything.toml"


def results_in(out: Path) -> dict[str, bytes]:
    files = [*(out / "seismograms").iterdir(), *out.glob("maps/*"), *out.glob("elements.csv")]
    return {file.name: file.read_bytes() for file in files}


def resume_command(out: Path, ranks: int, *overrides: str) -> list[str]:
    command = [str(PROGRAM), "run", str(SCENARIO), "--out", str(out), "--resume"]
    return [*command, "--ranks", str(ranks), *(f"--set={key}" for key in overrides)]


def kill_and_resume(folder: Path, kills: int, seed: int) -> Counter[str]:
    """Counts the kills, those that cut a checkpoint short, and the runs that match or differ."""
    chance = random.Random(seed)
    run(SCENARIO, folder / "whole")
    expected = results_in(folder / "whole")
    out = folder / "killed"
    shutil.rmtree(out, ignore_errors=True)
    counts: Counter[str] = Counter()
    while counts["kills"] < kills or out.exists():
        command = resume_command(out, chance.randint(1, 3), "checkpoint.wall_interval=0.03")
        started = time.time()
        job = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        if counts["kills"] < kills:
            # One in five dies as it starts, and the rest soon after their first checkpoint.
            early = chance.random() < 0.2
            while not early and job.poll() is None and _newest(out) < started:
                time.sleep(0.005)
            time.sleep(chance.uniform(0, 1.0 if early else 0.15))
            job.kill()
        if job.wait() == 0:
            counts["same" if results_in(out) == expected else "different"] += 1
            shutil.rmtree(out)
        elif job.returncode == -9:
            counts["kills"] += 1
            counts["within a checkpoint"] += any(out.glob("checkpoints/*.part"))
        else:
            raise RuntimeError(f"{' '.join(command)} exited with {job.returncode}")
    return counts


def _newest(out: Path) -> float:
    folder = out / "checkpoints"
    return folder.stat().st_mtime if folder.exists() else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    counts = kill_and_resume(ROOT / "build" / "validation" / "kills", parser.parse_args().kills, 1)
    print(dict(counts))
    return 1 if counts["different"] else 0


if __name__ == "__main__":
    sys.exit(main())
