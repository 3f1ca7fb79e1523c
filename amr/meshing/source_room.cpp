#include "amr/meshing/source_room.hpp"

#include <algorithm>
#include <cmath>

namespace tremula {
namespace {

constexpr int kBelow = 0;
constexpr int kAbove = 1;
/// In radii: a floor that passes through the source still leaves it this much.
constexpr double kLeastRoom = 1.0 / 32;

double& end_of(Interval& interval, int side) {
  return side == kBelow ? interval.low : interval.high;
}

}  // namespace

Interval layer_column(const Model& model, const BrickLayout& brick, int layer, double x, double y) {
  const bool is_last = layer == brick.sheets.front().layer;
  return {
      is_last ? brick.core[2].low + brick.tilt(x, y) : model.layers[layer + 1].top(x, y),
      layer == 0 && model.has_pml(kTopFace) ? brick.core[2].high : model.layers[layer].top(x, y)};
}

SourceRoom::SourceRoom(const Model& model, const BrickMap& map, int layer, const Vec3& source,
                       double radius)
    : model_(model),
      map_(map),
      layer_(layer),
      source_(source),
      radius_(radius),
      column_(layer_column(model, map.layout(), layer, source[0], source[1])) {
  for (const int side : {kBelow, kAbove}) {
    horizons_[side] = [&model, &map, layer, side](double x, double y) {
      Interval column = layer_column(model, map.layout(), layer, x, y);
      return end_of(column, side);
    };
  }
  if (map.layout().warp.units.empty() || is_fluid(model.layers[layer].physics)) return;
  for (int axis = 0; axis < 2; ++axis) {
    const Interval& core = map.layout().core[axis];
    around_[axis] = {std::max(core.low, source[axis] - 0.7 * radius),
                     std::min(core.high, source[axis] + 0.7 * radius)};
  }
  // The layers' interfaces do not run through a basin.
  if (const Basin* own = model.basin_at(source); own != nullptr && row_under(*own) > 0) {
    end_on_seam(kAbove, 0, [&model](double x, double y) { return model.ground(x, y); });
    end_on_seam(kBelow, row_under(*own), [](double, double) { return 0.0; });
  }
  for (const Basin& basin : model.basins) keep_from(basin);
  for (const int side : {kBelow, kAbove}) check_interface(side);
}

Interval SourceRoom::rise_at(double x, double y) const {
  const auto rise = [&](const Horizon& horizon) {
    return horizon(x, y) - horizon(source_[0], source_[1]);
  };
  return {rise(horizons_[kBelow]), rise(horizons_[kAbove])};
}

Interval SourceRoom::clear() const {
  const double centre = std::clamp(source_[2], column_.low, column_.high);
  return {std::max(column_.low, std::min(between_floors_.low, centre - kLeastRoom * radius_)),
          std::min(column_.high, std::max(between_floors_.high, centre + kLeastRoom * radius_))};
}

/// The row whose top is the basin's seam, or 0 if it has none.
int SourceRoom::row_under(const Basin& basin) const {
  int row = 0;
  for (const RockUnit& unit : map_.layout().warp.units) {
    row += static_cast<int>(unit.shares.size());
    if (std::ranges::count(unit.basins, &basin - model_.basins.data()) > 0) return row;
  }
  return 0;
}

bool SourceRoom::lies_on_seam(const Horizon& horizon, int row) const {
  double furthest = 0;
  for_lattice(around_, 4, [&](double x, double y) {
    furthest = std::max(furthest, std::abs(horizon(x, y) - map_.top_of_row(row, x, y)));
  });
  return furthest <= map_.layout().warp.tolerance;
}

void SourceRoom::end_on_seam(int side, int row, Horizon horizon) {
  rows_[side] = row;
  horizons_[side] = std::move(horizon);
  end_of(column_, side) = map_.top_of_row(row, source_[0], source_[1]);
}

void SourceRoom::keep_from(const Basin& basin) {
  const auto floor = [&model = model_, &basin](double x, double y) {
    return model.ground(x, y) - basin.thickness(x, y);
  };
  const double x0 = source_[0];
  const double y0 = source_[1];
  const double z0 = source_[2];
  const int side = z0 > floor(x0, y0) ? kBelow : kAbove;
  const double sign = side == kBelow ? -1 : 1;
  double gap = kHuge;
  for_lattice(around_, 2, [&](double x, double y) {
    if (side == kBelow || basin.thickness(x, y) > 0) gap = std::min(gap, sign * (floor(x, y) - z0));
  });
  if (gap >= radius_) return;
  const int row = row_under(basin);
  if (row > 0 && lies_on_seam(floor, row)) {
    const double beyond = sign * (map_.top_of_row(row, x0, y0) - end_of(column_, side));
    if (beyond <= 0) end_on_seam(side, row, floor);
    return;
  }
  double& end = end_of(between_floors_, side);
  if (gap < sign * (end - z0)) end = z0 + sign * gap;
  is_cramped_ = is_cramped_ || gap <= radius_ / 2;
}

/// Where a floor comes near an interface, the warp pushes that one's seam away.
void SourceRoom::check_interface(int side) {
  if (rows_[side] >= 0 || std::abs(end_of(column_, side) - source_[2]) > radius_ / 2) return;
  const Warp& warp = map_.layout().warp;
  Interval heights = map_.layer_in_trees(layer_);
  const auto row =
      static_cast<int>(std::lround(std::ldexp(warp.ground - end_of(heights, side), warp.level)));
  if (row > 0 && row < warp.rows() && !lies_on_seam(horizons_[side], row)) is_cramped_ = true;
}

}  // namespace tremula
