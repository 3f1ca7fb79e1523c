"""Checks `tremula compare` against ObsPy. TREMULA names the program."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

try:
    import numpy as np
    from obspy.signal import tf_misfit
    from scipy import signal
except ImportError:
    tf_misfit = None

INTERVAL = 0.01
END = 12
TOLERANCE = 1e-5


def packets(seed, error, interval=INTERVAL):
    """Wave packets whose amplitudes and phases are wrong by about `error`."""
    random = np.random.default_rng(seed)
    times = interval * np.arange(round(END / interval) + 1)
    velocity = np.zeros((3, times.size))
    for component in velocity:
        for _ in range(5):
            centre, width, frequency = random.uniform([4, 0.2, 0.7], [8, 0.6, 3])
            size, gain, turn = random.normal(size=3)
            s = times - centre
            envelope = size * (1 + error * gain) * np.exp(-0.5 * (s / width) ** 2)
            component += envelope * np.cos(2 * np.pi * frequency * s + error * turn)
    return velocity


def band_passed(velocity, band):
    length = 20 * velocity.shape[1]
    butterworth = signal.butter(4, band, "bandpass", analog=True)
    _, response = signal.freqs(*butterworth, np.fft.rfftfreq(length, INTERVAL))
    spectrum = np.fft.rfft(velocity, length) * np.abs(response) ** 2
    return np.fft.irfft(spectrum)[:, : velocity.shape[1]]


def advanced(velocity):
    """By half a sample, because ObsPy evaluates its transform that much too early."""
    length = velocity.shape[1]
    turn = np.exp(1j * np.pi * np.fft.rfftfreq(length))
    return np.fft.irfft(np.fft.rfft(velocity) * turn, length)


def compare(test, reference, *flags):
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, "test"), Path(scratch, "reference")]
        for folder, velocity in zip(folders, [test, reference], strict=True):
            folder.mkdir()
            rows = np.vstack([np.linspace(0, END, velocity.shape[1]), velocity]).T
            header = "time,vx,vy,vz"
            np.savetxt(folder / "r.csv", rows, delimiter=",", header=header, comments="")
        command = [os.environ["TREMULA"], "compare", *folders, "--json", *flags]
        return json.loads(subprocess.check_output(command))["receivers"][0]


@unittest.skipIf(tf_misfit is None, "ObsPy is not installed (pip install obspy)")
class CompareWithObspy(unittest.TestCase):
    def check(self, found, test, reference):
        l2 = np.linalg.norm(test - reference) / np.linalg.norm(reference)
        np.testing.assert_allclose(found["l2"], l2, rtol=1e-6)
        arguments = (
            advanced(test),
            advanced(reference),
            INTERVAL,
            *found["frequency_range"],
        )
        expected = {
            "em": tf_misfit.em(*arguments),
            "pm": tf_misfit.pm(*arguments),
            "peak_tfem": np.abs(tf_misfit.tfem(*arguments)).max(axis=(1, 2)),
            "peak_tfpm": np.abs(tf_misfit.tfpm(*arguments)).max(axis=(1, 2)),
        }
        for key, values in expected.items():
            np.testing.assert_allclose(found["components"][key], values, TOLERANCE, err_msg=key)
            np.testing.assert_allclose(found[key], values.max(), TOLERANCE, err_msg=key)

    def test_small_and_large_errors(self):
        for seed, error in [(1, 0.001), (2, 0.03), (3, 0.3)]:
            with self.subTest(error=error):
                test, reference = packets(seed, error), packets(seed, 0)
                self.check(compare(test, reference), test, reference)

    def test_other_sampling(self):
        reference = packets(4, 0)
        found = compare(packets(4, 0.02, interval=0.0075), reference)
        self.check(found, packets(4, 0.02), reference)

    def test_band_pass(self):
        band = [0.8, 2.0]
        test, reference = packets(5, 0.05), packets(5, 0)
        found = compare(test, reference, "--band", *map(str, band))
        self.assertEqual(found["frequency_range"], band)
        self.check(found, band_passed(test, band), band_passed(reference, band))


if __name__ == "__main__":
    unittest.main(verbosity=2)
