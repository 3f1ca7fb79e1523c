// All that is recorded at a receiver.
#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "curvilinear/vec3.hpp"

namespace tremula {

enum Quantity : int { kDisplacement, kVelocity, kAcceleration, kStress, kQuantities };

constexpr std::array<std::string_view, kQuantities> kQuantityNames{"displacement", "velocity",
                                                                   "acceleration", "stress"};

struct Sample {
  std::array<Vec3, 3> motion{};    ///< by quantity
  std::array<double, 6> stress{};  ///< xx, yy, zz, yz, xz, xy

  std::span<const double> operator[](Quantity quantity) const {
    return quantity == kStress ? std::span<const double>(stress) : motion[quantity];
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

/// Samples at uniform times from 0.
struct Recording {
  int receiver = 0;
  std::vector<Sample> samples;
};

}  // namespace tremula
