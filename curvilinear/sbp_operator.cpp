#include "curvilinear/sbp_operator.hpp"

#include <cmath>
#include <numbers>

namespace tremula {
namespace {

struct Legendre {
  double value;
  double previous;
};

Legendre legendre(int degree, double x) {
  Legendre p{1, 0};
  for (int n = 1; n <= degree; ++n)
    p = {((2 * n - 1) * x * p.value - (n - 1) * p.previous) / n, p.value};
  return p;
}

struct Point {
  double x;
  double weight;
};

Point gauss_point(int n, int i) {
  double x = -std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
  double slope = 1;
  for (int iteration = 0; iteration < 8; ++iteration) {
    const Legendre p = legendre(n, x);
    slope = n * (p.previous - x * p.value) / (1 - x * x);
    x -= p.value / slope;
  }
  return {x, 2 / ((1 - x * x) * slope * slope)};
}

Point lobatto_point(int n, int i) {
  double x = -std::cos(std::numbers::pi * i / (n - 1));
  Legendre p{};
  for (int iteration = 0; iteration < 10; ++iteration) {
    p = legendre(n - 1, x);
    x -= (x * p.value - p.previous) / (n * p.value);
  }
  return {x, 2 / (n * (n - 1) * p.value * p.value)};
}

/// The roots of L_n + L_(n-1), whose slope is n (L_(n-1) - L_n) / (1 - x).
Point radau_point(int n, int i) {
  double x = -std::cos(2 * std::numbers::pi * i / (2 * n - 1));
  Legendre p{};
  for (int iteration = 0; iteration < 10; ++iteration) {
    p = legendre(n, x);
    x -= (1 - x) * (p.value + p.previous) / (n * (p.previous - p.value));
  }
  return {x, (1 - x) / (n * n * p.previous * p.previous)};
}

/// The product of (x - x_m) / (x_i - x_m) over m other than i and `skipped`.
double lagrange_product(std::span<const double> nodes, std::size_t i, std::size_t skipped,
                        double x) {
  double product = 1;
  for (std::size_t m = 0; m < nodes.size(); ++m) {
    if (m != i && m != skipped) product *= (x - nodes[m]) / (nodes[i] - nodes[m]);
  }
  return product;
}

}  // namespace

Quadrature quadrature(NodeSet set, int size) {
  Quadrature rule;
  for (int i = 0; i < size; ++i) {
    const Point point =
        std::array{gauss_point, lobatto_point, radau_point}[static_cast<int>(set)](size, i);
    rule.nodes.push_back((point.x + 1) / 2);
    rule.weights.push_back(point.weight / 2);
  }
  return rule;
}

std::vector<double> lagrange_values(std::span<const double> nodes, double x) {
  std::vector<double> values(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) values[i] = lagrange_product(nodes, i, i, x);
  return values;
}

std::vector<double> lagrange_slopes(std::span<const double> nodes, double x) {
  std::vector<double> slopes(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (std::size_t m = 0; m < nodes.size(); ++m) {
      if (m != i) slopes[i] += lagrange_product(nodes, i, m, x) / (nodes[i] - nodes[m]);
    }
  }
  return slopes;
}

std::vector<double> tensor_product(std::span<const double> fast, std::span<const double> slow) {
  std::vector<double> product;
  product.reserve(fast.size() * slow.size());
  for (const double b : slow) {
    for (const double a : fast) product.push_back(a * b);
  }
  return product;
}

SbpOperator::SbpOperator(NodeSet node_set, int degree) : set(node_set), size(degree + 1) {
  const Quadrature rule = quadrature(set, size);
  nodes = rule.nodes;
  weights = rule.weights;
  for (const double x : nodes) {
    for (const double slope : lagrange_slopes(nodes, x)) derivative.push_back(slope);
  }
  for (int end = 0; end < 2; ++end) {
    extrapolation[end] = basis(end);
    for (int i = 0; i < size; ++i)
      lift[end].push_back((2 * end - 1) * extrapolation[end][i] / weights[i]);
  }
}

std::vector<double> SbpOperator::points_in_shares(int count) const {
  std::vector<double> points;
  double start = 0;
  for (const double weight : weights) {
    for (int i = 0; i < count; ++i) points.push_back(start + weight * (i + 0.5) / count);
    start += weight;
  }
  return points;
}

double SbpOperator::correction(int end, double x) const {
  const double start = 1 - end;
  double integral = 0;
  for (int point = 0; point < size; ++point) {
    const std::vector<double> values = basis(std::lerp(start, x, nodes[point]));
    for (int i = 0; i < size; ++i) integral += weights[point] * values[i] * lift[end][i];
  }
  return (x - start) * integral;
}

}  // namespace tremula
