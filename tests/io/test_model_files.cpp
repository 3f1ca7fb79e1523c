#include <fmt/format.h>

#include <algorithm>

#include "io/readers/profile_file.hpp"
#include "io/readers/raster.hpp"
#include "io/readers/station_file.hpp"
#include "io/text/utc_time.hpp"
#include "tests/io/saved_text.hpp"

namespace tremula {
namespace {

std::vector<Station> stations_in(const std::filesystem::path& path,
                                 const StationRequest& request = {}) {
  std::vector<std::string> notes;
  return read_stations(path, request, notes);
}

/// Station XY.007, 12.5 m under the surface, in each format.
std::vector<std::string> station_lists(double longitude, double latitude) {
  std::string with_commas = fmt::format(
      "My stations\nNetwork;Name;Lat;Lon;Depth (km)\nXY;007;{};{};0.0125\n", latitude, longitude);
  std::ranges::replace(with_commas, '.', ',');
  return {fmt::format("007 XY {} {} 0.0 12.5\n", latitude, longitude),
          fmt::format("#Network | Station | Location | Channel | Latitude | Longitude | Elevation "
                      "| Depth | StartTime\n"
                      "XY|007|  |BHZ|{0}|{1}|3|12.5|2010-01-01T00:00:00\nXY|007|  "
                      "|BHN|{0}|{1}|3|12.5|2010-01-01T00:00:00\n",
                      latitude, longitude),
          fmt::format("<FDSNStationXML><Network code='XY'><Station "
                      "code='007'>\n<Channel><Latitude>{}</Latitude>\n<Longitude>{}</Longitude>"
                      "<Elevation>3</Elevation><Depth>12.5</Depth></Channel></Station></Network></"
                      "FDSNStationXML>\n",
                      latitude, longitude),
          fmt::format("LONGITUDE,LATITUDE,station,net,burial_m\n{},{},\"007\",XY,12.5\n", longitude,
                      latitude),
          with_commas};
}

TEST(StationFile, GivesOneStationFromEveryFormatHoweverSaved) {
  const ScratchFolder folder;
  std::mt19937 random(11);
  for (int round = 0; round < 40; ++round) {
    const double longitude = uniform(random, -180, 180);
    const double latitude = uniform(random, -90, 90);
    for (const std::string& text : station_lists(longitude, latitude)) {
      const std::vector<Station> stations =
          stations_in(folder.write("list", saved_otherwise(text, random)));
      ASSERT_EQ(stations.size(), 1);
      EXPECT_EQ(stations[0].name(), "XY.007");
      EXPECT_EQ((Vec3{stations[0].east, stations[0].north, stations[0].burial}),
                (Vec3{longitude, latitude, 12.5}));
    }
  }
}

TEST(StationFile, TakesTheEpochOfTheEventAndKeepsBoreholesApart) {
  const ScratchFolder folder;
  const auto path = folder.write("list",
                                 "net|sta|loc|lat|lon|depth|starttime\nA|B|00|1|2|0|2000-01-01\nA|"
                                 "B|00|1.5|2|0|2010-01-01\nA|B|10|1|2|80|2000-01-01\n");
  EXPECT_EQ(stations_in(path)[0].north, 1.5);
  const std::vector<Station> early = stations_in(path, {parse_utc("2005-06-01")});
  ASSERT_EQ(early.size(), 2);
  EXPECT_EQ(early[0].north, 1);
  EXPECT_EQ(early[1].name(), "A.B.10");
}

TEST(StationFile, RefusesDamageAndDoubt) {
  for (const std::string& text : station_lists(-118.25, 34.125))
    expect_only_input_errors(text, [](const auto& path) { stations_in(path); });
  const ScratchFolder folder;
  EXPECT_TRUE(rejects_with("another place",
                           [&] { stations_in(folder.write("a", "name,x,y\na,1,2\na,1,3\n")); }));
  EXPECT_TRUE(rejects_with("header", [&] { stations_in(folder.write("a", "a,5.7,45.2\n")); }));
  EXPECT_TRUE(rejects_with("no known length", [&] {
    stations_in(folder.write("a", "name,x,y,depth (fathoms)\na,1,2,3\n"));
  }));
}

TEST(ProfileFile, SplitsAtJumpsHoweverSaved) {
  const ScratchFolder folder;
  std::mt19937 random(13);
  for (int round = 0; round < 40; ++round) {
    const double vs = uniform(random, 1, 3);
    for (const std::string& text :
         {fmt::format("0 5 {} 2.5 900 400\n10 6 3 2.7 900 400\nmantle\n10 8 4.5 3.3 900 400\n", vs),
          fmt::format("a model - P\na model - S\n0 5 {} 2.5\n10 6 3 2.7\n10 8 4.5 3.3\n", vs),
          fmt::format("Vs (m/s),Depth "
                      "(m),Vp,Density\n{},0,5000,2500\n3000,1e4,6000,2700\n4500,1e4,8000,3300\n",
                      1000 * vs)}) {
      const std::vector<Profile> parts =
          read_profiles(folder.write("model", saved_otherwise(text, random)), {}).parts;
      ASSERT_EQ(parts.size(), 2);
      EXPECT_NEAR(parts[0].at(5000).vs, 500 * vs + 1500, 1e-9);
      EXPECT_EQ(parts[1].depths[0], 10'000);
      EXPECT_EQ(Isotropic(parts[1].at(2e4)), (Isotropic{3300, 8000, 4500}));
    }
  }
}

TEST(ProfileFile, DoesNotGuessTheUnitOfDepth) {
  const ScratchFolder folder;
  const auto path = folder.write("model", "depth,vs\n0,1500\n30,2000\n");
  EXPECT_TRUE(rejects_with("metres or kilometres", [&] { read_profiles(path, {}); }));
  EXPECT_EQ(read_profiles(path, 1000).parts[0].depths[1], 30'000);
  expect_only_input_errors("0 5.1 3.1 2.5\n10 6.2 3.3 2.7\n20 8.1 4.5 3.3\n",
                           [](const auto& file) { read_profiles(file, {}); });
}

TEST(PointCloud, KeepsAPlaneHoweverScatteredAndSaved) {
  const ScratchFolder folder;
  std::mt19937 random(17);
  const Box domain{Interval{-500, 500}, Interval{-400, 400}, Interval{}};
  const auto read = [&](const std::filesystem::path& path) {
    return read_raster({{path}, "", domain, {}, 0, false}).raw;
  };
  std::string text;
  for (int round = 0; round < 10; ++round) {
    text = "north east height\n";
    for (int i = 0; i < 40; ++i) {
      const double x = i < 4 ? (i % 2 == 0 ? -2000 : 2000) : uniform(random, -1900, 1900);
      const double y = i < 4 ? (i < 2 ? -2000 : 2000) : uniform(random, -1900, 1900);
      text += fmt::format("{:.4f} {:.4f} {:.4f}\n", y, x, 100 + 0.2 * x - 0.1 * y);
    }
    EXPECT_NEAR(read(folder.write("points", saved_otherwise(text, random)))(300, 200), 140, 1e-3);
  }
  expect_only_input_errors(text, read);
  EXPECT_NEAR(
      read(folder.write("points", "x y z\nkm km m\n-9 -9 0\n27 -9 36\n-9 27 0\n"))(300, 200), 9.3,
      1e-3);
  EXPECT_TRUE(rejects_with("head the columns", [&] {
    read(folder.write("points", "a b c d\n0 0 1 1\n9 0 2 1\n0 9 3 1\n"));
  }));
  EXPECT_TRUE(rejects_with("line 3: the latitude", [&] {
    read(folder.write("points", "lat lon z\n45 5 1\n451 6 2\n46 5 3\n"));
  }));
}

}  // namespace
}  // namespace tremula
