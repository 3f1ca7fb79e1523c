"""A folder includes only the folders before it, and only the libraries that are its job."""

import re
import unittest
from pathlib import Path, PurePosixPath

ROOT = Path(__file__).resolve().parent.parent
# A folder's own files have their place among its subfolders.
FOLDERS = """
    support curvilinear signal
    physics/media physics/sources physics/attenuation physics/faults physics physics/exact
    riemann amr amr/meshing grid
    ader/elements ader/points ader/faults ader ader/observers ader/kernels ader/media
    ader/faces/laws ader/faces ader/stepping ader/adapt
    planning format1
    io/text io/hdf5 io/readers io/scenario io/model io/writers io/peers io
    app app/observers
""".split()
LIBRARIES = {
    r"p[48]est|sc\.h|mpi\.h": {"amr"},
    r"hdf5": {"io"},
    r"xsimd": {"support"},
    r"toml\+\+|gdal|ogr|cpl_|vtk|muParser|filesystem|fstream": {"io", "app"},
    r"CLI/": {"app"},
}


def includes():
    for folder in FOLDERS:
        for file in (ROOT / folder).glob("*.?pp"):
            for bracket, name in re.findall(r'#include ([<"])(.*)[>"]', file.read_text()):
                yield folder, file.name, bracket, name


class Layering(unittest.TestCase):
    def test_folders(self):
        own = [entry for entry in includes() if entry[2] == '"']
        self.assertGreater(len(own), 100)
        for folder, file, _, name in own:
            earlier = FOLDERS[: FOLDERS.index(folder) + 1]
            self.assertIn(str(PurePosixPath(name).parent), earlier, f"{folder}/{file}: {name}")

    def test_every_folder_has_a_place(self):
        for top in {folder.split("/")[0] for folder in FOLDERS}:
            for file in (ROOT / top).rglob("*.?pp"):
                self.assertIn(file.parent.relative_to(ROOT).as_posix(), FOLDERS)

    def test_libraries(self):
        for folder, file, bracket, name in includes():
            for pattern, allowed in LIBRARIES.items():
                if bracket == "<" and re.match(pattern, name):
                    self.assertIn(folder.split("/")[0], allowed, f"{file} includes {name}")


if __name__ == "__main__":
    unittest.main()
