"""The run and check commands, against exact seismograms and against themselves."""

import json
import os
import pty
import subprocess
import unittest

import numpy as np
from accuracy import reference_for
from program import PROGRAM, ROOT, run, worst_misfit
from program_case import REFERENCES, SCENARIOS, SMALL, ProgramCase, read_grid, table
from vtkmodules.util.numpy_support import vtk_to_numpy


class Accuracy(ProgramCase):
    def test_loh1(self):
        record = run(SCENARIOS / "loh1.toml", self.out)
        self.assertLess(worst_misfit(self.out, REFERENCES / "loh1"), 0.01)
        self.assertGreater(record["hanging_faces"], 0)
        self.assertGreater(record["clusters"], 1)

    def test_lamb(self):
        run(SCENARIOS / "lamb.toml", self.out)
        self.assertLess(worst_misfit(self.out, REFERENCES / "lamb"), 0.01)

    def test_a_source_beside_an_interface_leaves_no_creep(self):
        scenario = ROOT / "validation" / "cases" / "over-interface.toml"
        run(scenario, self.out)
        self.assertLess(worst_misfit(self.out, reference_for(scenario, self.folder)), 0.01)

    def test_lobatto_nodes(self):
        run(SMALL, self.out, 'mesh.nodes="lobatto"', "mesh.accuracy=0.03")
        self.assertLess(worst_misfit(self.out, reference_for(SMALL, self.folder)), 0.03)

    def test_a_varying_medium_against_thin_uniform_layers(self):
        head, tail = SMALL.read_text().split("[[layer]]\ntop = -600")
        head = head[: head.index("[[layer]]")]
        stack = ""
        for depth in range(0, 600, 20):
            stack += "[[layer]]\n" + (f"top = {-depth}\n" if depth else "")
            stack += f"vp = {3000 + 3 * (depth + 10)}\nvs = {1600 + 2 * (depth + 10)}\nrho = 2200\n"
        steps = self.write("steps.toml", f"{head}{stack}[[layer]]\ntop = -600{tail}")
        gradient = ['layer[0].vp="3000 + 3 * depth"', 'layer[0].vs="1600 - 2 * z"']
        run(SMALL, self.out, *gradient, "mesh.accuracy=0.02")
        self.assertLess(worst_misfit(self.out, reference_for(steps, self.folder)), 0.02)


class Consistency(ProgramCase):
    def test_ranks_give_the_same_bytes(self):
        absorbing = [f'boundary.{face}="pml"' for face in ("west", "bottom")]
        keys = [*absorbing, 'mesh.precision="single"', "mesh.accuracy=0.3", "time.end=0.8"]
        results = []
        for ranks in (1, 2, 3):
            record = run(SCENARIOS / "rough-box.toml", self.out, *keys, ranks=ranks)
            self.assertEqual(record["ranks"], ranks)
            results.append({f.name: f.read_bytes() for f in (self.out / "seismograms").iterdir()})
        self.assertGreater(min(record["hanging_faces"], record["clusters"] - 1), 0)
        self.assertGreater(abs(table(self.out / "seismograms" / "surface.csv")[:, 1:]).max(), 0)
        self.assertEqual(results[0], results[1])
        self.assertEqual(results[0], results[2])

    def test_local_steps_agree_with_global_ones(self):
        # They differ by a part of the jumps at faces, so the mesh must resolve the waves.
        keys = ["mesh.source_size=300", "mesh.degree=4", "mesh.accuracy=0.05"]
        local = run(SMALL, self.out, *keys)
        single = run(SMALL, self.folder / "global", *keys, "time.local_stepping=false")
        self.assertGreater(local["clusters"], 2)
        self.assertLess(local["node_updates"], 0.7 * single["node_updates"])
        self.assertLess(worst_misfit(self.out, self.folder / "global"), 1e-3)

    def test_the_absorbing_layer_stays_quiet_for_100000_steps(self):
        keys = ["mesh.degree=4", "mesh.element_size=3000", "mesh.accuracy=0.5", "time.end=300"]
        keys += ["pml.reflection=1e-3", "time.local_stepping=false", "output.sample_interval=0.1"]
        record = run(SMALL, self.out, *keys, "mesh.estimate=false")
        self.assertGreaterEqual(record["steps"], 100_000)
        time, *velocity = table(self.out / "seismograms" / "a.csv").T
        speed = np.linalg.norm(velocity, axis=0)
        self.assertLess(speed[time > 150].max(), 1e-4 * speed.max())
        # What remains is the lasting strain around the source.
        energy = table(self.out / "energy.csv")[:, 1]
        self.assertLessEqual(energy[-1], 1.001 * energy[len(energy) // 4])


class Output(ProgramCase):
    def test_files(self):
        check = json.loads(self.call("check", SMALL, "--json").stdout)
        self.assertEqual(list(self.folder.iterdir()), [])
        self.assertAlmostEqual(check["moment"] / np.hypot(1e16, 4e15), 1)
        self.assertEqual(check["receivers"][0]["position"], [1800, 700, 0])
        log = self.call("run", SMALL, "--out", self.out).stdout
        self.assertNotIn("\r", log)
        record = json.loads((self.out / "run.json").read_text())
        self.assertEqual((record["status"], record["format"]), ("complete", 1))
        self.assertEqual(record["elements"], check["elements"])
        self.assertEqual(record["scenario"]["mesh"]["degree"], record["degree"])
        seismogram = self.out / "seismograms" / "a.csv"
        self.assertTrue(seismogram.read_text().startswith("time,vx,vy,vz\n"))
        np.testing.assert_allclose(table(seismogram)[:, 0], np.linspace(0, 2.5, 126))
        self.assertTrue((self.out / "energy.csv").read_text().startswith("time,energy\n"))

    def test_a_receiver_on_the_source_gets_a_note_and_no_refinement(self):
        key = "--set=receiver[0].position=[0, 0, -1000]"
        record = json.loads(self.call("check", SMALL, "--json", key).stdout)
        self.assertIn("unbounded", record["notes"][0])
        self.assertGreater(record["element_size_range"][0], 200)

    def test_a_result_is_replaced_only_on_request(self):
        run(SMALL, self.out, "time.end=0.5")
        before = (self.out / "run.json").read_text()
        self.assertIn("--overwrite", self.call("run", SMALL, "--out", self.out, status=2).stderr)
        self.assertEqual((self.out / "run.json").read_text(), before)

    def test_snapshots_from_two_ranks_hold_the_exact_wave(self):
        scenario = ROOT / "examples" / "plane-wave.toml"
        keys = ["output.snapshot_interval=0.05", "mesh.degree=4", 'exact.polarisation="p"']
        record = run(scenario, self.out, *keys, ranks=2)
        snapshots = self.out / "snapshots"
        self.assertEqual((snapshots / "wavefield.pvd").read_text().count("<DataSet"), 3)
        mesh = read_grid(snapshots / "mesh.pvtu")
        self.assertEqual(mesh.GetNumberOfCells(), record["elements"])
        self.assertEqual(set(vtk_to_numpy(mesh.GetCellData().GetArray("rank"))), {0, 1})
        grid = read_grid(snapshots / "wavefield-00002.pvtu")
        phase = 2 * np.pi * vtk_to_numpy(grid.GetPoints().GetData()).sum(axis=1)
        velocity = vtk_to_numpy(grid.GetPointData().GetArray("velocity"))
        # A unit P wave along (1, 1, 1) at a speed of 2, after 0.1 s.
        exact = np.cos(phase - 2 * np.pi * np.sqrt(3) * 2 * 0.1) / np.sqrt(3)
        self.assertLess(abs(velocity - exact[:, None]).max(), 0.01 / np.sqrt(3))

    def test_a_terminal_gets_a_bar(self):
        reader, writer = pty.openpty()
        command = [PROGRAM, "run", SMALL, "--out", self.out]
        subprocess.run(command, stdout=writer, check=True)
        text = os.read(reader, 1 << 16).decode()
        os.close(reader)
        os.close(writer)
        self.assertRegex(text, r"\r[^\n]*%[^\n]* left")

    def test_a_blow_up_stops_the_run_and_keeps_the_seismograms(self):
        for ranks in (1, 2):
            options = ["--set=time.courant=1.5", "--set=time.end=500", "--overwrite"]
            done = self.call("run", SMALL, "--out", self.out, "--ranks", ranks, *options, status=1)
            self.assertRegex(done.stderr, r"blew up at t = [0-9.]+ s near \(")
            record = json.loads((self.out / "run.json").read_text())
            self.assertEqual(record["status"], "failed")
            self.assertLess(record["time_reached"], 5)
            self.assertNotIn("nan", (self.out / "seismograms" / "a.csv").read_text())


if __name__ == "__main__":
    unittest.main()
