#include "amr/meshing/near_field.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <tuple>

#include "support/fitted.hpp"

namespace tremula {
namespace {

/// So many of its sizes from a source, an element of any degree has no error to speak of.
constexpr double kSizesOfNearField = 100;

Vec3 gaps_between(const Box& a, const Box& b) {
  return {gap_between(a[0], b[0]), gap_between(a[1], b[1]), gap_between(a[2], b[2])};
}

/// Along an axis, r^2 vanishes at the complex place "along + i across". So a pole beside an element
/// slows the convergence far more than one as far beyond its end.
Vec3 rates_for_poles(const Box& poles, const Extent& extent) {
  const Vec3 gaps = gaps_between(poles, extent.box);
  Vec3 rates{};
  for (int axis = 0; axis < 3; ++axis) {
    const double middle = extent.box[axis].at(0.5);
    const double half = extent.edges[axis] / 2;
    const double off_middle =
        std::abs(std::clamp(middle, poles[axis].low, poles[axis].high) - middle);
    const double along =
        gaps[axis] > 0 ? half + gaps[axis] : 2 * half * off_middle / extent.box[axis].length();
    const double across = std::hypot(gaps[(axis + 1) % 3], gaps[(axis + 2) % 3]);
    rates[axis] = std::acosh(std::complex(along, across) / half).real();
  }
  return rates;
}

}  // namespace

double convergence_rate(double distance, double size) {
  return std::acosh(1 + 2 * distance / size);
}

NearField::NearField(const Model& model, const std::vector<SourceShape>& shapes,
                     const Extent& extent) {
  double from_source = kHuge;
  const SourceShape* source = nullptr;
  Box poles{};
  for (const SourceShape& shape : shapes) {
    if (shape.extends[0] && shape.extends[1]) continue;
    Box own = extent.box;
    for (int axis = 0; axis < 3; ++axis) {
      if (axis < 2 && shape.extends[axis]) continue;
      own[axis] = {std::lerp(shape.centre[axis], shape.bounds[axis].low, fitted::kPoleInShape),
                   std::lerp(shape.centre[axis], shape.bounds[axis].high, fitted::kPoleInShape)};
    }
    if (const double away = norm(gaps_between(own, extent.box)); away < from_source)
      std::tie(from_source, source, poles) = std::tuple(away, &shape, own);
  }
  if (source == nullptr || from_source > kSizesOfNearField * extent.longest) return;
  double from_receiver = kHuge;
  Vec3 nearest{};
  for (const Receiver& receiver : model.receivers) {
    const double away = extent.distance_to(receiver.position);
    if (away < from_receiver && !model.is_on_source(receiver))
      std::tie(from_receiver, nearest) = std::tie(away, receiver.position);
  }
  if (from_receiver == kHuge) return;
  const auto [x, y, z] = nearest;
  const Vec3 of_receiver = rates_for_poles({{{x, x}, {y, y}, {z, z}}}, extent);
  rates_ = rates_for_poles(poles, extent);
  for (int axis = 0; axis < 3; ++axis) rates_[axis] += of_receiver[axis];
  // Near a free surface, what a source sends out may vanish with its depth. Its near field does
  // not.
  const double way = distance(source->centre, nearest);
  if (way > 0 && model.boundaries[kTopFace].normal > 0)
    weakness_ =
        std::clamp(way / (fitted::kDepthsOfWeakSource * std::abs(model.depth_at(source->centre))),
                   1.0, fitted::kMostWeakness);
  // A soft layer strains more than the stiff one by the ratio of their moduli. Waves outgrow the
  // near field by k r.
  weakness_ *= source->screening * source->screening / std::hypot(1, source->wavenumber * way);
}

double NearField::error(int degree, double rate) const {
  const double modes = degree + 1;
  // The Legendre series of a field like r^-2 has that power of the mode's number in front.
  return fitted::kNearFieldGain * weakness_ * modes * modes * std::exp(-modes * rate);
}

}  // namespace tremula
