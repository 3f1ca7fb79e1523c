#include "grid/staggered_axis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "curvilinear/sbp_operator.hpp"
#include "curvilinear/vec3.hpp"

namespace tremula {
namespace {

constexpr int kPowerIterations = 300;
constexpr int kPointsOfCubic = 4;

PointWeights stencil_of(int first, std::span<const Fraction> fractions, double factor) {
  PointWeights stencil{first, {}};
  for (const Fraction& fraction : fractions) stencil.weights.push_back(factor * fraction.value());
  return stencil;
}

PointWeights mirrored(PointWeights stencil, int points, double sign) {
  stencil.first = points - stencil.end();
  std::ranges::reverse(stencil.weights);
  for (double& weight : stencil.weights) weight *= sign;
  return stencil;
}

}  // namespace

void PointWeights::add(const PointWeights& other, double factor) {
  if (factor == 0) return;
  if (weights.empty()) first = other.first;
  const int start = std::min(first, other.first);
  weights.insert(weights.begin(), first - start, 0);
  first = start;
  weights.resize(std::max(end(), other.end()) - first);
  for (int i = other.first; i < other.end(); ++i) weights[i - first] += factor * other.at(i);
}

StaggeredAxis StaggeredAxis::of_differences(double low, double high, int cells) {
  using Closure = DifferenceClosure;
  const double spacing = (high - low) / cells;
  StaggeredAxis axis;
  for (const Stagger at : {kWhole, kHalf}) {
    const std::span<const Fraction> ends =
        at == kWhole ? std::span<const Fraction>(Closure::kWholeWeights) : Closure::kHalfWeights;
    for (int i = 0, last = cells - at; i <= last; ++i) {
      const int from_end = std::min(i, last - i);
      axis.points_[at].push_back(std::lerp(low, high, (i + offset_of(at)) / cells));
      axis.weights_[at].push_back(spacing *
                                  (from_end < std::ssize(ends) ? ends[from_end].value() : 1));
    }
  }
  for (int i = 0; i < cells; ++i) {
    const int from_end = std::min(i, cells - 1 - i);
    const PointWeights row = from_end < std::ssize(Closure::kToHalf)
                                 ? stencil_of(0, Closure::kToHalf[from_end], 1 / spacing)
                                 : stencil_of(from_end - 1, Closure::kInner, 1 / spacing);
    axis.derivatives_[kHalf].push_back(from_end == i ? row : mirrored(row, cells + 1, -1));
  }
  axis.to_ends_[0] = stencil_of(0, Closure::kToEnd, 1);
  axis.to_ends_[1] = mirrored(axis.to_ends_[0], cells, 1);
  axis.lower_shares_.assign(cells + 1, 0.5);
  axis.complete();
  return axis;
}

StaggeredAxis StaggeredAxis::of_blocks(std::span<const double> edges,
                                       std::span<const int> degrees) {
  StaggeredAxis axis;
  axis.points_[kWhole] = {edges[0]};
  axis.weights_[kWhole] = axis.lower_shares_ = {0};
  for (std::size_t b = 0; b < degrees.size(); ++b) {
    const Interval block{edges[b], edges[b + 1]};
    const int first = axis.size(kHalf);
    const Quadrature whole = quadrature(NodeSet::kLobatto, degrees[b] + 1);
    const Quadrature half = quadrature(NodeSet::kGauss, degrees[b]);
    double& shared = axis.weights_[kWhole].back();
    axis.lower_shares_.back() = shared / (shared + block.length() * whole.weights[0]);
    shared += block.length() * whole.weights[0];
    for (int i = 0; i < degrees[b]; ++i) {
      axis.points_[kWhole].push_back(std::lerp(block.low, block.high, whole.nodes[i + 1]));
      axis.weights_[kWhole].push_back(block.length() * whole.weights[i + 1]);
      axis.lower_shares_.push_back(0.5);
      axis.points_[kHalf].push_back(block.at(half.nodes[i]));
      axis.weights_[kHalf].push_back(block.length() * half.weights[i]);
      axis.derivatives_[kHalf].emplace_back().add(
          {first, lagrange_slopes(whole.nodes, half.nodes[i])}, 1 / block.length());
    }
    if (b == 0) axis.to_ends_[0] = {first, lagrange_values(half.nodes, 0)};
    axis.to_ends_[1] = {first, lagrange_values(half.nodes, 1)};
    axis.block_starts_.push_back(first);
  }
  axis.block_starts_.push_back(axis.size(kHalf));
  axis.complete();
  return axis;
}

/// The derivative to whole points follows from the identity.
void StaggeredAxis::complete() {
  std::vector<PointWeights>& to_whole = derivatives_[kWhole];
  to_whole.resize(size(kWhole));
  for (int half = 0; half < size(kHalf); ++half) {
    const PointWeights& row = derivatives_[kHalf][half];
    for (int i = row.first; i < row.end(); ++i)
      to_whole[i].add({half, {1}}, -weights_[kHalf][half] * row.at(i) / weights_[kWhole][i]);
  }
  to_whole.front().add(to_ends_[0], -1 / weights_[kWhole].front());
  to_whole.back().add(to_ends_[1], 1 / weights_[kWhole].back());
  lower_shares_.front() = 0;
  lower_shares_.back() = 1;
}

PointWeights StaggeredAxis::end_value(Stagger of, int end) const {
  return of == kHalf ? to_ends_[end] : PointWeights{end * size(kHalf), {1}};
}

PointWeights StaggeredAxis::lift(Stagger at, int end) const {
  PointWeights stencil = end_value(at, end);
  for (int i = stencil.first; i < stencil.end(); ++i)
    stencil.weights[i - stencil.first] *= (2 * end - 1) / weights_[at][i];
  return stencil;
}

PointWeights StaggeredAxis::interpolation(Stagger of, double z) const {
  const auto under = [&](Stagger at) {
    return static_cast<int>(std::ranges::upper_bound(points_[at], z) - points_[at].begin()) - 1;
  };
  int first = std::clamp(under(of) - 1, 0, std::max(size(of) - kPointsOfCubic, 0));
  int count = kPointsOfCubic;
  if (!block_starts_.empty()) {
    const auto next =
        std::upper_bound(block_starts_.begin() + 1, block_starts_.end() - 1, under(kWhole));
    first = *(next - 1);
    count = *next - first + 1 - of;
  }
  return {first, lagrange_values(std::span(points_[of]).subspan(first, count), z)};
}

double StaggeredAxis::highest_frequency() const {
  std::vector<double> values(size(kWhole));
  for (int i = 0; i < size(kWhole); ++i) values[i] = (i % 2 == 0 ? 1.0 : -1.0) * (1 + i);
  double square = 0;
  for (int iteration = 0; iteration < kPowerIterations; ++iteration) {
    std::vector<double> next(values.size());
    for (int half = 0; half < size(kHalf); ++half) {
      const PointWeights& row = derivatives_[kHalf][half];
      const double slope =
          std::inner_product(row.weights.begin(), row.weights.end(), &values[row.first], 0.0);
      for (int i = row.first; i < row.end(); ++i)
        next[i] += row.at(i) * weights_[kHalf][half] * slope / weights_[kWhole][i];
    }
    square = std::sqrt(std::inner_product(next.begin(), next.end(), next.begin(), 0.0));
    for (std::size_t i = 0; i < next.size(); ++i) values[i] = next[i] / square;
  }
  return std::sqrt(square);
}

}  // namespace tremula
