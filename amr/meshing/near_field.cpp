#include "amr/meshing/near_field.hpp"

#include <algorithm>
#include <cmath>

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
    from_source_ = std::min(from_source_, norm(gaps));
  }
  if (from_source_ > kSizesOfNearField * extent.longest) return;
  for (const Receiver& receiver : model.receivers) {
    const double away = extent.distance_to(receiver.position);
    if (away < from_receiver_ && !model.is_on_source(receiver)) from_receiver_ = away;
  }
}

double NearField::error(int degree, double size) const {
  if (from_receiver_ == kHuge) return 0;
  const double modes = degree + 1;
  // The Legendre series of a field like r^-2 has that power of the mode's number in front.
  return fitted::kNearFieldGain * modes * modes *
         std::exp(-modes *
                  (convergence_rate(from_source_, size) + convergence_rate(from_receiver_, size)));
}

}  // namespace tremula
