"""Jobs that are stopped, killed, damaged, extended and resumed."""

import json
import os
import resource
import signal
import subprocess
import time
import unittest
from unittest import mock

import numpy as np
from kills import SCENARIO, kill_and_resume, results_in, resume_command
from program import PROGRAM, run, worst_misfit
from program_case import IS_SANITIZED, SCENARIOS, SMALL, ProgramCase, table

OFTEN = "--set=checkpoint.wall_interval=0.02"


class Batch(ProgramCase):
    def record(self):
        return json.loads((self.out / "run.json").read_text())

    def checkpoints(self):
        return sorted(self.out.glob("checkpoints/cycle-*.h5"))

    def start(self, command):
        """Returns once the job has begun to step."""
        job = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.addCleanup(job.kill)
        while not job.stdout.readline().startswith("progress"):
            self.assertIsNone(job.poll())
        return job

    def test_signals_stop_it_and_any_ranks_resume_to_the_same_bytes(self):
        keys = ['output.maps=["pgv"]', "output.periods=[1]", "time.end=5"]
        whole = run(SCENARIO, self.folder / "whole", *keys)
        self.assertGreater(whole["clusters"], 1)
        self.assertGreater(len(set(table(self.folder / "whole" / "elements.csv")[:, 1])), 2)
        for ranks, number in ((1, signal.SIGTERM), (3, signal.SIGINT), (2, signal.SIGUSR1)):
            job = self.start(resume_command(self.out, ranks, *keys))
            job.send_signal(number)
            self.assertEqual(job.communicate()[1].count("--resume"), 1)
            self.assertEqual((job.returncode, self.record()["status"]), (75, "stopped"))
        self.assertEqual(len(self.checkpoints()), 2)
        self.call(*resume_command(self.out, 1, *keys)[1:])
        self.assertEqual(results_in(self.out), results_in(self.folder / "whole"))
        self.assertEqual(self.record()["node_updates"], whole["node_updates"])
        self.assertIn("already", self.call(*resume_command(self.out, 1, *keys)[1:]).stdout)

    def test_kills(self):
        counts = kill_and_resume(self.folder, 4, seed=2)
        self.assertEqual((counts["kills"], counts["different"]), (4, 0))
        self.assertGreater(counts["same"], 0)

    def test_wall_time(self):
        long = ["run", SMALL, "--out", self.out, "--resume", "--set=time.end=3000"]
        self.call(*long, "--wall-time=0:00:02", status=75)
        first = self.record()["time_reached"]
        os.environ["SLURM_JOB_END_TIME"] = str(int(time.time()) + 3)
        self.addCleanup(os.environ.pop, "SLURM_JOB_END_TIME")
        self.call(*long, status=75)
        self.assertEqual(self.record()["resumed_from"], first)
        self.assertGreater(self.record()["time_reached"], first)

    # Only whole stacks show the sanitizer that what is lost on a damaged header is HDF5's own.
    @mock.patch.dict(os.environ, ASAN_OPTIONS="fast_unwind_on_malloc=0")
    def test_damage_falls_back_to_the_checkpoint_before(self):
        command = ["run", SMALL, "--out", self.out, "--resume", OFTEN]
        self.call(*command)
        expected = results_in(self.out)
        random = np.random.default_rng(1)
        for damage in ("cut", "head", "middle", "end"):
            (self.out / "run.json").unlink()
            newest = self.checkpoints()[-1]
            data = bytearray(newest.read_bytes())
            start = {"head": 60, "middle": len(data) // 2}.get(damage, len(data) - 9)
            data[start : start + 8] = random.bytes(8)
            newest.write_bytes(data[: len(data) // 3] if damage == "cut" else data)
            self.assertIn("damaged", self.call(*command, "--ranks=2").stderr)
            self.assertEqual(results_in(self.out), expected)
        (self.out / "run.json").unlink()
        for file in self.checkpoints():
            file.write_text("nothing")
        self.assertIn("every checkpoint", self.call(*command, status=2).stderr)

    def test_a_changed_model_is_refused_by_name(self):
        profile = self.write("rock.csv", "depth (m),vp,vs,rho\n0,6000,3464,2700\n")
        layer = f'--set=layer=[{{vp=3000,vs=1600,rho=2200}},{{top=-600,file="{profile}"}}]'
        command = ["run", SMALL, "--out", self.out, "--resume", layer]
        self.call(*command)
        before = results_in(self.out)
        refusal = self.call(*command, "--set=layer[0].vs=1700", status=2).stderr
        self.assertIn("layer[0].vs was 1600, and is 1700", refusal)
        profile.write_text("depth (m),vp,vs,rho\n0,6100,3464,2700\n")
        self.assertIn("rock.csv", self.call(*command, status=2).stderr)
        self.assertEqual(results_in(self.out), before)

    def test_the_end_can_be_extended_past_released_regions(self):
        run(SCENARIO, self.folder / "whole", "time.end=4.5")
        self.call(*resume_command(self.out, 1)[1:])
        self.assertTrue((self.out / "checkpoints" / "before-release.h5").exists())
        self.call(*resume_command(self.out, 2, "time.end=4.5")[1:])
        self.assertGreater(self.record()["resumed_from"], 1)
        self.assertEqual(table(self.out / "seismograms" / "water.csv")[-1, 0], 4.5)
        self.assertLess(worst_misfit(self.out, self.folder / "whole"), 0.1)

    def test_no_room_is_an_error_that_keeps_the_checkpoints(self):
        command = ["run", SMALL, "--out", self.out, "--resume", "--set=time.end=3000"]
        self.call(*command, OFTEN, "--wall-time=1", status=75)
        before = {file: file.read_bytes() for file in self.checkpoints()}
        job = subprocess.Popen(
            [PROGRAM, *command], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        self.addCleanup(job.kill)
        # MPICH would not start under the limit, since its shared memory is a file.
        self.assertTrue(any("resumed" in line for line in job.stdout))
        resource.prlimit(job.pid, resource.RLIMIT_FSIZE, (100_000, 100_000))
        time.sleep(0.5)
        job.send_signal(signal.SIGUSR1)
        _, errors = job.communicate(timeout=60)
        self.assertEqual((job.returncode, errors.count("tremula:")), (1, 1))
        self.assertIn("cannot write", errors)
        self.assertEqual({f: f.read_bytes() for f in self.out.glob("checkpoints/*")}, before)

    def test_two_jobs_cannot_share_a_folder(self):
        command = ["run", SMALL, "--out", self.out, "--overwrite", "--set=time.end=3000"]
        job = subprocess.Popen([PROGRAM, *command], stdout=subprocess.DEVNULL)
        self.addCleanup(job.wait)
        self.addCleanup(job.kill)
        while not (self.out / "seismograms").exists():
            self.assertIsNone(job.poll())
            time.sleep(0.02)
        self.assertIn("another job", self.call(*command, status=2).stderr)

    def test_check_says_where_the_updates_go(self):
        def shares(*keys):
            keys = [f"--set={key}" for key in keys]
            record = json.loads(self.call("check", SCENARIOS / "loh1.toml", "--json", *keys).stdout)
            names = ("pml", "beyond_domain", "refinement", "verlet")
            return {name: record[f"{name}_share_of_updates"] for name in names}

        plain = shares()
        self.assertEqual((plain["beyond_domain"], plain["verlet"]), (0, 1))
        self.assertTrue(0.4 < plain["pml"] < 0.7, plain)
        self.assertGreater(shares("mesh.source_size=50")["refinement"], 0.5)
        # The mesh goes on down to the interface.
        deep = shares("layer[1].top=-9000", "time.predictor_depth=2")
        self.assertGreater(deep["beyond_domain"], 0.1)
        self.assertEqual(deep["verlet"], 0)

    def test_check_predicts_runs_of_any_size(self):
        def check(size, ranks):
            keys = [f"--set=mesh.element_size={size}", f"--ranks={ranks}"]
            return json.loads(self.call("check", SMALL, "--json", *keys).stdout)

        huge = check(1, 10_000)
        self.assertAlmostEqual(huge["elements"] / (3000 * 2000 * 1500), 1, delta=0.1)
        self.assertGreater(huge["memory_bytes"], 1e14)
        self.assertGreater(huge["run_seconds"], 1e5)
        expected = check(150, 1)
        found = run(
            SMALL,
            self.out,
            "mesh.element_size=150",
            "time.end=0.05",
            "source[0].time_function={type='triangle',duration=2}",
        )
        if not IS_SANITIZED:
            self.assertAlmostEqual(
                expected["memory_bytes"] / found["peak_memory_bytes"], 1, delta=0.2
            )


if __name__ == "__main__":
    unittest.main()
