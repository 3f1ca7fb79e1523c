#pragma once

#include <numbers>
#include <random>

#include "ader/exact_start.hpp"
#include "io/model/model_builder.hpp"
#include "planning/planner.hpp"

namespace tremula {

/// The plan for a curved, hanging, heterogeneous mesh, without its source.
inline Plan rough_box(const std::vector<std::string>& overrides) {
  const Scenario scenario =
      read_scenario(TREMULA_SOURCE_DIR "/tests/data/scenarios/rough-box.toml", overrides);
  Model model = build_model(scenario).model;
  model.sources.clear();
  model.receivers.clear();
  // Tests of the geometry alone need no kernels for their degree.
  Request request = scenario.request;
  request.top_degree = kMaxDegree;
  return make_plan(model, request);
}

// Media for its layers.
inline const std::string kRock = "vp = 4000, vs = 2100, rho = 2400";
inline const std::string kWater = "vp = 1500, vs = 0, rho = 1020";
inline const std::string kTriclinic =
    "rho = 2500, tilt = 35, azimuth = 20, spin = 50, stiffness = { c11 = 45e9, c22 = 38e9, c33 = "
    "30e9, "
    "c12 = 11e9, c13 = 9e9, c23 = 12e9, c44 = 9e9, c55 = 12e9, c66 = 14e9, c14 = 2e9, c26 = -3e9, "
    "c35 = 1e9 }";
inline std::string porous(const std::string& more) {
  return "pores = { porosity = 0.4, rho_solid = 2500, rho_fluid = 1020, tortuosity = 2, "
         "permeability = 1e-12, "
         "lambda = 3.5777e9, mu = 9.6334e9, m = 5.7847e9, beta = 0.3772, " +
         more + " }";
}

inline Plan rough_box_of(const std::string& upper, const std::string& lower,
                         std::vector<std::string> overrides = {}) {
  overrides.push_back("layer=[{" + upper +
                      "}, {top = \"-500 + 50 * cos(x / 230 + 2 * pi * y / 1000)\", " + lower +
                      "}]");
  overrides.emplace_back("attenuation.reference_frequency=3");
  overrides.emplace_back("mesh.max_frequency=3");
  return rough_box(overrides);
}

/// Each cell draws its degrees from `least` to `most`.
inline Plan with_random_degrees(Plan plan, const Degrees& least, const Degrees& most,
                                unsigned seed = 0) {
  plan.degree_rule = [=](const MediumMesh&, const Cell& cell) {
    std::minstd_rand random(CellHash()(cell) % 1000003 + 7919 * seed);
    random.discard(3);
    const auto draw = [&](int axis) {
      return least.along(axis) +
             static_cast<int>(random() / 1000 % (most.along(axis) - least.along(axis) + 1));
    };
    return Degrees{draw(0), draw(2)};
  };
  return plan;
}

/// Twists the inside of a plan's trees about the vertical, and leaves its sides where they are.
/// There must be two of them at least along x and y, all sheets of one level, and no periodic side.
inline Plan twisted(Plan plan, double amount) {
  const Box& core = plan.brick.core;
  for (int axis = 0; axis < 2; ++axis) {
    const std::vector<double>& lines = plan.brick.lines[axis];
    Sway sway{axis, lines[lines.size() / 2], {}, {}, 0};
    for (int a = 0; a < 3; ++a)
      sway.knots[a] = {core[a].low, core[a].low, core[a].high, core[a].high};
    sway.knots[axis][1] = sway.knots[axis][2] = sway.position;
    sway.reach.fill({kHuge, kHuge});
    plan.brick.sways.push_back(sway);
    plan.brick.sway_targets.emplace_back([=](double along, double z) {
      const auto wave = [&](int a, double x) {
        return 2 * std::numbers::pi * (x - core[a].low) / core[a].length();
      };
      return sway.position + (2 * axis - 1) * amount * core[axis].length() *
                                 std::sin(wave(1 - axis, along)) * std::cos(wave(2, z) + axis);
    });
  }
  return plan;
}

constexpr State kUniformState{1, -2, 3, 4e6, -5e6, 6e6, 7e6, -8e6, 9e6};

/// That state is the exact solution, and enters through every side that is not periodic.
inline Plan with_uniform_state(Plan plan) {
  plan.model.exact = [](const Vec3&, double) { return kUniformState; };
  for (Boundary& boundary : plan.model.boundaries) {
    if (boundary.kind != Boundary::Kind::kPeriodic) boundary = {Boundary::Kind::kExact};
  }
  return plan;
}

inline Discretisation on_one_rank(const Plan& plan) {
  return discretise(plan, Communicator::self(), 1e9);
}

/// Stresses of this size have about the energy of unit velocities.
constexpr double kTypicalImpedance = 5e6;

inline void set_random_field(const Discretisation& d, Solver& solver, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  for (int e = 0; e < d.forest.topology().local_count; ++e) {
    std::vector<State> nodes(d.mesh.degrees(d.topology().cells[e]).nodes());
    for (State& q : nodes) {
      for (int field = 0; field < kFields; ++field)
        q[field] = normal(random) *
                   (field < kXx || (field >= kWx && field <= kWz) ? 1 : kTypicalImpedance);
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
