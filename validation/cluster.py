#!/usr/bin/python3
"""Measures what matters on a cluster: memory, the partition's balance, and a run over TCP.

`network` needs root, and makes two network namespaces of its own.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal  # type: ignore[import-untyped, unused-ignore]
from program import PROGRAM, ROOT, print_header, print_row, run
from scipy.io import netcdf_file  # type: ignore[import-untyped, unused-ignore]

OUT = ROOT / "build" / "validation" / "cluster"
DATA = ROOT / "tests" / "data"
WIDTH = 60_000
LARGE_FILES = f"""
domain = {{ x = [0, {WIDTH}], y = [0, {WIDTH}], z = [-20000, 0] }}
topography.file = "terrain.tif"
time.end = 0.3
mesh = {{ accuracy = 0.05, degree = 5, estimate = false, dynamic = false, grid = false }}
layer = [{{ file = "rock.nc", depths_from = "surface" }}]
receiver = [{{ name = "a", position = [40000, 40000] }}]
[[source]]
position = [30000, 30000, -10000]
force = [0, 0, 1e12]
time_function = {{ type = "gaussian", sigma = 1 }}
"""
# The ranks, and a corner of the sources' band in Hz that gives each some 700 elements.
GRENOBLE_BANDS = ((64, 1.6), (1024, 4.5), (8192, 8))
MOST_IMBALANCE = 1.15
SHARE_THAT_MATTERS = 0.05
# The machine of the model, for each rank.
UPDATES_A_SECOND = 2e7
SECONDS_OF_MESSAGE = 2e-6
BYTES_A_SECOND = 1e9
BYTES_OF_FACE_NODE = 24


def receivers() -> bool:
    keys = ["receiver[0].counts=[50,50]", "time.end=3"]
    record = run(DATA / "faults" / "root-gather" / "scenario.toml", OUT / "receivers", *keys)
    print(f"2500 receivers of 1501 samples: {record['peak_memory_bytes'] / 1e6:.0f} MB")
    return bool(record["peak_memory_bytes"] < 250e6)


def write_large_files() -> None:
    """A terrain of 0.52 GB, and a grid of 0.54 GB."""
    size = 11_400
    x = np.linspace(0, 2 * np.pi, size, dtype=np.float32)
    terrain = gdal.GetDriverByName("GTiff").Create(
        str(OUT / "terrain.tif"), size, size, 1, gdal.GDT_Float32
    )
    terrain.SetGeoTransform((0, WIDTH / size, 0, WIDTH, 0, -WIDTH / size))
    terrain.GetRasterBand(1).WriteArray(300 * np.outer(np.sin(3 * x), np.cos(2 * x)))
    del terrain
    with netcdf_file(OUT / "rock.nc", "w", version=2) as grid:
        for name, count, end in (("depth", 100, 22_000), ("y", 670, WIDTH), ("x", 670, WIDTH)):
            grid.createDimension(name, count)
            axis = grid.createVariable(name, "f8", (name,))
            axis[:], axis.units = np.linspace(0, end, count), "m"
        depth = np.linspace(0, 1, 100)[:, None, None]
        shape = 1 + 0.1 * depth + 0.01 * np.sin(np.linspace(0, 9, 670))
        for name, value, unit in (("vp", 5500, "m/s"), ("vs", 3200, "m/s"), ("rho", 2600, "kg/m3")):
            field = grid.createVariable(name, "f4", ("depth", "y", "x"))
            field[:], field.units = value * shape, unit


def memory() -> bool:
    if not (OUT / "rock.nc").exists():
        write_large_files()
    (OUT / "large.toml").write_text(LARGE_FILES)
    print_header("ranks", "elements", "most memory of a rank", "mean")
    most = []
    for ranks, sigma in ((8, 0.8), (64, 0.32)):
        pulse = f"source[0].time_function.sigma={sigma}"
        record = run(OUT / "large.toml", OUT / "large", pulse, ranks=ranks)
        most.append(record["busiest_rank"]["memory_bytes"])
        mean = record["peak_memory_bytes"] / ranks
        print_row(ranks, record["elements"], f"{most[-1] / 1e6:.0f} MB", f"{mean / 1e6:.0f} MB")
    return bool(most[1] < 1.2 * most[0])


def counted(ranks: int, corner: float) -> Any:
    text = (ROOT / "examples" / "grenoble.toml").read_text()
    text = text.replace('"data/', f'"{os.environ["TREMULA_SAMPLES"]}/')
    (OUT / "grenoble.toml").write_text(
        text.replace('"grenoble-st', f'"{ROOT}/examples/grenoble-st')
    )
    command = [str(PROGRAM), "check", str(OUT / "grenoble.toml"), "--json", "--whole"]
    command += [f"--ranks={ranks}", f"--set=source[0].low_pass={corner}"]
    command += ["--set=mesh.dynamic=false", "--set=mesh.grid=false"]
    record = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    (OUT / f"grenoble-{ranks}.json").write_bytes(record)
    return json.loads(record)


def balance() -> bool:
    print_header(
        *("ranks", "corner", "elements", "worst cluster that matters", "efficiency"),
        *("node updates", "messages", "face nodes sent", "modelled time", "of it sending"),
    )
    worst = 0.0
    for ranks, corner in GRENOBLE_BANDS:
        record = counted(ranks, corner)
        count = record["partition"]
        cycles = record["steps"] / 2 ** (record["clusters"] - 1)
        clusters = zip(count["cluster_shares"], count["cluster_imbalances"], strict=True)
        own = max(imbalance for share, imbalance in clusters if share >= SHARE_THAT_MATTERS)
        worst = max(worst, own)
        messages, nodes = (cycles * count[f"{key}_per_cycle"] for key in ("messages", "face_nodes"))
        working = record["node_updates"] / (ranks * count["efficiency"] * UPDATES_A_SECOND)
        sending = messages * SECONDS_OF_MESSAGE + nodes * BYTES_OF_FACE_NODE / BYTES_A_SECOND
        print_row(
            *(ranks, f"{corner} Hz", record["elements"], f"{own:.3f}"),
            *(f"{count['efficiency']:.2f}", f"{record['node_updates']:.2g}"),
            *(f"{messages:.2g}", f"{nodes:.2g}", f"{working + sending:.0f} s"),
            f"{100 * sending / (working + sending):.0f} %",
        )
    return worst < MOST_IMBALANCE


def network() -> bool:
    hosts = {f"tremula-{os.getpid()}-{i}": f"10.213.0.{i}" for i in (1, 2)}
    first, second = hosts
    agent = OUT / "agent"
    agent.write_text(
        f'#!/bin/sh\nshift\nexec ip netns exec {second} unshare --uts sh -c "hostname second; $*"\n'
    )
    agent.chmod(0o755)
    scenario = DATA / "scenarios" / "drawn-0.toml"
    keys = ["mesh.accuracy=0.05", "mesh.estimate=false"]
    try:
        for name in hosts:
            subprocess.run(["ip", "netns", "add", name], check=True)
        link = f"ip -n {first} link add wire type veth peer name wire netns {second}"
        subprocess.run(link.split(), check=True)
        for name, address in hosts.items():
            for words in (f"addr add {address}/24 dev wire", "link set wire up", "link set lo up"):
                subprocess.run(["ip", "-n", name, *words.split()], check=True)
        command = ["ip", "netns", "exec", first, "mpirun", "--allow-run-as-root"]
        command += ["--bind-to", "none"]
        command += ["--host", ",".join(hosts.values()), "--mca", "plm_rsh_agent", str(agent)]
        command += ["--mca", "pml", "ob1", "--mca", "btl", "tcp,self", str(PROGRAM), "run"]
        command += [str(scenario), "--out", str(OUT / "tcp"), "--overwrite"]
        command += [f"--set={key}" for key in keys]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, timeout=600)
        counter = ["ip", "netns", "exec", first, "cat", "/sys/class/net/wire/statistics/tx_bytes"]
        sent = int(subprocess.run(counter, check=True, stdout=subprocess.PIPE).stdout)
    finally:
        for name in hosts:
            subprocess.run(["ip", "netns", "delete", name], check=False)
    run(scenario, OUT / "alone", *keys)

    def seismograms(folder: Path) -> list[bytes]:
        return [file.read_bytes() for file in sorted(folder.glob("seismograms/*.csv"))]

    is_same = seismograms(OUT / "tcp") == seismograms(OUT / "alone") != []
    print(f"{sent / 1e6:.0f} MB crossed the link; the bytes {'agree' if is_same else 'differ'}")
    return is_same


PARTS = {"receivers": receivers, "memory": memory, "balance": balance, "network": network}

if __name__ == "__main__":
    OUT.mkdir(parents=True, exist_ok=True)
    passed = [PARTS[name]() for name in sys.argv[1:] or PARTS]
    sys.exit(0 if all(passed) else 1)
