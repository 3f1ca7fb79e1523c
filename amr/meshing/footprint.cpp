#include "amr/meshing/footprint.hpp"

#include <algorithm>

namespace tremula {
namespace {

constexpr int kLinesOfSearch = 101;
constexpr int kStepsOfSearch = 499;
constexpr int kFewestLinesOnEdge = 3;
constexpr int kBisections = 40;

/// Appends the places along a line at which `is_absent` changes.
template <class IsAbsent>
void add_changes(const IsAbsent& is_absent, const Interval& line, std::vector<double>& places) {
  for (int step = 0; step < kStepsOfSearch; ++step) {
    Interval span{line.at(1.0 * step / kStepsOfSearch), line.at((step + 1.0) / kStepsOfSearch)};
    const bool first = is_absent(span.low);
    if (first == is_absent(span.high)) continue;
    for (int i = 0; i < kBisections; ++i)
      (is_absent(span.at(0.5)) == first ? span.low : span.high) = span.at(0.5);
    places.push_back(span.high);
  }
}

/// In the cell's column with these indices, counted from its corner.
int layer_in_column(const Model& model, const BrickMap& map, const Cell& cell,
                    const std::array<std::int64_t, 2>& offset) {
  const int level = map.layout().footprint_level;
  std::array<double, 2> centre{};
  for (int axis = 0; axis < 2; ++axis) {
    const double first = std::floor(std::ldexp(cell.brick_coordinate(axis, 0), level));
    // An absorbing layer continues the last column of the domain.
    const Interval& core = map.core_in_trees()[axis];
    const double index = std::clamp(first + static_cast<double>(offset[axis]),
                                    std::round(std::ldexp(core.low, level)),
                                    std::round(std::ldexp(core.high, level)) - 1);
    centre[axis] = map.brick_to_space(axis, std::ldexp(index + 0.5, -level));
  }
  return model.filling(map.sheet(cell).layer, centre[0], centre[1]);
}

}  // namespace

int layer_in(const Model& model, const BrickMap& map, const Cell& cell) {
  const int stratum = map.sheet(cell).layer;
  return model.layers[stratum].is_absent ? layer_in_column(model, map, cell, {0, 0}) : stratum;
}

EdgeCrossings edge_crossings(const Model& model, int axis) {
  EdgeCrossings found;
  for (const Layer& layer : model.layers) {
    for (int line = 0; line < kLinesOfSearch && layer.is_absent; ++line) {
      const double across = model.domain[1 - axis].at((line + 0.5) / kLinesOfSearch);
      add_changes(
          [&](double x) {
            return axis == 0 ? layer.is_absent(x, across) : layer.is_absent(across, x);
          },
          model.domain[axis], found.all);
    }
  }
  std::ranges::sort(found.all);
  for (auto first = found.all.begin(); first != found.all.end();) {
    const auto last = std::upper_bound(first, found.all.end(), *first);
    if (last - first >= kFewestLinesOnEdge) found.straight.push_back(*first);
    first = last;
  }
  return found;
}

bool has_stepped_edge(const Model& model, const BrickLayout& brick) {
  for (int axis = 0; axis < 2; ++axis) {
    for (const double place : edge_crossings(model, axis).all) {
      const auto is_on = [&](double line) {
        return std::abs(line - place) < 1e-9 * model.domain[axis].length();
      };
      if (std::ranges::none_of(brick.lines[axis], is_on)) return true;
    }
  }
  return false;
}

bool is_crossed_by_edge(const Model& model, const BrickMap& map, const Cell& cell) {
  const int finer = map.layout().footprint_level - cell.level;
  if (finer <= 0 || !model.layers[map.sheet(cell).layer].is_absent) return false;
  const int first = layer_in(model, map, cell);
  const std::int64_t count = std::int64_t{1} << finer;
  for (std::int64_t i = 1; i < count * count; ++i) {
    if (layer_in_column(model, map, cell, {i % count, i / count}) != first) return true;
  }
  return false;
}

}  // namespace tremula
