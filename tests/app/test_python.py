"""The Python package."""

import tomllib
import unittest

import numpy as np
import obspy
import tremula
from program import ROOT
from program_case import SMALL, ProgramCase, table

QUICK = {"mesh.estimate": False, "mesh.accuracy": 0.2}


class Package(ProgramCase):
    def test_a_dict_gives_what_its_file_does_in_every_format(self):
        stream = tremula.run(SMALL, self.out, keys=QUICK, progress=False).stream()
        first = stream[0].stats
        written = table(self.out / "seismograms" / f"{first.name}.csv")
        np.testing.assert_array_equal([t.data for t in stream[:3]], written.T[1:])
        np.testing.assert_allclose(stream[0].times(), written[:, 0], atol=1e-6)
        scenario = tomllib.loads(SMALL.read_text())
        scenario["domain"]["x"] = np.array(scenario["domain"]["x"])
        for kind in ("sac", "mseed", "hdf5"):
            keys = QUICK | {"output.formats": [kind]}
            other = tremula.run(scenario, self.folder / kind, keys=keys, progress=False).stream()
            self.assertEqual([t.id for t in other], [t.id for t in stream])
            for ours, theirs in zip(stream, other, strict=True):
                np.testing.assert_allclose(theirs.data, ours.data, rtol=1e-6, atol=1e-30)

    def test_event_rotation_and_maps(self):
        valley = ROOT / "examples" / "tutorial" / "valley.toml"
        keys = QUICK | {"basin": [], "time.end": 6, "domain.origin.longitude": 6.01}
        result = tremula.run(valley, self.out, keys=keys, progress=False)
        origin = result.event().origins[0]
        self.assertEqual(origin.time, obspy.UTCDateTime(2024, 3, 14, 9, 26, 53))
        np.testing.assert_allclose([origin.longitude, origin.latitude], [5.97, 44.985])
        farm = result.stream().select(station="FARM")
        _, _, back = obspy.geodetics.gps2dist_azimuth(44.985, 5.97, 45.008, 6.045)
        self.assertAlmostEqual(farm[0].stats.back_azimuth, back, delta=0.005)
        peak = np.hypot(farm[0].data, farm[1].data).max()
        place = farm[0].stats.coordinates
        self.assertAlmostEqual(result.maps().pgv.interp(x=place.x, y=place.y) / peak, 1, delta=0.1)
        farm.rotate("NE->RT")
        turned = [farm.select(component=c)[0].data for c in "RTZ"]
        written = table(self.out / "radial" / "XT.FARM.csv").T[1:]
        np.testing.assert_allclose(turned, written, atol=1e-5 * peak)

    def test_the_programs_message_is_raised(self):
        with self.assertRaisesRegex(tremula.InputError, "mesh.degree"):
            tremula.run(SMALL, self.out, keys={"mesh.degree": 99})
        with self.assertRaisesRegex(FileNotFoundError, "run.json"):
            tremula.load(self.folder)
        self.assertEqual(tremula.check(SMALL, keys={"mesh.degree": 3})["degree"], 3)


if __name__ == "__main__":
    unittest.main()
