#include "io/readers/station_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/text/columns.hpp"
#include "io/text/units.hpp"
#include "io/text/utc_time.hpp"

namespace tremula {
namespace {

constexpr std::array<std::string_view, 5> kRowDelimiters{"|", ";", "\t", ",", kBlanks};
constexpr std::string_view kKnownStationColumns =
    "station (or name), network, longitude and latitude (or x and y), elevation, and depth (or z)";
constexpr std::string_view kStationsOrder =
    "station, network, latitude, longitude, elevation and burial";

/// What the columns of a list hold.
struct StationLayout {
  using Slot = std::optional<NamedColumn>;

  StationLayout(const TextLines& file, int header_line, Fields header, std::string_view marks)
      : labels(std::move(header)),
        columns(labels, file.path, header_line),
        line(header_line),
        delimiters(marks),
        count(labels.size()) {
    const Columns::Names longitudes{
        "longitude",  "lon",           "long",     "lng",   "stlo",
        "slon",       "slong",         "stalon",   "stlon", "stationlongitude",
        "stationlon", "sitelongitude", "longorutm"};
    const Columns::Names latitudes{
        "latitude",        "lat",        "stla",         "slat",    "stalat", "stlat",
        "stationlatitude", "stationlat", "sitelatitude", "latorutm"};
    is_geographic = columns.has(longitudes) && columns.has(latitudes);
    const Columns::Names xs{"x", "easting", "east", "utmx", "utmeasting", "xcoord"};
    const Columns::Names ys{"y", "northing", "north", "utmy", "utmnorthing", "ycoord"};
    const bool in_metres = !is_geographic && columns.has(xs) && columns.has(ys);
    east = columns.take(in_metres ? xs : longitudes);
    north = columns.take(in_metres ? ys : latitudes);
    take_name();
    network =
        columns.take({"network", "net", "networkcode", "netcode", "knetwk", "networkid", "ntwk"});
    location = columns.take({"location", "loc", "locationcode", "locid", "khole"});
    channel = columns.take({"channel", "cha", "chan", "channelcode", "kcmpnm"});
    z = columns.take({"z"});
    elevation = columns.take(
        {"elevation", "elev", "stel", "ele", "altitude", "alt", "height", "stationelevation"});
    depth = columns.take({"depth", "burial", "burialdepth", "sensordepth", "stdp", "dep", "bur",
                          "localdepth", "instrumentdepth", "stationdepth", "depthbelowsurface",
                          "depthbelowground"});
    start = columns.take({"starttime", "startdate", "start", "ondate"});
    end = columns.take({"endtime", "enddate", "end", "offdate"});
  }

  /// "station" wins; then the first of the usual names; then the rarer ones.
  void take_name() {
    station = columns.take({"station"});
    for (const NamedColumn& column : columns.unused()) {
      const Columns::Names usual{"name", "sta", "code", "id", "stationcode", "stationname"};
      if (!station && std::ranges::count(usual, column.heading.name) > 0)
        station = columns.take({column.heading.name});
    }
    if (!station)
      station = columns.take({"stationid", "kstnm", "staid", "stacode", "staname", "stnm", "stn",
                              "stat", "sitecode", "siteid", "site", "sitename", "receiver",
                              "receivername", "receiverid", "label", "rsn"});
  }

  /// The first six are in the order of STATIONS.
  std::array<const Slot*, 11> slots() const {
    return {&station,  &network, &north, &east,  &elevation, &depth,
            &location, &channel, &z,     &start, &end};
  }
  std::size_t known() const {
    return std::ranges::count_if(slots(), [](const Slot* slot) { return slot->has_value(); });
  }
  bool has_place() const { return east && north; }

  Fields labels;
  Columns columns;
  int line;
  std::string_view delimiters;
  std::size_t count;  ///< of the values in a row
  bool is_geographic = false;
  bool has_rows = false;
  Slot station, network, north, east, elevation, depth, location, channel, z, start, end;
};

bool is_missing_value(const std::string& field) {
  constexpr double kUndefinedInSac = -12345;
  return field.empty() || field == "#N/A" || is_void_word(field) ||
         parse_number(field) == kUndefinedInSac;
}

class StationRows {
 public:
  StationRows(TextLines& file, std::optional<Coordinates> coordinates,
              std::vector<std::string>& notes)
      : file_(file), coordinates_(coordinates), notes_(notes) {}

  std::vector<Station> read() {
    if (file_.lines.size() > kMostStationRows)
      reject(file_.path, file_.lines[kMostStationRows].number, "the list has over a million rows");
    std::optional<StationLayout> layout;
    std::vector<Station> stations;
    for (std::size_t i = 0; i < file_.lines.size(); ++i) {
      const Line& line = file_.lines[i];
      const auto numbers = std::ranges::count_if(split(line.text, kAnyDelimiter), is_number);
      if (numbers < 2) {
        if (std::optional<StationLayout> header = header_at(i, layout.has_value())) {
          layout = std::move(header);
          continue;
        }
        if (layout && !layout->has_rows && take_units(line, *layout)) continue;
      }
      if (line.comment || (!layout && (numbers < 2 || is_title(i)))) continue;
      if (!layout) layout = without_header(i);
      if (!layout->has_rows) begin_rows(line, *layout);
      stations.push_back(read_row(line, *layout));
    }
    if (layout) file_.require_certain_marks(layout->delimiters);
    return stations;
  }

 private:
  void note(const std::string& text) {
    const std::string whole = file_.path.filename().string() + ": " + text;
    if (std::ranges::count(notes_, whole) == 0) notes_.push_back(whole);
  }

  /// By the delimiter that gives the most known names.
  std::optional<StationLayout> names_in(const Line& line) const {
    std::optional<StationLayout> best;
    for (const std::string_view delimiters : kRowDelimiters) {
      if (line.text.find_first_of(delimiters) == kNowhere) continue;
      Fields labels = split_labels(line.text, delimiters);
      if (delimiters == "\t") labels.insert(labels.begin(), line.tabs, "");
      try {
        StationLayout layout(file_, line.number, labels, delimiters);
        if (!best || layout.known() > best->known()) best = std::move(layout);
      } catch (const InputError&) {
        // Prose may well repeat a word.
        const Columns words(labels, file_.path, line.number);
        if (words.has({"longitude", "lon", "long", "stlo", "x"}) &&
            words.has({"latitude", "lat", "stla", "y"}))
          throw;
      }
    }
    return best;
  }

  /// The delimiter that parts a row into so many values.
  static std::optional<std::string_view> delimiter_for(const Line& row, std::size_t count) {
    for (const std::string_view delimiters : {kBlanks, std::string_view(";"), std::string_view(","),
                                              std::string_view("|"), std::string_view("\t")}) {
      if (split(row.text, delimiters).size() == count) return delimiters;
    }
    return std::nullopt;
  }

  /// A comment that names the coordinates may be prose, unless it fits the row after it.
  std::optional<StationLayout> header_at(std::size_t index, bool has_header) {
    const Line& line = file_.lines[index];
    std::optional<StationLayout> layout = names_in(line);
    if (!layout || !layout->has_place()) return std::nullopt;
    if (!line.comment) return layout;
    next_row_ = std::max(next_row_, index);
    while (next_row_ < file_.lines.size() && file_.lines[next_row_].comment) ++next_row_;
    if (next_row_ == file_.lines.size()) return std::nullopt;
    const Line& row = file_.lines[next_row_];
    const bool is_mostly_known = layout->station && 3 * layout->known() >= 2 * layout->count;
    const bool fits =
        (layout->delimiters != kBlanks && row.text.find(layout->delimiters) != kNowhere) ||
        delimiter_for(row, layout->count);
    const bool is_header = has_header ? layout->station && fits
                                      : is_mostly_known || (fits && layout->known() > 2) ||
                                            layout->delimiters != kBlanks;
    return is_header && (fits || layout->station) ? layout : std::nullopt;
  }

  /// A line with numbers in it, right above a header that it does not fit.
  bool is_title(std::size_t index) {
    constexpr std::size_t kMostTitleLines = 10;
    for (std::size_t i = index + 1; i < std::min(index + kMostTitleLines, file_.lines.size());
         ++i) {
      const std::optional<StationLayout> header = names_in(file_.lines[i]);
      if (!file_.lines[i].comment && header && header->has_place())
        return split(file_.lines[index].text, header->delimiters).size() != header->count;
    }
    return false;
  }

  bool take_units(const Line& line, StationLayout& layout) const {
    Fields labels = layout.labels;
    Fields units = split(line.text, layout.delimiters);
    if (layout.delimiters == "\t") units.insert(units.begin(), line.tabs, "");
    // Between blanks, a column without a unit would shift the others.
    if (layout.delimiters == kBlanks && units.size() != layout.count) return false;
    if (std::ranges::any_of(units, is_number) || !add_units(labels, units)) return false;
    layout = StationLayout(file_, layout.line, labels, layout.delimiters);
    return true;
  }

  /// Refuses a line above the first row that may be a header which says otherwise.
  StationLayout without_header(std::size_t index) {
    const Line& row = file_.lines[index];
    const std::optional<std::string_view> delimiters = delimiter_for(row, 6);
    const StationLayout usual(file_, row.number,
                              {"station", "network", "latitude", "longitude", "elevation", "depth"},
                              delimiters.value_or(kBlanks));
    for (std::size_t i = 0; i < index; ++i) {
      const Line& line = file_.lines[i];
      const std::optional<StationLayout> names = names_in(line);
      if (!names || std::ranges::any_of(names->labels, is_number)) continue;
      bool agrees = true;
      for (std::size_t s = 0; s < usual.slots().size(); ++s) {
        const StationLayout::Slot& slot = *names->slots()[s];
        agrees = agrees && (!slot || (s < usual.count && slot->index == s));
      }
      if (agrees && (names->east || names->north) && delimiters) continue;
      const bool fits = delimiter_for(row, names->count).has_value();
      const bool is_prose = names->delimiters == kBlanks && (agrees || names->known() < 2);
      if (fits && !(line.comment && is_prose))
        reject(file_.path, line.number,
               fmt::format("this header does not name the stations' places; call its columns {}. "
                           "If it is a title, start it with #",
                           kKnownStationColumns));
    }
    if (!delimiters)
      reject(file_.path, row.number,
             fmt::format("without a header such as name,longitude,latitude or name,x,y a row must "
                         "hold {}",
                         kStationsOrder));
    if (index > 0)
      note(fmt::format("no header is known above line {}, so the columns were taken as {}",
                       row.number, kStationsOrder));
    StationLayout layout = usual;
    layout.is_geographic = coordinates_ != Coordinates::kMetres;
    return layout;
  }

  void begin_rows(const Line& row, StationLayout& layout) {
    layout.has_rows = true;
    if (!layout.station)
      reject(file_.path, layout.line, "the header needs a column called station or name");
    if (layout.z && layout.depth)
      reject(file_.path, layout.line, "give either z or depth, not both");
    if (row.text.find_first_of(layout.delimiters) == kNowhere)
      layout.delimiters = delimiter_for(row, layout.count).value_or(layout.delimiters);
    // Columns at the end may be left out, if they are not used.
    const std::size_t values = split(row.text, layout.delimiters).size();
    if (layout.delimiters == kBlanks && values < layout.count &&
        std::ranges::all_of(layout.slots(), [&](const StationLayout::Slot* slot) {
          return !*slot || (*slot)->index < values;
        }))
      layout.count = values;
    const std::string unit = layout.east ? layout.east->heading.unit : "";
    if (unit.starts_with("rad")) reject(file_.path, layout.line, "give angles in degrees");
    if (unit.starts_with("deg") || unit == "\u00B0") layout.is_geographic = true;
    if (coordinates_ && layout.is_geographic != (coordinates_ == Coordinates::kDegrees)) {
      // The key and the header disagree, and the numbers decide.
      const bool in_degrees = fits_degrees(layout);
      if (in_degrees == layout.is_geographic)
        note(fmt::format(
            "its header and numbers are those of {}, so the key coordinates is not used",
            in_degrees ? "degrees" : "metres"));
      layout.is_geographic = in_degrees;
    }
    std::vector<std::string> unused;
    layout.columns.note_unused(unused);
    if (!unused.empty() && std::ranges::count(notes_, unused[0]) == 0) notes_.push_back(unused[0]);
  }

  static std::string cell(const Fields& fields, const StationLayout::Slot& slot) {
    return slot && slot->index < fields.size() ? fields[slot->index] : "";
  }

  bool fits_degrees(const StationLayout& layout) {
    if (!fits_degrees_)
      fits_degrees_ = std::ranges::all_of(file_.lines, [&](const Line& line) {
        const Fields fields = line.comment ? Fields() : split(line.text, layout.delimiters);
        return std::abs(parse_number(cell(fields, layout.east)).value_or(0)) <= 360 &&
               std::abs(parse_number(cell(fields, layout.north)).value_or(0)) <= 90;
      });
    return *fits_degrees_;
  }

  double metres_per_unit(const StationLayout::Slot& slot, const StationLayout& layout) const {
    if (!slot || slot->heading.unit.empty()) return 1;
    std::string unit = slot->heading.unit;
    std::erase(unit, '.');
    if (unit == "masl" || unit == "mamsl") return 1;
    const double factor = si_factor(unit, Dimension::kLength);
    if (factor == 0)
      reject(file_.path, layout.line,
             fmt::format("the unit of '{:.40}' is no known length", slot->label));
    return factor;
  }

  Station read_row(const Line& line, const StationLayout& layout) {
    Fields fields = split(line.text, layout.delimiters);
    if (layout.delimiters == "\t" && fields.size() + line.tabs <= layout.count)
      fields.insert(fields.begin(), line.tabs, "");
    if (fields.size() > layout.count ||
        (layout.delimiters == kBlanks && fields.size() != layout.count))
      reject(file_.path, line.number,
             fmt::format("{} values where {} are expected; put quotes around text that holds the "
                         "separator",
                         fields.size(), layout.count));
    const auto coordinate = [&](const StationLayout::Slot& slot, Compass direction) {
      return read_coordinate(file_, cell(fields, slot), line.number, direction,
                             layout.is_geographic ? Coordinates::kDegrees : Coordinates::kMetres) *
             (layout.is_geographic ? 1 : metres_per_unit(slot, layout));
    };
    const auto length = [&](const StationLayout::Slot& slot,
                            std::string_view name) -> std::optional<double> {
      const std::string field = cell(fields, slot);
      // A z is asked for, so no mark may stand in for it.
      if (name == "z" ? field.empty() : is_missing_value(field)) return std::nullopt;
      return metres_per_unit(slot, layout) *
             file_.within(field, line.number, name, -kDeepestStation, kDeepestStation);
    };
    Station station;
    station.network = cell(fields, layout.network);
    station.code = cell(fields, layout.station);
    station.location = trim(cell(fields, layout.location), "-");
    station.channel = cell(fields, layout.channel);
    station.line = line.number;
    station.is_geographic = layout.is_geographic;
    station.east = coordinate(layout.east, Compass::kEast);
    station.north = coordinate(layout.north, Compass::kNorth);
    station.z = length(layout.z, "z");
    station.elevation = length(layout.elevation, "the elevation");
    station.burial = length(layout.depth, "the depth").value_or(0);
    // A channel's elevation is its sensor's.
    if (station.elevation)
      station.ground = *station.elevation + (layout.channel ? station.burial : 0);
    station.start = parse_utc(cell(fields, layout.start));
    station.end = parse_utc(cell(fields, layout.end));
    station.has_unknown_start = !station.start && !is_missing_value(cell(fields, layout.start));
    if (station.code.empty()) reject(file_.path, line.number, "the station has no name");
    return station;
  }

  TextLines& file_;
  std::optional<Coordinates> coordinates_;
  std::vector<std::string>& notes_;
  std::size_t next_row_ = 0;  ///< the first line that is no comment, from the last header on
  std::optional<bool> fits_degrees_;
};

}  // namespace

std::vector<Station> read_station_rows(TextLines& file, std::optional<Coordinates> coordinates,
                                       std::vector<std::string>& notes) {
  return StationRows(file, coordinates, notes).read();
}

}  // namespace tremula
