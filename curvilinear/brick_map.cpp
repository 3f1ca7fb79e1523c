#include "curvilinear/brick_map.hpp"

#include <algorithm>
#include <stdexcept>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostKeptPatches = 50'000;
constexpr std::size_t kMostKeptBases = 10'000;

/// The interval of ascending `edges` that holds x, or the nearest one.
int interval_of(const std::vector<double>& edges, double x) {
  return static_cast<int>(std::upper_bound(edges.begin() + 1, edges.end() - 1, x) - edges.begin()) -
         1;
}

}  // namespace

BrickMap::BrickMap(BrickLayout layout, int degree)
    : layout_(std::move(layout)),
      seam_nodes_(quadrature(NodeSet::kLobatto, degree + 1).nodes),
      seam_heights_{0},
      end_sheet_(static_cast<int>(layout_.sheets.size())) {
  if (seam_nodes_.size() > SeamBasis().values.size())
    throw std::logic_error("the seams' degree is too high");
  for (const Sheet& sheet : layout_.sheets) {
    const double thickness = std::ldexp(1, -sheet.level);
    if (std::fmod(seam_heights_.back(), thickness) != 0)
      throw std::logic_error("a sheet is not aligned with its level");
    seam_heights_.push_back(seam_heights_.back() + thickness);
  }
  for (int axis = 0; axis < 3; ++axis) {
    const double extent = axis == 2
                              ? seam_heights_.back()
                              : std::ldexp(layout_.lines[axis].size() - 1, -layout_.base_level);
    trees_[axis] = static_cast<int>(extent);
    if (trees_[axis] != extent) throw std::logic_error("the layout does not fill whole trees");
  }
  for (int axis = 0; axis < 2; ++axis) {
    core_in_trees_[axis] = {space_to_brick(axis, layout_.core[axis].low),
                            space_to_brick(axis, layout_.core[axis].high)};
  }
  for (std::size_t seam = 0; seam < layout_.seams.size(); ++seam) {
    if (layout_.seams[seam].reference <= layout_.core[2].low)
      core_in_trees_[2].low = seam_heights_[seam];
    if (layout_.seams[seam].reference <= layout_.core[2].high)
      core_in_trees_[2].high = seam_heights_[seam];
  }
  if (!layout_.sea) return;
  const auto sea = std::make_shared<BrickMap>(
      BrickLayout{layout_.sea->base_level, layout_.sea->lines, layout_.sheets, layout_.seams,
                  layout_.reliefs, layout_.tilt, layout_.core},
      degree);
  sea->first_sheet_ = end_sheet_ = layout_.sea->first_sheet;
  sea_ = sea;
}

std::vector<Cell> BrickMap::roots() const {
  std::vector<Cell> cells;
  for (int z = 0; z < trees_[2]; ++z) {
    const std::array<int, 3>& own = deck_at(z).trees_;
    for (int i = 0; i < own[0] * own[1]; ++i) cells.push_back({0, {i % own[0], i / own[0], z}});
  }
  return cells;
}

int BrickMap::sheet_of(const Cell& cell) const {
  return interval_of(seam_heights_, cell.brick_coordinate(2, 0));
}

double BrickMap::brick_to_space(int axis, double brick) const {
  const std::vector<double>& lines = layout_.lines[axis];
  const double index = std::ldexp(brick, layout_.base_level);
  const auto i = std::min(static_cast<std::size_t>(index), lines.size() - 2);
  return std::lerp(lines[i], lines[i + 1], index - static_cast<double>(i));
}

double BrickMap::space_to_brick(int axis, double x) const {
  const std::vector<double>& lines = layout_.lines[axis];
  const int i = interval_of(lines, x);
  const double fraction = std::clamp((x - lines[i]) / (lines[i + 1] - lines[i]), 0.0, 1.0);
  return std::ldexp(i + fraction, -layout_.base_level);
}

Vec3 BrickMap::column_point(double x, double y, double brick_height) const {
  const BrickMap& deck = deck_at(brick_height);
  return {deck.space_to_brick(0, x), deck.space_to_brick(1, y), brick_height};
}

Interval BrickMap::sheet_fractions(const Cell& cell, int sheet) const {
  const auto fraction = [&](double s) {
    return std::ldexp(cell.brick_coordinate(2, s) - seam_heights_[sheet],
                      layout_.sheets[sheet].level);
  };
  return {fraction(0), fraction(1)};
}

Box BrickMap::reference_box(const Cell& cell) const {
  const BrickMap& deck = deck_of(cell);
  Box box;
  for (int axis = 0; axis < 2; ++axis) {
    box[axis] = {deck.brick_to_space(axis, cell.brick_coordinate(axis, 0)),
                 deck.brick_to_space(axis, cell.brick_coordinate(axis, 1))};
  }
  const int sheet = sheet_of(cell);
  const Interval heights{layout_.seams[sheet].reference, layout_.seams[sheet + 1].reference};
  const Interval fractions = sheet_fractions(cell, sheet);
  box[2] = {heights.at(fractions.low), heights.at(fractions.high)};
  return box;
}

bool BrickMap::is_box(const Cell& cell) const {
  const int sheet = sheet_of(cell);
  return layout_.tilt.is_level() && layout_.seams[sheet].shares.empty() &&
         layout_.seams[sheet + 1].shares.empty() && !warped_row(cell) && !is_bent(cell);
}

int BrickMap::seam_level(int seam) const {
  return std::min(layout_.sheets[std::max(seam - 1, first_sheet_)].level,
                  layout_.sheets[std::min(seam, end_sheet_ - 1)].level);
}

Interval BrickMap::layer_in_trees(int layer) const {
  Interval heights{seam_heights_.back(), 0};
  for (std::size_t s = 0; s < layout_.sheets.size(); ++s) {
    if (layout_.sheets[s].layer == layer)
      heights = {std::min(heights.low, seam_heights_[s]), seam_heights_[s + 1]};
  }
  return heights;
}

std::array<double, 2> BrickMap::core_point(const Cell& patch, std::size_t node) const {
  const auto along = [&](int axis, std::size_t i) {
    return std::clamp(brick_to_space(axis, patch.brick_coordinate(axis, seam_nodes_[i])),
                      layout_.core[axis].low, layout_.core[axis].high);
  };
  return {along(0, node % seam_nodes_.size()), along(1, node / seam_nodes_.size())};
}

const std::vector<double>& BrickMap::relief_on(int seam, const Cell& patch) const {
  const Cell key{patch.level, {patch.index[0], patch.index[1], seam}};
  if (const auto found = reliefs_.find(key); found != reliefs_.end()) return found->second;
  const std::size_t n = seam_nodes_.size();
  std::vector<double> relief(n * n);
  for (std::size_t i = 0; i < n * n; ++i) {
    const auto [x, y] = core_point(patch, i);
    for (const Seam::Share& share : layout_.seams[seam].shares)
      relief[i] += share.weight * layout_.reliefs[share.relief](x, y);
  }
  if (reliefs_.size() == kMostKeptPatches) reliefs_.clear();
  return reliefs_[key] = std::move(relief);
}

std::vector<BrickMap::SeamPoint> BrickMap::sample_seam(int seam_index, const Cell& cell,
                                                       std::span<const double> q,
                                                       std::span<const double> r) const {
  const Seam& seam = layout_.seams[seam_index];
  const int level = seam_level(seam_index);
  const int drop = cell.level - level;
  const Cell patch{level, {cell.index[0] >> drop, cell.index[1] >> drop, 0}};
  const auto space = [&](const Cell& owner, int axis, double local) {
    return brick_to_space(axis, owner.brick_coordinate(axis, local));
  };
  std::vector<SeamPoint> points;
  points.reserve(q.size() * r.size());
  for (const double b : r) {
    for (const double a : q) {
      points.push_back(
          {seam.reference + layout_.tilt(space(cell, 0, a), space(cell, 1, b)), layout_.tilt});
    }
  }
  if (!seam.shares.empty()) add_polynomial(relief_on(seam_index, patch), patch, cell, q, r, points);
  return points;
}

const BrickMap::SeamBasis& BrickMap::seam_basis(double x) const {
  if (const auto found = bases_.find(x); found != bases_.end()) return found->second;
  if (bases_.size() == kMostKeptBases) bases_.clear();
  SeamBasis& basis = bases_[x];
  std::ranges::copy(lagrange_values(seam_nodes_, x), basis.values.begin());
  std::ranges::copy(lagrange_slopes(seam_nodes_, x), basis.slopes.begin());
  return basis;
}

/// Adds the polynomial that has `values` at the nodes of a patch, at points of a cell within it.
void BrickMap::add_polynomial(const std::vector<double>& values, const Cell& patch,
                              const Cell& cell, std::span<const double> q,
                              std::span<const double> r, std::vector<SeamPoint>& points) const {
  const std::size_t n = seam_nodes_.size();
  const auto bases = [&](int axis, std::span<const double> locals) {
    std::vector<SeamBasis> result;
    result.reserve(locals.size());
    const double width = brick_to_space(axis, patch.brick_coordinate(axis, 1)) -
                         brick_to_space(axis, patch.brick_coordinate(axis, 0));
    for (const double local : locals) {
      const double x = patch.local_coordinate(axis, cell.brick_coordinate(axis, local));
      for (double& slope : result.emplace_back(seam_basis(x)).slopes) slope /= width;
    }
    return result;
  };
  const std::vector<SeamBasis> along_x = bases(0, q);
  const std::vector<SeamBasis> along_y = bases(1, r);
  for (std::size_t a = 0; a < q.size(); ++a) {
    for (std::size_t j = 0; j < n; ++j) {
      double value = 0;
      double slope = 0;
      for (std::size_t i = 0; i < n; ++i) {
        value += along_x[a].values[i] * values[j * n + i];
        slope += along_x[a].slopes[i] * values[j * n + i];
      }
      for (std::size_t b = 0; b < r.size(); ++b) {
        SeamPoint& point = points[b * q.size() + a];
        point.z += along_y[b].values[j] * value;
        point.slope.dx += along_y[b].values[j] * slope;
        point.slope.dy += along_y[b].slopes[j] * value;
      }
    }
  }
}

ElementMap BrickMap::plain_element(const Cell& cell, std::span<const double> q,
                                   std::span<const double> r) const {
  const int sheet = sheet_of(cell);
  const Box box = reference_box(cell);
  ElementMap map{box[0].length(), box[1].length(), is_box(cell), {}};
  const Interval fractions = sheet_fractions(cell, sheet);
  const std::vector<SeamPoint> lower = deck_of(cell).sample_seam(sheet, cell, q, r);
  const std::vector<SeamPoint> upper = deck_of(cell).sample_seam(sheet + 1, cell, q, r);
  map.columns.reserve(lower.size());
  for (std::size_t i = 0; i < lower.size(); ++i) {
    const Column whole{
        0,
        0,
        lower[i].z,
        upper[i].z - lower[i].z,
        lower[i].slope,
        {upper[i].slope.dx - lower[i].slope.dx, upper[i].slope.dy - lower[i].slope.dy}};
    const double share = fractions.length();
    map.columns.push_back({box[0].at(q[i % q.size()]),
                           box[1].at(r[i / q.size()]),
                           whole.point(fractions.low)[2],
                           share * whole.height,
                           whole.slope(fractions.low),
                           {share * whole.height_slope.dx, share * whole.height_slope.dy}});
  }
  return map;
}

Cell BrickMap::column_cell(int level, double x, double y) const {
  const auto index = [&](int axis, double position) {
    const auto count = static_cast<std::int64_t>(trees_[axis]) << level;
    return std::min(static_cast<std::int64_t>(std::ldexp(space_to_brick(axis, position), level)),
                    count - 1);
  };
  return {level, {index(0, x), index(1, y), 0}};
}

double BrickMap::seam_at(int seam, double x, double y) const {
  const Cell cell = column_cell(seam_level(seam), x, y);
  const std::array q{cell.local_coordinate(0, space_to_brick(0, x))};
  const std::array r{cell.local_coordinate(1, space_to_brick(1, y))};
  return sample_seam(seam, cell, q, r)[0].z;
}

std::vector<double> BrickMap::horizon(double brick_height, const Cell& cell,
                                      std::span<const double> q, std::span<const double> r) const {
  const auto seam = std::ranges::lower_bound(seam_heights_, brick_height) - seam_heights_.begin();
  std::vector<double> elevations;
  for (const SeamPoint& point : sample_seam(static_cast<int>(seam), cell, q, r))
    elevations.push_back(point.z);
  return elevations;
}

std::vector<Interval> BrickMap::layer_extents(int layer, const Cell& cell,
                                              std::span<const double> q,
                                              std::span<const double> r) const {
  const std::vector<Sheet>& sheets = layout_.sheets;
  int below =
      interval_of(seam_heights_, std::max(layer_in_trees(layer).low, core_in_trees_[2].low));
  int above = below + 1;
  while (layout_.seams[above].reference < layout_.core[2].high && sheets[above].layer == layer)
    ++above;
  const BrickMap& deck = deck_at(seam_heights_[below]);
  std::vector<Interval> extents;
  for (const Column& column : element(cell, q, r).columns) {
    extents.push_back(
        {deck.seam_at(below, column.x, column.y), deck.seam_at(above, column.x, column.y)});
  }
  return extents;
}

Vec3 BrickMap::locate(const Vec3& point) const {
  Vec3 brick = locate_plainly(point);
  if (!layout_.warp.units.empty()) brick[2] = warped_height(point, brick);
  return has_bend() ? unbent(point, brick) : brick;
}

Vec3 BrickMap::locate_plainly(const Vec3& point) const {
  int below = first_sheet_;
  int above = end_sheet_;
  Interval z{seam_at(below, point[0], point[1]), seam_at(above, point[0], point[1])};
  if (sea_ && point[2] >= z.high) return sea_->locate_plainly(point);
  while (above - below > 1) {
    const int middle = (below + above) / 2;
    const double elevation = seam_at(middle, point[0], point[1]);
    const bool is_below = elevation <= point[2];
    (is_below ? below : above) = middle;
    (is_below ? z.low : z.high) = elevation;
  }
  const double fraction = std::clamp((point[2] - z.low) / z.length(), 0.0, 1.0);
  return {space_to_brick(0, point[0]), space_to_brick(1, point[1]),
          std::lerp(seam_heights_[below], seam_heights_[above], fraction)};
}

}  // namespace tremula
