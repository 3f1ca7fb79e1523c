"""Runs whose results or messages once misled."""

import fcntl
import json
import os
import re
import shutil
import unittest
from unittest import mock

import numpy as np
from osgeo import gdal
from program_case import IS_SANITIZED, SCENARIOS, ProgramCase, read_grid, table
from vtkmodules.util.numpy_support import vtk_to_numpy

RUN = ["run", "scenario.toml", "--out=out"]
EXTEND = [*RUN, "--resume", "--set=time.end=5"]


class RunFaults(ProgramCase):
    def take(self, fault):
        shutil.copytree(SCENARIOS.parent / "faults" / fault, self.folder, dirs_exist_ok=True)

    def record(self):
        return json.loads((self.out / "run.json").read_text())

    def test_a_checkpoint_that_another_program_holds_is_not_damaged(self):
        self.take("hdf5-lock")
        self.call(*RUN)
        with next(self.out.glob("checkpoints/*.h5")).open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            with mock.patch.dict(os.environ, HDF5_USE_FILE_LOCKING="TRUE"):
                self.assertIn("another program", self.call(*EXTEND, status=2).stderr)
            self.assertEqual(self.call(*EXTEND).stderr, "")
        self.assertAlmostEqual(self.record()["resumed_from"], 4, delta=0.1)

    def test_resume_without_a_checkpoint_names_the_change(self):
        self.take("resume-advises-resume")
        self.call("run", "s.toml")
        message = self.call("run", "s.toml", "--resume", "--set=time.end=3", status=2).stderr
        self.assertRegex(message, "time.end was 2.*no checkpoint")
        self.assertNotIn("--overwrite", message)

    def test_every_file_of_a_data_set_counts_as_input(self):
        self.take("vrt")
        inner = (self.folder / "basin.vrt").read_text()
        self.write("inner.vrt", inner)
        self.write("basin.vrt", inner.replace("basin.asc", "inner.vrt"))
        self.call(*RUN)
        statistics = '<Metadata><MDI key="STATISTICS_MEAN">400</MDI></Metadata>'
        notes = '<PAMDataset><PAMRasterBand band="1">{}</PAMRasterBand></PAMDataset>'
        self.write("basin.asc.aux.xml", notes.format(statistics))
        self.assertIn("already", self.call(*RUN, "--resume").stdout)
        self.write("basin.asc.aux.xml", notes.format("<Scale>2</Scale>"))
        self.assertIn("basin.asc.aux.xml", self.call(*EXTEND, status=2).stderr)
        (self.folder / "basin.asc.aux.xml").unlink()
        shutil.copy(self.folder / "basin-changed.asc", self.folder / "basin.asc")
        for command in (EXTEND, [*RUN, "--resume"]):
            self.assertIn("basin.asc", self.call(*command, status=2).stderr)

    def test_snapshots_have_the_same_node_order_on_any_ranks(self):
        self.take("vtk-node-order")
        nodes = []
        for ranks in (1, 2):
            self.call(*RUN, "--overwrite", "--ranks", ranks)
            piece = self.out / "snapshots" / "pieces" / "wavefield-00001.vtu"
            self.assertIn('version="2.2"', piece.read_text()[:200])
            grid = read_grid(self.out / "snapshots" / "wavefield-00001.pvtu")
            order = vtk_to_numpy(grid.GetCells().GetConnectivityArray())
            nodes.append(vtk_to_numpy(grid.GetPoints().GetData())[order])
        self.assertEqual(len(nodes[0]), 8 * 27)
        np.testing.assert_array_equal(*nodes)

    def test_a_record_without_its_onset_gets_a_remedy_that_works(self):
        self.take("records-start-mid-wave")
        warning = self.call("run", "s.toml", "--out=out").stderr
        self.assertIn("receiver A is already moving", warning)
        self.assertIn("already moving", self.record()["notes"][-1])
        more, origin = re.search(r"add (\S+) s to time.end.*time.origin = (\S+)", warning).groups()
        keys = [f"--set=time.end={15 + float(more)}", f"--set=time.origin={origin}"]
        self.assertEqual(self.call("run", "s.toml", "--out=out", "--overwrite", *keys).stderr, "")
        speed = np.linalg.norm(table(self.out / "seismograms" / "A.csv")[:, 1:], axis=1)
        self.assertLess(speed[0], 1e-3 * speed.max())

    def test_an_interactive_slurm_shell_is_like_any_other(self):
        self.take("slurm-shell")
        shell = dict(re.findall(r"(SLURM_\w+)=(\S+)", (self.folder / "shell.env").read_text()))
        for variables in (shell, {"SLURM_STEP_NUM_TASKS": "2"}, {"SLURM_STEP_NUM_TASKS": "1"}):
            with mock.patch.dict(os.environ, variables):
                self.call("check", "scenario.toml")
                self.call(*RUN, "--overwrite", "--ranks=2")
            self.assertEqual(self.record()["ranks"], 2)

    def test_no_table_holds_a_formula(self):
        self.take("misfits-csv-formula")
        self.call("run", "s.toml", "--out=out")
        self.call("compare", "out", "out", "--out=out")
        for name in ("stations.csv", "misfits.csv"):
            self.assertIn('\n"\'=1+1",', (self.out / name).read_text())

    def test_the_map_shows_the_source_and_its_extremes(self):
        self.take("report-map")
        self.call("run", "s.toml", "--out=out", '--set=output.maps=["pgv"]')
        page = (self.out / "report.html").read_text()
        figure = page[page.index("<svg") : page.index("</svg>")]
        self.assertGreater(figure.index("<circle"), figure.rindex("STATION"))
        pgv = gdal.Open(str(self.out / "maps" / "pgv.tif")).ReadAsArray()
        for value in (pgv.min(), pgv.max()):
            self.assertIn(f">{value:.3g}", figure)

    @unittest.skipIf(IS_SANITIZED, "the sanitizers take memory of their own")
    def test_memory_follows_the_quantities_that_are_written(self):
        self.take("root-gather")
        self.call(*RUN, "--set=receiver[0].counts=[2,2]")
        few = self.record()["peak_memory_bytes"]
        self.call(*RUN, "--overwrite")
        peak = self.record()["peak_memory_bytes"]
        self.assertLess((peak - few) / (400 * 2001), 100)
        self.assertAlmostEqual(self.record()["memory_bytes"] / peak, 1, delta=0.2)

    def test_the_estimate_counts_the_receivers(self):
        self.take("estimate-many-receivers")
        many, few = (
            json.loads(self.call("check", "s.toml", "--json", *keys).stdout)["run_seconds"]
            for keys in ([], ["--set=receiver[0].counts=[2,2]"])
        )
        self.assertGreater(many, 5 * few)


if __name__ == "__main__":
    unittest.main()
