#include "io/readers/point_cloud.hpp"

#include <fmt/format.h>
#include <gdal_alg.h>
#include <ogr_srs_api.h>

#include <algorithm>

#include "io/readers/gdal_handles.hpp"
#include "io/readers/longitude.hpp"
#include "io/readers/map_system.hpp"
#include "io/readers/no_data.hpp"
#include "io/readers/vertical.hpp"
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

using Triangles = std::unique_ptr<GDALTriangulation, void (*)(GDALTriangulation*)>;

Triangles triangulate(const Cloud& cloud) {
  const std::size_t count = cloud.columns[0].size();
  // Far from their origin the triangulation would lose the points' digits.
  std::array centred{cloud.columns[0], cloud.columns[1]};
  for (int axis = 0; axis < 2 && count > 0; ++axis) {
    const double middle = cloud.range(axis).at(0.5);
    for (double& value : centred[axis]) value -= middle;
  }
  Triangles triangles(count < 3
                          ? nullptr
                          : GDALTriangulationCreateDelaunay(static_cast<int>(count),
                                                            centred[0].data(), centred[1].data()),
                      GDALTriangulationFree);
  if (!triangles)
    throw InputError("its points with values cannot be triangulated; they may lie on one line");
  return triangles;
}

void clear_marks(Cloud& cloud, double metres, const RasterRequest& request,
                 std::vector<std::string>& notes) {
  std::vector<double>& z = cloud.columns[2];
  if (request.meaning.no_data) {
    const NoData stated{*request.meaning.no_data};
    std::ranges::replace_if(
        z, [&](double value) { return stated.is_void(value); }, NAN);
    return;
  }
  std::vector<std::vector<int>> links;
  const auto neighbours = [&](std::size_t point, std::vector<std::size_t>& near) {
    if (links.empty()) {
      links.resize(z.size());
      const Triangles triangles = triangulate(cloud);
      for (int t = 0; t < triangles->nFacets; ++t) {
        const int* corners = triangles->pasFacets[t].anVertexIdx;
        for (int c = 0; c < 3; ++c)
          links[corners[c]].insert(links[corners[c]].end(),
                                   {corners[(c + 1) % 3], corners[(c + 2) % 3]});
      }
    }
    near.insert(near.end(), links[point].begin(), links[point].end());
  };
  MarkFinder finder;
  finder.clear(z, metres, neighbours);
  finder.add_notes(notes);
}

/// Which column holds x, y and z, and what its heading says.
struct PointColumns {
  std::array<std::size_t, 3> order{0, 1, 2};
  std::array<double, 2> metres{};  ///< 0 unless stated
  Heights heights;
  bool are_degrees = false;
};

PointColumns point_columns(const std::filesystem::path& path, const NumberTable& table,
                           std::vector<std::string>& notes) {
  PointColumns found;
  if (table.header.empty()) return found;
  const auto refuse = [&](const std::string& cause) { reject(path, table.lines[0], cause); };
  Columns columns(table.header, path, table.lines[0]);
  const auto take = [&](Columns::Names names, std::string_view start) {
    std::optional<NamedColumn> column = columns.take(names);
    for (const NamedColumn& other : columns.unused()) {
      if (!column && other.heading.name.starts_with(start))
        column = columns.take({other.heading.name});
    }
    return column;
  };
  std::array taken{take({"longitude", "lon"}, "lon"), take({"latitude", "lat"}, "lat"),
                   std::optional<NamedColumn>()};
  if (!taken[0] && taken[1]) taken[0] = columns.take({"lng"});
  found.are_degrees = taken[0] || taken[1];
  if (!found.are_degrees)
    taken = {take({"x", "utmx", "utme", "xcoord", "e"}, "east"),
             take({"y", "utmy", "utmn", "ycoord", "n"}, "north")};
  taken[2] = take({"z", "elevation", "height", "altitude", "depth", "thickness"}, "elev");
  if (!taken[2] && columns.unused().size() == 1)
    taken[2] = columns.take({columns.unused()[0].heading.name});
  for (int axis = 0; axis < 3; ++axis) {
    const std::optional<NamedColumn>& column = taken[axis];
    if (!column)
      reject(path, table.lines[0],
             "the line above must head the columns as x, y, z or longitude, latitude, z, with any "
             "units in brackets");
    found.order[axis] = column->index;
    const std::string& unit = column->heading.unit;
    if (axis < 2 && unit.starts_with("deg")) found.are_degrees = true;
    if (axis == 2) found.heights.are_down = points_down(column->label);
    if (unit.empty() || (axis < 2 && found.are_degrees)) continue;
    double& metres = axis < 2 ? found.metres[axis] : found.heights.metres;
    metres = unit == "masl" || unit == "ma.s.l." ? 1 : vertical_unit(unit);
    if (metres == 0) refuse(fmt::format("the unit of '{}' is no known length", column->label));
  }
  std::vector<std::string> unused;
  columns.note_unused(unused, table.text_columns);
  // The caller names the file.
  for (const std::string& note : unused)
    notes.push_back(note.substr(path.filename().string().size() + 2));
  return found;
}

/// Into the scenario's frame. True if the points had a system.
bool project(Cloud& cloud, const RasterRequest& request, std::vector<std::string>& notes) {
  auto& [x, y, z] = cloud.columns;
  MapSystem system = MapSystem::named(request.crs);
  if (request.crs.empty()) {
    Cloud gathered{{x, y, {}}};
    const bool are_angles = cloud.range(0).low >= -kFullTurn && cloud.range(0).high <= kFullTurn;
    if (are_angles) gather_longitudes(gathered.columns[0]);
    const double width = gathered.range(0).length();
    if (!cloud.is_headed_in_degrees) {
      if (!are_angles || !must_be_degrees({Interval{0, width}, cloud.range(1)}, request.domain))
        return false;
      notes.emplace_back("its first two columns were taken as longitude and latitude");
    }
    system = MapSystem::named("WGS84");
  }
  if (system.horizontal() == nullptr) return false;
  if (!request.projection) {
    system.require_true_metres(cloud.range(0).at(0.5), cloud.range(1).at(0.5), notes);
    return true;
  }
  if (system.is_geographic()) {
    // The projection folds over beyond a quarter turn, so a global file is cut down first.
    const double meridian = request.projection->to_geographic(0, 0).longitude;
    Cloud near = cloud;
    near.keep([&](std::size_t i) {
      return std::abs(longitude_near(cloud.columns[0][i], meridian) - meridian) < kFullTurn / 6;
    });
    if (near.columns[0].empty())
      throw InputError(
          fmt::format("its longitudes, {:.6g} to {:.6g}, are far from that of domain.origin",
                      cloud.range(0).low, cloud.range(0).high));
    cloud = std::move(near);
  }
  const Handle transform(
      OCTNewCoordinateTransformation(system.horizontal(), request.projection->system()),
      OCTDestroyCoordinateTransformation);
  if (!transform ||
      OCTTransform(transform.get(), static_cast<int>(x.size()), x.data(), y.data(), nullptr) == 0 ||
      !std::isfinite(cloud.range(0).length()))
    throw InputError(fmt::format("its points cannot be projected from {}", system.name()));
  return true;
}

/// A thickness is 0 at a void. Elsewhere the triangles of the other points span it.
void close_voids(Cloud& cloud, const RasterRequest& request, std::vector<std::string>& notes) {
  auto& [x, y, z] = cloud.columns;
  std::int64_t all = 0;
  std::int64_t voids = 0;
  for (std::size_t i = 0; i < z.size(); ++i) {
    if (request.is_thickness && std::isnan(z[i])) z[i] = 0;
    if (!request.domain[0].contains(x[i]) || !request.domain[1].contains(y[i])) continue;
    ++all;
    voids += std::isnan(z[i]) ? 1 : 0;
  }
  note_voids(voids, all, "points", notes);
  cloud.keep([&](std::size_t i) { return !std::isnan(cloud.columns[2][i]); });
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

void Cloud::keep(const std::function<bool(std::size_t)>& is_kept) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < columns[0].size(); ++i) {
    if (!is_kept(i)) continue;
    for (std::vector<double>& column : columns) column[kept] = column[i];
    ++kept;
  }
  for (std::vector<double>& column : columns) column.resize(kept);
}

Cloud read_cloud(const RasterRequest& request, std::vector<std::string>& notes) {
  const std::filesystem::path& path = request.files.at(0);
  const NumberTable table = read_number_table(
      path, {.skipped_lines = opens_with_counts(path) ? 1U : 0U, .has_voids = true});
  if (table.rows.size() < 3 || (table.header.empty() && table.rows[0].size() != 3))
    reject(path, table.lines[0],
           "it is no raster that GDAL reads, nor three or more rows of x, y and z; more columns "
           "need a header");
  PointColumns columns = point_columns(path, table, notes);
  const MapSystem system = MapSystem::named(request.crs);
  Cloud cloud{{}, columns.are_degrees};
  for (std::size_t r = 0; r < table.rows.size(); ++r) {
    for (int axis = 0; axis < 3; ++axis) {
      double value = table.rows[r][columns.order[axis]];
      if (axis < 2 && std::isnan(value))
        reject(path, table.lines[r], "a point needs both its coordinates");
      if (axis < 2 && columns.metres[axis] > 0) value *= columns.metres[axis] / system.metres();
      cloud.columns[axis].push_back(value);
    }
    if ((columns.are_degrees || system.is_geographic()) && std::abs(cloud.columns[1][r]) > 90)
      reject(path, table.lines[r],
             fmt::format("the latitude must lie between -90 and 90, not {}", cloud.columns[1][r]));
  }
  if (columns.are_degrees) gather_longitudes(cloud.columns[0]);
  std::vector<double>& z = cloud.columns[2];
  // Bathymetry is often headed "depth", and yet negative.
  if (columns.heights.are_down == true && !request.meaning.are_down && !request.is_depth &&
      2 * std::ranges::count_if(z, [](double v) { return v < 0 && !is_customary_mark(v); }) >
          std::ssize(z)) {
    columns.heights.are_down = false;
    notes.emplace_back(
        "its depths are mostly negative, and were taken as elevations; positive = \"down\" turns "
        "them over");
  }
  Heights heights = stated_heights(request);
  heights.complete(columns.heights);
  const double factor = heights.factor(request, notes);
  clear_marks(cloud, factor, request, notes);
  for (double& value : z) value *= factor;
  return cloud;
}

ElevationGrid read_point_cloud(const RasterRequest& request, double margin,
                               std::vector<std::string>& notes) {
  Cloud cloud = read_cloud(request, notes);
  const bool has_system = project(cloud, request, notes);
  const std::array ranges{cloud.range(0), cloud.range(1)};
  const auto count = static_cast<int>(cloud.columns[0].size());
  const double spacing = std::sqrt(ranges[0].length() * ranges[1].length() / count) / 3;
  ElevationGrid grid;
  for (int axis = 0; axis < 2; ++axis) {
    const Interval span{std::max(ranges[axis].low, request.domain[axis].low - margin),
                        std::min(ranges[axis].high, request.domain[axis].high + margin)};
    const Interval& wanted = request.domain[axis];
    const bool falls_short =
        ranges[axis].low > wanted.low + spacing || ranges[axis].high < wanted.high - spacing;
    if (!(span.length() > 0 && spacing > 0) || (falls_short && !request.is_thickness))
      refuse_coverage(ranges, request.domain, has_system);
    const double intervals =
        std::clamp(std::ceil(span.length() / spacing), 8.0, kMostSamplesAlongAxis);
    grid.origin[axis] = span.low;
    grid.spacing[axis] = span.length() / intervals;
    grid.size[axis] = static_cast<int>(intervals) + 1;
  }
  grid.values.assign(static_cast<std::size_t>(grid.size[0]) * grid.size[1], NAN);
  close_voids(cloud, request, notes);
  const Triangles triangles = triangulate(cloud);
  for (int t = 0; t < triangles->nFacets; ++t)
    fill_triangle(cloud, triangles->pasFacets[t].anVertexIdx, grid);
  return grid;
}

}  // namespace tremula
