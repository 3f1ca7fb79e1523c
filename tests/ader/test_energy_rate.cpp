// With no predictor a step is  q + dt L q,  which gives the semi-discrete operator L exactly.
#include <gtest/gtest.h>

#include <Eigen/Cholesky>

#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

Discretisation semi_discrete(const std::string& nodes, std::vector<std::string> overrides) {
  overrides.push_back("mesh.nodes=\"" + nodes + "\"");
  overrides.emplace_back("time.local_stepping=false");
  Plan plan = rough_box(overrides);
  plan.scheme.predictor_depth = 0;
  return on_one_rank(plan);
}

/// The field in variables whose squared norm is twice the energy.
Eigen::VectorXd energy_variables(const Discretisation& d, const Solver& solver) {
  const std::vector<double> weights = d.mesh.sbp().volume_weights();
  Eigen::VectorXd values(d.forest.global_count() * weights.size() * kFields);
  Eigen::Index at = 0;
  for (int e = 0; e < d.forest.topology().local_count; ++e) {
    const ElementSamples element = d.mesh.element(d.forest.topology().cells[e]);
    const std::vector<State> nodes = solver.state(e);
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      const State& q = nodes[node];
      const Isotropic& m = element.medium(node);
      const Column& column = element.map.columns[node % element.map.columns.size()];
      const double root = std::sqrt(weights[node] * element.map.jacobian(column));
      const double mean = (q[kXx] + q[kYy] + q[kZz]) / 3;
      for (int c = 0; c < 3; ++c) {
        values[at++] = root * std::sqrt(m.rho) * q[c];
        values[at++] = root * ((q[kXx + c] - mean) / std::sqrt(2 * m.mu()) +
                               mean / std::sqrt(3 * m.lambda() + 2 * m.mu()));
        values[at++] = root * q[kYz + c] / std::sqrt(m.mu());
      }
    }
  }
  return values;
}

class EnergyRate : public testing::TestWithParam<std::string> {};

TEST_P(EnergyRate, IsNegativeForRandomFields) {
  for (int degree = 2; degree <= 8; ++degree) {
    const Discretisation d = semi_discrete(GetParam(), {"mesh.degree=" + std::to_string(degree)});
    const std::unique_ptr<Solver> solver = make_solver(d, 1);
    set_random_field(d, *solver, degree);
    const Eigen::VectorXd before = energy_variables(d, *solver);
    EXPECT_NEAR(before.squaredNorm() / 2 / total_energy(*solver), 1, 1e-12);
    solver->advance(1);
    EXPECT_LT(before.dot(energy_variables(d, *solver) - before), 0);
  }
}

// The damping of a random field's jumps would hide a small gain. This leaves no field to hide it.
TEST_P(EnergyRate, IsAtMostRoundOffForEveryField) {
  const Discretisation d = semi_discrete(
      GetParam(), {"mesh.degree=2", "mesh.element_size=1000", "mesh.box[0].element_size=600"});
  const Topology& topology = d.forest.topology();
  ASSERT_TRUE(std::ranges::any_of(topology.contacts, [](const Contact& contact) {
    return contact.coarse_side != Contact::kNone;
  }));
  const std::unique_ptr<Solver> solver = make_solver(d, 1);
  const int per_element = d.scheme.nodes_per_element() * kFields;
  const int size = topology.local_count * per_element;
  Eigen::MatrixXd basis(size, size);
  Eigen::MatrixXd changes(size, size);
  for (int i = 0; i < size; ++i) {
    for (int e = 0; e < topology.local_count; ++e) {
      std::vector<State> nodes(d.scheme.nodes_per_element());
      if (e == i / per_element) nodes[i % per_element / kFields][i % kFields] = 1;
      solver->set_state(e, nodes);
    }
    const Eigen::VectorXd before = energy_variables(d, *solver);
    solver->advance(1);
    basis.col(i) = before / before.norm();
    changes.col(i) = (energy_variables(d, *solver) - before) / before.norm();
  }
  // A vector of the basis lies within one node.
  Eigen::MatrixXd rates(size, size);
  for (int i = 0; i < size; ++i) {
    const int first = i / kFields * kFields;
    rates.row(i) = basis.col(i).segment<kFields>(first).transpose().lazyProduct(
        changes.middleRows<kFields>(first));
  }
  const Eigen::MatrixXd loss =
      1e-13 * Eigen::MatrixXd::Identity(size, size) - rates - rates.transpose();
  EXPECT_EQ(loss.llt().info(), Eigen::Success);
  EXPECT_GT(loss.diagonal().maxCoeff(), 0.01);
}

INSTANTIATE_TEST_SUITE_P(BothNodeSets, EnergyRate, testing::Values("gauss", "lobatto"));

}  // namespace
}  // namespace tremula
