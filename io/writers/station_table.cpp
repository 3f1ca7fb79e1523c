#include "io/writers/station_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>

#include "io/writers/waveform_files.hpp"

namespace tremula {
namespace {

std::string cell(const std::optional<double>& value) {
  return value ? fmt::format("{:.10g}", *value) : "";
}

std::string cells(const std::optional<GeographicPoint>& point) {
  return point ? cell(point->longitude) + "," + cell(point->latitude) : ",";
}

std::string request_cells(const ReceiverSpec& spec) {
  const Placement& p = spec.placement;
  return fmt::format("{},{},{},{},{}", cells(p.geographic),
                     p.geographic ? "," : cell(p.x) + "," + cell(p.y), cell(p.z),
                     p.z ? "" : cell(p.depth), cell(spec.listed_elevation));
}

}  // namespace

std::string text_cell(const std::string& text) {
  std::string quoted = text.find_first_of("=+-@\t\r") == 0 ? "\"'" : "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string station_table(const BuiltModel& built) {
  std::string text =
      "name,status,requested_longitude,requested_latitude,requested_x,requested_y,requested_z,"
      "requested_depth,listed_elevation,"
      "longitude,latitude,x,y,z,depth,north_degrees,seed_id\n";
  const auto codes = seed_codes(built.sites);
  for (std::size_t i = 0; i < built.sites.size(); ++i) {
    const Site& site = built.sites[i];
    text += fmt::format("{},placed,{},{},{:.10g},{:.7g},{:.5g},{}\n",
                        text_cell(site.requested.name), request_cells(site.requested),
                        cells(site.geographic), fmt::join(site.position, ","), site.depth,
                        site.north_angle * 180 / std::numbers::pi, fmt::join(codes[i], "."));
  }
  for (const ReceiverSpec& spec : built.skipped)
    text += fmt::format("{},outside,{},,,,,,,,\n", text_cell(spec.name), request_cells(spec));
  return text;
}

}  // namespace tremula
