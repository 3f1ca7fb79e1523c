#pragma once

#include "app/setup.hpp"
#include "io/map_files.hpp"

namespace tremula {

/// Follows the ground motion on a grid. Without maps to write the grid is coarse, for the report.
class ShakingMaps {
 public:
  explicit ShakingMaps(const Setup& setup);

  const PixelGrid& grid() const { return grid_; }
  /// `sample` is due at every multiple of this.
  std::int64_t cycles_between_samples() const { return cycles_; }
  void sample(const Solver& solver);

  /// PGD, PGV, PGA, and then the spectral accelerations. Collective.
  std::vector<GroundMap> maps() const;

 private:
  const Setup& setup_;
  PixelGrid grid_;
  std::int64_t cycles_;
  SurfaceSampler sampler_;
  Shaking shaking_;
};

/// Throws InputError if the maps would be too large.
PixelGrid map_grid(const Scenario& scenario, const Plan& plan, double memory);

}  // namespace tremula
