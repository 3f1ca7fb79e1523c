#pragma once

#include <cmath>
#include <cstdint>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// Of the values that a file gives at places.
struct ValueSummary {
  struct Extreme {
    double value = 0;
    Vec3 place{};
  };

  std::int64_t count = 0;  ///< without the voids
  std::int64_t voids = 0;
  std::int64_t negative = 0;
  std::int64_t positive = 0;
  double sum = 0;
  Extreme least;
  Extreme most;
  Box extent{};  ///< of all places, with the voids

  /// NaN is a void.
  void add(double value, const Vec3& place) {
    for (int axis = 0; axis < 3; ++axis) {
      Interval& span = extent[axis];
      if (count + voids == 0 || place[axis] < span.low) span.low = place[axis];
      if (count + voids == 0 || place[axis] > span.high) span.high = place[axis];
    }
    if (std::isnan(value)) {
      ++voids;
      return;
    }
    if (count == 0 || value < least.value) least = {value, place};
    if (count == 0 || value > most.value) most = {value, place};
    ++count;
    negative += value < 0 ? 1 : 0;
    positive += value > 0 ? 1 : 0;
    sum += value;
  }
};

}  // namespace tremula
