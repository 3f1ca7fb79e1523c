#include "curvilinear/roughness.hpp"

#include <Eigen/Core>
#include <algorithm>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {

namespace {

/// With the roots of the weights in them, the Legendre polynomials are orthonormal vectors.
Eigen::MatrixXd weighted_modes(const Quadrature& rule, int count) {
  Eigen::MatrixXd modes(rule.nodes.size(), count);
  for (int i = 0; i < modes.rows(); ++i) {
    for (int m = 0; m < count; ++m)
      modes(i, m) =
          std::sqrt((2 * m + 1) * rule.weights[i]) * std::legendre(m, 2 * rule.nodes[i] - 1);
  }
  return modes;
}

}  // namespace

int degree_of_geometry(const BrickMap& map, const Cell& cell, int highest, double tolerance) {
  if (map.is_box(cell)) return 0;
  const int n = highest + 1;
  const Quadrature rule = quadrature(NodeSet::kGauss, n);
  const Eigen::MatrixXd modes = weighted_modes(rule, n);
  const std::vector<Column> columns = map.element(cell, rule.nodes, rule.nodes).columns;
  const double height = std::ranges::max(columns, {}, &Column::height).height;
  Eigen::MatrixXd field(n, n);
  Eigen::MatrixXd squares = Eigen::MatrixXd::Zero(n, n);
  for (int which = 0; which < 5; ++which) {
    for (int i = 0; i < n * n; ++i) {
      const Column& line = columns[i];
      const std::array values{line.height / height, line.slope(0).dx, line.slope(0).dy,
                              line.slope(1).dx, line.slope(1).dy};
      field(i) = std::sqrt(rule.weights[i % n] * rule.weights[i / n]) * values[which];
    }
    squares += (modes.transpose() * field * modes).cwiseAbs2();
  }
  int degree = 0;
  while (degree < highest && squares.sum() - squares.topLeftCorner(degree + 1, degree + 1).sum() >
                                 tolerance * tolerance)
    ++degree;
  return degree;
}

double roughness(const BrickMap& map, const Cell& cell, int degree) {
  if (map.is_box(cell)) return 0;
  const int n = degree + 4;
  const Quadrature rule = quadrature(NodeSet::kGauss, n);
  const Eigen::MatrixXd modes = weighted_modes(rule, degree);
  const Eigen::MatrixXd projector = modes * modes.transpose();
  const std::vector<Column> columns = map.plain_element(cell, rule.nodes, rule.nodes).columns;
  Eigen::MatrixXd field(n, n);
  std::array<double, 2> squares{};
  for (int end = 0; end < 2; ++end) {
    for (int component = 0; component < 9; ++component) {
      for (int i = 0; i < n * n; ++i) {
        const Slope slope = columns[i].slope(end);
        const Vec3 normal{-slope.dx, -slope.dy, 1};
        field(i) = std::sqrt(rule.weights[i % n] * rule.weights[i / n]) * normal[component % 3] *
                   normal[component / 3] / dot(normal, normal);
      }
      squares[end] += (field - projector * field * projector).squaredNorm();
    }
  }
  return std::sqrt(std::ranges::max(squares));
}

}  // namespace tremula
