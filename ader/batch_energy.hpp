#pragma once

#include <array>

#include "ader/batch.hpp"
#include "curvilinear/sbp_operator.hpp"

namespace tremula {

/// The energy of each lane's element, in joules.
template <class Real>
std::array<double, kWidth<Real>> batch_energies(const Batch<Real>& batch, const SbpOperator& sbp) {
  using Vector = Lanes<Real>;
  const int n = sbp.size;
  const int plane = n * n;
  // Squares of the fields may lie outside single precision, so the largest velocity is the unit.
  Vector unit(std::numeric_limits<Real>::min());
  for (int node = 0; node < plane * n; ++node) {
    for (int c = 0; c < 3; ++c) unit = max(unit, abs(batch.unknowns.state[kFields * node + c]));
  }
  const NodeMedium<Real>& typical = batch.media[0];
  const Vector stress_to_velocity =
      sqrt(typical.inverse_rho / (typical.lambda + Vector(2) * typical.mu));
  for (int node = 0; node < plane * n; ++node) {
    for (int c = kXx; c < kFields; ++c)
      unit = max(unit, stress_to_velocity * abs(batch.unknowns.state[kFields * node + c]));
  }
  const Vector inverse_unit = Vector(1) / unit;

  Vector sum(0);
  for (int node = 0; node < plane * n; ++node) {
    std::array<Vector, kFields> q;
    for (int field = 0; field < kFields; ++field)
      q[field] = batch.unknowns.state[kFields * node + field] * inverse_unit;
    const NodeMedium<Real>& medium = batch.media[batch.media.size() > 1 ? node : 0];
    Vector weight(static_cast<Real>(sbp.weights[node % n] * sbp.weights[node / n % n] *
                                    sbp.weights[node / plane]));
    if (!batch.columns.empty()) weight *= batch.columns[node % plane].height;
    sum +=
        weight * energy_density(q.data(), Vector(1) / medium.inverse_rho, medium.lambda, medium.mu);
  }
  const Vector volume = batch.area[2] / batch.inverse_size[2];
  std::array<double, kWidth<Real>> energies{};
  for (int lane = 0; lane < kWidth<Real>; ++lane) {
    const double scale = scalars(&unit)[lane];
    energies[lane] = scale * scale * scalars(&sum)[lane] * scalars(&volume)[lane];
  }
  return energies;
}

}  // namespace tremula
