#include "ader/elements/step_limit.hpp"

#include <algorithm>

namespace tremula {

double courant_limit(NodeSet nodes, int degree) {
  // 2 over the largest eigenvalue of the upwind penalty.
  return 2.0 / ((degree + 1) * (nodes == NodeSet::kLobatto ? degree : degree + 2));
}

double crossing_rate(const Medium& medium, const std::array<Vec3, 3>& gradients) {
  // In variables whose norm is the energy, |A_k| has one symmetric block for the velocities and one
  // for the stresses.
  const Matrix inertia = medium.inertia();
  const Matrix stiffness = medium.stiffness();
  Matrix velocity_block(inertia.rows(), inertia.rows());
  Matrix stress_block(stiffness.rows(), stiffness.rows());
  double carried = 0;
  for (const Vec3& gradient : gradients) {
    const double length = norm(gradient);
    const Vec3 n{gradient[0] / length, gradient[1] / length, gradient[2] / length};
    const Matrix impedance = medium.impedance(n);
    const Matrix face = medium.face_velocities(n);
    velocity_block = velocity_block + length * sandwich(face, impedance);
    stress_block = stress_block + length * sandwich(face * medium.strain_along(n).transposed(),
                                                    inverse(impedance));
    carried += std::abs(dot(medium.flow, gradient));
  }
  const Matrix mobility_root = inertia != medium.rho * Matrix::identity(3)
                                   ? inverse(square_root(inertia))
                                   : 1 / std::sqrt(medium.rho) * Matrix::identity(3);
  return carried + std::max(largest_eigenvalue(sandwich(mobility_root, velocity_block)),
                            largest_eigenvalue(sandwich(square_root(stiffness), stress_block)));
}

double integrator_gain(const Scheme& scheme) {
  const bool is_imex = scheme.integrator == Integrator::kImex;
  if (scheme.integrator != Integrator::kRungeKutta && !is_imex) return 1;
  // They are stable to 4.6 and to 2.8 on the negative axis, where the predictor is to 2. Ye's flux
  // damps shear at the speed of P waves.
  return (is_imex ? 0.6 : 1) *
         (scheme.flux == Flux::kPenalty ? std::min(1.8, 1.3 / scheme.damping()) : 2);
}

Vec3 spring_stiffness(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell) {
  if (!has_springs(scheme, mesh.physics(cell), mesh.damped_axes(cell))) return {};
  const ElementSamples element = mesh.element(cell);
  const double mu = std::ranges::min(element.media, {}, &Medium::mu).mu();
  const auto [thinnest, thickest] = std::ranges::minmax(element.map.columns, {}, &Column::height);
  const double x = element.map.width_x;
  const double y = element.map.width_y;
  Vec3 stiffness{y * thinnest.height / x, x * thinnest.height / y, x * y / thickest.height};
  for (int axis = 0; axis < 3; ++axis)
    stiffness[axis] *=
        scheme.springs * mu / courant_limit(scheme.nodes, mesh.degrees(cell).along(axis));
  return stiffness;
}

double step_limit(const MediumMesh& mesh, const Cell& cell) {
  const ElementBasis basis = mesh.basis(cell);
  const SbpOperator& vertical = basis.vertical;
  // Each axis's rate counts over its own Courant limit, here in units of the horizontal one.
  const double courant = courant_limit(vertical.set, basis.horizontal.size - 1);
  const double vertical_weight = courant / courant_limit(vertical.set, vertical.size - 1);
  const ElementSamples element = mesh.element(cell);
  const std::size_t plane = element.map.columns.size();
  const std::size_t distinct =
      element.map.is_box && element.media.size() == 1 ? 1 : plane * vertical.size;
  const Medium* bounding = mesh.is_cut(cell) ? &mesh.bounding_medium(cell) : nullptr;
  const auto medium_at = [&](std::size_t node) -> const Medium& {
    return bounding != nullptr ? *bounding : element.medium(node);
  };
  // The eigenvalues are needed only at the node that a cheap bound finds worst.
  double worst_bound = 0;
  std::size_t worst_node = 0;
  std::array<Vec3, 3> worst_gradients{};
  const std::vector<MapPoint> points =
      element.map.metrics(std::span(vertical.nodes).first(distinct == 1 ? 1 : vertical.size));
  for (std::size_t node = 0; node < distinct; ++node) {
    std::array<Vec3, 3> gradients{};
    double bound = 0;
    for (int axis = 0; axis < 3; ++axis) {
      gradients[axis] = points[node].areas[axis];
      for (double& component : gradients[axis])
        component = component / points[node].jacobian * (axis == 2 ? vertical_weight : 1);
      bound += medium_at(node).fastest() * norm(gradients[axis]);
    }
    if (!(points[node].jacobian > 0)) return 0;
    if (bound > worst_bound)
      std::tie(worst_bound, worst_node, worst_gradients) = std::tie(bound, node, gradients);
  }
  // Where the medium jumps, the faces have the impedance of the densest node.
  const auto [lightest, densest] = std::ranges::minmax_element(element.media, {}, &Medium::rho);
  const double wave_rate = (mesh.may_jump(cell) ? densest->rho / lightest->rho : 1) *
                           crossing_rate(medium_at(worst_node), worst_gradients) / courant;

  const Box box = mesh.map().reference_box(cell);
  double damping = 0;
  for (int axis = 0; axis < 3; ++axis) {
    for (const double node : {basis[axis].nodes.front(), basis[axis].nodes.back()}) {
      const Pml::Rates rates = mesh.pml().rates(axis, box[axis], node);
      damping = std::max(damping, rates.damping * (1 + 3 * mesh.pml().sponge[axis]) + rates.shift);
    }
  }
  const double kosloff = std::ranges::max_element(element.media, {}, &Medium::kosloff)->kosloff;
  if (mesh.kind(cell).loss == Loss::kConstantQ)
    damping = std::max(damping, mesh.relaxation().rates().back());
  return 1 / (std::max(wave_rate, damping) + 2 * kosloff);
}

}  // namespace tremula
