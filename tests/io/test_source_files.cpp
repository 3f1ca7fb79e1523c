#include <fmt/format.h>

#include "io/readers/event_file.hpp"
#include "io/readers/rupture_file.hpp"
#include "io/text/utc_time.hpp"
#include "tests/io/saved_text.hpp"

namespace tremula {
namespace {

std::vector<Event> events_in(const std::filesystem::path& path) {
  TextLines file(path);
  return read_events(file);
}

std::vector<Subfault> rupture_in(const std::filesystem::path& path,
                                 std::vector<std::string>* notes = nullptr) {
  TextLines file(path);
  std::vector<std::string> unwanted;
  return read_rupture(file, notes != nullptr ? *notes : unwanted);
}

/// One event in each of the three formats. `m` is rr, tt, pp, rt, rp, tp in 1e17 N m.
std::array<std::string, 3> catalogues(const GeographicPoint& place,
                                      const std::array<double, 6>& m) {
  std::string cmt = fmt::format(
      "PDEW2011 3 11 5 46 23.00 38.32 142.37 24.4 7.2 8.9 A REGION\nevent name: quake\ntime shift: "
      "-1.5\n"
      "half duration: 2.5\nlatitude: {}\nlongitude: {}\ndepth: 20.5\n",
      place.latitude, place.longitude);
  std::string ndk = fmt::format(
      "PDEW 2011/03/11 05:46:23.0 38.32 142.37 24.4 7.2 8.9 A REGION\nquake B: 1 2 3 CMT: 1 BOXHD: "
      " 2.5\n"
      "CENTROID: -1.5 0.1 {} 0.01 {} 0.01 20.5 0.4 FREE S-2011\n24",
      place.latitude, place.longitude);
  std::string tensor;
  for (int c = 0; c < 6; ++c) {
    const char* name = std::array{"Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp"}[c];
    cmt += fmt::format("{}: {}\n", name, m[c] * 1e24);
    ndk += fmt::format("{}{} 0.05", m[c] < 0 ? "" : " ", m[c]);
    tensor += fmt::format("<{0}><value>{1}</value></{0}>\n", name, m[c] * 1e17);
  }
  return {
      cmt, ndk + "\nV10 1 2 3\n",
      fmt::format("<q:quakeml><eventParameters><event publicID='quake'>\n"
                  "<origin><time><value>2011-03-11T05:46:23Z</value></time><type>hypocenter</"
                  "type></origin>\n"
                  "<origin publicID='c'><time><value>2011-03-11T14:46:21.5+09:00</value></time>"
                  "<latitude><value>{}</value></latitude><longitude><value>{}</value></longitude>"
                  "<depth><value>20500</value></depth></origin>\n<focalMechanism><momentTensor>"
                  "<derivedOriginID>c</derivedOriginID><tensor>{}</"
                  "tensor><sourceTimeFunction><duration>5</duration>"
                  "</sourceTimeFunction></momentTensor></focalMechanism></event></"
                  "eventParameters></q:quakeml>\n",
                  place.latitude, place.longitude, tensor)};
}

TEST(EventFile, GivesOneEventFromEveryFormatHoweverSaved) {
  const ScratchFolder folder;
  std::mt19937 random(7);
  for (int round = 0; round < 40; ++round) {
    const GeographicPoint place{uniform(random, -180, 180), uniform(random, -90, 90)};
    std::array<double, 6> m{};
    for (double& component : m) component = uniform(random, -9, 9);
    for (const std::string& text : catalogues(place, m)) {
      const Event event = events_in(folder.write("event", saved_otherwise(text, random))).at(0);
      EXPECT_EQ(event.name, "quake");
      EXPECT_EQ(event.origin_time, 1'299'822'383);
      EXPECT_EQ(event.centroid, place);
      EXPECT_EQ((Vec3{event.shift, event.half_duration, event.depth}), (Vec3{-1.5, 2.5, 20'500}));
      const MomentTensor expected{m[2], m[1], m[0], -m[3], m[4], -m[5]};
      for (int c = 0; c < 6; ++c) EXPECT_NEAR(event.moment[c] / 1e17, expected[c], 1e-13);
    }
  }
}

TEST(EventFile, RefusesDamage) {
  for (const std::string& text : catalogues({10, 20}, {1, -2, 1, 3, -4, 5}))
    expect_only_input_errors(text, events_in);
  const ScratchFolder folder;
  std::string text = catalogues({10, 20}, {1, -2, 1, 3, -4, 5})[0];
  EXPECT_TRUE(rejects_with(
      "no 'Mtp:'", [&] { events_in(folder.write("a", text.substr(0, text.find("Mtp")))); }));
  text.replace(text.find("20.5"), 4, "20500");
  EXPECT_TRUE(rejects_with("depth in km", [&] { events_in(folder.write("a", text)); }));
}

/// Two segments of one point each, whose second and third components of slip are `slips`.
std::string rupture_text(int version, const std::array<double, 2>& slips, double rate_factor) {
  const std::string point = fmt::format(
      "POINTS 1\n10.5 45.25 3.5 30 60 2e8 1.5 0.1 {}\n70 0 0 {} 2 {} 3\n{} {}\n{} {}\n{}\n",
      version == 2 ? "3e5 2.5" : "", slips[0], slips[1], 4 * rate_factor * slips[0],
      6 * rate_factor * slips[0], slips[1], 5 * slips[1], 4 * slips[1]);
  const std::string plane = "10.5 45.25 1 1 0.2 0.1\n30 60 3.4 0 0.05\n";
  return fmt::format("{}.0\n# a remark\nPLANE 2\n{}{}{}{}", version, plane, plane, point, point);
}

TEST(RuptureFile, ReadsEverySegmentAndComponentHoweverSaved) {
  const ScratchFolder folder;
  std::mt19937 random(3);
  for (int round = 0; round < 40; ++round) {
    const std::array slips{uniform(random, -90, 90), uniform(random, 1, 90)};
    const int version = 1 + round % 2;
    const bool is_misscaled = round % 3 == 0;
    std::vector<std::string> notes;
    const auto points = rupture_in(
        folder.write(
            "srf", saved_otherwise(rupture_text(version, slips, is_misscaled ? 0.01 : 1), random)),
        &notes);
    ASSERT_EQ(points.size(), 2);
    EXPECT_EQ(notes.size(), is_misscaled ? 1 : 0);
    const Subfault& point = points[1];
    EXPECT_EQ((Vec3{point.depth, point.area, point.rigidity}),
              (Vec3{3500, 2e4, version == 2 ? 2.25e10 : 0}));
    EXPECT_EQ(point.slips, (Vec3{0, slips[0] / 100, slips[1] / 100}));
    for (int c = 1; c < 3; ++c) EXPECT_NEAR(amplitude_spectrum(point.rates[c], 0), 1, 1e-12);
    EXPECT_NEAR(value_at(point.rates[2], 1.6), 5, 1e-12);
  }
}

TEST(RuptureFile, RefusesDamage) {
  std::string text = rupture_text(2, {10, 20}, 1);
  expect_only_input_errors(text, [](const std::filesystem::path& path) { rupture_in(path); });
  text.erase(text.rfind("POINTS 1"), 8);
  EXPECT_TRUE(
      rejects_with("more points follow", [&] { rupture_in(ScratchFolder().write("a", text)); }));
}

TEST(UtcTime, ReadsWhatItWrites) {
  std::mt19937 random(5);
  for (int round = 0; round < 1000; ++round) {
    const double time = std::round(uniform(random, -2e12, 4e12)) / 1000;
    EXPECT_NEAR(parse_utc(format_utc(time)).value(), time, 1e-6);
  }
  EXPECT_EQ(day_of_year({2000, 3, 1}), 61);
  EXPECT_FALSE(parse_utc("2001-02-29"));
  EXPECT_FALSE(parse_utc("01/02/2024"));
}

}  // namespace
}  // namespace tremula
