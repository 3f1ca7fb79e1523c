#pragma once

#include "amr/parcel.hpp"
#include "app/setup.hpp"
#include "io/writers/map_files.hpp"

namespace tremula {

/// Follows the ground motion on a grid. Without maps to write the grid is coarse, for the report.
class ShakingMaps {
 public:
  /// Collective. The parcels, which may be any rank's, are those of a run that is resumed.
  ShakingMaps(const Setup& setup, std::vector<Parcel> pixels);

  const PixelGrid& grid() const { return grid_; }
  /// `sample` is due at every multiple of this.
  std::int64_t cycles_between_samples() const { return cycles_; }
  void sample(const Solver& solver);

  /// Moves the pixels to the ranks that hold them after a regrid. Collective.
  void follow_mesh();
  std::size_t local_pixels() const { return sampler_.pixels().size(); }
  Parcel parcel(std::size_t local_pixel) const;
  /// PGD, PGV, PGA, and then the spectral accelerations. Collective.
  std::vector<GroundMap> maps() const;

 private:
  Shaking fresh_shaking() const;
  void receive(std::vector<Parcel> pixels);

  const Setup& setup_;
  PixelGrid grid_;
  std::int64_t cycles_;
  SurfaceSampler sampler_;
  Shaking shaking_;
};

/// Throws InputError if the maps would be too large.
PixelGrid map_grid(const Scenario& scenario, const Plan& plan, double memory);

}  // namespace tremula
