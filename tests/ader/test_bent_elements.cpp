#include <gtest/gtest.h>

#include "ader/observers/exact_error.hpp"
#include "tests/ader/rough_box.hpp"

namespace tremula {
namespace {

TEST(BentElements, KeepAUniformStressAtRestOnHangingFaces) {
  const Discretisation d =
      on_one_rank(twisted(with_uniform_state(rough_box(
                              {"mesh.degree=4", "boundary.south=free", "boundary.north=free"})),
                          0.06));
  ASSERT_TRUE(std::ranges::any_of(d.topology().contacts, [&](const Contact& contact) {
    return contact.coarse_side != Contact::kNone &&
           d.mesh.kind(d.topology().cells[contact.element[0]]).is_bent;
  }));
  const std::unique_ptr<Solver> solver = make_solver(d);
  start_from_exact_solution(d, *solver);
  solver->advance(20);
  double worst = 0;
  for (int e = 0; e < d.topology().local_count; ++e) {
    for (const State& q : solver->state(e)) {
      for (int field = 0; field < kSolidFields; ++field)
        worst = std::max(worst, std::abs(q[field] / kUniformState[field] - 1));
    }
  }
  EXPECT_LT(worst, 1e-11);
}

TEST(BentElements, AreFoundFromTheirPoints) {
  const MediumMesh mesh = mesh_of(twisted(rough_box({}), 0.06));
  std::mt19937 random(2);
  std::uniform_real_distribution<double> within(0.01, 0.99);
  for (int i = 0; i < 50; ++i) {
    Vec3 brick{};
    for (int axis = 0; axis < 3; ++axis) brick[axis] = within(random) * mesh.map().trees()[axis];
    const Cell cell = Cell::at(2, brick);
    const auto local = [&](int axis) {
      return std::array{cell.local_coordinate(axis, brick[axis])};
    };
    const Vec3 point = mesh.map().element(cell, local(0), local(1)).points(local(2))[0];
    EXPECT_LT(distance(mesh.map().locate(point), brick), 1e-10);
  }
}

double error_on_twisted_cube(int degree, int elements) {
  Model model;
  model.domain = {{{0, 1}, {0, 1}, {-1, 0}}};
  model.boundaries.fill({Boundary::Kind::kExact});
  model.layers = {Layer::of(Surface(0), {{1, 2, 1}})};
  model.end_time = 0.1;
  // A P wave along (2, 1, 2) / 3.
  model.exact = [](const Vec3& p, double t) {
    const Vec3 n = scaled(1.0 / 3, {2, 1, 2});
    const double v = std::cos(4 * (dot(n, p) - 2 * t));
    State q{};
    for (int i = 0; i < 9; ++i) {
      q[i / 3] = v * n[i / 3];
      q[stress_field(i / 3, i % 3)] = -v * ((i / 3 == i % 3 ? 1 : 0) + n[i / 3] * n[i % 3]);
    }
    return q;
  };
  Request request;
  request.degree = degree;
  request.sizes.everywhere = 1.0 / elements;
  request.precision = Precision::kDouble;
  request.longest_step = 0.016 / (elements * elements);
  const Discretisation d = on_one_rank(twisted(make_plan(model, request), 0.05));
  const std::unique_ptr<Solver> solver = make_solver(d);
  start_from_exact_solution(d, *solver);
  solver->advance(d.clusters.cycles);
  return exact_error(d, *solver).l2;
}

TEST(BentElements, ConvergeHalfAnOrderOverTheirDegree) {
  for (const int degree : {2, 3}) {
    const double order =
        std::log(error_on_twisted_cube(degree, 4) / error_on_twisted_cube(degree, 6)) /
        std::log(1.5);
    RecordProperty("order", std::to_string(order));
    EXPECT_GT(order, degree + 0.5);
  }
}

}  // namespace
}  // namespace tremula
