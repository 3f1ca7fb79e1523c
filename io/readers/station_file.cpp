#include "io/readers/station_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "io/text/columns.hpp"
#include "io/text/utc_time.hpp"
#include "io/text/xml_file.hpp"

namespace tremula {
namespace {

constexpr std::array<std::string_view, 5> kDelimiters{"|", ";", "\t", ",", kBlanks};
constexpr double kFarthest = 1e8;
constexpr double kDeepest = 1e6;
constexpr std::size_t kMostRows = 1'000'000;

/// The place of each known column, and the factor to metres where it is a length.
struct StationColumns {
  struct Column {
    std::size_t index;
    double factor;
  };
  std::map<std::string, Column> known;
  std::string_view delimiters = kBlanks;
  std::size_t count = 0;

  bool has(const std::string& name) const { return known.contains(name); }
};

std::string usual_name(const std::string& name) {
  static const std::map<std::string, std::string> kNames{
      {"net", "network"},         {"networkcode", "network"}, {"name", "station"},
      {"sta", "station"},         {"code", "station"},        {"id", "station"},
      {"stationcode", "station"}, {"stationname", "station"}, {"loc", "location"},
      {"lat", "latitude"},        {"lon", "longitude"},       {"long", "longitude"},
      {"lng", "longitude"},       {"easting", "x"},           {"northing", "y"},
      {"elev", "elevation"},      {"burial", "depth"},        {"burialdepth", "depth"}};
  const auto found = kNames.find(name);
  return found == kNames.end() ? name : found->second;
}

std::optional<StationColumns> columns_in(const TextLines& file, const Line& line) {
  for (const std::string_view delimiters : kDelimiters) {
    const Fields headings = split(line.text, delimiters);
    StationColumns columns{{}, delimiters, headings.size()};
    std::vector<std::string> faults;
    for (std::size_t i = 0; i < headings.size(); ++i) {
      const Heading heading = heading_of(headings[i]);
      const std::string name = usual_name(heading.name);
      const bool is_length =
          name == "x" || name == "y" || name == "z" || name == "depth" || name == "elevation";
      const double factor =
          is_length && !heading.unit.empty() ? si_factor(heading.unit, Dimension::kLength) : 1;
      if (factor == 0)
        faults.push_back(fmt::format("the unit of '{}' is no known length", headings[i]));
      // Passed over, such a column would leave buried stations on the surface.
      if (!is_length && (name.starts_with("depth") || name.starts_with("burial")))
        faults.push_back(
            fmt::format("call '{}' just depth, with any unit in brackets", headings[i]));
      // A column that is called "station" wins over "name" or "id".
      if (columns.has(name) && name != "station" && !name.empty())
        faults.push_back(fmt::format("two columns hold the {}", name));
      if (!columns.has(name) || heading.name == name) columns.known[name] = {i, factor};
    }
    if (!(columns.has("latitude") && columns.has("longitude")) &&
        !(columns.has("x") && columns.has("y")))
      continue;
    if (!columns.has("station"))
      faults.emplace_back("the header needs a column called station or name");
    if (columns.has("z") && columns.has("depth"))
      faults.emplace_back("give either z or depth, not both");
    if (!faults.empty()) reject(file.path, line.number, faults[0]);
    return columns;
  }
  return std::nullopt;
}

Station read_row(TextLines& file, const Line& line, const StationColumns& columns) {
  const Fields fields = split(line.text, columns.delimiters);
  if (fields.size() > columns.count ||
      (columns.delimiters == kBlanks && fields.size() != columns.count))
    reject(file.path, line.number,
           fmt::format("{} values where {} are expected", fields.size(), columns.count));
  const auto text = [&](const std::string& name) {
    const auto found = columns.known.find(name);
    return found != columns.known.end() && found->second.index < fields.size()
               ? fields[found->second.index]
               : "";
  };
  const auto number = [&](const std::string& name, double low, double high) {
    return columns.known.at(name).factor *
           file.within(text(name), line.number, "the " + name, low, high);
  };
  Station station;
  station.network = text("network");
  station.code = text("station");
  station.location = trim(text("location"), "-");
  station.line = line.number;
  station.is_geographic = columns.has("latitude") && columns.has("longitude");
  station.east =
      station.is_geographic ? number("longitude", -360, 360) : number("x", -kFarthest, kFarthest);
  station.north =
      station.is_geographic ? number("latitude", -90, 90) : number("y", -kFarthest, kFarthest);
  if (!text("z").empty()) station.z = number("z", -kDeepest, kDeepest);
  if (!text("elevation").empty()) station.elevation = number("elevation", -kDeepest, kDeepest);
  if (!text("depth").empty()) station.burial = number("depth", 0, kDeepest);
  station.start = parse_utc(text("starttime"));
  if (!station.start && !text("starttime").empty())
    reject(file.path, line.number, "the start time must be written as 2010-07-23T00:00:00");
  if (station.code.empty()) reject(file.path, line.number, "the station has no name");
  return station;
}

std::vector<Station> read_table(TextLines& file, bool in_metres) {
  if (file.lines.size() > kMostRows)
    reject(file.path, file.lines[kMostRows].number, "the list has over a million rows");
  std::optional<StationColumns> columns;
  std::vector<Station> stations;
  for (const Line& line : file.lines) {
    if (!columns) {
      columns = columns_in(file, line);
      const Fields words = split(line.text, kAnyDelimiter);
      // What comes before the header or the first row is a title.
      if (columns || line.comment || std::ranges::count_if(words, is_number) < 2) continue;
      const std::size_t north = 2;
      columns = StationColumns{{{"station", {0, 1}},
                                {"network", {1, 1}},
                                {in_metres ? "y" : "latitude", {north, 1}},
                                {in_metres ? "x" : "longitude", {north + 1, 1}},
                                {"elevation", {4, 1}},
                                {"depth", {5, 1}}},
                               kBlanks,
                               6};
      for (const std::string_view delimiters : {";", ","}) {
        if (split(line.text, columns->delimiters).size() != columns->count)
          columns->delimiters = delimiters;
      }
      if (split(line.text, columns->delimiters).size() != columns->count) {
        reject(file.path, line.number,
               "without a header such as name,longitude,latitude or name,x,y a row must hold "
               "station, network, latitude, longitude, elevation and burial");
      }
    }
    if (!line.comment) stations.push_back(read_row(file, line, *columns));
  }
  if (columns) file.require_certain_marks(columns->delimiters);
  return stations;
}

std::vector<Station> read_station_xml(TextLines& file) {
  XmlFile xml(file, "FDSNStationXML");
  std::vector<Station> stations;
  for (const pugi::xml_node& network : xml.root().children("Network")) {
    for (const pugi::xml_node& site : network.children("Station")) {
      const auto add = [&](const pugi::xml_node& node) {
        Station& station = stations.emplace_back();
        station.network = network.attribute("code").value();
        station.code = site.attribute("code").value();
        station.location = trim(node.attribute("locationCode").value(), " -");
        station.line = xml.line_of(node);
        station.east = xml.number(node, "Longitude", -360, 360);
        station.north = xml.number(node, "Latitude", -90, 90);
        station.elevation = xml.number(node, "Elevation", -kDeepest, kDeepest);
        if (!node.child("Depth").empty()) station.burial = xml.number(node, "Depth", 0, kDeepest);
        station.start = parse_utc(node.attribute("startDate").value());
      };
      for (const pugi::xml_node& channel : site.children("Channel")) add(channel);
      if (site.child("Channel").empty()) add(site);
    }
  }
  return stations;
}

bool in_one_place(const Station& a, const Station& b) {
  return std::tie(a.east, a.north, a.z, a.burial) == std::tie(b.east, b.north, b.z, b.burial);
}

/// From all rows of one station, one for each of its places in the wanted epoch.
std::vector<Station> places_of(const TextLines& file, const std::vector<Station>& rows,
                               const std::optional<double>& time, bool& has_moved) {
  // Epochs that have begun come first, the latest first; then the others, the earliest first.
  const auto rank = [&](const Station& s) {
    const double start = s.start.value_or(-1e300);
    return time && start > *time ? std::pair(1, start) : std::pair(0, -start);
  };
  std::map<std::string, Station> by_location;
  for (const Station& row : rows) {
    Station& kept = by_location.try_emplace(row.location, row).first->second;
    if (in_one_place(kept, row) ? rank(row) >= rank(kept) : rank(row) > rank(kept)) {
      has_moved = has_moved || !in_one_place(kept, row);
      continue;
    }
    if (rank(row) == rank(kept))
      reject(file.path, row.line,
             fmt::format("{} is also on line {}, in another place", row.name(), kept.line));
    has_moved = has_moved || !in_one_place(kept, row);
    kept = row;
  }
  std::vector<Station> places;
  for (const auto& entry : by_location) {
    if (std::ranges::none_of(places,
                             [&](const Station& s) { return in_one_place(s, entry.second); }))
      places.push_back(entry.second);
  }
  if (places.size() == 1) places[0].location.clear();
  return places;
}

}  // namespace

std::string Station::name() const {
  return (network.empty() ? "" : network + ".") + code + (location.empty() ? "" : "." + location);
}

std::vector<Station> read_stations(const std::filesystem::path& path, const StationRequest& request,
                                   std::vector<std::string>& notes) {
  TextLines file(path);
  std::map<std::pair<std::string, std::string>, std::size_t> numbers;
  std::vector<std::vector<Station>> groups;
  for (Station& row : is_xml(file) ? read_station_xml(file) : read_table(file, request.in_metres)) {
    const std::size_t number =
        numbers.try_emplace({row.network, row.code}, groups.size()).first->second;
    groups.resize(numbers.size());
    groups[number].push_back(std::move(row));
  }
  if (groups.empty()) reject(path, 1, "the file lists no station");
  std::vector<Station> stations;
  std::vector<std::string> moved;
  for (const std::vector<Station>& rows : groups) {
    bool has_moved = false;
    for (const Station& place : places_of(file, rows, request.time, has_moved))
      stations.push_back(place);
    if (has_moved) moved.push_back(stations.back().name());
  }
  if (!moved.empty()) {
    notes.push_back(fmt::format("{}: {} moved between epochs; the place taken is {}",
                                path.filename().string(), fmt::join(moved, ", "),
                                request.time ? "that at the origin time" : "the latest"));
  }
  return stations;
}

}  // namespace tremula
