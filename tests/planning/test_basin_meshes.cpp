// Meshes under basins, against what the model says by itself.
#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "tests/planning/planned.hpp"

namespace tremula {
namespace {

Discretisation basin_mesh(const std::string& path) {
  return discretise(planned(path, {"mesh.accuracy=0.1"}), Communicator::self(), 1e10);
}

const std::string kBowl = "tests/data/scenarios/bowl.toml";

TEST(BasinMesh, IsWatertightAndUnfolded) {
  for (const std::string name : {"basin-under-hills", "nested-basins", "outcrop", "bay"}) {
    const Discretisation d = basin_mesh("validation/ground/" + name + ".toml");
    const std::vector<double> some{0.1, 0.77};
    for (const Contact& contact : d.topology().contacts) {
      if (contact.is_boundary()) continue;
      const int fine = contact.coarse_side == 0 ? 1 : 0;
      const Cell& own = d.topology().cells[contact.element[fine]];
      const Cell& other = d.topology().cells[contact.element[1 - fine]];
      std::array<std::vector<double>, 2> there;
      for (int i = 0; i < 2; ++i) {
        const int axis = axes_along_face(contact.axis)[i];
        for (const double x : some)
          there[i].push_back(other.local_coordinate(axis, own.brick_coordinate(axis, x)));
      }
      const std::vector<Vec3> a = d.mesh.face_points(own, contact.face(fine), some, some).positions;
      const std::vector<Vec3> b =
          d.mesh.face_points(other, contact.face(1 - fine), there[0], there[1]).positions;
      for (std::size_t p = 0; p < a.size(); ++p) ASSERT_LT(distance(a[p], b[p]), 1e-6) << name;
      for (const Column& column : d.mesh.map().element(own, some, some).columns)
        ASSERT_GT(column.height, 0) << name;
    }
  }
}

TEST(BasinMesh, HoldsTheSedimentsMass) {
  const Discretisation d = basin_mesh(kBowl);
  double lack = 0;
  for (int e = 0; e < d.topology().local_count; ++e) {
    const Cell& cell = d.topology().cells[e];
    const ElementSamples samples = d.mesh.element(cell);
    const std::vector<double> weights = d.mesh.basis(cell).volume_weights();
    for (std::size_t node = 0; node < weights.size(); ++node) {
      const Column& column = samples.map.columns[node % samples.map.columns.size()];
      lack += weights[node] * samples.map.jacobian(column) * (2650 - samples.medium(node).rho);
    }
  }
  const double paraboloid = std::numbers::pi * 2000 * 2000 * 500 / 2;
  EXPECT_NEAR(lack / (650 * paraboloid), 1, 0.005);
}

TEST(BasinMesh, HasASeamOnTheFloorAndIsPlainFarFromIt) {
  const Discretisation d = basin_mesh(kBowl);
  const BrickMap& map = d.mesh.map();
  for (const double x : {0.0, 430.0, -910.0}) {
    const double floor = -500 * (1 - (x * x + 250 * 250) / 4e6);
    const double rows = std::ldexp(map.locate({x, 250, floor})[2], map.layout().warp.level);
    EXPECT_NEAR(rows, std::round(rows), 0.01) << x;
  }
  EXPECT_TRUE(
      map.is_box(d.topology().cells[d.forest.find(map.locate({3400, 3400, -3900})).value()]));
}

TEST(BasinMesh, FindsEachPointAgain) {
  const Discretisation d = basin_mesh("validation/ground/basin-under-hills.toml");
  std::mt19937 random(3);
  std::uniform_real_distribution<double> within(-1, 1);
  for (int i = 0; i < 200; ++i) {
    Vec3 point{2500 * within(random), 2500 * within(random), 0};
    point[2] = d.mesh.model().surface(point[0], point[1]) - 410 - 400 * within(random);
    const Vec3 brick = d.mesh.map().locate(point);
    const Cell& cell = d.topology().cells[d.forest.find(brick).value()];
    const auto local = [&](int axis) {
      return std::vector{cell.local_coordinate(axis, brick[axis])};
    };
    EXPECT_LT(distance(d.mesh.map().element(cell, local(0), local(1)).points(local(2))[0], point),
              1e-6);
  }
}

}  // namespace
}  // namespace tremula
