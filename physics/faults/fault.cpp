#include "physics/faults/fault.hpp"

#include <algorithm>
#include <numbers>

#include "physics/media/elastic.hpp"

namespace tremula {

double FaultPoint::share_of_load(double time) const {
  if (time >= load_duration) return 1;
  if (time <= 0) return 0;
  return std::exp(std::pow(time - load_duration, 2) / (time * (time - 2 * load_duration)));
}

double FaultPoint::cohesive_zone(double mu) const {
  const double drop = normal_stress() * friction.breakdown_drop(shear_stress() / normal_stress());
  // A barrier, which no stress within the ground's own could break.
  const bool is_barrier = friction.static_friction > 2 || friction.cohesion > 2 * normal_stress();
  return drop > 0 && !is_barrier ? 9 * std::numbers::pi / 32 * mu * friction.breakdown_slip() / drop
                                 : kInfinity;
}

FaultPlace Fault::place_of(const Vec3& point) const {
  return {point, (point[0] - start[0]) * strike[0] + (point[1] - start[1]) * strike[1],
          surface(point[0], point[1]) - point[2]};
}

bool Fault::holds(const FaultPlace& place) const {
  const double margin = 1e-9 * length;
  // The mesh's surface lies a little over the model's in places.
  return Interval{-margin, length + margin}.contains(place.along) &&
         place.depth <= depths.high + margin &&
         (depths.low == 0 || place.depth >= depths.low - margin);
}

Vec3 Fault::point_at(double along_axis, double z) const {
  Vec3 point{along_axis, along_axis, z};
  point[axis] = across(along_axis, z);
  return point;
}

Vec3 Fault::normal_at(const Vec3& point) const {
  const double step = 1e-5 * length;
  const double x = point[1 - axis];
  Vec3 normal{};
  normal[axis] = 2 * step;
  normal[1 - axis] = across(x - step, point[2]) - across(x + step, point[2]);
  normal[2] = across(x, point[2] - step) - across(x, point[2] + step);
  return scaled(1 / norm(normal), normal);
}

FaultValues Fault::values_at(FaultPlace place) const {
  place.along = std::clamp(place.along, 0.0, length);
  place.depth = std::clamp(place.depth, depths.low, depths.high);
  FaultValues values{};
  std::ranges::transform(fields, values.begin(), [&](const FaultField& field) {
    return field.function ? field.function(place) : field.constant;
  });
  return values;
}

FaultPoint Fault::point_with(const FaultValues& values, const Vec3& normal) const {
  const Vec3 to_the_right{strike[1], -strike[0], 0};
  const double sign = to_the_right[axis] > 0 ? 1 : -1;
  const Vec3 level = cross({0, 0, 1}, normal);
  FaultPoint point{.normal = normal, .strike = scaled(1 / norm(level), level)};
  point.up_dip = scaled(sign, cross(normal, point.strike));
  const double rake = values[kRake] * std::numbers::pi / 180;
  State tensor{};
  std::copy_n(&values[kPrestress], 6, &tensor[kXx]);
  point.prestress = traction(tensor, normal);
  for (int c = 0; c < 3; ++c) {
    const double along_rake = std::cos(rake) * point.strike[c] + std::sin(rake) * point.up_dip[c];
    point.prestress[c] += values[kShearStress] * along_rake - values[kNormalStress] * normal[c];
    point.load[c] = values[kLoad] * along_rake;
  }
  point.load_duration = values[kLoadDuration];
  point.friction = {law,
                    values[kSlipDistance],
                    values[kStaticFriction],
                    values[kDynamicFriction],
                    values[kCohesion],
                    values[kForcedTime],
                    values[kForcedDuration],
                    values[kDirectEffect],
                    values[kEvolutionEffect],
                    values[kReferenceFriction],
                    values[kReferenceRate],
                    values[kWeakeningRate],
                    values[kInitialRate]};
  return point;
}

}  // namespace tremula
