#include "grid/even_axis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tremula {

PointWeights EvenAxis::interpolation(Stagger of, double x) const {
  const double index = (x - point(of, 0)) / spacing();
  const int first = static_cast<int>(std::floor(index)) + 1 - interpolated_points / 2;
  std::vector<double> nodes(interpolated_points);
  std::iota(nodes.begin(), nodes.end(), 0.0);
  return {first, lagrange_values(nodes, index - first)};
}

std::vector<PointWeights> EvenAxis::projection(Stagger of, const Interval& edge,
                                               const SbpOperator& sbp) const {
  const Quadrature rule = quadrature(NodeSet::kGauss, (interpolated_points + sbp.size) / 2 + 1);
  std::vector<PointWeights> rows(sbp.size);
  for (int cell = static_cast<int>(std::floor((edge.low - point(of, 0)) / spacing()));
       point(of, cell) < edge.high; ++cell) {
    const Interval piece{std::max(edge.low, point(of, cell)),
                         std::min(edge.high, point(of, cell + 1))};
    if (piece.length() < 1e-12 * edge.length()) continue;
    for (std::size_t q = 0; q < rule.nodes.size(); ++q) {
      const double x = piece.at(rule.nodes[q]);
      const PointWeights values = interpolation(of, x);
      const std::vector<double> basis = sbp.basis((x - edge.low) / edge.length());
      for (int node = 0; node < sbp.size; ++node)
        rows[node].add(values, rule.weights[q] * piece.length() / edge.length() * basis[node] /
                                   sbp.weights[node]);
    }
  }
  return rows;
}

std::vector<double> taylor_differences(int pairs) {
  std::vector<double> nodes(2 * static_cast<std::size_t>(pairs));
  std::iota(nodes.begin(), nodes.end(), 0.5 - pairs);
  const std::vector<double> slopes = lagrange_slopes(nodes, 0);
  return {slopes.begin() + pairs, slopes.end()};
}

double differenced_wavenumber(std::span<const double> differences, double phase) {
  double sum = 0;
  for (int m = 0; m < std::ssize(differences); ++m)
    sum += 2 * differences[m] * std::sin((m + 0.5) * phase);
  return sum;
}

}  // namespace tremula
