#include "io/model/coast.hpp"

#include <algorithm>

namespace tremula {
namespace {

/// 0 up to x = 0, x from `width` on, and twice differentiable.
double ramp(double x, double width) {
  const double t = std::clamp(x / width, 0.0, 1.0);
  return x * t * t * t * (10 + t * (6 * t - 15));
}

}  // namespace

void add_coast(double min_depth, std::vector<Layer>& layers) {
  const double level = layers[0].top(0, 0);
  const Surface depth = difference(layers[0].top, layers[1].top);
  layers[0].top =
      Surface([=](double x, double y) { return level + ramp(-depth(x, y), 2 * min_depth); });
  layers[1].top = Surface([=](double x, double y) {
    return level - min_depth - ramp(depth(x, y) - min_depth, min_depth);
  });
  layers[0].is_absent = [=, before = layers[0].is_absent](double x, double y) {
    return depth(x, y) < min_depth / 2 || (before && before(x, y));
  };
}

}  // namespace tremula
