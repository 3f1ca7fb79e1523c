// Faces of every sort at once: hanging, between degrees, and between clusters.
#include <gtest/gtest.h>

#include "ader/faces/laws/isotropic_face.hpp"
#include "ader/observers/exact_error.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

Plan flat_block(unsigned seed, std::vector<std::string> overrides = {}) {
  overrides.insert(overrides.end(), {"layer=[{" + kRock + "}]", "topography.formula='0'",
                                     "mesh.element_size=250", "mesh.box[0].element_size=130"});
  return with_random_degrees(rough_box(overrides), {2, 2}, {3, 4}, seed);
}

TEST(Faces, PassAQuadraticWaveWithoutError) {
  Plan plan = flat_block(2);
  const Medium rock = plan.model.medium(0, {});
  plan.model.exact = [rock](const Vec3& p, double time) {
    const Vec3 n{2.0 / 7, -3.0 / 7, 6.0 / 7};
    const double speed = std::pow((dot(n, p) - rock.vp * time) / 1000, 2);
    State q{};
    for (int i = 0; i < 3; ++i) {
      q[i] = speed * n[i];
      for (int j = 0; j <= i; ++j)
        q[stress_field(i, j)] =
            -speed / rock.vp * ((i == j ? rock.lambda() : 0) + 2 * rock.mu() * n[i] * n[j]);
    }
    return q;
  };
  plan.model.boundaries.fill({Boundary::Kind::kExact});
  const Discretisation d = on_one_rank(plan);
  ASSERT_GT(d.clusters.count(), 1);
  const std::unique_ptr<Solver> solver = make_solver(d);
  start_from_exact_solution(d, *solver);
  solver->advance(5);
  EXPECT_LT(exact_error(d, *solver).energy, 1e-12);
}

TEST(Faces, LeaveAnOutgoingWaveAsItIs) {
  const Medium rock{{2400, 4000, 2100}};
  const ContactSamples samples{1, {Vec3{3, 0, 0}}, {std::vector{rock}, std::vector{rock}}};
  for (int c = 0; c < 3; ++c) {
    std::array<LaneArray<double>, 2> traces{LaneArray<double>(kFrameTrace),
                                            LaneArray<double>(kFrameTrace)};
    traces[0][2 * c] = Lanes<double>(1);
    traces[0][2 * c + 1] = Lanes<double>(-3 * rock.rho * (c == 0 ? rock.vp : rock.vs));
    IsotropicFace<double>(0, samples, Scheme(), nullptr).solve(traces[0].data(), traces[1].data());
    EXPECT_NEAR(*scalars(&traces[0][2 * c]), 0, 1e-12) << c;
    EXPECT_NEAR(*scalars(&traces[1][2 * c]), 1, 1e-12) << c;
  }
}

TEST(Faces, ConserveMomentum) {
  const Discretisation d = on_one_rank(flat_block(2, {"boundary.west=free", "boundary.east=free"}));
  ASSERT_GT(d.clusters.count(), 1);
  const std::unique_ptr<Solver> solver = make_solver(d);
  const auto mean_velocity = [&] {
    Vec3 sum{};
    for (int e = 0; e < d.topology().local_count; ++e) {
      const Cell& cell = d.topology().cells[e];
      const Box box = d.mesh.map().reference_box(cell);
      const double share = box[0].length() * box[1].length() * box[2].length() / 1e9;
      const std::vector<double> weights = d.mesh.basis(cell).volume_weights();
      const std::vector<State> nodes = solver->state(e);
      for (std::size_t i = 0; i < 3 * nodes.size(); ++i)
        sum[i % 3] += share * weights[i / 3] * nodes[i / 3][i % 3];
    }
    return sum;
  };
  set_random_field(d, *solver, 1);
  const Vec3 before = mean_velocity();
  solver->advance(5);
  EXPECT_LT(distance(mean_velocity(), before), 1e-14);
}

// Over one step without a predictor, an element sees only its neighbours' first state.
TEST(Faces, TakeASleepingNeighbourAsOneAtRest) {
  Plan plan = flat_block(3, {"time.local_stepping=false"});
  plan.scheme.predictor_depth = 0;
  const Discretisation awake = on_one_rank(plan);
  Discretisation drowsy = on_one_rank(plan);
  const std::unique_ptr<Solver> all = make_solver(awake);
  set_random_field(awake, *all, 1);
  SolverStart start;
  for (int e = 0; e < awake.topology().local_count; ++e) {
    if (e % 5 == 0) {
      drowsy.clusters.of_element[e] = Clusters::kAsleep;
      all->set_state(e, std::vector<State>(all->state(e).size()));
    }
    start.elements.push_back(all->pack(e));
  }
  const std::unique_ptr<Solver> some = make_solver(drowsy, std::move(start));
  all->advance(1);
  some->advance(1);
  for (int e = 0; e < awake.topology().local_count; ++e) {
    if (e % 5 == 0) continue;
    ASSERT_EQ(some->state(e), all->state(e)) << e;
  }
}

}  // namespace
}  // namespace tremula
