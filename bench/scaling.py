#!/usr/bin/python3
"""Prints how the cost of a node update changes with size, local stepping and ranks."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parent.parent / "validation"))

from program import ROOT, print_header, print_row, run

OUT = ROOT / "build" / "scaling"
ROUNDS = 3


def block(cells: tuple[int, int, int], *keys: str, ranks: int = 1, name: str = "a") -> Any:
    """A run of about a hundred million node updates."""
    x, y, z = cells
    extent = [f"domain.x=[0,{x}]", f"domain.y=[0,{y}]", f"domain.z=[{-z},0]"]
    end = f"time.end={max(5000 / (x * y * z), 0.1)}"
    return run(ROOT / "bench" / "block.toml", OUT / name, *extent, end, *keys, ranks=ranks)


def cost(record: dict[str, Any]) -> float:
    return float(record["stepping_seconds"] / record["node_updates"])


def main() -> None:
    large = (16, 16, 16)
    box = "mesh.box=[{ x = [0, 4], y = [0, 4], z = [-4, 0], element_size = 0.5 }]"
    costs: dict[str, list[float]] = {}
    for _ in range(ROUNDS):
        records = {
            "small": block((8, 8, 4)),
            "huge": block((40, 40, 16)),
            "local": block(large, box),
            "global": block(large, box, "time.local_stepping=false"),
            "ranks": block(large, ranks=2),
        }
        with ThreadPoolExecutor() as pool:
            records["pair"] = max(pool.map(lambda name: block(large, name=name), "ab"), key=cost)
        for name, record in records.items():
            costs.setdefault(name, []).append(cost(record))
    best = {name: min(values) for name, values in costs.items()}
    extra = {
        key: records["huge"][key] - records["small"][key]
        for key in ("peak_memory_bytes", "unknowns")
    }

    print_header("quantity", "measured")
    print_row(
        "cost of a node update, 25,600 elements over 256", f"{best['huge'] / best['small']:.2f}"
    )
    print_row(
        "local stepping's gain over its ideal", f"{100 * best['global'] / best['local']:.0f} %"
    )
    print_row("2 ranks over 2 independent processes", f"{50 * best['pair'] / best['ranks']:.0f} %")
    print_row("bytes a node", f"{9 * extra['peak_memory_bytes'] / extra['unknowns']:.0f}")


if __name__ == "__main__":
    main()
