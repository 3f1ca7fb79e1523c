#include "app/observers/shaking_maps.hpp"

#include <fmt/format.h>

#include "app/map_grid.hpp"

namespace tremula {

ShakingMaps::ShakingMaps(const Run& run, StoredObservers& stored)
    : run_(run),
      grid_(run.setup.map_grid),
      cycles_(cycles_between_map_samples(run.setup)),
      sampler_(run.discretisation(), grid_),
      shaking_(fresh_shaking()) {
  receive(std::move(stored.tables["pixels"]));
}

Shaking ShakingMaps::fresh_shaking() const {
  return {local_pixels(),
          static_cast<double>(cycles_) * run_.discretisation().clusters.cycle_time(),
          run_.setup.scenario.output.periods};
}

Parcel ShakingMaps::parcel(std::size_t local_pixel) const {
  return {sampler_.addresses()[local_pixel],
          static_cast<std::int64_t>(sampler_.pixels()[local_pixel]), shaking_.pack(local_pixel)};
}

void ShakingMaps::receive(std::vector<Parcel> pixels) {
  std::vector<int> local(grid_.count());
  for (std::size_t p = 0; p < local_pixels(); ++p)
    local[sampler_.pixels()[p]] = static_cast<int>(p);
  for (const Parcel& pixel : deliver(run_.discretisation().forest, std::move(pixels)))
    shaking_.unpack(local.at(pixel.label), pixel.bytes);
}

void ShakingMaps::follow_mesh() {
  std::vector<Parcel> pixels;
  for (std::size_t p = 0; p < local_pixels(); ++p) pixels.push_back(parcel(p));
  sampler_ = SurfaceSampler(run_.discretisation(), grid_);
  shaking_ = fresh_shaking();
  receive(std::move(pixels));
}

Observer::Effect ShakingMaps::observe() {
  shaking_.add(sampler_.velocities(run_.solver()));
  return Effect::kNone;
}

void ShakingMaps::save(SavedObservers& saved) const {
  saved.tables.push_back({"pixels", local_pixels(), [this](std::size_t p) { return parcel(p); }});
}

void ShakingMaps::finish(Results& results) const {
  std::vector<GroundMap> maps{{"pgd", "m", {}}, {"pgv", "m/s", {}}, {"pga", "m/s2", {}}};
  for (const double period : run_.setup.scenario.output.periods)
    maps.push_back({fmt::format("sa-{:g}s", period), "m/s2", {}});
  for (std::size_t m = 0; m < maps.size(); ++m) {
    maps[m].values.resize(grid_.count());
    for (std::size_t p = 0; p < sampler_.pixels().size(); ++p)
      maps[m].values[sampler_.pixels()[p]] =
          m < 3 ? shaking_.peak(p, static_cast<int>(m)) : shaking_.spectral_acceleration(p, m - 3);
    run_.discretisation().forest.communicator().sum_in_place(maps[m].values);
  }
  results.maps = std::move(maps);
}

}  // namespace tremula
