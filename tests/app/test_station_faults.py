"""No column or header of a station list is passed over, and stations lie where their lists say."""

import random
import unittest

from input_case import InputCase, saved_by_a_spreadsheet

SEA = "stationxml/obs.toml"
CHANNELS = "#Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth|Site|StartTime\n"


class Lists(InputCase):
    def stations(self, file):
        found = self.inspect(file, "stations")["stations"]
        return [(s["name"], s["longitude"], s["latitude"], s["depth"]) for s in found]

    def test_headers(self):
        for file, expected in [
            ("station-header-ignored/sac-names.csv", [("FR.A", 5.5, 45, 100)]),
            ("station-header-ignored/network-first.csv", [("FR.A", 5.5, 45, 100)]),
            ("fdsn-quoted-loses-network/quoted.txt", [("XX.AAA", 5.5, 45, 0)]),
            (
                "station-list-with-id/sites.stl",
                [("101-AAA", 20.01, 40.01, 0), ("102-BBB", 19.99, 40, 0)],
            ),
        ]:
            self.assertEqual(self.stations(file), expected)

    def test_one_station_in_many_spellings(self):
        for text in [
            "network,station,latitude,longitude,elevation,sensor_depth\nFR,A,45,-5.5,300,100",
            "Station|#Network|Lat|Lon|Depth\nA|FR|45|-5.5|100",
            "net,sta,lat,lon,depth\n,,deg,deg,km\nFR,A,45,-5.5,0.1",
            "Survey 2020 part 2\nnet sta lat lon Depth (km)\nFR A 45 -5.5 0.1",
            "| net | sta | lat | lon | burial |\n|---|---|\n| FR | A | 45 | -5.5 | 100 |",
            "net;sta;lat;lon;elev;depth\nFR;A;45° N;5,5°W;NA;100",
            "# sta, net, lon, lat, elev, burial\nA FR -5.5 45 300 100",
            "# my six stations in the Alps\n# x and y are unknown\nA FR 45 -5.5 300 100",
            "site\tnet\tsta\tlat\tlon\tdepth\n\tFR\tA\t45\t-5.5\t100",
            "net,sta,lat,lon,depth\nFR,A,45,-5.5,100\nnet,sta,lon,lat,depth\nFR,A,354.5,45,100",
            'net,note,sta,lat,lon,depth\n,,,-,-,-\nFR,"by the\nroad",A,45,-5.5,100',
            "Station list by station\nA FR 45 -5.5 300 100",
            "net,sta,lat,lon,depth,start time\nFR,A,45,-5.5,100,23/07/2010",
            CHANNELS
            + 'FR|A||BHZ|45|-5.5|0|100|5" well #2|2010-01-01\nFR|A||BHZ|44|5|0|0||2000-01-01',
            CHANNELS + "FR|A||BHZ|45|-5.5|0|100||2010-01-01\nFR|A||LOG|0|0|0|0||2010-01-01",
        ]:
            with self.subTest(text):
                self.assertEqual(self.stations(self.write("a", text)), [("FR.A", -5.5, 45, 100)])

    def test_lists_however_a_spreadsheet_saves_them(self):
        seeded = random.Random(3)
        for header in ("", "kstnm knetwk stla stlo stel stdp\n"):
            for _ in range(8):
                saved = saved_by_a_spreadsheet(header + "É1 FR 45.25 5.5 300 12.5", seeded)
                (self.folder / "a").write_bytes(saved)
                with self.subTest(saved):
                    name, *place = self.stations(self.folder / "a")[0]
                    self.assertEqual((name.upper(), place), ("FR.É1", [5.5, 45.25, 12.5]))

    def test_an_unknown_header_is_refused(self):
        for header in ("Kennung,Netz,Laenge,Breite,Hoehe,Tiefe", "# network,station,a,b,c,d"):
            file = self.write("a", header + "\nA,FR,5.5,45,300,100\n")
            self.assertRegex(self.inspect(file, "stations", 2), "line 1: .*longitude and latitude")

    def test_a_sensor_s_depth_is_read(self):
        found = self.stations("unknown-columns-dropped/stations.csv")
        self.assertEqual(found, [("FR.A", 5.5, 45, 100)])

    def test_unused_columns_are_named(self):
        self.assert_noted(self.inspect("station-list-with-id/sites.stl", "stations"), "'Vs30")
        file = self.write("a", "name,lon,lat,x,y,depth_to_rock\nA,5,45,1,2,30\n")
        self.assert_noted(self.inspect(file, "stations"), "'x', 'y', 'depth_to_rock' are not used")

    def test_two_sensors_under_one_location_code(self):
        rows = "FR|A||BHZ|45|5|0|0||2010-01-01\nFR|A||HNZ|45|5|-80|80||2010-01-01\n"
        found = self.stations(self.write("a", CHANNELS + rows))
        self.assertEqual(found, [("FR.A", 5, 45, 0), ("FR.A.HNZ", 5, 45, 80)])


class Places(InputCase):
    def heights(self, *arguments):
        return [receiver["position"][2] for receiver in self.check(*arguments)["receivers"]]

    def test_a_station_outside(self):
        self.assertIn(
            "list.csv, line 3: FAR at x = 9000 lies outside domain.x = [-2000, 2000]",
            self.check("outside-station-message/s.toml", status=2),
        )
        file = self.write("a", "A XO 45 126 0 0\n")
        self.assertIn("western", self.check(SEA, f"receiver[0].file={file}", status=2))

    def test_stations_in_metres(self):
        scenario = "stations-in-metres-message/scenario.toml"
        self.assertIn('coordinates = "metres"', self.check(scenario, status=2))
        record = self.check(scenario, "receiver[0].coordinates=metres")
        self.assertEqual(record["receivers"][0]["position"], [1200, 700, 0])
        facts = self.inspect("stations-in-metres-message/STATIONS", "stations")
        self.assertEqual(
            [facts["stations"][0][k] for k in ("name", "x", "y")], ["XX.A1", 1200, 700]
        )
        self.assert_noted(facts, 'coordinates = "metres"')
        self.assertIn("swapped", self.inspect(self.write("a", "A B 135 35 0 0"), "stations", 2))

    def test_a_station_under_water_lies_on_the_floor(self):
        receiver = self.check(SEA)["receivers"][0]
        self.assertEqual((receiver["position"][2], receiver["vs"]), (-2000, 2900))
        self.assertEqual(self.heights(SEA, "receiver[0].on=surface"), [0])
        rows = ["bare XO 45 234 0 0", "buried XO 45 -126 -2000 50", "hung XO 45 -126 0 500"]
        file = self.write("a", "\n".join([*rows, "moored XO 45 -126 -2000 -300"]))
        self.assertEqual(self.heights(SEA, f"receiver[0].file={file}"), [-2000, -2050, -500, -1700])

    def test_a_sensor_on_a_roof(self):
        record = self.check("stationxml/roof.toml")
        self.assertEqual([receiver["position"][2] for receiver in record["receivers"]], [-3, 0])
        self.assert_noted(record, "above the ground.*XO.ROOF")


if __name__ == "__main__":
    unittest.main()
