#include "io/readers/profile_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/columns.hpp"
#include "io/text/number_table.hpp"
#include "io/text/text_fields.hpp"

namespace tremula {
namespace {

/// No rock is faster than this in km/s or denser in g/cm3, and none is so slow or light in SI.
constexpr double kLargestInSeismicUnits = 20;

/// Depth, vp, vs and density, with names of discontinuities between the rows.
NumberTable read_taup(TextLines& file) {
  NumberTable table{{"depth", "vp", "vs", "rho", "qp", "qs"}, {}, {}, {}};
  std::string_view delimiters = kBlanks;
  for (const Line& line : file.lines) {
    const Fields words = split(line.text, kAnyDelimiter);
    const bool is_name = words.size() == 1 && !is_number(words[0]);
    if (line.comment || is_name || (table.rows.empty() && !is_mostly_numbers(line))) continue;
    if (table.rows.empty()) delimiters = delimiters_of(line.text);
    const Fields fields = split(line.text, delimiters);
    if (fields.size() < 4 || fields.size() > 6)
      reject(file.path, line.number,
             "without a header a row must hold depth, Vp, Vs and density, and at most Qp and Qs");
    std::vector<double>& row = table.rows.emplace_back();
    for (int c = 0; c < (fields.size() == 6 ? 6 : 4); ++c)
      row.push_back(file.number(fields[c], line.number, table.header[c]));
    row.resize(6);
    table.lines.push_back(line.number);
  }
  if (table.rows.empty()) reject(file.path, 1, "the file holds no row of numbers");
  file.require_certain_marks(delimiters);
  return table;
}

struct ScaledColumn {
  std::size_t index = 0;
  double factor = 0;  ///< 0 if there is no such column
  bool has_unit = false;
};

ScaledColumn find_column(const TextLines& file, const NumberTable& table,
                         std::initializer_list<std::string_view> names, Dimension dimension) {
  ScaledColumn column;
  for (std::size_t i = 0; i < table.header.size(); ++i) {
    const Heading heading = heading_of(table.header[i]);
    if (std::ranges::count(names, heading.name) == 0) continue;
    if (column.factor != 0)
      reject(file.path, table.lines[0], fmt::format("two columns hold {}", *names.begin()));
    double largest = 0;
    for (const std::vector<double>& row : table.rows) largest = std::max(largest, row[i]);
    column = {i, largest <= kLargestInSeismicUnits ? 1000.0 : 1.0, !heading.unit.empty()};
    if (column.has_unit) column.factor = si_factor(heading.unit, dimension);
    if (column.factor == 0)
      reject(file.path, table.lines[0],
             fmt::format("the unit of '{}' is unknown", table.header[i]));
  }
  return column;
}

}  // namespace

Medium Profile::at(double depth) const {
  if (depth <= depths.front()) return media.front();
  if (depth >= depths.back()) return media.back();
  const std::size_t below = std::ranges::upper_bound(depths, depth) - depths.begin();
  const double fraction = (depth - depths[below - 1]) / (depths[below] - depths[below - 1]);
  const auto between = [&](double Medium::*value) {
    return std::lerp(media[below - 1].*value, media[below].*value, fraction);
  };
  return {{between(&Medium::rho), between(&Medium::vp), between(&Medium::vs)},
          Physics::kSolid,
          between(&Medium::inverse_qp),
          between(&Medium::inverse_qs)};
}

std::vector<Profile> read_profiles(const std::filesystem::path& path,
                                   std::optional<double> depth_unit) {
  TextLines file(path);
  const bool has_header = std::any_of(
      file.lines.begin(), std::ranges::find_if(file.lines, is_mostly_numbers),
      [](const Line& line) {
        const std::string text = lower_case(line.text);
        return text.find("depth") != std::string::npos && text.find("vs") != std::string::npos;
      });
  const NumberTable table = has_header ? read_number_table(path) : read_taup(file);
  ScaledColumn depth = find_column(file, table, {"depth"}, Dimension::kLength);
  const ScaledColumn vp = find_column(file, table, {"vp"}, Dimension::kSpeed);
  const ScaledColumn vs = find_column(file, table, {"vs"}, Dimension::kSpeed);
  const ScaledColumn rho = find_column(file, table, {"rho", "density"}, Dimension::kDensity);
  if (depth.factor == 0 || vs.factor == 0)
    reject(path, table.lines[0], "the header above must name a depth and a vs column");
  for (const std::string& name : table.text_columns) {
    const std::string plain = heading_of(name).name;
    if (plain == "vp" || plain == "rho" || plain == "density")
      reject(path, table.lines[0], fmt::format("column '{}' holds no number", name));
  }
  if (!depth.has_unit) {
    // TauP's formats are in kilometres.
    if (!depth_unit && (has_header || vs.factor == 1))
      reject(path, table.lines[0],
             "the depths may be metres or kilometres; head them \"depth (m)\", or set depth_unit = "
             "\"m\" or \"km\"");
    depth.factor = depth_unit.value_or(1000);
  }
  std::vector<Profile> profiles(1);
  for (std::size_t r = 0; r < table.rows.size(); ++r) {
    const auto value = [&](const ScaledColumn& column) {
      return column.factor * table.rows[r][column.index];
    };
    const auto inverse_q = [&](std::string_view name) {
      for (std::size_t i = 0; i < table.header.size(); ++i) {
        if (heading_of(table.header[i]).name == name && table.rows[r][i] != 0)
          return 1 / table.rows[r][i];
      }
      return 0.0;
    };
    const Medium medium{
        {value(rho), value(vp), value(vs)}, Physics::kSolid, inverse_q("qp"), inverse_q("qs")};
    if ((rho.factor != 0 && medium.rho <= 0) || (vp.factor != 0 && medium.vp <= 0))
      reject(path, table.lines[r], "Vp and the density must be positive");
    if (r > 0 && value(depth) < profiles.back().depths.back())
      reject(path, table.lines[r], "depths must not decrease");
    if (r > 0 && value(depth) == profiles.back().depths.back()) {
      if (medium == profiles.back().media.back()) continue;
      if (profiles.back().depths.size() == 1) profiles.pop_back();
      profiles.emplace_back();
    }
    profiles.back().depths.push_back(value(depth));
    profiles.back().media.push_back(medium);
  }
  return profiles;
}

}  // namespace tremula
