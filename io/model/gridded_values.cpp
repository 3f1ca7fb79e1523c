// The values of anisotropy and of pores that come from grids.
#include <fmt/format.h>

#include "io/model/file_depths.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

template <class Work>
auto in_name_of(const std::string& where, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", where, error.what()));
  }
}

MediumAt open_value(const GriddedValue& value, const LayerRoom& room, const LayerContext& context,
                    const std::vector<Layer>& above) {
  const auto grid =
      std::make_shared<VelocityGrid>(value.file, open_netcdf_grid(value.file, value.request));
  FileDepths depths(value.file, value.datum, room, context, above);
  depths.take_in(grid->layout().notes, grid->layout().datum);
  return depths.sampler(grid, false, false);
}

}  // namespace

MediumSpec with_grids_open(MediumSpec spec, const LayerRoom& room, const LayerContext& context,
                           const std::vector<Layer>& above) {
  if (!spec.rheology || spec.rheology->grids.empty()) return spec;
  std::vector<MediumAt> samplers;
  for (const GriddedValue& value : spec.rheology->grids)
    samplers.push_back(
        in_name_of(value.where, [&] { return open_value(value, room, context, above); }));
  spec.rheology->medium = [samplers, rheology = *spec.rheology](const Isotropic& speeds,
                                                                Rheology::Place place) {
    for (std::size_t g = 0; g < samplers.size(); ++g)
      place.from_grids.push_back(in_name_of(
          rheology.grids[g].where, [&] { return samplers[g](place.position, place.depth).vs; }));
    return rheology.medium(speeds, place);
  };
  return spec;
}

}  // namespace tremula
