"""A folder includes only the folders before it, and only the libraries that are its job."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = "support curvilinear signal physics riemann amr ader planning format1 io app".split()
LIBRARIES = {
    r"p[48]est|sc\.h|mpi\.h": {"amr"},
    r"hdf5": {"io"},
    r"xsimd": {"ader"},
    r"toml\+\+|gdal|ogr|cpl_|vtk|muParser|filesystem|fstream": {"io", "app"},
    r"CLI/": {"app"},
}


def includes():
    for folder in FOLDERS:
        for file in (ROOT / folder).rglob("*.?pp"):
            for bracket, name in re.findall(r'#include ([<"])(.*)[>"]', file.read_text()):
                yield folder, file.name, bracket, name


class Layering(unittest.TestCase):
    def test_folders(self):
        own = [entry for entry in includes() if entry[2] == '"']
        self.assertGreater(len(own), 100)
        for folder, file, _, name in own:
            self.assertIn(name.split("/")[0], FOLDERS[: FOLDERS.index(folder) + 1], file)

    def test_libraries(self):
        for folder, file, bracket, name in includes():
            for pattern, allowed in LIBRARIES.items():
                if bracket == "<" and re.match(pattern, name):
                    self.assertIn(folder, allowed, f"{file} includes {name}")


if __name__ == "__main__":
    unittest.main()
