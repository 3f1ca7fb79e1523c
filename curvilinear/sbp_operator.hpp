// Summation-by-parts operators on [0, 1]:  H D + D^T H = e1 e1^T - e0 e0^T.
#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

namespace tremula {

/// Gauss's and Radau's are exact for the square of an element's polynomial. Radau's hold the lower
/// end.
enum class NodeSet { kGauss, kLobatto, kRadau };
constexpr std::array<std::string_view, 3> kNodeSetNames{"gauss", "lobatto", "radau"};

struct Quadrature {
  std::vector<double> nodes;
  std::vector<double> weights;
};

/// The rule with `size` points on [0, 1].
Quadrature quadrature(NodeSet set, int size);

/// The Lagrange polynomials of `nodes`, and their derivatives, at x.
std::vector<double> lagrange_values(std::span<const double> nodes, double x);
std::vector<double> lagrange_slopes(std::span<const double> nodes, double x);

/// All products fast[i] slow[j], with i varying fastest.
std::vector<double> tensor_product(std::span<const double> fast, std::span<const double> slow);

/// Matrices are stored by rows. Index 0 of a pair is the lower end, 1 the upper.
struct SbpOperator {
  SbpOperator(NodeSet node_set, int degree);

  std::vector<double> basis(double x) const { return lagrange_values(nodes, x); }

  /// The polynomial that is 1 at `end`, 0 at the other, and has the lift as its slope. Adding it,
  /// times the jump to the hat value, makes a solution continuous and one order more accurate.
  double correction(int end, double x) const;

  /// So many, evenly spread over each node's share of the axis, which is as long as its weight.
  std::vector<double> points_in_shares(int count) const;

  NodeSet set;
  int size;
  std::vector<double> nodes;
  std::vector<double> weights;
  std::vector<double> derivative;
  std::array<std::vector<double>, 2> extrapolation;  ///< e0, e1
  std::array<std::vector<double>, 2> lift;           ///< -e0 / H, e1 / H
};

}  // namespace tremula
