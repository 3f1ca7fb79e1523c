"""Bad input gets exit status 2 with the file, key and cause, and leaves no output."""

import unittest

from program_case import SMALL, ProgramCase

CASES = [
    ("end = 2.5", "ned = 2.5", r"bad.toml:9: .*ned.*end"),
    ("end = 2.5", "end = nan", r"time.end.*finite"),
    ("end = 2.5", "end = -1", r"time.end.*positive"),
    ("end = 2.5", "end = 2,5", r"bad.toml:9"),
    ("vs = 1600", "vs = 2900", r"layer\[0\].*impossible"),
    ("rho = 2200", "rho = 0", r"layer\[0\].*rho"),
    ("vs = 1600", 'vs = "1600 - 4 * depth"', r"layer\[0\].*vs"),
    ("vs = 1600", 'vs = "1600 + sqrt(z)"', r"layer\[0\].vs"),
    ("vs = 1600", 'vs = "1600 + deep"', r"layer\[0\].vs.*deep"),
    ("top = -600", "top = 100", r"layer\[1\].top.*below"),
    ("[1800, 700]", "[2100, 700]", r"receiver\[0\].*outside"),
    ("[1800, 700]", "[1800, 700, 50]", r"receiver\[0\].*air"),
    ("[0, 0, -1000]", "[0, 0, -1600]", r"source\[0\].*outside"),
    ('name = "b"', 'name = "A"', r"receiver\[1\].name.*duplicate"),
    ('name = "b"', 'name = "Z\ufffdrich"', r"receiver\[1\].name.*UTF-8"),
    ('name = "b"', 'name = "../b"', r"receiver\[1\].name.*file name"),
    ("[time]", '[topography]\nfile = "none.tif"\n[time]', r"topography.file.*does not exist"),
    ("[time]", '[topography]\nfile = "bad.toml"\n[time]', r"topography.file"),
    ("[time]", '[boundary]\nwest = "periodic"\n[time]', r"boundary.west.*east"),
    ("accuracy = 0.2", "element_size = 0.5", r"mesh.*memory"),
    ("accuracy = 0.2", "max_frequency = 1\ndegree = 1", r"mesh.degree"),
    ("sigma = 0.2", "sigma = 0.00002", r"mesh.*memory"),
    ("t0 = 1", "t0 = 100", r"time_function.*outside"),
    ("xz = 4e15 }", "xz = 4e15 }\nforce = [1, 0, 0]", r"source\[0\].*exactly one"),
]


class BadInput(ProgramCase):
    def refusal(self, old, new, *options):
        text = SMALL.read_text()
        self.assertIn(old, text)
        scenario = self.write("bad.toml", text.replace(old, new))
        done = self.call("run", scenario, "--out", self.out, *options, status=2, timeout=30)
        self.assertFalse(self.out.exists())
        self.assertIn("bad.toml", done.stderr)
        return done.stderr

    def test_each_fault(self):
        for old, new, words in CASES:
            with self.subTest(new):
                self.assertRegex(self.refusal(old, new), words)

    def test_several_ranks_give_one_message(self):
        for old, new, _ in (CASES[0], CASES[-5]):
            self.assertEqual(self.refusal(old, new, "--ranks=3").count("tremula:"), 1)

    def test_the_command_line(self):
        self.assertIn("none.toml", self.call("run", "none.toml", status=2).stderr)
        self.assertIn("degree", self.call("check", SMALL, "--set=mesh.degre=4", status=2).stderr)
        self.call("run", SMALL, "--ranks=0", status=2)
        self.call("run", SMALL, "--out", self.write("file", ""), status=2)


if __name__ == "__main__":
    unittest.main()
