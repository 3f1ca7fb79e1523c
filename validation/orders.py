#!/usr/bin/python3
"""Prints the observed orders of convergence on curved meshes with hanging faces and local steps.

With --fluxes it compares the three fluxes instead, at degree 3 and with one integrator.
With --long it takes the orders after 10 s, as Ye et al. do, and runs a Scholte wave for 25 s.
"""

import json
import subprocess
import sys
from typing import Any

from program import PROGRAM, ROOT, print_header, print_row

CLASSICAL = {wave: [wave] for wave in ("plane", "rayleigh", "stoneley", "scholte")}
WAVES = CLASSICAL | {
    "triclinic": ["triclinic"],
    "constant Q": ["attenuating"],
    "flow": ["flow"],
    "Biot, fast P": ["porous", "exact.polarisation=p"],
    "Biot, slow P": ["porous"],
    "Biot, S": ["porous", "exact.polarisation=sv"],
}
FLUXES = ("upwind", "penalty", "central")


def study(wave: list[str], degree: int, *options: str, levels: int = 2) -> Any:
    command = [str(PROGRAM), "study", str(ROOT / "examples" / f"{wave[0]}-wave.toml")]
    command += ["--out", str(ROOT / "build" / "validation" / f"{wave[0]}-{degree}")]
    command += ["--overwrite", "--json", f"--levels={levels}", f"--set=mesh.degree={degree}"]
    command += [*(f"--set={key}" for key in wave[1:]), *options]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def cell(fine: dict[str, float]) -> str:
    return f"{fine['l2_order']:.2f}, {fine['energy_order']:.2f} ({fine['l2_error']:.1e})"


def compare_fluxes() -> int:
    print_header("wave", *FLUXES)
    for name, wave in CLASSICAL.items():
        each = f"--each=scheme.flux={','.join(FLUXES)}"
        studies = study(wave, 3, "--set=scheme.integrator=runge_kutta", each)
        print_row(name, *(cell(studies[flux]["levels"][-1]) for flux in FLUXES))
    return 0


def after_long_times() -> int:
    degree = 3
    print_header("wave", "after 10 s")
    missed = 0
    for name, wave in CLASSICAL.items():
        fine = study([*wave, "time.end=10"], degree)["levels"][-1]
        print_row(name, cell(fine))
        missed += min(fine["l2_order"], fine["energy_order"]) < degree + 0.5
    print_header("Scholte's error after 25 s", *FLUXES)
    for degree in (2, 4, 6):
        keys = ["scholte", "time.end=25", "scheme.integrator=runge_kutta", "mesh.box=[]"]
        studies = study(keys, degree, f"--each=scheme.flux={','.join(FLUXES)}", levels=1)
        errors = [studies[flux]["levels"][0]["l2_error"] for flux in FLUXES]
        print_row(f"P = {degree}", *(f"{error:.1e}" for error in errors))
        missed += not max(errors) < 1
    return 1 if missed else 0


def main() -> int:
    degrees = range(2, 7)
    print_header("wave", *(f"P = {degree}" for degree in degrees))
    missed = 0
    for name, wave in WAVES.items():
        # Scholte's wave is not yet in its asymptotic range on the second mesh.
        count = 3 if name == "scholte" else 2
        levels = [study(wave, degree, levels=count)["levels"][-1] for degree in degrees]
        for degree, fine in zip(degrees, levels, strict=True):
            missed += min(fine["l2_order"], fine["energy_order"]) < degree + 0.5
        print_row(name, *map(cell, levels))
    return 1 if missed else 0


if __name__ == "__main__":
    modes = {"--fluxes": compare_fluxes, "--long": after_long_times}
    sys.exit(modes[sys.argv[1]]() if sys.argv[1:] else main())
