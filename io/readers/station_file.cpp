#include "io/readers/station_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "io/readers/station_rows.hpp"
#include "io/text/name_list.hpp"
#include "io/text/text_file.hpp"
#include "io/text/units.hpp"
#include "io/text/utc_time.hpp"
#include "io/text/xml_file.hpp"

namespace tremula {
namespace {

/// Of a channel, or of a station without any. The station stands in for what a channel lacks.
Station read_xml_place(TextLines& file, XmlFile& xml, const XmlFile::Node& site,
                       const XmlFile::Node& node) {
  const auto holder = [&](const char* name) {
    return XmlFile::text(node, name).empty() ? site : node;
  };
  const auto length = [&](const char* name) -> std::optional<double> {
    const XmlFile::Node owner = holder(name);
    if (XmlFile::text(owner, name).empty()) return std::nullopt;
    const std::string unit = XmlFile::attribute(XmlFile::child(owner, name), "unit");
    const double factor = unit.empty() ? 1 : si_factor(unit, Dimension::kLength);
    if (factor == 0)
      reject(file.path, xml.line_of(owner),
             fmt::format("the unit of <{}>, '{:.40}', is no known length", name, unit));
    return factor * xml.number(owner, name, -kDeepestStation, kDeepestStation);
  };
  Station station;
  station.code = XmlFile::attribute(site, "code");
  station.location = trim(XmlFile::attribute(node, "locationCode"), " -");
  if (node != site) station.channel = XmlFile::attribute(node, "code");
  station.line = xml.line_of(node);
  if (station.code.empty()) reject(file.path, station.line, "the station has no code");
  station.east = xml.number(holder("Longitude"), "Longitude", -360, 360);
  station.north = xml.number(holder("Latitude"), "Latitude", -90, 90);
  station.elevation = length("Elevation");
  station.burial = length("Depth").value_or(0);
  // A channel's elevation is its sensor's, and a station's is the ground's.
  if (station.elevation)
    station.ground = *station.elevation + (holder("Elevation") == site ? 0 : station.burial);
  const auto date = [&](const char* name) {
    const std::string own = XmlFile::attribute(node, name);
    return own.empty() ? XmlFile::attribute(site, name) : own;
  };
  station.start = parse_utc(date("startDate"));
  station.end = parse_utc(date("endDate"));
  station.has_unknown_start = !station.start && !date("startDate").empty();
  return station;
}

std::vector<Station> read_station_xml(TextLines& file) {
  XmlFile xml(file, "FDSNStationXML");
  std::vector<Station> stations;
  for (const XmlFile::Node& network : xml.top_elements("Network")) {
    for (const XmlFile::Node& site : XmlFile::children(network, "Station")) {
      std::vector<XmlFile::Node> nodes = XmlFile::children(site, "Channel");
      if (nodes.empty()) nodes.push_back(site);
      for (const XmlFile::Node& node : nodes) {
        if (stations.size() == kMostStationRows)
          reject(file.path, xml.line_of(node), "the file has over a million channels");
        stations.push_back(read_xml_place(file, xml, site, node));
        stations.back().network = XmlFile::attribute(network, "code");
      }
    }
  }
  return stations;
}

/// Equal for rows in one place. Longitudes a whole turn apart are the same.
auto place_key(const Station& s) {
  constexpr long long kStepsInTurn = 360'000'000'000;
  const long long steps = s.is_geographic ? std::llround(1e9 * s.east) + kStepsInTurn : 0;
  return std::tuple(s.is_geographic ? static_cast<double>(steps % kStepsInTurn) : s.east, s.north,
                    s.z, s.burial);
}

/// SEED's second letter tells a seismometer, accelerometer, gravimeter or geophone.
bool records_motion(const Station& s) {
  return s.channel.size() != 3 || std::string_view("HLNGPhlngp").find(s.channel[1]) != kNowhere;
}

/// Chooses among the rows of one location of one station.
class EpochChoice {
 public:
  EpochChoice(const TextLines& file, const std::optional<double>& time)
      : file_(file), time_(time) {}

  /// The row of the wanted epoch, and then those of the other channels that are at work with it.
  std::vector<Station> choose(std::vector<Station> rows, bool& has_moved) const {
    if (std::ranges::any_of(rows, records_motion))
      std::erase_if(rows, [](const Station& row) { return !records_motion(row); });
    const bool is_still = std::ranges::all_of(
        rows, [&](const Station& row) { return place_key(row) == place_key(rows[0]); });
    std::ranges::stable_sort(rows, {}, [&](const Station& row) { return rank(row); });
    const double now = time_.value_or(rows[0].start.value_or(0));
    std::map<std::string, const Station*> channels;
    std::set<decltype(place_key(rows[0]))> places;
    std::vector<Station> chosen;
    for (const Station& row : rows) {
      if (row.has_unknown_start && !is_still)
        reject(file_.path, row.line,
               fmt::format("{} has moved, so its start time must be written as 2010-07-23T00:00:00",
                           row.name()));
      const auto [entry, is_new] = channels.try_emplace(row.channel, &row);
      const Station& kept = *entry->second;
      if (rank(row) == rank(kept) && place_key(row) != place_key(kept))
        reject(file_.path, row.line,
               fmt::format("{} is also on line {}, in another place; rename one", row.name(),
                           kept.line));
      const bool is_at_work = rank(row) == rank(rows[0]) ||
                              (row.start.value_or(now) <= now && (!row.end || *row.end > now));
      if (is_new && is_at_work && places.insert(place_key(row)).second) chosen.push_back(row);
    }
    has_moved = has_moved || std::ranges::any_of(rows, [&](const Station& row) {
                  return !places.contains(place_key(row));
                });
    chosen[0].channel.clear();
    return chosen;
  }

 private:
  /// Epochs that have begun come first, the latest first; then the others, the earliest first.
  std::pair<int, double> rank(const Station& row) const {
    const double start = row.start.value_or(-1e300);
    return time_ && start > *time_ ? std::pair(1, start) : std::pair(0, -start);
  }

  const TextLines& file_;
  std::optional<double> time_;
};

/// From all rows of one station, one for each of its places in the wanted epoch.
std::vector<Station> places_of(const std::vector<Station>& rows, const EpochChoice& epochs,
                               bool& has_moved) {
  std::map<std::string, std::vector<Station>> by_location;
  for (const Station& row : rows) by_location[row.location].push_back(row);
  std::set<decltype(place_key(rows[0]))> seen;
  std::vector<Station> places;
  for (auto& location : by_location) {
    for (Station& row : epochs.choose(std::move(location.second), has_moved)) {
      if (seen.insert(place_key(row)).second) places.push_back(std::move(row));
    }
  }
  if (places.size() == 1) places[0].location.clear();
  return places;
}

}  // namespace

std::string Station::name() const {
  const auto dotted = [](const std::string& part) { return part.empty() ? "" : "." + part; };
  return (network.empty() ? "" : network + ".") + code + dotted(location) + dotted(channel);
}

std::vector<Station> read_stations(const std::filesystem::path& path, const StationRequest& request,
                                   std::vector<std::string>& notes) {
  TextLines file(path);
  std::map<std::pair<std::string, std::string>, std::size_t> numbers;
  std::vector<std::vector<Station>> groups;
  for (Station& row : is_xml(file.text) ? read_station_xml(file)
                                        : read_station_rows(file, request.coordinates, notes)) {
    const std::size_t number =
        numbers.try_emplace({row.network, row.code}, groups.size()).first->second;
    groups.resize(numbers.size());
    groups[number].push_back(std::move(row));
  }
  if (groups.empty()) reject(path, 1, "the file lists no station");
  const EpochChoice epochs(file, request.time);
  std::vector<Station> stations;
  std::vector<std::string> moved;
  for (const std::vector<Station>& rows : groups) {
    bool has_moved = false;
    for (const Station& place : places_of(rows, epochs, has_moved)) stations.push_back(place);
    if (has_moved) moved.push_back(stations.back().name());
  }
  const std::string name = path.filename().string();
  if (!moved.empty()) {
    notes.push_back(fmt::format("{}: {} moved between epochs; the place taken is {}", name,
                                name_list(moved, kMostNamesListed),
                                request.time ? "that at the origin time" : "the latest"));
  }
  if (is_xml(file.text) && request.coordinates == Coordinates::kMetres)
    notes.push_back(name + ": StationXML is always in degrees, so the key coordinates is not used");
  const auto has_accent = [](const Station& s) { return ascii_length(s.name()) < s.name().size(); };
  if (file.is_windows_1252 && std::ranges::any_of(stations, has_accent))
    notes.push_back(name + ": it is not UTF-8, so its names were read as Windows-1252");
  return stations;
}

}  // namespace tremula
