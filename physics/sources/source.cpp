#include "physics/sources/source.hpp"

#include <cmath>
#include <numbers>

#include "physics/media/elastic.hpp"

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

MomentTensor opening(double strike, double dip, double potency, double lambda, double mu) {
  const double degree = std::numbers::pi / 180;
  const Vec3 n = turned(Vec3{std::sin(dip * degree), 0, std::cos(dip * degree)}, -strike * degree);
  MomentTensor tensor{};
  for (int c = 0; c < 3; ++c) {
    tensor[c] = potency * (lambda + 2 * mu * n[c] * n[c]);
    tensor[3 + c] = potency * 2 * mu * n[(c + 1) % 3] * n[(c + 2) % 3];
  }
  return tensor;
}

Vec3 turned(const Vec3& vector, double angle) {
  if (angle == 0) return vector;
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  return {c * vector[0] - s * vector[1], s * vector[0] + c * vector[1], vector[2]};
}

MomentTensor turned(const MomentTensor& tensor, double angle) {
  if (angle == 0) return tensor;
  const auto& [xx, yy, zz, yz, xz, xy] = tensor;
  const Vec3 vertical = turned(Vec3{xz, yz, zz}, angle);
  const Vec3 deviator = turned(Vec3{(xx - yy) / 2, xy, 0}, 2 * angle);
  const double mean = (xx + yy) / 2;
  return {mean + deviator[0], mean - deviator[0], zz, vertical[1], vertical[0], deviator[1]};
}

double scalar_moment(const MomentTensor& m) {
  return std::sqrt((m[0] * m[0] + m[1] * m[1] + m[2] * m[2]) / 2 + m[3] * m[3] + m[4] * m[4] +
                   m[5] * m[5]);
}

}  // namespace tremula
