#include <gtest/gtest.h>

#include "ader/faces/laws/fault_face.hpp"
#include "tests/ader/rough_box.hpp"
#include "tests/planning/planned.hpp"

namespace tremula {
namespace {

Friction rate_and_state(FrictionLaw law) {
  const bool ages = law == FrictionLaw::kAgeing;
  return {.law = law,
          .distance = ages ? 0.02 : 0.4,
          .dynamic_friction = 0.2,
          .a = ages ? 0.008 : 0.01,
          .b = ages ? 0.012 : 0.014,
          .reference_friction = 0.6,
          .reference_rate = 1e-6,
          .weakening_rate = 0.1,
          .initial_rate = ages ? 1e-12 : 1e-16};
}

TEST(Friction, StartsInTheStatesThatScecGives) {
  EXPECT_NEAR(
      rate_and_state(FrictionLaw::kAgeing).initial_state(75e6, 120e6).value / 1.606238999213454e9,
      1, 1e-10);
  EXPECT_NEAR(rate_and_state(FrictionLaw::kStrongWeakening).initial_state(40e6, 120e6).value,
              0.563591842632738, 1e-12);
}

TEST(Friction, SolvesForTheRateOverAllItsDecades) {
  const Friction law = rate_and_state(FrictionLaw::kStrongWeakening);
  for (const double guess : {1e-16, 1e-5, 10.0}) {
    for (int decade = -18; decade < 2; ++decade) {
      const double rate = std::pow(10, decade);
      Friction::State state{0.56, guess};
      const double strength = 120e6 * law.a * std::asinh(rate * std::exp(0.56 / law.a) / 2e-6);
      law.step(state, strength + 4.6e6 * rate, 120e6, 4.6e6, 0, 0);
      EXPECT_NEAR(state.rate / rate, 1, 1e-7) << guess << " " << decade;
    }
  }
}

TEST(Friction, SlidesSteadilyAtItsSteadyStrength) {
  for (const auto& [law, friction] :
       {std::pair(FrictionLaw::kAgeing, 0.6 - 0.004 * std::log(1e6)),
        std::pair(FrictionLaw::kStrongWeakening, 0.2 + (0.4 - 0.004 * std::log(1e6)) / 10)}) {
    const Friction own = rate_and_state(law);
    Friction::State state = own.initial_state(60e6, 120e6);
    // A stiff dashpot holds the rate at 1 m/s.
    for (int i = 0; i < 20000; ++i) own.step(state, 120e6 * friction + 1e12, 120e6, 1e12, 0, 1e-3);
    EXPECT_NEAR(1e12 * (state.rate - 1) / 120e6, 0, 1e-6);
  }
}

// The work that the traces do is what the fault takes, and the flux's loss on either side.
TEST(FaultFace, AccountsForItsEnergy) {
  const Discretisation d =
      on_one_rank(planned("tests/data/scenarios/small-fault.toml",
                          {"fault[0].dip=70", "mesh.precision=double",
                           "layer[0].rho=\"y > depth * -0.364 ? 2000 : 2670\""}));
  const Topology& topology = d.topology();
  FaultPatches patches(d.mesh, {});
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  int slipping = 0;
  for (const Contact& contact : topology.contacts) {
    if (!d.mesh.fault_on(topology, contact)) continue;
    const ContactSamples samples = d.mesh.contact(topology, contact);
    FaultPatch& patch = patches.on(0, topology, contact);
    const int stride = padded<double>(samples.nodes);
    std::array<LaneArray<double>, 2> traces;
    for (LaneArray<double>& trace : traces) {
      trace = LaneArray<double>(6 * static_cast<std::size_t>(vectors_for<double>(stride)));
      for (int i = 0; i < 6 * stride; ++i)
        scalars(trace.data())[i] =
            normal(random) * (i / stride % 2 == 0 ? 2 : 1e7 * norm(samples.area_vectors[0]));
    }
    std::array jumps = traces;
    FaultFace<double>(contact.axis, samples, d.scheme, {&patch, 1e-3, 0})
        .solve(jumps[0].data(), jumps[1].data());
    for (int n = 0; n < samples.nodes; ++n) {
      const auto pick = [&](const LaneArray<double>& from, int part) {
        const double* at = scalars(from.data()) + part * stride + n;
        return Vec3{at[0], at[2 * stride], at[4 * stride]};
      };
      const double area = norm(samples.area_vectors[n]);
      const FaultNode& node = patch.nodes()[n];
      double sum = area * dot(node.history.velocity,
                              difference(node.history.traction, node.point.prestress));
      for (int side = 0; side < 2; ++side) {
        const Medium& medium = samples.media[side][n];
        const Vec3 jump = pick(jumps[side], 0);
        const double along = std::pow(dot(jump, node.point.normal), 2);
        sum += area * medium.rho * (medium.vp * along + medium.vs * (dot(jump, jump) - along));
        sum += (1 - 2 * side) * (dot(pick(traces[side], 0), pick(traces[side], 1)) +
                                 dot(pick(traces[side], 0), pick(jumps[side], 1)) +
                                 dot(pick(traces[side], 1), jump));
      }
      EXPECT_NEAR(sum / (area * 1e8), 0, 1e-12);
      EXPECT_GE(dot(node.history.velocity, node.history.traction), 0);
      slipping += node.history.state.rate > 0 ? 1 : 0;
    }
  }
  EXPECT_GT(slipping, 100);
}

}  // namespace
}  // namespace tremula
