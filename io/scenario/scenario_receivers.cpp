#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/readers/station_file.hpp"
#include "io/scenario/scenario_parts.hpp"

namespace tremula {
namespace {

constexpr std::size_t kLongestName = 100;
constexpr int kMostReceivers = 1'000'000;

/// A line from one point to another, or a grid between two corners.
std::vector<ReceiverSpec> read_array(const Section& section) {
  section.forbid({"position", "longitude", "latitude", "z"},
                 "cannot be given together with from and to");
  const std::vector<double> from = section.numbers("from", 2, 3);
  const std::vector<double> to = section.numbers("to", from.size(), from.size());
  if (from.size() == 3) section.forbid({"depth"}, "goes with points of two coordinates");
  const bool is_grid = section.has("counts");
  if (is_grid == section.has("count"))
    section.fail({}, "needs either count, for a line, or counts, for a grid");
  const std::vector<double> counts =
      is_grid ? section.numbers("counts", 2, 2)
              : std::vector{1.0 * section.integer("count", 2, kMostReceivers), 1.0};
  if (is_grid &&
      (std::ranges::any_of(counts, [](double n) { return n < 2 || n != std::floor(n); }) ||
       counts[0] * counts[1] > kMostReceivers))
    section.fail("counts", "must be whole numbers from 2 on, for at most a million receivers");
  if (is_grid && from.size() == 3 && from[2] != to[2])
    section.fail("to", "must have the z of from: a grid is level");
  const auto label = [&](int axis, int index) {
    return fmt::format("-{:0{}}", index + 1, fmt::format("{}", counts[axis]).size());
  };
  const std::string name = section.text("name");
  if (name.size() > kLongestName) section.fail("name", "is too long for a file name");
  const std::string where = section.where("to");
  const double depth = section.has("depth") ? section.within("depth", 0, 1e7) : 0;
  std::vector<ReceiverSpec> receivers;
  for (int j = 0; j < counts[1]; ++j) {
    for (int i = 0; i < counts[0]; ++i) {
      const auto at = [&](int axis) {
        return std::lerp(from[axis], to[axis],
                         is_grid && axis == 1 ? j / (counts[1] - 1) : i / (counts[0] - 1));
      };
      receivers.push_back(
          {{at(0), at(1), {}, from.size() == 3 ? std::optional(at(2)) : std::nullopt, depth, where},
           name + label(0, i) + (is_grid ? label(1, j) : "")});
    }
  }
  return receivers;
}

std::vector<ReceiverSpec> read_list(const Section& section, Scenario& scenario) {
  section.forbid(
      {"name", "position", "longitude", "latitude", "depth", "z", "from", "to", "count", "counts"},
      "cannot be given together with a file");
  const std::filesystem::path path = scenario.inputs.emplace_back(section.file("file"));
  const StationRequest request{scenario.origin_time, read_coordinates(section)};
  const bool skips = section.has("outside") && section.choice("outside", {"refuse", "skip"}) == 1;
  std::vector<ReceiverSpec> receivers;
  for (const Station& station :
       reading(section, "file", [&] { return read_stations(path, request, scenario.notes); })) {
    Placement placement = listed_placement(
        {station.east, station.north},
        station.is_geographic ? Coordinates::kDegrees : Coordinates::kMetres,
        fmt::format("{}: {}, line {}", section.where("file"), path.string(), station.line),
        station.name());
    placement.z = station.z;
    placement.depth = station.burial;
    receivers.push_back({placement,
                         station.name(),
                         {station.network, station.code, station.location},
                         station.elevation,
                         skips,
                         !station.z && !section.has("on"),
                         station.ground});
  }
  return receivers;
}

std::vector<ReceiverSpec> read_entry(const Section& section, Scenario& scenario) {
  if (section.has("file")) return read_list(section, scenario);
  section.forbid({"outside", "coordinates"}, "goes with a file");
  if (section.has("from") || section.has("to")) return read_array(section);
  section.forbid({"count", "counts"}, "goes with from and to");
  return {{read_placement(section), section.text("name")}};
}

/// Points in metres that huddle about x = y = 0, or about the origin's degrees.
void note_huddle(const Section& section, const std::vector<ReceiverSpec>& receivers,
                 Scenario& scenario) {
  double farthest = 0;
  bool fit_as_km = true;
  bool fit_as_degrees = scenario.origin.has_value();
  const GeographicPoint origin = scenario.origin.value_or(GeographicPoint{});
  // The domain's width, in degrees of latitude.
  const double reach = std::max(scenario.domain[0].length(), scenario.domain[1].length()) / 1e5;
  for (const ReceiverSpec& receiver : receivers) {
    const Placement& p = receiver.placement;
    if (p.geographic) return;
    farthest = std::max({farthest, std::abs(p.x), std::abs(p.y)});
    fit_as_km = fit_as_km && scenario.domain[0].contains(1000 * p.x) &&
                scenario.domain[1].contains(1000 * p.y);
    fit_as_degrees = fit_as_degrees && std::abs(p.y - origin.latitude) < reach &&
                     std::abs(std::remainder(p.x - origin.longitude, 360)) < 2 * reach;
  }
  if (farthest == 0 || !(fit_as_km || fit_as_degrees)) return;
  scenario.notes.push_back(fmt::format(
      "{}: x and y are in metres, but reach only {:.6g}, which looks like {}", section.where(),
      farthest, fit_as_degrees ? "degrees; call them longitude and latitude" : "km"));
}

}  // namespace

bool is_file_name(const std::string& name) {
  const auto is_unfit = [](unsigned char c) {
    return c < ' ' ||
           std::string_view("/\\:*?\"<>|").find(static_cast<char>(c)) != std::string_view::npos;
  };
  return !name.empty() && name.size() <= kLongestName && name.front() != '.' &&
         name.front() != ' ' && name.back() != ' ' && std::ranges::none_of(name, is_unfit);
}

std::optional<Coordinates> read_coordinates(const Section& section) {
  if (!section.has("coordinates")) return std::nullopt;
  return static_cast<Coordinates>(section.choice("coordinates", {"degrees", "metres"}));
}

Placement listed_placement(const GeographicPoint& point, Coordinates coordinates, std::string where,
                           std::string name) {
  Placement placement{point.longitude, point.latitude, {}, {}, 0, std::move(where)};
  if (coordinates == Coordinates::kDegrees) placement.geographic = point;
  placement.name = std::move(name);
  return placement;
}

Placement read_placement(const Section& section) {
  Placement placement;
  if (section.has("longitude") || section.has("latitude")) {
    section.forbid({"position"}, "cannot be given together with longitude and latitude");
    placement.geographic = {section.within("longitude", -360, 360),
                            section.within("latitude", -90, 90)};
    if (section.has("z")) placement.z = section.number("z");
  } else {
    section.forbid({"z"},
                   "goes with longitude and latitude; otherwise it is the third of position");
    const std::vector<double> position = section.numbers("position", 2, 3);
    placement.x = position[0];
    placement.y = position[1];
    if (position.size() == 3) placement.z = position[2];
  }
  placement.where = section.where(placement.geographic ? "longitude" : "position");
  if (placement.z) section.forbid({"depth"}, "cannot be given together with a z");
  placement.depth = section.number_or("depth", 0);
  if (placement.depth < 0) section.fail("depth", "is measured downward, and must not be negative");
  return placement;
}

void read_receivers(const Section& root, Scenario& scenario) {
  std::set<std::string> taken;
  for (const Section& section : root.sections(
           "receiver", {"name", "position", "longitude", "latitude", "depth", "z", "from", "to",
                        "count", "counts", "file", "outside", "coordinates", "on"})) {
    std::vector<ReceiverSpec> receivers = read_entry(section, scenario);
    if (scenario.receivers.size() + receivers.size() > std::size_t{2} * kMostReceivers)
      section.fail({}, "brings the receivers to over 2 million");
    note_huddle(section, receivers, scenario);
    for (ReceiverSpec& receiver : receivers) {
      const auto refuse = [&](const std::string& cause) {
        if (section.has("file")) throw InputError(receiver.placement.where + ": " + cause);
        section.fail("name", cause);
      };
      receiver.placement.on_floor =
          section.has("on") && section.choice("on", {"surface", "floor"}) == 1;
      if (receiver.placement.z) section.forbid({"on"}, "cannot be given together with a z");
      if (receiver.name.find("\uFFFD") != kNowhere)
        refuse(fmt::format("the name \"{}\" is not in UTF-8; save the file so", receiver.name));
      if (!is_file_name(receiver.name)) {
        refuse(
            fmt::format("\"{}\" cannot be a file name: use 1 to {} characters, none of / "
                        "\\ : * ? \" < > |, no dot first and no blank at either end",
                        receiver.name, kLongestName));
      }
      if (!taken.insert(lower_case(receiver.name)).second)
        refuse(fmt::format("duplicate name \"{}\" (letter case aside)", receiver.name));
      if (!section.has("file"))
        receiver.placement.where += fmt::format(" of \"{}\"", receiver.name);
      scenario.receivers.push_back(std::move(receiver));
    }
  }
}

}  // namespace tremula
