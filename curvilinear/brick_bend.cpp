// The part of BrickMap that applies its sways.
#include <algorithm>

#include "curvilinear/brick_map.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostKeptBentPatches = 2000;
constexpr int kMostIterations = 200;

}  // namespace

bool BrickMap::has_bend() const {
  return std::ranges::any_of(layout_.sway_targets, [](const Surface& s) { return !s.is_level(); });
}

bool BrickMap::is_bent(const Cell& cell) const {
  for (std::size_t s = 0; s < layout_.sways.size(); ++s) {
    if (!layout_.sway_targets[s].is_level() && layout_.sways[s].moves(reference_box(cell)))
      return true;
  }
  return false;
}

/// The sway depends on the height, and the seams' heights on the place, so the two are iterated.
Vec3 BrickMap::bent_position(int sheet, const Vec3& reference) const {
  const Interval heights{layout_.seams[sheet].reference, layout_.seams[sheet + 1].reference};
  const double fraction = (reference[2] - heights.low) / heights.length();
  Vec3 point = reference;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const Vec3 before = point;
    point = reference;
    point[2] += layout_.tilt(before[0], before[1]);
    for (int end = 0; end < 2; ++end) {
      for (const Seam::Share& share : layout_.seams[sheet + end].shares)
        point[2] += (end == 0 ? 1 - fraction : fraction) * share.weight *
                    layout_.reliefs[share.relief](
                        std::clamp(before[0], layout_.core[0].low, layout_.core[0].high),
                        std::clamp(before[1], layout_.core[1].low, layout_.core[1].high));
    }
    for (std::size_t s = 0; s < layout_.sways.size(); ++s) {
      const Sway& sway = layout_.sways[s];
      const double strength = sway.strength(reference);
      if (strength == 0) continue;
      const auto held = [&](int axis) {
        return std::clamp(reference[axis], sway.knots[axis][1], sway.knots[axis][2]);
      };
      point[sway.axis] += strength * (layout_.sway_targets[s](held(1 - sway.axis),
                                                              point[2] + held(2) - reference[2]) -
                                      sway.position);
    }
    if (point == before) break;
  }
  return point;
}

std::shared_ptr<const BentPatch> BrickMap::bent_patch(const Cell& root) const {
  if (const auto found = bent_patches_.find(root); found != bent_patches_.end())
    return found->second;
  const Box box = reference_box(root);
  const std::size_t n = seam_nodes_.size();
  std::vector<Vec3> positions(n * n * n);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const auto along = [&](int axis, std::size_t node) {
      return std::lerp(box[axis].low, box[axis].high, seam_nodes_[node % n]);
    };
    positions[i] =
        bent_position(sheet_of(root), {along(0, i), along(1, i / n), along(2, i / n / n)});
  }
  if (bent_patches_.size() == kMostKeptBentPatches) bent_patches_.clear();
  return bent_patches_[root] = std::make_shared<const BentPatch>(seam_nodes_, positions, box[0]);
}

ElementMap BrickMap::bent_element(const Cell& cell, std::span<const double> q,
                                  std::span<const double> r) const {
  const Cell root = cell.ancestor(sheet(cell).level);
  const auto within = [root, cell](int axis, std::span<const double> locals) {
    std::vector<double> in_root;
    in_root.reserve(locals.size());
    for (const double x : locals)
      in_root.push_back(root.local_coordinate(axis, cell.brick_coordinate(axis, x)));
    return in_root;
  };
  const Box box = reference_box(cell);
  ElementMap map{box[0].length(), box[1].length(), false, {}};
  map.bend = [patch = bent_patch(root), within, along_q = within(0, q), along_r = within(1, r),
              part = std::ldexp(1.0, root.level - cell.level)](std::span<const double> s) {
    std::vector<MapPoint> points = patch->at({along_q, along_r, within(2, s)});
    for (MapPoint& point : points) {
      for (Vec3& area : point.areas) area = scaled(part * part, area);
      point.jacobian *= part * part * part;
    }
    return points;
  };
  const std::vector<MapPoint> ends = map.bend(std::array{0.0, 1.0});
  for (std::size_t i = 0; i < ends.size() / 2; ++i) {
    const auto [x, y, z] = ends[i + ends.size() / 2].position;
    const Vec3& up = ends[i].areas[2];
    map.columns.push_back(
        {x, y, ends[i].position[2], z - ends[i].position[2], {-up[0] / up[2], -up[1] / up[2]}, {}});
  }
  return map;
}

/// The sways are shears, and mild squeezes, so what they miss by can be corrected without them.
Vec3 BrickMap::unbent(const Vec3& point, Vec3 brick) const {
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    Vec3 inside{};
    for (int axis = 0; axis < 3; ++axis) inside[axis] = std::min(brick[axis], trees_[axis] - 1e-9);
    Cell cell = Cell::at(kMaxLevel, inside);
    cell = cell.ancestor(sheet(cell).level);
    const std::array q{cell.local_coordinate(0, brick[0])};
    const std::array r{cell.local_coordinate(1, brick[1])};
    const std::array s{cell.local_coordinate(2, brick[2])};
    const Vec3 miss = difference(element(cell, q, r).points(s)[0], point);
    const Vec3 before = brick;
    brick = locate_plainly(difference(plain_element(cell, q, r).points(s)[0], miss));
    if (distance(before, brick) < 1e-13) break;
  }
  return brick;
}

}  // namespace tremula
