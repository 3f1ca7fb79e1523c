#include "physics/sources/low_pass.hpp"

#include <algorithm>

#include "curvilinear/sbp_operator.hpp"
#include "support/input_error.hpp"
#include "support/uniform_samples.hpp"

namespace tremula {
namespace {

constexpr double kSamplesPerPeriod = 10;
constexpr double kMostSamples = 1e6;
/// Enough for a pulse without kinks.
constexpr double kFewestPieces = 48;

}  // namespace

LowPass::LowPass(double corner)
    : interval_(1 / (kSamplesPerPeriod * corner)), kernel_(half_kernel(kSamplesPerPeriod)) {}

LowPass::Impulses LowPass::impulses(const TimeFunction& function) const {
  static const Quadrature kRule = quadrature(NodeSet::kGauss, 3);
  const Interval active = support(function);
  if (std::max(-active.low, active.high) / interval_ > kMostSamples)
    throw InputError("the time function lasts over 100,000 periods of its low-pass filter");
  std::vector<double> edges = kinks(function);
  const double longest =
      edges.size() > 1 ? interval_ : std::min(interval_, active.length() / kFewestPieces);
  if (edges.size() < 2) edges = {active.low, active.high};
  const int first = stencil_at(active.low / interval_).first;
  std::vector<double> sums(stencil_at(active.high / interval_).first + kStencil - first);
  for (std::size_t e = 0; e + 1 < edges.size(); ++e) {
    const Interval span{edges[e], edges[e + 1]};
    const int pieces = static_cast<int>(std::ceil(span.length() / longest));
    for (int point = 0; point < 3 * pieces; ++point) {
      const int piece = point / 3;
      const double time = span.at((piece + kRule.nodes[point % 3]) / pieces);
      const double mass =
          kRule.weights[point % 3] * span.length() / pieces * value_at(function, time);
      const Stencil stencil = stencil_at(time / interval_);
      for (int i = 0; i < kStencil; ++i)
        sums[stencil.first + i - first] += mass * stencil.weights[i];
    }
  }
  Impulses result;
  for (int i = 0; i < std::ssize(sums); ++i) result.emplace_hint(result.end(), first + i, sums[i]);
  return result;
}

Sampled LowPass::response(const Impulses& impulses) const {
  // The zeros at either end let the interpolation fade out within the samples.
  const long reach = std::ssize(kernel_) - 1;
  const long first = impulses.begin()->first - reach - kStencil / 2;
  const long last = impulses.rbegin()->first + reach + kStencil / 2;
  Sampled sampled{first * interval_, interval_, std::vector<double>(last - first + 1)};
  for (const auto& [number, mass] : impulses) {
    for (long i = -reach; i <= reach; ++i)
      sampled.values[number + i - first] += mass * kernel_[std::abs(i)] / interval_;
  }
  return sampled;
}

}  // namespace tremula
