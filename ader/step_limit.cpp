#include "ader/step_limit.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numbers>

namespace tremula {
namespace {

using Matrix6 = Eigen::Matrix<double, 6, 6>;

double largest_eigenvalue(const Matrix6& matrix) {
  return Eigen::SelfAdjointEigenSolver<Matrix6>(matrix, Eigen::EigenvaluesOnly)
      .eigenvalues()
      .maxCoeff();
}

/// C^(1/2) sym(n (x) v) as a matrix on v, in Mandel's components.
Eigen::Matrix<double, 6, 3> scaled_strain(const Isotropic& medium, const Eigen::Vector3d& n) {
  const double shear = std::sqrt(2 * medium.mu());
  const double bulk = std::sqrt(3 * medium.lambda() + 2 * medium.mu());
  Eigen::Matrix<double, 6, 3> strain = Eigen::Matrix<double, 6, 3>::Zero();
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      strain(stress_field(i, j) - kXx, j) += shear * n[i] / (i == j ? 1 : std::numbers::sqrt2);
      strain(i, j) += (bulk - shear) / 3 * n[j];
    }
  }
  return strain;
}

}  // namespace

double courant_limit(NodeSet nodes, int degree) {
  // 2 over the largest eigenvalue of the upwind penalty.
  return 2.0 / ((degree + 1) * (nodes == NodeSet::kGauss ? degree + 2 : degree));
}

double crossing_rate(const Isotropic& medium, const std::array<Vec3, 3>& gradients) {
  // In variables whose norm is the energy, |A_k| has one symmetric block for v and one for sigma.
  Matrix6 velocity_block = Matrix6::Zero();
  Matrix6 stress_block = Matrix6::Zero();
  for (const Vec3& gradient : gradients) {
    const double length = norm(gradient);
    const Eigen::Vector3d n = Eigen::Vector3d(gradient.data()) / length;
    const Eigen::Matrix3d along = n * n.transpose();
    const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - along;
    velocity_block.topLeftCorner<3, 3>() += length * (medium.vp * along + medium.vs * across);
    const Eigen::Matrix<double, 6, 3> strain = scaled_strain(medium, n);
    stress_block += length / medium.rho * strain * (along / medium.vp + across / medium.vs) *
                    strain.transpose();
  }
  return std::max(largest_eigenvalue(velocity_block), largest_eigenvalue(stress_block));
}

double step_limit(const MediumMesh& mesh, const Cell& cell) {
  const SbpOperator& sbp = mesh.sbp();
  const ElementSamples element = mesh.element(cell);
  const std::size_t plane = element.map.columns.size();
  const std::size_t distinct =
      element.map.is_box && element.media.size() == 1 ? 1 : plane * sbp.size;
  // The eigenvalues are needed only at the node that a cheap bound finds worst.
  double worst_bound = 0;
  std::size_t worst_node = 0;
  std::array<Vec3, 3> worst_gradients{};
  for (std::size_t node = 0; node < distinct; ++node) {
    const Column& column = element.map.columns[node % plane];
    std::array<Vec3, 3> gradients{};
    double bound = 0;
    for (int axis = 0; axis < 3; ++axis) {
      gradients[axis] = element.map.area_vector(axis, column, sbp.nodes[node / plane]);
      for (double& component : gradients[axis]) component /= element.map.jacobian(column);
      bound += element.medium(node).vp * norm(gradients[axis]);
    }
    if (!(column.height > 0)) return 0;
    if (bound > worst_bound)
      std::tie(worst_bound, worst_node, worst_gradients) = std::tie(bound, node, gradients);
  }
  // Where the medium jumps, the faces have the impedance of the densest node.
  const auto [lightest, densest] = std::ranges::minmax(element.media, {}, &Isotropic::rho);
  const double wave_rate = (mesh.may_jump(cell) ? densest.rho / lightest.rho : 1) *
                           crossing_rate(element.medium(worst_node), worst_gradients) /
                           courant_limit(sbp.set, sbp.size - 1);

  const Box box = mesh.map().reference_box(cell);
  double damping = 0;
  for (int axis = 0; axis < 3; ++axis) {
    for (const double node : {sbp.nodes.front(), sbp.nodes.back()}) {
      const Pml::Rates rates = mesh.pml().rates(axis, box[axis], node);
      damping = std::max(damping, rates.damping + rates.shift);
    }
  }
  return 1 / std::max(wave_rate, damping);
}

}  // namespace tremula
