#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/readers/station_file.hpp"
#include "io/scenario/scenario_parts.hpp"

namespace tremula {
namespace {

constexpr std::size_t kLongestName = 100;
constexpr int kMostReceivers = 1'000'000;

/// A name becomes a file's, on any file system.
bool is_file_name(const std::string& name) {
  const auto is_unfit = [](unsigned char c) {
    return c < ' ' ||
           std::string_view("/\\:*?\"<>|").find(static_cast<char>(c)) != std::string_view::npos;
  };
  return !name.empty() && name.size() <= kLongestName && name.front() != '.' &&
         name.front() != ' ' && name.back() != ' ' && std::ranges::none_of(name, is_unfit);
}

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
  const double depth = section.has("depth") ? section.within("depth", 0, 1e7) : 0;
  std::vector<ReceiverSpec> receivers;
  for (int j = 0; j < counts[1]; ++j) {
    for (int i = 0; i < counts[0]; ++i) {
      const auto at = [&](int axis) {
        return std::lerp(from[axis], to[axis],
                         is_grid && axis == 1 ? j / (counts[1] - 1) : i / (counts[0] - 1));
      };
      receivers.push_back({{at(0),
                            at(1),
                            {},
                            from.size() == 3 ? std::optional(at(2)) : std::nullopt,
                            depth,
                            section.where("to")},
                           section.text("name") + label(0, i) + (is_grid ? label(1, j) : "")});
    }
  }
  return receivers;
}

std::vector<ReceiverSpec> read_list(const Section& section, Scenario& scenario) {
  section.forbid(
      {"name", "position", "longitude", "latitude", "depth", "z", "from", "to", "count", "counts"},
      "cannot be given together with a file");
  const std::filesystem::path path = scenario.inputs.emplace_back(section.file("file"));
  const StationRequest request{
      scenario.origin_time,
      section.has("coordinates") && section.choice("coordinates", {"degrees", "metres"}) == 1};
  const bool skips = section.has("outside") && section.choice("outside", {"refuse", "skip"}) == 1;
  std::vector<ReceiverSpec> receivers;
  for (const Station& station :
       reading(section, "file", [&] { return read_stations(path, request, scenario.notes); })) {
    Placement placement{station.east,
                        station.north,
                        {},
                        station.z,
                        station.burial,
                        fmt::format("{}: line {}", section.where("file"), station.line)};
    if (station.is_geographic) placement.geographic = {station.east, station.north};
    receivers.push_back({placement,
                         station.name(),
                         {station.network, station.code, station.location},
                         station.elevation,
                         skips});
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

}  // namespace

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
    const std::string_view key = section.has("file") ? "file" : "name";
    for (ReceiverSpec& receiver : read_entry(section, scenario)) {
      receiver.placement.on_floor =
          section.has("on") && section.choice("on", {"surface", "floor"}) == 1;
      if (receiver.placement.z) section.forbid({"on"}, "cannot be given together with a z");
      if (receiver.name.find("\uFFFD") != kNowhere)
        section.fail(
            key, fmt::format("the name \"{}\" is not in UTF-8; save the file so", receiver.name));
      if (!is_file_name(receiver.name)) {
        section.fail(key,
                     fmt::format("\"{}\" cannot be a file name: use 1 to {} characters, none of / "
                                 "\\ : * ? \" < > |, no dot first and no blank at either end",
                                 receiver.name, kLongestName));
      }
      if (!taken.insert(lower_case(receiver.name)).second)
        section.fail(key, fmt::format("duplicate name \"{}\" (letter case aside)", receiver.name));
      receiver.placement.where += fmt::format(" of \"{}\"", receiver.name);
      scenario.receivers.push_back(std::move(receiver));
    }
  }
}

}  // namespace tremula
