// Rounds a sum so that changes under its last digit still count, on average.
//
// The stress around a shallow source is so large that the tail of its pulse would round to nothing,
// at another time in each node. That would radiate more than the request allows.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

#include "support/lanes.hpp"

namespace tremula {

template <class Real>
class Dither {
 public:
  using Vector = Lanes<Real>;

  /// The golden ratio spreads the offsets of successive steps evenly over one last digit.
  explicit Dither(std::int64_t step = 0)
      : offset_(
            static_cast<Real>(std::numeric_limits<Real>::epsilon() *
                              std::remainder(std::numbers::phi * static_cast<double>(step), 1))) {}

  [[gnu::always_inline]] Vector sum(Vector value, Vector change) const {
    const Vector power_of_two = value & Vector(std::numeric_limits<Real>::infinity());
    return value + fma(power_of_two, offset_, change);
  }
  [[gnu::always_inline]] Real sum(Real value, Real change) const {
    const Vector all = sum(Vector(value), Vector(change));
    return *scalars(&all);
  }

 private:
  Vector offset_;
};

}  // namespace tremula
