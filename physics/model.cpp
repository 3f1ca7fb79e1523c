#include "physics/model.hpp"

#include "curvilinear/warp.hpp"

namespace tremula {

int Model::ground_layer() const {
  int layer = 0;
  while (layer + 1 < std::ssize(layers) && is_fluid(layers[layer].physics)) ++layer;
  return layer;
}

const Basin* Model::basin_at(const Vec3& p) const {
  if (basins.empty()) return nullptr;
  const double depth = std::max(ground(p[0], p[1]) - p[2], 0.0);
  for (auto basin = basins.rbegin(); basin != basins.rend(); ++basin) {
    if (depth < basin->thickness(p[0], p[1])) return &*basin;
  }
  return nullptr;
}

Medium Model::medium(int layer, const Vec3& p) const {
  const Basin* basin = is_fluid(layers[layer].physics) ? nullptr : basin_at(p);
  return basin != nullptr ? basin->fill.medium(p, ground(p[0], p[1]) - p[2])
                          : layer_medium(layer, p);
}

std::vector<Medium> Model::media_of(int layer, int intervals) const {
  if (layers[layer].uniform) return {layers[layer].medium({}, 0)};
  std::vector<Medium> media;
  for_lattice(domain, intervals, [&](double x, double y) {
    const Interval column{
        layer + 1 < std::ssize(layers) ? layers[layer + 1].top(x, y) : domain[2].low,
        layers[layer].top(x, y)};
    for (int i = 0; i <= intervals; ++i)
      media.push_back(layer_medium(layer, {x, y, column.at(1.0 * i / intervals)}));
  });
  return media;
}

/// Under a thin layer of density rho and thickness H, whose top and floor have the slopes t and f,
/// the pressure is rho H / (1 + t . f) times the floor's acceleration through its area vector.
double Model::share_of_water(double x, double y) const {
  if (!coast) return 1;
  const Surface& top = layers[0].top;
  const Surface& floor = layers[1].top;
  const double bed = floor(x, y);
  const double depth = coast->sea_level - bed;
  if (depth <= 0) return 0;
  const double thickness = at_least(depth, coast->least_depth);
  if (thickness == depth) return 1;
  const double step = 1e-2 * coast->least_depth;
  const double lid = bed + thickness;
  const double tilt = (top(x + step, y) - lid) * (floor(x + step, y) - bed) +
                      (top(x, y + step) - lid) * (floor(x, y + step) - bed);
  return depth / thickness * (1 + tilt / (step * step));
}

}  // namespace tremula
