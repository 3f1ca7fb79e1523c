#!/usr/bin/python3
"""Prints the observed orders of convergence on curved meshes with hanging faces and local steps.

With --fluxes it compares the three fluxes instead, at degree 3 and with one integrator.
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
    sys.exit(compare_fluxes() if sys.argv[1:] == ["--fluxes"] else main())
