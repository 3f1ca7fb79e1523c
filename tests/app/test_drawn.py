"""Drawn cases that show a cause of error, against the layered solver."""

import unittest

from accuracy import reference_for
from drawn_scenario import scenario_text
from program import run, worst_misfit
from program_case import ProgramCase


class Drawn(ProgramCase):
    def test_q_holds_in_the_near_field_far_under_a_layers_resonance(self):
        scenario = self.folder / "drawn.toml"
        scenario.write_text(scenario_text(2065))
        run(scenario, self.out, "mesh.estimate=false")
        self.assertLess(worst_misfit(self.out, reference_for(scenario, self.folder)), 0.01)


if __name__ == "__main__":
    unittest.main()
