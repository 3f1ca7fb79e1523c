#include "io/readers/point_cloud.hpp"

#include <fmt/core.h>
#include <gdal_alg.h>
#include <ogr_srs_api.h>

#include <algorithm>

#include "io/readers/gdal_handles.hpp"
#include "io/text/columns.hpp"
#include "io/text/number_table.hpp"
#include "io/text/text_fields.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostPoints = 3'000'000;

/// SW4's surface files open with the numbers of points along each axis, and of surfaces.
bool opens_with_counts(const std::filesystem::path& path) {
  const TextLines file(path);
  if (file.lines.size() > kMostPoints)
    throw InputError("it has over 3 million points; convert it to a raster");
  if (file.lines.empty()) return false;
  const Fields words = split(file.lines[0].text, kAnyDelimiter);
  const auto is_count = [](const std::string& word) {
    return word.find_first_not_of("0123456789") == std::string::npos && !word.empty();
  };
  if (words.size() < 2 || words.size() > 3 || !std::ranges::all_of(words, is_count)) return false;
  const double promised = parse_number(words[0]).value_or(0) * parse_number(words[1]).value_or(0);
  const auto rows = std::ranges::count(file.lines, false, &Line::comment) - 1;
  if (promised == static_cast<double>(rows)) return true;
  // Otherwise it is a point with whole coordinates, unless the other rows tell against that.
  if (words.size() == 3 && (words[2] != "1" || file.text.find('.') == std::string::npos))
    return false;
  reject(path, file.lines[0].number,
         fmt::format("this promises {} points, but {} follow", promised, rows));
}

/// As metres, numbers so small would span less than a hundredth of the domain.
bool must_be_degrees(const Cloud& cloud, const Box& domain) {
  const Interval east = cloud.range(0);
  const Interval north = cloud.range(1);
  return east.low >= -360 && east.high <= 360 && north.low >= -90 && north.high <= 90 &&
         100 * east.length() < domain[0].length() && 100 * north.length() < domain[1].length();
}

void project(Cloud& cloud, const RasterRequest& request, std::vector<std::string>& notes) {
  std::string name = request.crs;
  if (name.empty() && (cloud.is_headed_in_degrees || must_be_degrees(cloud, request.domain))) {
    name = "WGS84";
    if (!cloud.is_headed_in_degrees)
      notes.emplace_back("its first two columns were taken as longitude and latitude");
  }
  if (name.empty()) return;
  const std::shared_ptr<void> system = coordinate_system(name);
  if (!request.projection) {
    if (OSRIsProjected(system.get()) != 0 && OSRGetLinearUnits(system.get(), nullptr) == 1) return;
    throw InputError(
        "its points are not in metres, so domain.origin must give the longitude and latitude of x "
        "= y = 0");
  }
  const Handle transform(OCTNewCoordinateTransformation(system.get(), request.projection->system()),
                         OCTDestroyCoordinateTransformation);
  auto& [x, y, z] = cloud.columns;
  if (!transform ||
      OCTTransform(transform.get(), static_cast<int>(x.size()), x.data(), y.data(), nullptr) == 0)
    throw InputError(fmt::format("its points cannot be projected from {}", name));
}

void fill_triangle(const Cloud& cloud, const int* corners, ElevationGrid& grid) {
  std::array<Vec3, 3> p{};  // by axis, in the grid's indices
  for (int axis = 0; axis < 3; ++axis) {
    for (int c = 0; c < 3; ++c) {
      const double value = cloud.columns[axis][corners[c]];
      p[axis][c] = axis < 2 ? (value - grid.origin[axis]) / grid.spacing[axis] : value;
    }
  }
  const auto twice_area = [&](int a, int b, double x, double y) {
    return (p[0][a] - x) * (p[1][b] - y) - (p[0][b] - x) * (p[1][a] - y);
  };
  const double whole = twice_area(0, 1, p[0][2], p[1][2]);
  if (std::abs(whole) < 1e-9) return;
  const auto first = [&](int axis) {
    return static_cast<int>(std::clamp(std::ranges::min(p[axis]), 0.0, 1.0 * grid.size[axis]));
  };
  const auto end = [&](int axis) {
    return static_cast<int>(std::clamp(std::ranges::max(p[axis]) + 2, 0.0, 1.0 * grid.size[axis]));
  };
  for (int j = first(1); j < end(1); ++j) {
    for (int i = first(0); i < end(0); ++i) {
      const Vec3 weights{twice_area(1, 2, i, j) / whole, twice_area(2, 0, i, j) / whole,
                         twice_area(0, 1, i, j) / whole};
      if (std::ranges::min(weights) > -1e-9)
        grid.values[static_cast<std::size_t>(j) * grid.size[0] + i] = dot(weights, p[2]);
    }
  }
}

}  // namespace

Cloud read_cloud(const std::filesystem::path& path) {
  const NumberTable table = read_number_table(path, {opens_with_counts(path) ? 1U : 0U});
  if (table.rows[0].size() != 3 || table.rows.size() < 3)
    reject(path, table.lines[0],
           "it is no raster that GDAL reads, nor three or more rows of x, y and z");
  Cloud cloud;
  std::array<std::size_t, 3> order{0, 1, 2};
  std::array<double, 3> factors{1, 1, 1};
  unsigned named = 0;
  for (std::size_t i = 0; i < table.header.size(); ++i) {
    const auto [name, unit] = heading_of(table.header[i]);
    const bool is_angle = name.starts_with("lon") || name.starts_with("lat");
    cloud.is_headed_in_degrees = cloud.is_headed_in_degrees || is_angle;
    const int axis =
        name.starts_with("lon") || name.starts_with("east") || name == "x"
            ? 0
            : (name.starts_with("lat") || name.starts_with("north") || name == "y" ? 1 : 2);
    order[axis] = i;
    named |= 1U << axis;
    if (!is_angle && !unit.empty()) factors[i] = si_factor(unit, Dimension::kLength);
    if (factors[i] == 0)
      reject(path, table.lines[0],
             fmt::format("the unit of '{}' is no known length", table.header[i]));
  }
  if (!table.header.empty() && named != 7)
    reject(path, table.lines[0],
           "the line above must head the columns as x, y, z or longitude, latitude, z, with any "
           "units in brackets");
  for (const std::vector<double>& row : table.rows) {
    for (int axis = 0; axis < 3; ++axis)
      cloud.columns[axis].push_back(factors[order[axis]] * row[order[axis]]);
    if (cloud.is_headed_in_degrees && std::abs(row[order[1]]) > 90)
      reject(path, table.lines[cloud.columns[1].size() - 1],
             fmt::format("the latitude must lie between -90 and 90, not {}", row[order[1]]));
  }
  return cloud;
}

ElevationGrid read_point_cloud(const RasterRequest& request, double margin,
                               std::vector<std::string>& notes) {
  Cloud cloud = read_cloud(request.files.at(0));
  project(cloud, request, notes);
  const std::array ranges{cloud.range(0), cloud.range(1)};
  const auto count = static_cast<int>(cloud.columns[0].size());
  const double spacing = std::sqrt(ranges[0].length() * ranges[1].length() / count) / 3;
  ElevationGrid grid;
  for (int axis = 0; axis < 2; ++axis) {
    const Interval span{std::max(ranges[axis].low, request.domain[axis].low - margin),
                        std::min(ranges[axis].high, request.domain[axis].high + margin)};
    if (!(span.length() > 0 && spacing > 0)) {
      throw InputError(fmt::format(
          "its points span x = {:.7g} to {:.7g} and y = {:.7g} to {:.7g}, and miss the domain; "
          "check domain.origin, and name their coordinate system with crs = \"EPSG:...\"",
          ranges[0].low, ranges[0].high, ranges[1].low, ranges[1].high));
    }
    const double intervals =
        std::clamp(std::ceil(span.length() / spacing), 8.0, kMostSamplesAlongAxis);
    grid.origin[axis] = span.low;
    grid.spacing[axis] = span.length() / intervals;
    grid.size[axis] = static_cast<int>(intervals) + 1;
  }
  grid.values.assign(static_cast<std::size_t>(grid.size[0]) * grid.size[1], NAN);
  // Far from their origin the triangulation would lose the points' digits.
  std::array centred{cloud.columns[0], cloud.columns[1]};
  for (int axis = 0; axis < 2; ++axis) {
    for (double& value : centred[axis]) value -= ranges[axis].at(0.5);
  }
  const std::unique_ptr<GDALTriangulation, void (*)(GDALTriangulation*)> triangles(
      GDALTriangulationCreateDelaunay(count, centred[0].data(), centred[1].data()),
      GDALTriangulationFree);
  if (!triangles) throw InputError("its points cannot be triangulated; they may lie on one line");
  for (int t = 0; t < triangles->nFacets; ++t)
    fill_triangle(cloud, triangles->pasFacets[t].anVertexIdx, grid);
  return grid;
}

}  // namespace tremula
