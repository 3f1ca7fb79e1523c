// The local predictor in Horner's form. With D the element-local operator and q the state,
//   t_0 = q,    t_j = q + dt / (M + 2 - j) D t_(j-1)   for j = 1 .. M + 1.
// t_M is the mean of the Taylor series over the step, and t_(M+1) the state after the step but for
// the face terms.
#pragma once

#include <functional>
#include <vector>

#include "curvilinear/sbp_operator.hpp"
#include "curvilinear/vec3.hpp"

namespace tremula {

class Predictor {
 public:
  explicit Predictor(int depth);

  int depth() const { return depth_; }

  /// The factor of dt D t_j in t_(j+1).
  double fraction(int stage) const { return 1.0 / (depth_ + 1 - stage); }

  /// The weight of t_j in the mean over the first half of the step.
  double first_half_weight(int stage) const { return first_half_[stage]; }

  /// The values that a source term takes in t_0 .. t_M. Its time function is projected on
  /// polynomials of degree M, which keeps its integral, and then treated as part of the state.
  std::vector<double> source_stages(const std::function<double(double)>& function,
                                    const std::vector<double>& kinks, const Interval& step) const;

 private:
  int depth_;
  /// t_j = sum over m of taylor_[j][m] (dt D)^m q
  std::vector<std::vector<double>> taylor_;
  std::vector<double> first_half_;
  /// The stages of Legendre polynomial n on the step, as [n][stage].
  std::vector<std::vector<double>> legendre_stages_;
  Quadrature rule_;
};

}  // namespace tremula
