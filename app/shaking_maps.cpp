#include "app/shaking_maps.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kPixelsPerShortestWavelength = 4;
constexpr Interval kPixelsAlongDomain{64, 600};
constexpr double kMostPixels = 25e6;

/// A peak at the shortest period is missed by up to 2 % in a map, and 13 % in the report alone.
std::int64_t cycles_between(const Setup& setup) {
  const double samples = setup.scenario.output.has_maps() ? 16 : 6;
  const double cycles =
      setup.plan.shortest_period / samples / setup.discretisation.clusters.cycle_time();
  return std::max<std::int64_t>(1, static_cast<std::int64_t>(cycles));
}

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

ShakingMaps::ShakingMaps(const Setup& setup, std::vector<Parcel> pixels)
    : setup_(setup),
      grid_(setup.map_grid),
      cycles_(cycles_between(setup)),
      sampler_(setup.discretisation, grid_),
      shaking_(fresh_shaking()) {
  receive(std::move(pixels));
}

Shaking ShakingMaps::fresh_shaking() const {
  return {local_pixels(),
          static_cast<double>(cycles_) * setup_.discretisation.clusters.cycle_time(),
          setup_.scenario.output.periods};
}

Parcel ShakingMaps::parcel(std::size_t local_pixel) const {
  return {sampler_.addresses()[local_pixel],
          static_cast<std::int64_t>(sampler_.pixels()[local_pixel]), shaking_.pack(local_pixel)};
}

void ShakingMaps::receive(std::vector<Parcel> pixels) {
  std::vector<int> local(grid_.count());
  for (std::size_t p = 0; p < local_pixels(); ++p)
    local[sampler_.pixels()[p]] = static_cast<int>(p);
  for (const Parcel& pixel : deliver(setup_.discretisation.forest, std::move(pixels)))
    shaking_.unpack(local.at(pixel.label), pixel.bytes);
}

void ShakingMaps::follow_mesh() {
  std::vector<Parcel> pixels;
  for (std::size_t p = 0; p < local_pixels(); ++p) pixels.push_back(parcel(p));
  sampler_ = SurfaceSampler(setup_.discretisation, grid_);
  shaking_ = fresh_shaking();
  receive(std::move(pixels));
}

void ShakingMaps::sample(const Solver& solver) { shaking_.add(sampler_.velocities(solver)); }

std::vector<GroundMap> ShakingMaps::maps() const {
  std::vector<GroundMap> maps{{"pgd", "m", {}}, {"pgv", "m/s", {}}, {"pga", "m/s2", {}}};
  for (const double period : setup_.scenario.output.periods)
    maps.push_back({fmt::format("sa-{:g}s", period), "m/s2", {}});
  for (std::size_t m = 0; m < maps.size(); ++m) {
    maps[m].values.resize(grid_.count());
    for (std::size_t p = 0; p < sampler_.pixels().size(); ++p)
      maps[m].values[sampler_.pixels()[p]] =
          m < 3 ? shaking_.peak(p, static_cast<int>(m)) : shaking_.spectral_acceleration(p, m - 3);
    setup_.discretisation.forest.communicator().sum_in_place(maps[m].values);
  }
  return maps;
}

}  // namespace tremula
