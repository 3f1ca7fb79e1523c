#include "ader/kernels/predictor.hpp"

#include <algorithm>
#include <cmath>

namespace tremula {

Predictor::Predictor(int depth)
    : depth_(depth),
      taylor_{{1}},
      first_half_(depth + 1),
      rule_(quadrature(NodeSet::kGauss, depth + 2)) {
  for (int j = 0; j < depth; ++j) {
    std::vector<double> next{1};
    for (const double coefficient : taylor_[j]) next.push_back(fraction(j) * coefficient);
    taylor_.push_back(next);
  }
  // Over half a step the term of order m is 2^-m of that over the whole. Stage m is the last that
  // has it, so the weights follow by back substitution.
  for (int m = depth; m >= 0; --m) {
    double rest = std::ldexp(taylor_[depth][m], -m);
    for (int j = m + 1; j <= depth; ++j) rest -= first_half_[j] * taylor_[j][m];
    first_half_[m] = rest / taylor_[m][m];
  }
  for (int n = 0; n <= depth; ++n) {
    std::vector<double> stages(depth + 1);
    double derivative = n % 2 == 0 ? 1 : -1;  // of order m, at the step's start
    for (int m = 0; m <= n; ++m) {
      for (int j = m; j <= depth; ++j) stages[j] += taylor_[j][m] * derivative;
      derivative *= -1.0 * (n - m) * (n + m + 1) / (m + 1);
    }
    legendre_stages_.push_back(stages);
  }
}

std::vector<double> Predictor::source_stages(const std::function<double(double)>& function,
                                             const std::vector<double>& kinks,
                                             const Interval& step) const {
  std::vector<double> edges{step.low};
  edges.insert(edges.end(), std::upper_bound(kinks.begin(), kinks.end(), step.low),
               std::lower_bound(kinks.begin(), kinks.end(), step.high));
  edges.push_back(step.high);
  std::vector<double> stages(depth_ + 1);
  for (std::size_t piece = 0; piece + 1 < edges.size(); ++piece) {
    const Interval span{edges[piece], edges[piece + 1]};
    for (std::size_t i = 0; i < rule_.nodes.size(); ++i) {
      const double time = span.at(rule_.nodes[i]);
      const double weighted = rule_.weights[i] * span.length() / step.length() * function(time);
      for (int n = 0; n <= depth_; ++n) {
        const double coefficient =
            (2 * n + 1) * weighted * std::legendre(n, 2 * (time - step.low) / step.length() - 1);
        for (int j = 0; j <= depth_; ++j) stages[j] += coefficient * legendre_stages_[n][j];
      }
    }
  }
  return stages;
}

}  // namespace tremula
