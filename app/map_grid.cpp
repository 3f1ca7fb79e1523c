#include "app/map_grid.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kPixelsPerShortestWavelength = 4;
constexpr Interval kPixelsAlongDomain{64, 600};
constexpr double kMostPixels = 25e6;

}  // namespace

PixelGrid map_grid(const Scenario& scenario, const Plan& plan, double memory) {
  const Box& domain = scenario.domain;
  const auto [narrow, wide] = std::minmax({domain[0].length(), domain[1].length()});
  const double wavelength = plan.shortest_period * plan.surface_vs;
  const double pixels =
      scenario.output.has_maps() ? kPixelsPerShortestWavelength * wide / wavelength : 0;
  PixelGrid grid;
  grid.spacing = std::min(narrow, scenario.output.map_spacing.value_or(
                                      wide / std::clamp(std::ceil(pixels), kPixelsAlongDomain.low,
                                                        kPixelsAlongDomain.high)));
  const double count = narrow * wide / (grid.spacing * grid.spacing);
  if (count > kMostPixels ||
      count * Shaking::bytes_per_point(scenario.output.periods.size()) > memory / 2)
    throw InputError(
        fmt::format("output.map_spacing: maps of {:.3g} pixels cannot fit in memory", count));
  for (int axis = 0; axis < 2; ++axis) {
    grid.size[axis] = static_cast<int>(domain[axis].length() / grid.spacing + 1e-9);
    grid.corner[axis] = domain[axis].at(0.5) - grid.size[axis] * grid.spacing / 2;
  }
  return grid;
}

/// A peak at the shortest period is missed by up to 2 % in a map, and 13 % in the report alone.
std::int64_t cycles_between_map_samples(const Setup& setup) {
  const double samples = setup.scenario.output.has_maps() ? 16 : 6;
  const double cycles =
      setup.plan.shortest_period / samples / setup.discretisation.clusters.cycle_time();
  return std::max<std::int64_t>(1, static_cast<std::int64_t>(cycles));
}

}  // namespace tremula
