#include <gtest/gtest.h>

#include <numbers>

#include "physics/attenuation/relaxation.hpp"
#include "physics/exact/exact_solution.hpp"
#include "physics/media/anisotropy.hpp"
#include "physics/media/porous.hpp"

namespace tremula {
namespace {

double speed_of(const Medium& medium, Polarisation polarisation, const Vec3& direction) {
  return plane_wave(medium, polarisation, direction, 1).speed;
}

Medium apatite() {
  Matrix c(6, 6);
  c(0, 0) = c(1, 1) = 167e9;
  c(2, 2) = 140e9;
  c(0, 1) = c(1, 0) = 13.1e9;
  c(0, 2) = c(2, 0) = c(1, 2) = c(2, 1) = 66e9;
  c(3, 3) = c(4, 4) = 66.3e9;
  c(5, 5) = 76.95e9;
  return anisotropic_medium(3190, c);
}

TEST(Anisotropy, ApatiteHasItsPublishedSpeeds) {
  EXPECT_NEAR(speed_of(apatite(), Polarisation::kP, {1, 0, 0}), 7235, 1);
  EXPECT_NEAR(speed_of(apatite(), Polarisation::kP, {0, 0, 1}), 6625, 1);
  EXPECT_NEAR(speed_of(apatite(), Polarisation::kSv, {1, 0, 0}), 4911, 1);
  EXPECT_NEAR(speed_of(apatite(), Polarisation::kSh, {1, 0, 0}), 4559, 1);
}

TEST(Anisotropy, ATiltTipsTheAxisTowardItsAzimuth) {
  const Medium medium = anisotropic_medium(
      2, tilted(transversely_isotropic({2, 3, 1.5}, {0.25, 0.1, 0.2}), 30, 90, 10));
  EXPECT_NEAR(speed_of(medium, Polarisation::kP, {1, 0, std::numbers::sqrt3}), 3, 1e-12);
  EXPECT_NEAR(speed_of(medium, Polarisation::kP, {0, 1, 0}), 3 * std::sqrt(1.5), 1e-12);
  EXPECT_NEAR(speed_of(medium, Polarisation::kSv, {0, 1, 0}), 1.5 * std::sqrt(1.4), 1e-12);
}

TEST(Anisotropy, OnlyCuspsAcrossAnAxisRunBackward) {
  const Medium elliptic =
      anisotropic_medium(2, transversely_isotropic({2, 3, 1.5}, {0.2, 0.2, 0.1}));
  EXPECT_EQ(backward_shares(elliptic), Vec3{});
  EXPECT_GT(backward_shares(apatite())[0], 0.01);
}

Medium sea_bed(double viscosity) {
  return porous_medium(
      0.4 * 1020 + 0.6 * 2500,
      {1020, 2 * 1020 / 0.4, viscosity / 1e-12, 3.5777e9, 9.6334e9, 5.7847e9, 0.3772}, 1);
}

TEST(Pores, HaveTheSpeedsOfAntoniettiEtAl) {
  const Medium upper =
      porous_medium(1700, {950, 2 * 950 / 0.4, 0, 7.2073e9, 4.3738e9, 6.8386e9, 0.029}, 1);
  const Medium lower =
      porous_medium(2270, {750, 2 * 750 / 0.2, 0, 1.8121e9, 1.5038e9, 7.2642e9, 0.9405}, 1);
  for (const auto& [medium, speeds] : {std::pair(upper, Vec3{3274.0, 1191.3, 1701.9}),
                                       std::pair(lower, Vec3{2254.8, 646.8, 827.7}),
                                       std::pair(sea_bed(0), Vec3{3677.3, 1060.4, 2377.7})}) {
    EXPECT_NEAR(medium.vp, speeds[0], 0.06);
    EXPECT_NEAR(speed_of(medium, Polarisation::kP, {1, 2, 3}), speeds[0], 0.06);
    EXPECT_NEAR(speed_of(medium, Polarisation::kSlowP, {1, 2, 3}), speeds[1], 0.06);
    EXPECT_NEAR(speed_of(medium, Polarisation::kSv, {1, 2, 3}), speeds[2], 0.06);
  }
}

TEST(Pores, ViscousWavesMeetDarcysLawWithItsInertia) {
  const Medium medium = sea_bed(1e-5);
  for (const Polarisation polarisation :
       {Polarisation::kP, Polarisation::kSlowP, Polarisation::kSh}) {
    const ExactSolution wave = plane_wave(medium, polarisation, {0, 0, 1}, 3).solution;
    const int c = polarisation == Polarisation::kSh ? 1 : 2;
    const auto rate = [&](int field) {
      return (wave({}, 1e-8)[field] - wave({}, -1e-8)[field]) / 2e-8;
    };
    const double pull =
        c == 2 ? (wave({0, 0, 1e-5}, 0)[kSuction] - wave({0, 0, -1e-5}, 0)[kSuction]) / 2e-5 : 0;
    const double drag = medium.pores->drag * wave({}, 0)[kWx + c];
    EXPECT_NEAR(1020 * rate(c) + medium.pores->rho_flow * rate(kWx + c) + drag, pull,
                1e-6 * std::abs(drag));
  }
}

TEST(ScholteWave, HasThePublishedSpeeds) {
  EXPECT_NEAR(stoneley_wave({1, 1.5, 0}, {2.5, 3, 1.5}, 0, {1, 0, 0}, 1).speed, 1.24548, 1e-5);
  EXPECT_NEAR(stoneley_wave({1.32, std::sqrt(1.11 / 1.32), 0},
                            {1.1, std::sqrt(3.8 / 1.1), std::sqrt(1.3 / 1.1)}, 0, {1, 0, 0}, 1)
                  .speed,
              0.712130, 1e-6);
}

TEST(Relaxation, KeepsQAndTheSpeedAcrossTheBand) {
  const PointSource source{{}, {1, 0, 0}, {}, Gaussian{0.2, 1}};
  const SourceBand band = source_band({&source, 1}, 1.5, std::nullopt);
  const Relaxation fit(band, {1, 1 / 20.0, 10, 1e-3, std::nullopt});
  EXPECT_LT(fit.misfit(), 1e-3);
  for (const double q : {20.0, 55.0, 1000.0}) {
    for (const double frequency : {0.5, 1.0, 1.8}) {
      const std::complex<double> modulus = fit.modulus(1 / q, 2 * std::numbers::pi * frequency);
      EXPECT_NEAR(modulus.real() / modulus.imag() / q, 1, 0.01);
      const double speed = 1 / (1.0 / std::sqrt(modulus)).real();
      EXPECT_NEAR(speed, std::pow(frequency, std::atan(1 / q) / std::numbers::pi), 0.01 / q);
    }
  }
}

}  // namespace
}  // namespace tremula
