#!/usr/bin/python3
"""Prints the busiest rank's share on 1 to 32 ranks, and the cost of 10 and 100 million unknowns."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "validation"))

from program import ROOT, print_header, print_row, run

OUT = ROOT / "build" / "benchmarks" / "ranks"
SCENARIO = ROOT / "tests" / "data" / "scenarios" / "everything.toml"
SHORT = ["mesh.dynamic=false", "mesh.degree=5", "mesh.element_size=200", "time.end=0.04"]
SHORT += ["source[0].time_function={type='triangle',duration=0.5}", "output.sample_interval=0.001"]
SHORT += ["receiver[0].position=[100,50,-1300]", "mesh.max_frequency=3", "mesh.source_size=100"]


def main() -> None:
    print_header("ranks", "elements", "same bytes", "work", "messages", "kB", "MB")
    alone = b""
    for ranks in (1, 2, 4, 8, 16, 32):
        record = run(SCENARIO, OUT, *SHORT, ranks=ranks)
        seismogram = (OUT / "seismograms" / "water.csv").read_bytes()
        alone = alone or seismogram
        busiest = record["busiest_rank"]
        print_row(
            ranks,
            record["elements"] // ranks,
            seismogram == alone,
            f"{record['imbalance']['work']:.3f}",
            f"{busiest['messages_per_step']:.1f}",
            f"{busiest['bytes_per_step'] / 1e3:.0f}",
            f"{busiest['memory_bytes'] / 1e6:.0f}",
        )
    print_header("unknowns", "ns a node update", "memory", "predicted", "checkpoint")
    for length in (40, 404):
        keys = [f"domain.x=[0,{length}]", "time.end=0.2", "checkpoint.wall_interval=1e9"]
        record = run(ROOT / "bench" / "block.toml", OUT, *keys, ranks=2)
        print_row(
            f"{record['unknowns']:.3g}",
            f"{1e9 * record['stepping_seconds'] / record['node_updates']:.1f}",
            f"{record['peak_memory_bytes'] / 1e6:.0f} MB",
            f"{record['memory_bytes'] / 1e6:.0f} MB",
            f"{record['checkpoint_seconds']:.1f} s",
        )


if __name__ == "__main__":
    main()
