"""Basins, coasts and thin layers against their references, and what `check` shows of them."""

import json
import unittest
import xml.etree.ElementTree as ElementTree

from kills import results_in
from program import ROOT, run, worst_misfit
from program_case import REFERENCES, SCENARIOS, SMALL, ProgramCase

OWN = ROOT / "validation" / "ground"
ALONE = "mesh.estimate=false"


class Ground(ProgramCase):
    def meets(self, name, accuracy, *keys):
        run(SCENARIOS / f"{name}.toml", self.out, f"mesh.accuracy={accuracy}", ALONE, *keys)
        self.assertLess(worst_misfit(self.out, REFERENCES / name), accuracy)

    def test_a_basin(self):
        self.meets("bowl", 0.05, "time.end=6")

    def test_a_moment_beside_a_sloping_floor_radiates_as_beside_an_interface(self):
        rock = "layer=[{vp=6000,vs=3464,rho=2700}]"
        basin = 'basin=[{thickness="600+0.2*x",vp=3000,vs=1600,rho=2200}]'
        for z in (-599, -602):
            keys = [f"source[0].position=[0,0,{z}]", "mesh.accuracy=0.05", ALONE]
            run(SMALL, self.folder / "layers", *keys, 'layer[1].top="-600-0.2*x"')
            self.assertEqual(run(SMALL, self.out, *keys, rock, basin)["notes"], [])
            self.assertLess(worst_misfit(self.out, self.folder / "layers"), 0.03)

    def test_a_source_on_the_floor_at_a_rim_gets_a_note(self):
        keys = ["--set=source[0].position=[1980,0,-10]", "--set=mesh.accuracy=0.1"]
        self.assertIn("rim", self.call("check", SCENARIOS / "bowl.toml", *keys).stdout)

    def test_an_island(self):
        self.meets("island", 0.05, "time.end=4")

    def test_the_near_field_of_a_shallow_source(self):
        self.meets("drawn-0", 0.01, "time.end=3.6")

    def test_no_mode_creeps_along_the_mesh(self):
        self.meets("drawn-5", 0.02, "time.end=4")

    def test_ranks_and_a_stop_change_no_byte(self):
        for name, dynamic in (("nested-basins", "false"), ("bay", "true")):
            scenario, whole, parts = OWN / f"{name}.toml", self.folder / name, self.out / name
            keys = ["mesh.accuracy=0.3", "time.end=2.5", f"mesh.dynamic={dynamic}", ALONE]
            run(scenario, whole, *keys)
            command = ["run", scenario, "--out", parts, "--resume", *(f"--set={k}" for k in keys)]
            self.call(*command, "--ranks=2", "--wall-time=0.1", status=75)
            self.call(*command, "--ranks=3")
            self.assertEqual(results_in(parts), results_in(whole))

    def test_check_draws_a_section(self):
        figure = self.folder / "section.svg"
        command = ["check", SCENARIOS / "bowl.toml", "--set=mesh.accuracy=0.1", "--section", figure]
        record = json.loads(self.call(*command, "--at=x=500", "--json").stdout)
        self.assertGreater(record["cut_elements"], 0)
        self.assertIn("x = 500", "".join(ElementTree.parse(figure).getroot().itertext()))
        self.assertIn("outside the domain", self.call(*command, "--at=y=9000", status=2).stderr)
        figure.write_text("the user's own drawing")
        self.call(*command, status=2)
        self.assertEqual(figure.read_text(), "the user's own drawing")

    def test_a_jump_within_a_layer_gets_a_note_and_a_gradient_none(self):
        for vs, is_noted in (("depth < 300 ? 900 : 2000", True), ("900 + 0.4 * depth", False)):
            layer = f'--set=layer=[{{ vp = 6000, vs = "{vs}", rho = 2500 }}]'
            self.assertEqual("jumps from" in self.call("check", SMALL, layer).stdout, is_noted)


if __name__ == "__main__":
    unittest.main()
