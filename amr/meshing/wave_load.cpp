#include "amr/meshing/wave_load.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "amr/meshing/footprint.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

constexpr std::array kExtentProbes{0.0, 0.5, 1.0};
constexpr std::array kSpeedProbes{0.02, 0.25, 0.5, 0.75, 0.98};

bool holds_sediment(const BrickMap& map, const Cell& cell) {
  const Warp& warp = map.layout().warp;
  const std::optional<int> row = map.warped_row(cell);
  return row && !warp.units[warp.unit_of(*row)].basins.empty();
}

/// The longest that a shear wave takes to cross the cell from top to bottom, and its least speed.
struct Crossing {
  double time = 0;
  double slowest = kHuge;
};

Crossing crossing_of(const Model& model, const BrickMap& map, const Cell& cell, bool with_basins) {
  const int layer = layer_in(model, map, cell);
  Crossing crossing;
  for (const Column& column : map.element(cell, kSpeedProbes, kSpeedProbes).columns) {
    double time = 0;
    for (const double s : kSpeedProbes) {
      const Vec3 point = within_domain(model, map, column.point(s));
      const double speed =
          (with_basins ? model.medium(layer, point) : model.layer_medium(layer, point)).slowest();
      crossing.slowest = std::min(crossing.slowest, speed);
      time += column.height / kSpeedProbes.size() / speed;
    }
    crossing.time = std::max(crossing.time, time);
  }
  return crossing;
}

}  // namespace

double gap_between(const Interval& a, const Interval& b) {
  return std::max({0.0, a.low - b.high, b.low - a.high});
}

Vec3 within_domain(const Model& model, const BrickMap& map, Vec3 point) {
  point[2] -= map.layout().tilt(point[0], point[1]);
  for (int axis = 0; axis < 2; ++axis)
    point[axis] = std::clamp(point[axis], model.domain[axis].low, model.domain[axis].high);
  point[2] += map.layout().tilt(point[0], point[1]);
  return point;
}

double Extent::distance_to(const Vec3& point) const {
  Vec3 nearest{};
  for (int axis = 0; axis < 3; ++axis)
    nearest[axis] = std::clamp(point[axis], box[axis].low, box[axis].high);
  return distance(nearest, point);
}

Extent extent_of(const BrickMap& map, const Cell& cell) {
  const ElementMap element = map.element(cell, kExtentProbes, kExtentProbes);
  Extent extent{map.reference_box(cell), {element.width_x, element.width_y, 0}, 0};
  extent.box[2] = {kHuge, -kHuge};
  for (const Column& column : element.columns) {
    extent.box[2] = {std::min(extent.box[2].low, column.bottom),
                     std::max(extent.box[2].high, column.bottom + column.height)};
    extent.edges[2] = std::max(extent.edges[2], column.height);
  }
  if (element.bend) {
    const std::vector<Vec3> points = element.points(kExtentProbes);
    for (int axis = 0; axis < 2; ++axis) {
      const auto [low, high] =
          std::ranges::minmax(points, {}, [&](const Vec3& p) { return p[axis]; });
      extent.box[axis] = {low[axis], high[axis]};
    }
  }
  extent.longest = std::ranges::max(extent.edges);
  return extent;
}

double width_near_basins(const Model& model, const BrickMap& map, const SizeLimits& limits,
                         const Box& box, bool is_sediment) {
  if (limits.zones.empty()) return kHuge;
  const int level = map.layout().warp.level;
  const double grading = limits.sizing.grading;
  // Beyond this, the basins allow more than any sheet does.
  const double reach = std::ranges::max(limits.slabs, {}, &Slab::wave_size).wave_size / grading;
  std::array<std::array<std::int64_t, 2>, 2> ranges{};
  Vec3 centre{};
  for (int axis = 0; axis < 2; ++axis) {
    const auto index = [&](double x) {
      return std::min(static_cast<std::int64_t>(std::ldexp(map.space_to_brick(axis, x), level)),
                      (std::int64_t{map.trees()[axis]} << level) - 1);
    };
    ranges[axis] = {index(box[axis].low - reach), index(box[axis].high + reach)};
    centre[axis] = std::clamp(box[axis].at(0.5), model.domain[axis].low, model.domain[axis].high);
  }
  const auto gap_to = [&](int axis, std::int64_t i) {
    const auto line = [&](std::int64_t at) {
      return map.brick_to_space(axis, std::ldexp(static_cast<double>(at), -level));
    };
    return gap_between(box[axis], {line(i), line(i + 1)});
  };
  const double ground = model.ground(centre[0], centre[1]);
  const double leak = is_sediment ? 1 : limits.leak;
  const std::int64_t row = std::int64_t{map.trees()[0]} << level;
  std::vector<double> easts;
  for (std::int64_t i = ranges[0][0]; i <= ranges[0][1]; ++i) easts.push_back(gap_to(0, i));
  double width = kHuge;
  for (std::int64_t j = ranges[1][0]; j <= ranges[1][1]; ++j) {
    const double north = gap_to(1, j);
    for (std::int64_t i = ranges[0][0]; i <= ranges[0][1]; ++i) {
      const double east = easts[i - ranges[0][0]];
      if (grading * std::max(east, north) >= width) continue;
      for (const SlowZone& zone : limits.zones[j * row + i]) {
        if (zone.size == 0 || leak * zone.size >= width) continue;
        const double away =
            std::hypot(east, north, gap_between(box[2], {ground - zone.depth, ground}));
        width = std::min(width, leak * zone.size + grading * away);
      }
    }
  }
  return width;
}

Load basin_load(const Model& model, const BrickMap& map, const SizeLimits& limits,
                const Cell& cell) {
  if (limits.zones.empty()) return {};
  const Extent extent = extent_of(map, cell);
  const bool is_sediment = holds_sediment(map, cell);
  const double width = width_near_basins(model, map, limits, extent.box, is_sediment);
  // A size that grows as fast as the distance lets an element be e - 1 times as high.
  return {extent.width() / width,
          is_sediment ? crossing_of(model, map, cell, true).time / limits.sizing.basin_crossing_time
                      : extent.edges[2] / ((std::numbers::e - 1) * width)};
}

bool has_receiver_on_rim(const Model& model, const BrickMap& map, const Sizing& sizing,
                         const Cell& cell) {
  if (!holds_sediment(map, cell)) return false;
  const Warp& warp = map.layout().warp;
  const RockUnit& unit = warp.units[warp.unit_of(*map.warped_row(cell))];
  const Extent extent = extent_of(map, cell);
  const double reach = fitted::kReachOfRim * extent.width();
  return std::ranges::any_of(model.receivers, [&](const Receiver& receiver) {
    const Vec3& p = receiver.position;
    if (extent.distance_to(p) > reach) return false;
    Box around{};
    for (int axis = 0; axis < 2; ++axis)
      around[axis] = {std::max(p[axis] - reach, model.domain[axis].low),
                      std::min(p[axis] + reach, model.domain[axis].high)};
    bool is_on_rim = false;
    for_lattice(around, 4, [&](double x, double y) {
      for (const int index : unit.basins) {
        const double thickness = model.basins[index].thickness(x, y);
        if (thickness <= warp.tolerance || thickness >= unit.least_thickness) continue;
        const double vs =
            model.medium(model.ground_layer(), {x, y, model.ground(x, y) - thickness / 2}).vs;
        const double phase = sizing.mean_omega * unit.least_thickness / vs;
        is_on_rim = is_on_rim || fitted::kErrorOnRim * phase * phase > sizing.accuracy;
      }
    });
    return is_on_rim;
  });
}

Load wave_load(const Model& model, const BrickMap& map, const SizeLimits& limits,
               const Cell& cell) {
  const Extent extent = extent_of(map, cell);
  if (const std::optional<double> size = limits.sizing.stated.everywhere)
    return {extent.width() / *size, extent.edges[2] / *size};
  const Slab& slab = limits.slabs[map.sheet_of(cell)];
  const Layer& layer = model.layers[layer_in(model, map, cell)];
  const double speed =
      layer.uniform ? layer.medium({}, 0).slowest() : crossing_of(model, map, cell, false).slowest;
  const Load of_basins = basin_load(model, map, limits, cell);
  // A sheet suits its fastest column.
  const double width = slab.wave_size * std::min(1.0, speed / slab.design_vs);
  const double height = std::min(slab.largest_height, speed * limits.sizing.crossing_time);
  return {std::max(of_basins.horizontal, extent.width() / width),
          std::max(of_basins.vertical, extent.edges[2] / height)};
}

}  // namespace tremula
