#pragma once

#include "app/observer.hpp"

namespace tremula {

/// Follows the ground motion on a grid, for maps of PGD, PGV, PGA and spectral accelerations.
class ShakingMaps : public Observer {
 public:
  ShakingMaps(const Run& run, StoredObservers& stored);

  std::int64_t next_cycle(std::int64_t cycle) const override {
    return next_multiple(cycle, cycles_);
  }
  Effect observe() override;
  void follow_mesh() override;
  void save(SavedObservers& saved) const override;
  void finish(Results& results) const override;

 private:
  std::size_t local_pixels() const { return sampler_.pixels().size(); }
  Parcel parcel(std::size_t local_pixel) const;
  Shaking fresh_shaking() const;
  void receive(std::vector<Parcel> pixels);

  const Run& run_;
  PixelGrid grid_;
  std::int64_t cycles_;  ///< between samples
  SurfaceSampler sampler_;
  Shaking shaking_;
};

}  // namespace tremula
