#include "curvilinear/roughness.hpp"

#include <Eigen/Core>
#include <algorithm>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {

double roughness(const BrickMap& map, const Cell& cell, int degree) {
  if (map.is_box(cell)) return 0;
  const int n = degree + 4;
  const Quadrature rule = quadrature(NodeSet::kGauss, n);
  // With the roots of the weights in them, the Legendre polynomials are orthonormal vectors.
  Eigen::MatrixXd modes(n, degree);
  for (int i = 0; i < n; ++i) {
    for (int m = 0; m < degree; ++m)
      modes(i, m) =
          std::sqrt((2 * m + 1) * rule.weights[i]) * std::legendre(m, 2 * rule.nodes[i] - 1);
  }
  const Eigen::MatrixXd projector = modes * modes.transpose();
  const std::vector<Column> columns = map.element(cell, rule.nodes, rule.nodes).columns;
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
