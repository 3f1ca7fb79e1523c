"""`compare` against SAC and miniSEED files that ObsPy has written."""

import json
import unittest

import numpy as np
import obspy
from obspy.io.sac import SACTrace
from program_case import ProgramCase

ORIGIN = obspy.UTCDateTime(2024, 2, 29, 23, 59, 58.25)


def motion(t, derivative=1):
    """Displacement, velocity or acceleration towards east, north and up."""
    s = (t - np.array([[5], [6], [4.5]])) / 0.5
    shape = [0.5, -2 * s, (4 * s * s - 2) / 0.5][derivative]
    return 1e-3 * np.array([[1], [-2], [0.7]]) * shape * np.exp(-s * s)


class Recordings(ProgramCase):
    def setUp(self):
        super().setUp()
        (self.out / "seismograms").mkdir(parents=True)
        t = np.arange(0, 12, 0.04)
        rows = np.vstack([t, motion(t)]).T
        for name in ("GR.FUR", "WET"):
            file = self.out / "seismograms" / f"{name}.csv"
            np.savetxt(file, rows, delimiter=",", header="time,vx,vy,vz", comments="")
        self.write("out/run.json", json.dumps({"status": "complete", "origin_time": str(ORIGIN)}))
        (self.folder / "data").mkdir()

    def traces(self, station="FUR", derivative=1, factor=1.0, channels="ENZ", turn=None):
        stream = obspy.Stream()
        for c, letter in enumerate(channels):
            start = -20.003 + c
            values = factor * motion(start + 0.01 * np.arange(6000), derivative)
            header = {"network": "GR", "station": station, "channel": "HH" + letter}
            header |= {"delta": 0.01, "starttime": ORIGIN + start}
            stream += obspy.Trace((values if turn is None else turn @ values)[c].copy(), header)
        return stream

    def save(self, stream, name="all.mseed"):
        stream.write(str(self.folder / "data" / name), format="MSEED", reclen=512)

    def compare(self, *more, status=0):
        done = self.call("compare", "out", "data", "--band", 0.1, 3, "--json", *more, status=status)
        return json.loads(done.stdout) if status == 0 else done.stderr

    def test_miniseed_is_aligned_and_the_rest_is_named(self):
        broken = self.traces("GAP")
        broken.cutout(ORIGIN + 1, ORIGIN + 2)
        self.save(self.traces() + self.traces("WET", factor=2) + self.traces("FAR") + broken)
        self.save(self.traces("ONE")[:1], "one")
        fit = self.compare()
        same, double = fit["receivers"]
        self.assertLess(same["l2"], 1e-4)
        self.assertGreater(same["score"], 9.99)
        self.assertAlmostEqual(double["l2"], 0.5, delta=1e-4)
        expected = {"pgv": 10 / np.e, "response_spectrum": 10 / np.e, "arias_duration": 10}
        expected |= {"energy_integral": 10 * np.exp(-9), "correlation": 10}
        for name, score in expected.items():
            self.assertAlmostEqual(double["scores"][name], score, delta=0.02, msg=name)
        for words in ("GR.FAR..HH: not compared", "has a gap", "three components"):
            self.assertIn(words, " ".join(fit["warnings"]))

    def test_sac_in_its_own_units_directions_and_byte_orders(self):
        c, s = np.cos(0.5), np.sin(0.5)
        turn = np.array([[s, c, 0], [c, -s, 0], [0, 0, -1]])
        angles = [(np.degrees(0.5), 90), (np.degrees(0.5) + 90, 90), (0, 180)]
        for derivative, kind in enumerate(["idisp", "ivel", "iacc"]):
            for i, trace in enumerate(self.traces("FUR", derivative, 1e9, "12Z", turn)):
                sac = SACTrace.from_obspy_trace(trace)
                sac.idep, (sac.cmpaz, sac.cmpinc) = kind, angles[i]
                sac.write(str(self.folder / "data" / f"{i}"), byteorder=["big", "little"][i % 2])
            self.assertLess(self.compare()["receivers"][0]["l2"], 2e-4, kind)

    def test_counts_and_other_days_are_refused(self):
        counts = self.traces(factor=1e9)
        for trace in counts:
            trace.data = trace.data.astype(np.int32)
        self.save(counts)
        self.assertIn("look like counts", self.compare(status=2))
        self.assertLess(self.compare("--unit=nm/s")["receivers"][0]["l2"], 1e-4)
        self.save(self.traces(factor=1e9))
        self.assertIn("look like counts", self.compare(status=2))
        self.save(self.traces())
        self.write("out/run.json", '{"status": "complete"}')
        self.assertIn("time.origin", self.compare(status=2))


if __name__ == "__main__":
    unittest.main()
