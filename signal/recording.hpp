// All that is recorded at a receiver.
#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "curvilinear/vec3.hpp"

namespace tremula {

enum Quantity : int {
  kDisplacement,
  kVelocity,
  kAcceleration,
  kStress,
  kPressure,
  kFiltration,
  kQuantities
};

constexpr std::array<std::string_view, kQuantities> kQuantityNames{
    "displacement", "velocity", "acceleration", "stress", "pressure", "filtration"};

inline constexpr std::array<Quantity, kQuantities> kAllQuantities{
    kDisplacement, kVelocity, kAcceleration, kStress, kPressure, kFiltration};

struct Sample {
  std::array<Vec3, 3> motion{};    ///< by quantity
  std::array<double, 6> stress{};  ///< xx, yy, zz, yz, xz, xy
  double pressure = 0;             ///< of a fluid or in pores; 0 in a solid
  Vec3 filtration{};

  std::span<const double> operator[](Quantity quantity) const {
    if (quantity == kStress) return stress;
    if (quantity == kPressure) return {&pressure, 1};
    return quantity == kFiltration ? filtration : motion[quantity];
  }
};

inline std::vector<float> component_of(const std::vector<Sample>& samples, Quantity quantity,
                                       std::size_t component) {
  std::vector<float> values;
  values.reserve(samples.size());
  for (const Sample& sample : samples)
    values.push_back(static_cast<float>(sample[quantity][component]));
  return values;
}

}  // namespace tremula
