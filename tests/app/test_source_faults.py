"""Sources are read as their formats define them, and doubts are named."""

import random
import re
import unittest

from input_case import FAULTS, InputCase, saved_by_a_spreadsheet
from program import run, worst_misfit
from program_case import SCENARIOS, ProgramCase

CMT = "event-above-sea-level-message/CMTSOLUTION"
QUAKE = "quakeml/scenario.toml"
SRF = "srf-columns-and-version/v1-with-rigidity.srf"
STATED = "tabulated-moment/scenario.toml"
GAUSSIAN = 'source[0].time_function={ type = "gaussian", sigma = 0.3 }'
NDK = """PDEW 2011/03/11 05:46:23.0 38.32 142.37 24.4 7.2 8.9 COAST, EAST
q1 B: 1 2 3 CMT: 1 TRIHD: 2.5
CENTROID: -1.5 0.1 38.25 0.01 -142.5 0.01 20.5 0.4 FREE S-2011
24 1.25 0.05 -2.5 0.05 1.25 0.05 3.0 0.05 -4.0 0.05 5.0 0.05
V10 1 2 3
"""


class Catalogues(InputCase):
    def event(self, file):
        return self.inspect(file, "sources")["events"][0]

    def test_a_cmtsolution_in_metres(self):
        scenario = "cmtsolution-in-metres/scenario.toml"
        self.assertRegex(self.check(scenario, status=2), r'line 6: .*coordinates = "metres"')
        record = self.check(scenario, "source[0].coordinates=metres")
        self.assertEqual(record["sources"][0]["position"], [-450, 700, -1000])
        event = self.event("cmtsolution-in-metres/CMTSOLUTION")
        self.assertEqual((event["x"], event["y"]), (-450, 700))

    def test_an_event_above_sea_level(self):
        scenario = "event-above-sea-level-message/scenario.toml"
        self.assertIn('depths_from = "sea_level"', self.check(scenario, status=2))
        record = self.check(scenario, "source[0].depths_from=sea_level")
        self.assertEqual(record["sources"][0]["position"][2], 300)

    def test_slips_in_a_cmtsolution(self):
        for old, new, words in [
            ("depth: -0.3", "depth: 5400", r"line 7: .*looks like metres"),
            ("latitude: 40", "latitude: 140", r"line 5: .*swapped"),
        ]:
            self.assertRegex(self.inspect(self.changed(CMT, (old, new)), "sources", 2), words)
        facts = self.inspect(self.changed(CMT, ("e22", "e15"), ("Mtp", "f0: 2\nMtp")), "sources")
        self.assert_noted(facts, "looks like N m")
        self.assert_noted(facts, "'f0: 2' on line 13 is not used")
        self.assertEqual(self.inspect(CMT, "sources")["notes"], [])

    def test_quakeml_gives_depths_under_sea_level_and_a_preferred_magnitude(self):
        record = self.check(QUAKE)
        self.assertEqual(record["sources"][0]["position"][2], -3000)
        self.assertAlmostEqual(record["magnitude"], 4.0)
        self.assert_noted(record, "counts from sea level")
        record = self.check(QUAKE, "source[0].depths_from=surface")
        self.assertEqual(record["sources"][0]["position"][2], -1000)

    def test_a_choice_that_quakeml_leaves_open_is_noted(self):
        file = self.changed("quakeml/event.xml", ("ID>smi:local/reviewed<", "ID><"))
        self.assert_noted(self.inspect(file, "sources"), "none of its 2 moment magnitudes")

    def test_only_the_chosen_event_must_be_whole(self):
        scenario = "quakeml-mixed-catalogue/scenario.toml"
        for name in ("smi:local/event1", "EVENT1"):
            record = self.check(scenario, f"source[0].event={name}")
            self.assertEqual((record["moment"], record["sources"][0]["depth"]), (1e15, 1000))
        self.assertIn("nor nodal planes", self.check(scenario, "source[0].event=event2", status=2))
        facts = self.inspect("quakeml-mixed-catalogue/events.xml", "sources")
        self.assertEqual(len(facts["events"]), 1)
        self.assert_noted(facts, "event2 cannot be a source")

    def test_planes_without_a_moment(self):
        file = FAULTS / "quakeml-planes-message/event.xml"
        self.assertRegex(self.inspect(file, "sources", 2), r"nor an Mw, only ML 4.0; .* m0")
        record = self.check(
            "quakeml-mixed-catalogue/scenario.toml",
            f'source=[{{ file = "{file}", m0 = 2e15, low_pass = 1 }}]',
        )
        self.assertAlmostEqual(record["moment"] / 2e15, 1)

    def test_time_zero_is_the_hypocentre_s(self):
        preferred = "<preferredOriginID>smi:local/start</preferredOriginID>"
        trigger = "<triggeringOriginID>smi:local/start</triggeringOriginID><momentTensor "
        for pairs in [
            [],
            [(preferred, "")],
            [(preferred, preferred.replace("start", "centroid")), ("<momentTensor ", trigger)],
        ]:
            event = self.event(self.changed("quakeml-untyped-hypocentre/event.xml", *pairs))
            self.assertEqual(event["origin_time"], "2020-01-01T00:00:00.000000Z")
            self.assertEqual((event["shift"], event["depth"]), (1.5, 1000))

    def test_xml_in_another_letter_case(self):
        text = (FAULTS / "quakeml/event.xml").read_text()
        upper = re.sub(r"</?[\w:]+|publicID", lambda tag: tag[0].upper(), text)
        self.assertEqual(self.event(self.write("a", upper)), self.event("quakeml/event.xml"))

    def test_every_format_however_a_spreadsheet_saves_it(self):
        def numbers(file):
            facts = self.inspect(file, "sources")
            facts.pop("notes")
            for event in facts.get("events", []):
                event["name"] = event["name"].lower()
            return facts

        seeded = random.Random(15)
        for text in ((FAULTS / CMT).read_text(), NDK, (FAULTS / SRF).read_text()):
            expected = numbers(self.write("plain", text))
            for _ in range(8):
                saved = saved_by_a_spreadsheet(text, seeded)
                (self.folder / "saved").write_bytes(saved)
                with self.subTest(saved):
                    self.assertEqual(numbers(self.folder / "saved"), expected)


class Ruptures(InputCase):
    def test_the_columns_win_over_the_version(self):
        facts = self.inspect(SRF, "sources")
        self.assertAlmostEqual(facts["potency"], 20000)
        self.assertAlmostEqual(facts["moment"] / 4.68e14, 1)
        self.assert_noted(facts, "version 1.0, but 2 point")
        facts = self.inspect("srf-columns-and-version/v2-without.srf", "sources")
        self.assertAlmostEqual(facts["potency"], 50000)
        self.assert_noted(facts, "lack Vs and density")

    def test_slip_without_a_rate_is_left_out(self):
        for name, share in [("no-samples", "0.2"), ("zero-samples", "2.91")]:
            facts = self.inspect(f"srf-slip-without-rate/{name}.srf", "sources")
            self.assertAlmostEqual(facts["potency"], 10000)
            self.assert_noted(facts, f"1 point.* {share} % of the potency")

    def test_slips_of_unit(self):
        for old, new, words in [("3.0e5", "3000", "like m/s"), ("1.0e9", "1.0e5", "like m2")]:
            self.assert_noted(self.inspect(self.changed(SRF, (old, new)), "sources"), words)
        self.assertIn("like kg/m3", self.inspect(self.changed(SRF, ("2.6", "2600")), "sources", 2))

    def test_a_fault_across_the_180th_meridian(self):
        file = self.changed(SRF, ("\n20 40", "\n179.999 40"), ("20.002", "-179.999"))
        west, east = self.inspect(file, "sources")["longitude"]
        self.assertAlmostEqual(east - west, 0.002)
        record = self.check(
            "quakeml-mixed-catalogue/scenario.toml",
            "domain.origin.longitude=-180",
            f'source=[{{ file = "{file}", low_pass = 1 }}]',
        )
        self.assertAlmostEqual(record["moment"] / 4.68e14, 1)


class StatedSources(InputCase):
    def test_the_printed_moment_is_the_one_that_is_released(self):
        record = self.check(STATED)
        self.assertAlmostEqual(record["moment"] / 6.27e14, 1, 2)
        self.assert_noted(record, "area is 0.6267")

    def test_a_table_s_header_counts(self):
        file = self.write("rate.csv", "rate,time (ms)\n0,0\n1,1000\n0,2000\n")
        record = self.check(STATED, f"source[0].time_function.file={file}")
        self.assertEqual(record["sources"][0]["time_range"], [0, 2])
        self.assertAlmostEqual(record["moment"] / 1e15, 1)
        self.assert_not_noted(record, "area")

    def test_likely_slips_of_unit_are_named(self):
        for settings, words in [
            (["source[0].position=[0, 0]", "source[0].depth=1.5"], "depth = 1.5 .* like km"),
            (["source[0].position=[0, 0, -8]"], "z = -8 .* like km"),
            (["source[0].m0=1e22"], "like dyne cm"),
            (["receiver[0].position=[1.2, 0.7]"], r"receiver\[0\].* like km"),
        ]:
            self.assert_noted(self.check(STATED, GAUSSIAN, *settings), words)
        sound = ["source[0].position=[0, 0, -20]", "source[0].m0=1e9"]
        self.assert_not_noted(self.check(STATED, GAUSSIAN, *sound), "looks? like")


class MomentOnAnInterface(ProgramCase):
    def test_a_note_names_the_side_that_it_radiates_from(self):
        def notes(z):
            keys = [f"source[0].position=[0, 0, {z}]", "source[0].moment={xz=1e15}"]
            keys += ["mesh.accuracy=0.05", "time.end=5", "mesh.estimate=false"]
            return " ".join(run(SCENARIOS / "loh1.toml", self.folder / str(z), *keys)["notes"])

        self.assertIn("taken as just above it", notes(-1000))
        self.assertNotIn("interface", notes(-999) + notes(-1001))
        self.assertLess(worst_misfit(self.folder / "-1000", self.folder / "-999"), 0.05)
        self.assertGreater(worst_misfit(self.folder / "-1000", self.folder / "-1001"), 0.5)


if __name__ == "__main__":
    unittest.main()
