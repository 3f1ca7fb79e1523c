#include "amr/meshing/fault_layout.hpp"

#include <fmt/format.h>

#include "amr/meshing/wave_load.hpp"
#include "support/fitted.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kMostLevelsOfTrees = 3;
/// A tree may be this much over its size, and a sliver is under this part of it.
constexpr double kSlackOfTree = 1.08;
constexpr double kSliver = 0.3;
/// Of the elements that even trees would give, those that are wanted.
constexpr double kLeastFit = 0.78;
/// A sway fades over so many times its amplitude: across the fault, where that squeezes the
/// elements, and along it, where that shears them.
constexpr std::array kFadeOfSway{3.0, 1.5};

Box chart_of(const Fault& fault) { return {fault.bounds[1 - fault.axis], fault.bounds[2], {}}; }

/// The parts of a metre on the fault that the axes see.
Vec3 foreshortening(const Fault& fault) {
  const Slope slope = mean_slope(fault.across, chart_of(fault));
  Vec3 parts{1, 1, 1 / std::hypot(1, slope.dy)};
  parts[1 - fault.axis] = 1 / std::hypot(1, slope.dx);
  return parts;
}

/// How far a sway must fade along an axis.
double fade_of(const Fault& fault, int axis) {
  return kFadeOfSway[axis == fault.axis ? 0 : 1] * fault.bounds[fault.axis].length() / 2;
}

/// The last of the ascending lines that is not over x, or the first that is not under it.
double line_under(const std::vector<double>& lines, double x, double margin) {
  return *(std::upper_bound(lines.begin() + 1, lines.end(), x + margin) - 1);
}
double line_over(const std::vector<double>& lines, double x, double margin) {
  return *std::lower_bound(lines.begin(), lines.end() - 1, x - margin);
}

/// Between two faults' planes each sway ends on the other, and gives up its plateau if it must.
void leave_room_for_others(const Model& model, std::size_t own, Sway& sway) {
  std::array<double, 4>& knots = sway.knots[sway.axis];
  for (std::size_t other = 0; other < model.faults.size(); ++other) {
    const double position = model.faults[other].bounds[sway.axis].at(0.5);
    if (other == own || position <= knots[0] || position >= knots[3]) continue;
    if (position == sway.position)
      throw InputError(
          fmt::format("fault: {} and {} lie about one plane, and one of them is not "
                      "vertical and along an axis; give them as one fault",
                      model.faults[own].name, model.faults[other].name));
    knots[position < sway.position ? 0 : 3] = position;
    knots[position < sway.position ? 1 : 2] = sway.position;
  }
}

}  // namespace

int trees_between(double length, double size) {
  return std::max(1, static_cast<int>(std::ceil(length / size / kSlackOfTree)));
}

FaultTrees trees_for_faults(const Model& model, const std::vector<double>& sizes, double widest,
                            int degree, double slope_tolerance) {
  const std::size_t finest = std::ranges::min_element(sizes) - sizes.begin();
  const Fault& leading = model.faults[finest];
  const auto suits = [&](const Vec3& size) {
    double fit = 1;
    for (const int axis : {1 - leading.axis, 2}) {
      const double length = leading.bounds[axis].length();
      fit *= length / size[axis] / trees_between(length, size[axis]);
    }
    return fit >= kLeastFit && std::ranges::max(size) <= widest &&
           std::ranges::all_of(model.faults, [&](const Fault& fault) {
             return fault.across.is_level() ||
                    interpolation_error(fault.across, chart_of(fault), degree, size[2]) <=
                        slope_tolerance;
           });
  };
  int level = kMostLevelsOfTrees;
  const auto size_at = [&] {
    return scaled(std::ldexp(sizes[finest], level), foreshortening(leading));
  };
  while (level > 1 && !suits(size_at())) --level;
  FaultTrees trees{size_at(), {}, {}, {}};
  for (std::size_t f = 0; f < sizes.size(); ++f) {
    const Fault& fault = model.faults[f];
    trees.levels.push_back(
        std::max(1, level - static_cast<int>(std::log2(kSlackOfTree * sizes[f] / sizes[finest]))));
    trees.planes[fault.axis].push_back(fault.bounds[fault.axis].at(0.5));
    for (const int axis : {1 - fault.axis, 2}) {
      trees.pins[axis].push_back(fault.bounds[axis].low);
      trees.pins[axis].push_back(fault.bounds[axis].high);
    }
  }
  return trees;
}

Box domain_around_faults(const Model& model, const FaultTrees& trees) {
  Box domain = model.domain;
  for (int axis = 0; axis < 3; ++axis) {
    const double size = trees.size[axis];
    Interval pinned{kHuge, -kHuge};
    Interval wanted = domain[axis];
    for (const Fault& fault : model.faults) {
      const double middle = fault.bounds[axis].at(0.5);
      const Interval own = axis == fault.axis ? Interval{middle, middle} : fault.bounds[axis];
      const double width = std::min(fault.length, fault.depths.length());
      const double room = std::max(fitted::kRoomAroundFault * width * (axis == fault.axis ? 2 : 1),
                                   fade_of(fault, axis) + (axis == fault.axis ? size : 0));
      pinned = {std::min(pinned.low, own.low), std::max(pinned.high, own.high)};
      wanted = {std::min(wanted.low, own.low - room), std::max(wanted.high, own.high + room)};
    }
    if (model.has_pml(2 * axis))
      domain[axis].low = pinned.low - size * std::ceil((pinned.low - wanted.low) / size);
    if (model.has_pml(2 * axis + 1))
      domain[axis].high = pinned.high + size * std::ceil((wanted.high - pinned.high) / size);
  }
  return domain;
}

std::vector<double> pinned_edges(const Interval& span, const FaultTrees& trees, int axis) {
  std::vector<double> edges{span.low, span.high};
  const auto add = [&](double x, double least_gap) {
    if (span.contains(x) &&
        std::ranges::none_of(edges, [&](double edge) { return std::abs(edge - x) <= least_gap; }))
      edges.push_back(x);
  };
  for (const double plane : trees.planes[axis]) add(plane, 0);
  for (const double pin : trees.pins[axis]) add(pin, kSliver * trees.size[axis]);
  std::ranges::sort(edges);
  return edges;
}

void lay_faults(const Model& model, const FaultTrees& trees, BrickLayout& brick) {
  std::array<std::vector<double>, 3> lines{brick.lines[0], brick.lines[1], {}};
  for (const Seam& seam : brick.seams) lines[2].push_back(seam.reference);
  for (int axis = 0; axis < 3; ++axis)
    std::erase_if(lines[axis], [&](double x) { return !brick.core[axis].contains(x); });
  // Reference heights lie up to this far from the true ones.
  double relief = 0;
  for (const Surface& surface : brick.reliefs) {
    const Interval range = elevation_range(surface, model.domain);
    relief = std::max({relief, -range.low, range.high});
  }
  for (std::size_t f = 0; f < model.faults.size(); ++f) {
    const Fault& fault = model.faults[f];
    Sway sway{fault.axis, fault.bounds[fault.axis].at(0.5), {}, fault.bounds, trees.levels[f]};
    sway.reach[fault.axis] = {sway.position, sway.position};
    const Interval tilts = elevation_range(Surface(0), fault.bounds, brick.tilt);
    sway.reach[2] = {fault.bounds[2].low + tilts.low - relief,
                     fault.bounds[2].high + tilts.high + relief};
    for (int axis = 0; axis < 3 && !fault.across.is_level(); ++axis) {
      const double margin = 1e-6 * trees.size[axis];
      const double plateau = axis == fault.axis ? 2 * margin : 0;
      const double fade = std::max(fade_of(fault, axis), 2 * margin);
      const double low = line_under(lines[axis], sway.reach[axis].low - plateau, margin);
      const double high = line_over(lines[axis], sway.reach[axis].high + plateau, margin);
      std::array<double, 4>& knots =
          sway.knots[axis] = {line_under(lines[axis], low - fade, margin), low, high,
                              line_over(lines[axis], high + fade, margin)};
      // Without room to fade, it may still slide along a wall, but not push through it.
      if (axis != fault.axis) continue;
      if (knots[0] == low) knots[1] = sway.position;
      if (knots[3] == high) knots[2] = sway.position;
    }
    if (!fault.across.is_level()) leave_room_for_others(model, f, sway);
    brick.sways.push_back(sway);
    brick.sway_targets.push_back(fault.across);
  }
}

bool is_near_fault(const BrickMap& map, const Cell& cell) {
  return std::ranges::any_of(map.layout().sways, [&](const Sway& sway) {
    const Box box = map.reference_box(cell);
    const double width = std::min(sway.reach[1 - sway.axis].length(), sway.reach[2].length());
    return std::hypot(gap_between(box[0], sway.reach[0]), gap_between(box[1], sway.reach[1]),
                      gap_between(box[2], sway.reach[2])) < width / 2;
  });
}

bool misses_fault(const BrickMap& map, const Cell& cell, int spared) {
  const Box box = map.reference_box(cell);
  return std::ranges::any_of(map.layout().sways, [&](const Sway& sway) {
    if (cell.level >= sway.level - spared) return false;
    // The last split is only for the cells on the fault.
    const double reach = cell.level + 1 == sway.level ? 1e-6 : fitted::kReachOfFault;
    for (int axis = 0; axis < 3; ++axis) {
      if (gap_between(box[axis], sway.reach[axis]) > reach * box[axis].length()) return false;
    }
    return cell.level + 1 < sway.level || sway.covers(box);
  });
}

}  // namespace tremula
