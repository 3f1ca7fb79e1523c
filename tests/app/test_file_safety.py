"""No command, with any flag, removes or changes a file that it did not write."""

import os
import shutil
import subprocess
import time
import unittest

from program import PROGRAM, ROOT
from program_case import SCENARIOS, SMALL, ProgramCase

FAULTS = SCENARIOS.parent / "faults"
FLAGS = [[], ["--overwrite"], ["--resume"], ["--resume", "--overwrite"]]
EVERY_OUTPUT = [
    '--set=output.formats=["csv","sac","mseed","hdf5"]',
    '--set=output.quantities=["displacement","acceleration","stress"]',
    '--set=output.maps=["pgv"]',
    "--set=output.periods=[1]",
    "--set=output.snapshot_interval=2",
    "--set=output.movie_interval=2",
    "--set=output.slice=[{y=0.5,interval=2}]",
]
FOREIGN = ["notes.txt", "obs.csv", "obs.BXE.sac", "obs.mseed", "pgv-old.tif", "mine.part"]
FOREIGN += ["cycle-best.h5", "mine-00001.vtu", "obs-overlay.svg", "seismograms.h5.partial"]


def contents(folder):
    files = [file for file in folder.rglob("*") if file.is_symlink() or file.is_file()]
    return {f: f.readlink() if f.is_symlink() else f.read_bytes() for f in files}


def forget_lists(folder):
    """Leaves the folder as the first release did."""
    for file in list(folder.rglob(".written-by-*")):
        file.unlink()


class FileSafety(ProgramCase):
    def run_small(self, *options, status=0):
        return self.call("run", SMALL, "--out", self.out, *options, status=status)

    def plant(self):
        planted = {}
        for folder in [self.out, *(path for path in self.out.rglob("*") if path.is_dir())]:
            planted |= {folder / name: f"mine: {name}\n".encode() for name in FOREIGN}
        for file, text in planted.items():
            file.write_bytes(text)
        return planted

    def assert_kept(self, files):
        now = contents(self.folder)
        self.assertEqual([file for file, text in files.items() if now.get(file) != text], [])

    def assert_refused(self, *arguments, naming):
        before = contents(self.folder)
        message = self.call(*arguments, status=2).stderr
        self.assertIn(naming, message)
        self.assertNotRegex(message, "--overwrite|with --resume")
        self.assertEqual(contents(self.folder), before)

    def test_foreign_files_outlast_every_run(self):
        for has_list in (True, False):
            self.out = self.folder / f"out-{has_list}"
            self.run_small("--resume", *EVERY_OUTPUT)
            planted = self.plant()
            for options, status in [
                ([], 2),
                (["--resume", *EVERY_OUTPUT], 0),
                (["--resume", *EVERY_OUTPUT, "--set=time.end=2.6", "--ranks=2"], 0),
                (["--resume", "--overwrite", *EVERY_OUTPUT, "--set=layer[0].rho=2000"], 0),
                (["--overwrite", '--set=receiver=[{name="c",position=[0,500]}]'], 0),
            ]:
                if not has_list:
                    forget_lists(self.out)
                self.run_small(*options, status=status)
                self.assert_kept(planted)
            left = {file.name for file in contents(self.out).keys() - planted.keys()}
            usual = "run.json report.html energy.csv stations.csv mesh.pvtu mesh.vtu"
            self.assertEqual(left, {"c.csv", ".lock", ".written-by-run", *usual.split()})
            self.call("compare", self.out, self.out)

    def test_foreign_files_outlast_study_and_compare(self):
        study = ["study", ROOT / "examples" / "plane-wave.toml", "--levels=2", "--out", self.out]
        reference = SCENARIOS.parent / "format1" / "layers"
        compare = ["compare", reference, reference, "--out", self.out]
        self.call(*study)
        self.call(*compare)
        planted = self.plant()
        for has_list in (True, False):
            for command, status in [
                (study, 0),
                ([*study, "--overwrite"], 0),
                (compare, 2),
                ([*compare, "--overwrite"], 0),
            ]:
                if not has_list:
                    forget_lists(self.out)
                self.call(*command, status=status)
                self.assert_kept(planted)
        for name, command in [("study.csv", study), ("misfits.csv", compare)]:
            (self.out / name).write_text("mine\n")
            self.assert_refused(*command, "--overwrite", naming=name)

    def test_an_edited_result_is_the_users(self):
        self.run_small("--resume", *EVERY_OUTPUT)
        again = ["run", SMALL, "--out", self.out, *EVERY_OUTPUT, "--set=time.end=2.6"]
        for has_list in (True, False):
            if not has_list:
                forget_lists(self.out)
            for name in ("seismograms/a.csv", "maps/pgv.tif", "sac/stress/b.SEE.sac"):
                file = self.out / name
                shutil.copy2(file, self.folder / "saved")
                data = bytearray(file.read_bytes())
                data[-2] ^= 1
                file.write_bytes(data)
                for flag in ("--overwrite", "--resume"):
                    self.assert_refused(*again, flag, naming=name)
                shutil.copy2(self.folder / "saved", file)

    def test_a_copied_folder_is_still_a_runs(self):
        self.run_small(*EVERY_OUTPUT)
        for name in ("listed", "unlisted"):
            shutil.copytree(self.out, self.folder / name, copy_function=shutil.copyfile)
            self.call("run", SMALL, "--out", name, "--overwrite")
            self.assertFalse((self.folder / name / "sac").exists())
            forget_lists(self.out)

    def test_links(self):
        self.run_small()
        again = ["run", SMALL, "--out", self.out, "--overwrite"]
        (self.folder / "scratch").mkdir()
        (self.out / "checkpoints").symlink_to("../scratch")
        self.call(*again, "--set=checkpoint.wall_interval=100")
        self.assertEqual(len(list((self.folder / "scratch").iterdir())), 1)
        self.call(*again)
        self.assertEqual(list((self.out / "checkpoints").iterdir()), [])
        for name in ("seismograms", "energy.csv"):
            (self.out / name).rename(self.folder / name)
            (self.out / name).symlink_to(self.folder / name)
            self.assert_refused(*again, naming=name)
        (self.folder / "new.toml").symlink_to("nowhere")
        self.assert_refused("init", "new.toml", naming="new.toml")

    def test_a_result_that_is_an_input_stays(self):
        self.run_small()
        stations = f'--set=receiver=[{{file="{self.out}/seismograms/b.csv"}}]'
        (self.out / "seismograms" / "b.csv").write_text("name,x,y\nb,0,500\n")
        again = ["run", SMALL, "--out", self.out, "--overwrite", stations]
        self.assert_refused(*again, naming="is an input")
        study = ["study", SMALL, "--levels=1", "--out=st"]
        self.call(*study)
        self.assert_refused(*study, "--overwrite", "--reference=st/level-1", naming="is an input")

    def test_a_file_that_appears_during_the_run_stays(self):
        command = [PROGRAM, "run", SMALL, "--out", self.out, "--set=time.end=3000"]
        job = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        self.addCleanup(job.kill)
        while not (self.out / "seismograms").exists():
            self.assertIsNone(job.poll())
            time.sleep(0.02)
        (self.out / "energy.csv").write_text("mine")
        job.terminate()
        self.assertIn(b"energy.csv.new", job.communicate()[1])
        self.assertEqual((job.returncode, (self.out / "energy.csv").read_text()), (1, "mine"))

    def test_a_list_that_a_kill_cut_short_still_serves(self):
        self.run_small()
        mine = self.write("mine.txt", "mine")
        (self.out / "energy.csv.7.part").write_text("half")
        with (self.out / ".written-by-run").open("a") as file:
            file.write("unfinished ../mine.txt\nunfinished energy.csv.7.part\n12-34 ener")
        self.run_small("--overwrite")
        self.assertEqual((list(self.out.glob("*.part")), mine.read_text()), ([], "mine"))

    def test_folders_that_no_run_wrote_are_refused(self):
        for fault, out in [
            ("overwrite-deletes-inputs", "."),
            ("resume-deletes-user-files", "data"),
        ]:
            shutil.copytree(FAULTS / fault, self.folder / fault)
            command = ["run", f"{fault}/s.toml", "--out", f"{fault}/{out}"]
            for flags in FLAGS:
                self.assert_refused(*command, *flags, naming="stations.csv")
        (self.folder / fault / out / "stations.csv").unlink()
        self.assert_refused(*command, "--resume", naming="geology.txt")
        shutil.copytree(FAULTS / "study-deletes-level-folder", self.folder, dirs_exist_ok=True)
        for flags in FLAGS[:2]:
            self.assert_refused("study", "s.toml", "--out=st", *flags, naming="stations.csv")

    def test_a_sweep_stays_in_its_folder(self):
        shutil.copytree(FAULTS / "sweep-leaves-folder", self.folder, dirs_exist_ok=True)
        project = self.folder / "project"
        script = ROOT / "examples" / "slurm" / "sweep.sbatch"
        slurm = {"SLURM_ARRAY_TASK_ID": "0", "LAUNCH": "env", "TREMULA": str(PROGRAM.resolve())}
        for key, value in [("topography.file", "../dem.xyz"), ("time.end", "1.9")]:
            command = ["bash", script, "s.toml", key, value]
            subprocess.run(
                command, cwd=project, env=os.environ | slurm, check=True, capture_output=True
            )
        found = {str(file.parent.relative_to(project)) for file in self.folder.rglob("run.json")}
        self.assertEqual(found, {"sweep/0-.._dem.xyz", "sweep/1.9"})


if __name__ == "__main__":
    unittest.main()
