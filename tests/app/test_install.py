"""The installed program and library, away from the checkout."""

import os
import shutil
import subprocess
import unittest

from program import PROGRAM
from program_case import ProgramCase


class Install(ProgramCase):
    def output_of(self, *command):
        done = subprocess.run(command, capture_output=True, text=True, cwd=self.folder, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    @unittest.skipIf(
        os.environ.get("ASAN_OPTIONS"), "the library would need the sanitizers' runtime"
    )
    def test_the_program_runs_and_the_forest_links(self):
        prefix = self.folder / "prefix"
        self.output_of("cmake", "--install", PROGRAM.parent, "--prefix", prefix)
        examples = prefix / "share" / "tremula" / "examples"
        log = self.output_of(prefix / "bin" / "tremula", "run", examples / "plane-wave.toml")
        self.assertIn("in L2", log)

        shutil.copytree(examples / "own-criterion", self.folder / "own")
        self.output_of("cmake", "-S", "own", "-B", "built", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.output_of("cmake", "--build", "built")
        os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
        alone, together = (
            self.output_of("mpirun", "--oversubscribe", "-n", ranks, "built/follow_sphere")
            for ranks in "13"
        )
        counts = [int(line.split()[1]) for line in alone.splitlines()]
        self.assertEqual((len(set(counts)), alone), (4, together))
        self.assertLess(max(counts), 8 * 8**4)


if __name__ == "__main__":
    unittest.main()
