"""Drawn cases that show a cause of error, against the layered solver."""

import unittest

from accuracy import reference_for
from drawn_scenario import scenario_text
from program import run, worst_misfit
from program_case import ProgramCase


class Drawn(ProgramCase):
    def require_met(self, seed, request):
        scenario = self.folder / "drawn.toml"
        scenario.write_text(scenario_text(seed))
        run(scenario, self.out, "mesh.estimate=false", f"mesh.accuracy={request}")
        self.assertLess(worst_misfit(self.out, reference_for(scenario, self.folder)), request)

    def test_q_holds_in_the_near_field_far_under_a_layers_resonance(self):
        self.require_met(2065, 0.01)

    def test_the_springs_radiate_no_force_from_a_moment_that_radiates_little(self):
        self.require_met(2028, 0.002)


if __name__ == "__main__":
    unittest.main()
