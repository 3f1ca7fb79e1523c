#include <algorithm>
#include <numbers>

#include "format1/parts.hpp"

namespace tremula::format1 {
namespace {

/// 0 up to x = 0, x from `width` on, and twice differentiable.
double ramp(double x, double width) {
  const double t = std::clamp(x / width, 0.0, 1.0);
  return x * t * t * t * (10 + t * (6 * t - 15));
}

}  // namespace

double terrain_wavelength(const Model& sketch, const Request& request) {
  const double vs = strata_of(sketch).slices[0].design_vs;
  return 2 * std::numbers::pi * vs / band_of_sources(sketch, request).upper_omega(0.01);
}

bool lay_coast(std::optional<double> stated_min_depth,
               const std::function<std::vector<PointSource>()>& sketch_sources,
               const Request& request, Model& model) {
  std::vector<Layer>& layers = model.layers;
  if (layers.size() < 2 || !is_fluid(layers[0].physics) || !layers[0].top.is_level() ||
      is_fluid(layers[1].physics) || model.has_pml(kTopFace))
    return false;
  const double level = layers[0].top(0, 0);
  const Surface depth = difference(layers[0].top, layers[1].top);
  const Interval depths = elevation_range(depth, model.domain);
  if (depths.high <= 0 || depths.low > stated_min_depth.value_or(0)) return false;
  Model sketch = model;
  sketch.sources = sketch_sources();
  const double sound = model.medium(0, {model.domain[0].low, model.domain[1].low, level}).vp;
  const double min_depth = stated_min_depth.value_or(std::min(
      depths.high / 4,
      0.05 * 2 * std::numbers::pi * sound / band_of_sources(sketch, request).upper_omega(0.01)));
  layers[0].top =
      Surface([=](double x, double y) { return level + ramp(-depth(x, y), 2 * min_depth); });
  layers[1].top = Surface([=](double x, double y) {
    return level - min_depth - ramp(depth(x, y) - min_depth, min_depth);
  });
  layers[0].is_absent = [=, before = layers[0].is_absent](double x, double y) {
    return depth(x, y) < min_depth / 2 || (before && before(x, y));
  };
  return true;
}

void lay_basin(const Layer& filling, const Surface& thickness, Model& model) {
  const Box& domain = model.domain;
  const double thickest = elevation_range(thickness, domain).high;
  const auto is_inside = [thickness, domain](const Vec3& p, double depth) {
    return std::max(depth, 0.0) < thickness(std::clamp(p[0], domain[0].low, domain[0].high),
                                            std::clamp(p[1], domain[1].low, domain[1].high));
  };
  for (Layer& layer : model.layers) {
    if (elevation_range(difference(model.layers[0].top, layer.top), domain).low >= 1.1 * thickest)
      break;
    layer.loss = std::max(layer.loss, filling.loss);
    layer.uniform = false;
    layer.medium = [is_inside, fill = filling.medium, rock = layer.medium](const Vec3& p,
                                                                           double depth) {
      return is_inside(p, depth) ? fill(p, depth) : rock(p, depth);
    };
    layer.region = [is_inside, before = layer.region](const Vec3& p, double depth) {
      return is_inside(p, depth) ? 0 : 1 + (before ? before(p, depth) : 0);
    };
  }
}

}  // namespace tremula::format1
