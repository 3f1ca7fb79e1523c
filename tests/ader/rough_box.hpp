#pragma once

#include <random>

#include "ader/plan.hpp"
#include "io/model_builder.hpp"

namespace tremula {

/// The plan for a curved, hanging, heterogeneous mesh, without its source.
inline Plan rough_box(const std::vector<std::string>& overrides) {
  const Scenario scenario =
      read_scenario(TREMULA_SOURCE_DIR "/tests/data/scenarios/rough-box.toml", overrides);
  Model model = build_model(scenario).model;
  model.sources.clear();
  model.receivers.clear();
  return make_plan(model, scenario.wishes);
}

inline Discretisation on_one_rank(const Plan& plan) {
  return discretise(plan, Communicator::self(), 1e9);
}

/// Stresses of this size have about the energy of unit velocities.
constexpr double kTypicalImpedance = 5e6;

inline void set_random_field(const Discretisation& d, Solver& solver, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  std::vector<State> nodes(d.scheme.nodes_per_element());
  for (int e = 0; e < d.forest.topology().local_count; ++e) {
    for (State& q : nodes) {
      for (int field = 0; field < kFields; ++field)
        q[field] = normal(random) * (field < kXx ? 1 : kTypicalImpedance);
    }
    solver.set_state(e, nodes);
  }
}

inline double total_energy(const Solver& solver) {
  double sum = 0;
  for (const double energy : solver.energies()) sum += energy;
  return sum;
}

}  // namespace tremula
