"""What the tests of the whole program share."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from program import PROGRAM, ROOT
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

SCENARIOS = ROOT / "tests" / "data" / "scenarios"
REFERENCES = ROOT / "tests" / "data" / "reference"
SMALL = SCENARIOS / "small.toml"
IS_SANITIZED = "LSAN_OPTIONS" in os.environ


def table(file):
    return np.loadtxt(file, delimiter=",", skiprows=1)


def read_grid(file):
    reader = vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(file))
    reader.Update()
    return reader.GetOutput()


class ProgramCase(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.out = self.folder / "out"

    def call(self, *arguments, status=0, timeout=300):
        command = [PROGRAM, *map(str, arguments)]
        timeout *= 20 if IS_SANITIZED else 1
        done = subprocess.run(
            command, capture_output=True, text=True, cwd=self.folder, timeout=timeout, check=False
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name
