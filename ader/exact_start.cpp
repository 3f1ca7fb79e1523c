#include "ader/exact_start.hpp"

#include <algorithm>
#include <numbers>

#include "ader/elements/packed_element.hpp"

namespace tremula {
namespace {

/// In Voigt's order, by differences of sixth order.
Matrix strain_rate(const Model& model, const Medium& medium, const Vec3& point, double time) {
  constexpr std::array kWeights{45.0 / 60, -9.0 / 60, 1.0 / 60};
  const double step = 0.003 * medium.slowest() / model.exact_frequency;
  Matrix rate(medium.stiffness().rows(), 1);
  for (int axis = 0; axis < 3; ++axis) {
    Vec3 along{};
    along[axis] = 1;
    for (const int i : {-3, -2, -1, 1, 2, 3}) {
      Vec3 moved = point;
      moved[axis] += i * step;
      rate = rate + std::copysign(1.0, i) * kWeights[std::abs(i) - 1] / step *
                        medium.strain_along(along) * medium.velocities_of(model.exact(moved, time));
    }
  }
  return rate;
}

/// If g is harmonic,  x' = g - rate x  has  x = (rate g(0) + omega g(-period / 4)) / (rate^2 +
/// omega^2).
std::vector<double> memory_at(const MediumMesh& mesh, const Medium& medium, const ElementKind& kind,
                              const Vec3& point) {
  const Model& model = mesh.model();
  const double omega = 2 * std::numbers::pi * model.exact_frequency;
  const double before = -0.25 / model.exact_frequency;
  if (kind.loss == Loss::kKosloff) {
    const State q = model.exact(point, before);
    return {q[kVx] / omega, q[kVy] / omega, q[kVz] / omega};
  }
  const std::array strains{strain_rate(model, medium, point, 0),
                           strain_rate(model, medium, point, before)};
  const auto mechanisms = mesh.relaxation().mechanisms(medium);
  std::vector<double> memory;
  for (int l = 0; l < kind.mechanisms; ++l) {
    const double rate = mesh.relaxation().rates()[l];
    const Matrix strain =
        1 / (rate * rate + omega * omega) * (rate * strains[0] + omega * strains[1]);
    const Matrix stress = medium.stiffness() * strain;
    const double swelling = mechanisms[l].bulk * (strain(0, 0) + strain(1, 0) + strain(2, 0));
    for (int c = 0; c < stress.rows(); ++c)
      memory.push_back(mechanisms[l].share * stress(c, 0) + (c < 3 ? swelling : 0));
  }
  return memory;
}

/// Stresses jump at an interface, so nodes on a face look just inside their element.
std::vector<double> just_inside(std::vector<double> nodes) {
  for (double& x : nodes) x = std::clamp(x, 1e-13, 1 - 1e-13);
  return nodes;
}

}  // namespace

void start_from_exact_solution(const Discretisation& d, Solver& solver) {
  if (d.grid) solver.grid()->start_from_exact_solution();
  for (int e = 0; e < d.topology().local_count; ++e) {
    const Cell& cell = d.topology().cells[e];
    const std::vector<double> across = just_inside(d.mesh.basis(cell).horizontal.nodes);
    const std::vector<Vec3> points = d.mesh.map()
                                         .element(cell, across, across)
                                         .points(just_inside(d.mesh.basis(cell).vertical.nodes));
    std::vector<State> states;
    states.reserve(points.size());
    for (const Vec3& point : points) states.push_back(d.mesh.model().exact(point, 0));
    solver.set_state(e, states);
    const ElementKind kind = d.mesh.kind(cell);
    if (kind.loss == Loss::kNone || d.mesh.model().is_exact_by_formula) continue;
    const PartWidths widths = part_widths(kind, 0);
    std::vector<double> values = values_of(solver.pack(e), d.scheme.precision);
    double* next = &values[(widths[kFrame] + widths[kFluid]) * points.size()];
    const Medium medium = d.mesh.central_medium(cell);
    for (const Vec3& point : points)
      next = std::ranges::copy(memory_at(d.mesh, medium, kind, point), next).out;
    solver.unpack(e, packed(values, d.scheme.precision));
  }
}

}  // namespace tremula
