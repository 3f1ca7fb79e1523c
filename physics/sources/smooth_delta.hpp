#pragma once

#include <array>
#include <functional>
#include <vector>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// A function on an interval that acts as the delta at `centre` on polynomials up to its order:
///   w(x) sum_n p_n(centre) p_n(x),
/// with p_n orthonormal under a weight w that has a double zero at each tapered end.
class SmoothDelta {
 public:
  SmoothDelta() = default;
  SmoothDelta(const Interval& span, double centre, const std::array<bool, 2>& tapered, int order);

  const Interval& span() const { return span_; }
  double centre() const { return centre_; }
  const std::array<bool, 2>& tapered() const { return tapered_; }
  int order() const { return static_cast<int>(terms_.size()) - 1; }

  /// Within the span.
  double operator()(double x) const;

  /// The integral of this times f(x - centre), for a smooth f.
  double apply(const std::function<double(double)>& f) const;

 private:
  /// norm_n p_n = (t - shift_n) p_(n-1) - norm_(n-1) p_(n-2), with t from 0 to 1 over the span.
  struct Term {
    double shift;
    double norm;
    double at_centre;
  };

  double weight(double t) const;

  Interval span_;
  double centre_ = 0;
  std::array<bool, 2> tapered_{};
  std::vector<Term> terms_;
  std::vector<double> masses_;  ///< at the points of a fixed quadrature
};

}  // namespace tremula
