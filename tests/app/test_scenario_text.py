"""A scenario's formulas mean what they seem to, and every parser refuses beyond its limits."""

import unittest

from input_case import InputCase

CHAIN = "muparser/chain.toml"


class Formulas(InputCase):
    def test_what_would_be_misread_is_refused(self):
        self.assertIn('"=="', self.check("muparser/assignment.toml", status=2))
        self.assertIn('"0 < x && x < 500"', self.check(CHAIN, status=2))
        for formula in ("2000 + (500 >= x + 1 >= 0)", "x == y == 0 ? 1 : 2", "min(x = 1, 2)"):
            self.assertIn("layer[0].vs", self.check(CHAIN, f'layer[0].vs="{formula}"', status=2))

    def test_sound_comparisons_are_read(self):
        for formula in (
            "0 < X && x <= 500 ? 2000 : 2900",
            "x < 0 ? 2900 : x >= 500 ? 2900 : 2000",
            "2900 − 900 * ((x > 0) != (x > 500)) * max(x > 0, y == 1)",
        ):
            record = self.check(CHAIN, f'layer[0].vs="{formula}"')
            self.assertEqual([r["vs"] for r in record["receivers"]], [2900, 2000, 2900])


class Limits(InputCase):
    def test_toml(self):
        for text in (
            "[a" + ".a" * 100_000 + "]",
            "'a'" + ' . "#"' * 100_000 + " = 1",
            'b = """ " """\nc = { a' + ".a" * 100_000 + " = 1 }",
            "a = " + "[" * 100_000,
        ):
            self.assertIn("nested over 32", self.check(self.write("a.toml", text), status=2))
        self.assertIn("nested over 32", self.check(CHAIN, "a" + ".a" * 50_000 + "=1", status=2))
        dots = "." * 50
        self.assertIn("unknown key", self.check(self.write("a", f"a = '{dots}' #{dots}"), status=2))

    def test_formulas(self):
        for formula, words in [("(" * 2000 + "1" + ")" * 2000, "1000"), ("1+" * 20_000, "20,000")]:
            self.assertIn(words, self.check(CHAIN, f'layer[0].vs="{formula}"', status=2))

    def test_files(self):
        for kind, text, words in [
            ("sources", "<quakeml>" + "<a>" * 100_000 + "</a>" * 100_000 + "</quakeml>", "100 lev"),
            ("stations", "name,x,y" + ",a" * 20_000 + "\nA,1,2", "10,000 columns"),
            ("stations", "a" * (17 << 20), "16 MiB"),
        ]:
            self.assertIn(words, self.inspect(self.write("a", text), kind, 2))

    def test_a_mistyped_line_gets_its_remedy(self):
        for line, words in [
            ("end = 2,5", "decimal point"),
            ("end = 3 s", "without a unit"),
            ("name = “a”", "curly quotes"),
            ('file = "C:\\data\\x"', "in place of \\"),
        ]:
            self.assertIn(words, self.check(self.write("a.toml", "[time]\n" + line), status=2))


if __name__ == "__main__":
    unittest.main()
