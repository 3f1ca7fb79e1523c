#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <string>
#include <vector>

#include "physics/exact/exact_solution.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

using std::numbers::pi;

Isotropic from_lame(double lambda, double mu, double rho) {
  return {rho, std::sqrt((lambda + 2 * mu) / rho), std::sqrt(mu / rho)};
}

// Units are such that every field and derivative is of order one.
constexpr Isotropic kSoft{1.3, 2.1, 0.9};
constexpr Isotropic kStiff{2.2, 3.1, 1.7};
constexpr Vec3 kOblique{2, -3, 1.5};
constexpr Vec3 kUp{0, 0, 1};

Vec3 velocity(const State& q) { return {q[kVx], q[kVy], q[kVz]}; }

/// Calls check(position, time) at seeded points in a range of heights.
void sample(const Interval& heights, const std::function<void(const Vec3&, double)>& check) {
  std::mt19937 generator(7);
  std::uniform_real_distribution<double> fraction(0, 1);
  const auto draw = [&](const Interval& range) { return range.at(fraction(generator)); };
  for (int i = 0; i < 40; ++i) {
    const Vec3 position{draw({-2, 2}), draw({-2, 2}), draw(heights)};
    check(position, draw({0, 4}));
  }
}

/// By central differences; axis 3 is time.
State derivative(const ExactSolution& solution, const Vec3& position, double time, int axis) {
  const double step = 1e-5;
  const auto shifted = [&](double by) {
    Vec3 p = position;
    double t = time;
    (axis < 3 ? p[axis] : t) += by;
    return solution(p, t);
  };
  State q = shifted(step);
  const State behind = shifted(-step);
  for (int f = 0; f < kFields; ++f) q[f] = (q[f] - behind[f]) / (2 * step);
  return q;
}

void expect_equations_hold(const ExactSolution& solution, const Isotropic& medium,
                           const Interval& heights) {
  double worst = 0;
  double scale = 0;
  sample(heights, [&](const Vec3& position, double time) {
    std::array<State, 4> d{};
    for (int axis = 0; axis < 4; ++axis) d[axis] = derivative(solution, position, time, axis);
    State rate{};
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        rate[i] += d[j][stress_field(i, j)] / medium.rho;
        rate[kXx + i] += medium.lambda() * d[j][j];
        if (j >= i) rate[stress_field(i, j)] += medium.mu() * (d[i][j] + d[j][i]);
      }
    }
    for (int f = 0; f < kFields; ++f) {
      ASSERT_TRUE(std::isfinite(rate[f] + d[3][f]));
      worst = std::max(worst, std::abs(rate[f] - d[3][f]));
      scale = std::max(scale, std::abs(rate[f]));
    }
  });
  EXPECT_LT(worst, 1e-7 * scale);
}

void expect_free_surface(const ExactSolution& solution, double z) {
  sample({z, z}, [&](const Vec3& position, double time) {
    EXPECT_LT(norm(traction(solution(position, time), kUp)), 1e-12);
  });
}

void expect_welded(const ExactSolution& solution, double z) {
  sample({z, z}, [&](const Vec3& position, double time) {
    const State above = solution(position, time);
    const State below = solution({position[0], position[1], std::nextafter(z, z - 1)}, time);
    EXPECT_LT(distance(velocity(above), velocity(below)), 1e-11);
    EXPECT_LT(distance(traction(above, kUp), traction(below, kUp)), 1e-11);
  });
}

/// At height z the wave has unit size, repeats after a wavelength, and moves along x at its speed.
void expect_travels_east(const TravellingWave& wave, double z, double wavelength) {
  double peak = 0;
  sample({z, z}, [&](const Vec3& p, double time) {
    const Vec3 v = velocity(wave.solution(p, time));
    const Vec3 ahead{p[0] + wavelength + 0.3 * wave.speed, p[1] + 1, z};
    EXPECT_LT(distance(v, velocity(wave.solution(ahead, time + 0.3))), 1e-12);
    peak = std::max(peak, norm(v));
  });
  EXPECT_NEAR(peak, 1, 0.02);
  EXPECT_LT(norm(velocity(wave.solution({0, 0, z - 1e4}, 0))), 1e-12);
}

void expect_rejected(const std::string& cause, const std::function<void()>& build) {
  try {
    build();
    ADD_FAILURE() << "accepted in spite of: " << cause;
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
  }
}

TEST(PlaneWave, SolvesTheEquationsWithUnitAmplitude) {
  for (const auto polarisation : {Polarisation::kP, Polarisation::kSv, Polarisation::kSh}) {
    for (const Vec3& direction : {kOblique, kUp, Vec3{0, 0, -2}, Vec3{0, 5, 0}}) {
      const auto wave = plane_wave({kSoft}, polarisation, direction, 1.7).solution;
      expect_equations_hold(wave, kSoft, {-2, 2});
      EXPECT_NEAR(norm(velocity(wave({}, 0))), 1, 1e-14);
    }
  }
}

TEST(PlaneWave, HasTheStatedPolarisationAndPhase) {
  const auto expect = [](Polarisation polarisation, double speed, const Vec3& motion) {
    const auto wave = plane_wave({kSoft}, polarisation, {3, 0, 4}, 2).solution;
    const double phase = std::cos(pi * (0.6 * 0.1 + 0.8 * 0.3 - speed * 0.7));
    const State q = wave({0.1, 0.2, 0.3}, 0.7);
    for (int i = 0; i < 3; ++i) EXPECT_NEAR(q[i], motion[i] * phase, 1e-14);
  };
  expect(Polarisation::kP, kSoft.vp, {0.6, 0, 0.8});
  expect(Polarisation::kSv, kSoft.vs, {-0.8, 0, 0.6});
  expect(Polarisation::kSh, kSoft.vs, {0, 1, 0});
}

TEST(RayleighWave, HasTheKnownSpeeds) {
  EXPECT_NEAR(rayleigh_wave(from_lame(2, 1, 1), 0, kOblique, 1).speed, 0.932526, 1e-6);
  const double poisson_solid = std::sqrt(2 - 2 / std::sqrt(3.0));
  EXPECT_NEAR(rayleigh_wave(from_lame(1, 1, 1), 0, kOblique, 1).speed, poisson_solid, 1e-14);
}

TEST(RayleighWave, SolvesTheEquationsUnderAFreeSurface) {
  for (const Isotropic& medium : {kSoft, Isotropic{1, 1.2, 1}, Isotropic{1, 3, 0.4}}) {
    const auto wave = rayleigh_wave(medium, 0.4, kOblique, 1.7).solution;
    expect_equations_hold(wave, medium, {-1, 0.4});
    expect_free_surface(wave, 0.4);
    expect_travels_east(rayleigh_wave(medium, 0.4, {2, 0, 1}, 1.7), 0.4, 1.7);
  }
}

TEST(StoneleyWave, HasTheKnownSpeedAndJoinsBothMedia) {
  const Isotropic heavy = from_lame(3, 3, 10);
  const Isotropic light = from_lame(1, 1, 1);
  for (const auto& [upper, lower] : {std::pair{heavy, light}, std::pair{light, heavy}}) {
    const TravellingWave wave = stoneley_wave(upper, lower, -0.3, kOblique, 1.7);
    EXPECT_NEAR(wave.speed, 0.546981, 1e-6);
    expect_equations_hold(wave.solution, upper, {-0.29, 1});
    expect_equations_hold(wave.solution, lower, {-1, -0.31});
    expect_welded(wave.solution, -0.3);
    EXPECT_LT(norm(velocity(wave.solution({0, 0, 1e4}, 0))), 1e-12);
    expect_travels_east(stoneley_wave(upper, lower, -0.3, {2, 0, 1}, 1.7), -0.3, 1.7);
  }
}

TEST(LoveWave, IsTheFundamentalModeOfTheLayer) {
  for (const double wavelength : {0.4, 1.7, 9.0}) {
    const auto wave = love_wave(kSoft, kStiff, 0.5, -0.3, kOblique, wavelength).solution;
    expect_equations_hold(wave, kSoft, {-0.29, 0.5});
    expect_equations_hold(wave, kStiff, {-1, -0.31});
    expect_free_surface(wave, 0.5);
    expect_welded(wave, -0.3);
    const TravellingWave east = love_wave(kSoft, kStiff, 0.5, -0.3, {2, 0, 1}, wavelength);
    expect_travels_east(east, 0.5, wavelength);
    sample({-1, 0.5}, [&](const Vec3& p, double) {
      EXPECT_GT(east.solution({0, 0, p[2]}, 0)[kVy], 0) << "a node above z = " << p[2];
    });
  }
}

PointSource general_source(const TimeFunction& function) {
  return {{0.1, -0.2, 0.3}, {0.7, -1.1, 0.4}, {1.0, -0.6, 0.3, 0.8, -0.5, 0.9}, function};
}

TEST(WholeSpace, SolvesTheEquationsForEveryTimeFunction) {
  for (const TimeFunction& function :
       std::vector<TimeFunction>{Gaussian{0.3, 1}, Ricker{0.8, 1}, Brune{0.4, 0.1},
                                 Triangle{1.5, 0.2}, Tabulated{{0, 0.4, 1, 2}, {0, 2, -1, 0}}}) {
    SCOPED_TRACE(function.index());
    const PointSource source = general_source(function);
    const auto solution = whole_space_solution(kSoft, source);
    expect_equations_hold(solution, kSoft, {-2, 0});
    EXPECT_EQ(solution(source.position, 1), State{});
    for (const double field : solution({1, 1, 1}, -5)) EXPECT_NEAR(field, 0, 1e-30);
  }
}

TEST(WholeSpace, HasAkiAndRichardsFarField) {
  const PointSource source = general_source(Gaussian{0.3, 1});
  const auto solution = whole_space_solution(kSoft, source);
  const Vec3 n{2.0 / 7, -3.0 / 7, 6.0 / 7};
  const double r = 1e6;
  const double slope = -value_at(source.time_function, 1.3) / 0.3;  // one sigma after the peak
  State moment{};
  std::copy(source.moment.begin(), source.moment.end(), moment.begin() + kXx);
  Vec3 position{};
  for (int i = 0; i < 3; ++i) position[i] = source.position[i] + r * n[i];
  for (const double speed : {kSoft.vp, kSoft.vs}) {
    Vec3 push = traction(moment, n);
    for (int i = 0; i < 3; ++i) push[i] = source.force[i] + push[i] / speed;
    const State q = solution(position, 1.3 + r / speed);
    for (int i = 0; i < 3; ++i) {
      const double radial = dot(push, n) * n[i];
      const double pattern = speed == kSoft.vp ? radial : push[i] - radial;
      EXPECT_NEAR(q[i] * 4 * pi * kSoft.rho * speed * speed * r, pattern * slope, 1e-4);
    }
  }
}

TEST(WholeSpace, AnExplosionLeavesTheStaticStressOfACentreOfDilatation) {
  const PointSource explosion{{}, {}, {1, 1, 1, 0, 0, 0}, Brune{0.1, 0}};
  const State q = whole_space_solution(kSoft, explosion)({2, 0, 0}, 20);
  const double radial = -kSoft.mu() / (pi * kSoft.rho * kSoft.vp * kSoft.vp * 8);
  const State expected{0, 0, 0, radial, -radial / 2, -radial / 2, 0, 0, 0};
  for (int f = 0; f < kFields; ++f) EXPECT_NEAR(q[f], expected[f], 1e-11);
}

TEST(ExactSolution, NamesWhyAWaveDoesNotExist) {
  const Isotropic water{1, 1.5, 0};
  expect_rejected("direction", [] { plane_wave({kSoft}, Polarisation::kP, {}, 1); });
  expect_rejected("wavelength", [] { plane_wave({kSoft}, Polarisation::kP, kUp, 0); });
  expect_rejected("vs", [&] { plane_wave({water}, Polarisation::kSh, kUp, 1); });
  expect_rejected("horizontal", [] { rayleigh_wave(kSoft, 0, kUp, 1); });
  expect_rejected("solids", [&] { rayleigh_wave(water, 0, kOblique, 1); });
  expect_rejected("slower", [] { love_wave(kStiff, kSoft, 0, -1, kOblique, 1); });
  expect_rejected("below", [] { love_wave(kSoft, kStiff, 0, 0, kOblique, 1); });
  expect_rejected("no Stoneley", [] { stoneley_wave(kSoft, kStiff, 0, kOblique, 1); });
  expect_rejected("no Stoneley", [] { stoneley_wave(kSoft, kSoft, 0, kOblique, 1); });
  expect_rejected("solid", [&] { whole_space_solution(water, {}); });
}

}  // namespace
}  // namespace tremula
