// Meshes whose elements differ in their degrees.
#include <gtest/gtest.h>

#include "ader/adapt/simulation.hpp"
#include "ader/observers/exact_error.hpp"
#include "tests/ader/rough_box.hpp"
#include "tests/planning/planned.hpp"

namespace tremula {
namespace {

TEST(Degrees, KeepAUniformStateOnCurvedHangingFaces) {
  const Plan plan =
      with_uniform_state(with_random_degrees(rough_box({}), {3, 1}, {kMaxDegree, kMaxDegree}));
  const Discretisation d = on_one_rank(plan);
  const std::unique_ptr<Solver> solver = make_solver(d);
  start_from_exact_solution(d, *solver);
  solver->advance(10);
  const FieldError error = exact_error(d, *solver);
  EXPECT_LT(error.energy, 1e-11);
}

TEST(Degrees, AreStableAtTheirSteps) {
  unsigned seed = 0;
  for (const std::string nodes : {"gauss", "lobatto"}) {
    for (const std::string depth : {"2", "3"}) {
      for (const auto& [least, most] : std::vector<std::array<Degrees, 2>>{
               {{{5, 1}, {5, 1}}}, {{{4, 2}, {4, 2}}}, {{{2, 1}, {6, 6}}}}) {
        // The upper layer's elements are ten times as wide as they are thick.
        const Discretisation d = on_one_rank(with_random_degrees(
            rough_box({"mesh.nodes=" + nodes, "time.predictor_depth=" + depth,
                       "mesh.precision=single", "mesh.box=[]",
                       "layer[1].top='70 * sin(x / 170) * cos(2 * pi * y / 1000) - 50'"}),
            least, most, ++seed));
        const std::unique_ptr<Solver> solver = make_solver(d);
        set_random_field(d, *solver, seed);
        double energy = total_energy(*solver);
        for (int round = 0; round < 3; ++round) {
          solver->advance(150);
          EXPECT_LT(total_energy(*solver), energy) << seed;
          energy = total_energy(*solver);
        }
      }
    }
  }
}

TEST(Degrees, ConvergeAtTheOrderOfTheLowest) {
  for (const int lowest : {1, 2, 3}) {
    std::vector<double> errors;
    for (const double size : {0.25, 0.125}) {
      const int horizontal = std::max(lowest, 2);
      const Discretisation d = on_one_rank(with_random_degrees(
          planned("examples/plane-wave.toml",
                  {"mesh.degree=" + std::to_string(horizontal), "time.predictor_depth=3",
                   "mesh.element_size=" + std::to_string(size),
                   "mesh.box[0].element_size=" + std::to_string(0.8 * size)}),
          {horizontal, lowest}, {horizontal + 1, lowest + 2}));
      const std::unique_ptr<Solver> solver = make_solver(d);
      start_from_exact_solution(d, *solver);
      solver->advance(d.clusters.cycles);
      errors.push_back(exact_error(d, *solver).l2);
    }
    EXPECT_GT(std::log2(errors[0] / errors[1]), lowest + 0.5) << errors[0];
  }
}

/// Velocities by the receiver's number, for those that this rank holds at the end.
std::map<int, std::vector<Vec3>> seismograms_of(const Plan& plan, const Communicator& ranks) {
  Discretisation d = discretise(plan, ranks, 1e9);
  Simulation simulation(plan, d, {{0, plan.model.end_time}, 0.02});
  const std::int64_t span = simulation.cycles_between_regrids();
  for (std::int64_t left = d.clusters.cycles; left > 0; left -= span > 0 ? span : left) {
    simulation.solver().advance(span > 0 ? std::min(span, left) : left);
    if (span > 0 && left > span) simulation.regrid(kInfinity);
  }
  std::map<int, std::vector<Vec3>> seismograms;
  for (const auto& [number, recorder] : simulation.recorders()) {
    const SampleSeries samples = recorder.samples();
    for (std::size_t i = 0; i < samples.size(); ++i)
      seismograms[number].push_back(samples[i].motion[kVelocity]);
  }
  return seismograms;
}

TEST(Degrees, GiveTheSameSeismogramsOnAllRanksAsOnOne) {
  const Plan plan = with_random_degrees(
      planned("tests/data/scenarios/open-block.toml", {"time.end=1"}), {2, 1}, {4, 4});
  ASSERT_TRUE(plan.adaptation);
  const auto alone = seismograms_of(plan, Communicator::self());
  const auto shared = seismograms_of(plan, Communicator::world());
  EXPECT_EQ(Communicator::world().sum(std::ssize(shared)), 2);
  for (const auto& [number, samples] : shared) {
    EXPECT_NE(samples.back(), Vec3{});
    EXPECT_EQ(samples, alone.at(number));
  }
}

TEST(Degrees, LeaveSeismogramsAsTheyAreIfNoneIsTooLow) {
  const Plan plan = planned("tests/data/scenarios/open-block.toml", {});
  const auto uniform = seismograms_of(plan, Communicator::self());
  for (const auto& [number, samples] :
       seismograms_of(with_random_degrees(plan, {4, 3}, {5, 5}), Communicator::self())) {
    std::array<double, 2> squares{};
    for (std::size_t i = 0; i < samples.size(); ++i) {
      for (int c = 0; c < 3; ++c) {
        squares[0] += std::pow(samples[i][c] - uniform.at(number)[i][c], 2);
        squares[1] += std::pow(uniform.at(number)[i][c], 2);
      }
    }
    EXPECT_LT(std::sqrt(squares[0] / squares[1]), 0.01);
  }
}

}  // namespace
}  // namespace tremula
