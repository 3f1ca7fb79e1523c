#include "amr/meshing/near_field.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "support/fitted.hpp"

namespace tremula {
namespace {

/// So many of its sizes from a source, an element of any degree has no error to speak of.
constexpr double kSizesOfNearField = 100;

}  // namespace

double convergence_rate(double distance, double size) {
  return std::acosh(1 + 2 * distance / size);
}

NearField::NearField(const Model& model, const std::vector<SourceShape>& shapes,
                     const Extent& extent) {
  Vec3 source{};
  for (const SourceShape& shape : shapes) {
    if (shape.extends[0] && shape.extends[1]) continue;
    Vec3 gaps{};
    for (int axis = 0; axis < 3; ++axis) {
      if (axis < 2 && shape.extends[axis]) continue;
      const auto towards = [&](double end) {
        return std::lerp(shape.centre[axis], end, fitted::kPoleInShape);
      };
      gaps[axis] = std::max({0.0, towards(shape.bounds[axis].low) - extent.box[axis].high,
                             extent.box[axis].low - towards(shape.bounds[axis].high)});
    }
    if (norm(gaps) < from_source_)
      std::tie(from_source_, source) = std::pair(norm(gaps), shape.centre);
  }
  if (from_source_ > kSizesOfNearField * extent.longest) return;
  double way = 0;
  for (const Receiver& receiver : model.receivers) {
    const double away = extent.distance_to(receiver.position);
    if (away >= from_receiver_ || model.is_on_source(receiver)) continue;
    from_receiver_ = away;
    way = distance(source, receiver.position);
  }
  // Near a free surface, what a source sends out may vanish with its depth. Its near field does
  // not.
  if (way > 0 && model.boundaries[kTopFace].normal > 0)
    weakness_ = std::clamp(way / (fitted::kDepthsOfWeakSource * std::abs(model.depth_at(source))),
                           1.0, fitted::kMostWeakness);
}

double NearField::error(int degree, double size) const {
  if (from_receiver_ == kHuge) return 0;
  const double modes = degree + 1;
  // The Legendre series of a field like r^-2 has that power of the mode's number in front.
  return fitted::kNearFieldGain * weakness_ * modes * modes *
         std::exp(-modes *
                  (convergence_rate(from_source_, size) + convergence_rate(from_receiver_, size)));
}

}  // namespace tremula
