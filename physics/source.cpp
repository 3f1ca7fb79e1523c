#include "physics/source.hpp"

#include <cmath>
#include <numbers>

#include "physics/elastic.hpp"

namespace tremula {

MomentTensor double_couple(double strike, double dip, double rake, double scalar_moment) {
  const double radian = std::numbers::pi / 180;
  const double s = strike * radian;
  const double d = dip * radian;
  const Vec3 along{std::sin(s), std::cos(s), 0};
  const Vec3 up_dip{-std::cos(s) * std::cos(d), std::sin(s) * std::cos(d), std::sin(d)};
  const Vec3 normal{std::cos(s) * std::sin(d), -std::sin(s) * std::sin(d), std::cos(d)};
  Vec3 slip{};
  for (int i = 0; i < 3; ++i) {
    slip[i] = std::cos(rake * radian) * along[i] + std::sin(rake * radian) * up_dip[i];
  }
  MomentTensor moment{};
  for (int i = 0; i < 3; ++i) {
    for (int j = i; j < 3; ++j) {
      moment[stress_field(i, j) - kXx] =
          scalar_moment * (slip[i] * normal[j] + slip[j] * normal[i]);
    }
  }
  return moment;
}

double scalar_moment(const MomentTensor& m) {
  return std::sqrt((m[0] * m[0] + m[1] * m[1] + m[2] * m[2]) / 2 + m[3] * m[3] + m[4] * m[4] +
                   m[5] * m[5]);
}

}  // namespace tremula
