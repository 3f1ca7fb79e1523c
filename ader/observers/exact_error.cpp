#include "ader/observers/exact_error.hpp"

#include "ader/elements/resample_element.hpp"

namespace tremula {

FieldError exact_error(const Discretisation& d, const Solver& solver) {
  const Topology& topology = d.forest.topology();
  std::array<double, 4> sums{};  // the error and the solution in L2, then in energy
  if (d.grid) sums = solver.grid()->exact_error(solver.time());
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    const Quadrature rule = quadrature(NodeSet::kGauss, d.mesh.degrees(cell).highest() + 3);
    const std::size_t n = rule.nodes.size();
    const EnergyForm energy(d.mesh.central_medium(cell));
    const ElementMap map = d.mesh.map().element(cell, rule.nodes, rule.nodes);
    const std::vector<MapPoint> points = map.metrics(rule.nodes);
    const std::vector<State> computed =
        resample_element(d.mesh.basis(cell), solver.state(e), rule.nodes);
    for (std::size_t i = 0; i < points.size(); ++i) {
      std::array<State, 2> fields{computed[i],
                                  d.mesh.model().exact(points[i].position, solver.time())};
      for (int field = 0; field < kFields; ++field) fields[0][field] -= fields[1][field];
      const double weight = rule.weights[i % n] * rule.weights[i / n % n] *
                            rule.weights[i / (n * n)] * points[i].jacobian;
      for (int part = 0; part < 2; ++part) {
        const State& q = fields[part];
        sums[part] += weight * (q[kVx] * q[kVx] + q[kVy] * q[kVy] + q[kVz] * q[kVz]);
        sums[2 + part] += weight * energy(q);
      }
    }
  }
  d.forest.communicator().sum_in_place(sums);
  return {std::sqrt(sums[0] / sums[1]), std::sqrt(sums[2] / sums[3])};
}

}  // namespace tremula
