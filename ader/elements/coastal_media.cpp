#include "ader/elements/coastal_media.hpp"

#include <algorithm>

namespace tremula {
namespace {

constexpr int kCoastProbes = 8;
constexpr int kCoastProbesInShare = 3;

/// An absorbing layer continues the domain's edge.
double water_within(const Model& model, double x, double y) {
  return model.share_of_water(std::clamp(x, model.domain[0].low, model.domain[0].high),
                              std::clamp(y, model.domain[1].low, model.domain[1].high));
}

}  // namespace

Interval water_in(const Model& model, const BrickMap& map, const Cell& cell) {
  Interval range{1, 0};
  for_lattice(map.reference_box(cell), kCoastProbes, [&](double x, double y) {
    const double share = water_within(model, x, y);
    range = {std::min(range.low, share), std::max(range.high, share)};
  });
  return range;
}

std::vector<double> water_at_nodes(const Model& model, const BrickMap& map, const Cell& cell,
                                   const SbpOperator& horizontal) {
  const Box box = map.reference_box(cell);
  const std::vector<double> locals = horizontal.points_in_shares(kCoastProbesInShare);
  std::vector<double> shares(horizontal.size * horizontal.size);
  for (std::size_t j = 0; j < locals.size(); ++j) {
    for (std::size_t i = 0; i < locals.size(); ++i) {
      shares[j / kCoastProbesInShare * horizontal.size + i / kCoastProbesInShare] +=
          water_within(model, box[0].at(locals[i]), box[1].at(locals[j])) /
          (kCoastProbesInShare * kCoastProbesInShare);
    }
  }
  const double least =
      std::max(kDryShare, std::ranges::max(shares) / model.coast.value_or(Coast()).most_contrast);
  for (double& share : shares) share = std::max(share, least);
  return shares;
}

}  // namespace tremula
