#include "physics/subfaults.hpp"

#include <algorithm>
#include <numbers>

#include "physics/sources/low_pass.hpp"

namespace tremula {
namespace {

/// The seismograms' typical frequency, over the corner.
constexpr double kTypicalFrequency = 0.7;

struct Group {
  double moment = 0;
  Vec3 weighted_position{};
  /// Orthonormal, and with each the part of the moment rate that lies along it.
  std::vector<MomentTensor> mechanisms;
  std::vector<LowPass::Impulses> rates;
};

double product(const MomentTensor& a, const MomentTensor& b) {
  double sum = 0;
  for (int c = 0; c < 6; ++c) sum += a[c] * b[c] * (c < 3 ? 0.5 : 1);
  return sum;
}

/// Gram and Schmidt's procedure. What is left of a mechanism within the tolerance is dropped.
void add(Group& group, const PointSource& source, const LowPass::Impulses& impulses,
         double tolerance) {
  const double moment = scalar_moment(source.moment);
  group.moment += moment;
  for (int axis = 0; axis < 3; ++axis)
    group.weighted_position[axis] += moment * source.position[axis];
  MomentTensor rest = source.moment;
  for (std::size_t m = 0; scalar_moment(rest) > tolerance * moment; ++m) {
    if (m == group.mechanisms.size()) {
      group.mechanisms.push_back(rest);
      for (double& component : group.mechanisms[m]) component /= scalar_moment(rest);
      group.rates.emplace_back();
    }
    const double share = product(rest, group.mechanisms[m]);
    for (int c = 0; c < 6; ++c) rest[c] -= share * group.mechanisms[m][c];
    for (const auto& [number, mass] : impulses) group.rates[m][number] += share * mass;
  }
}

}  // namespace

std::vector<PointSource> merge_subfaults(const std::vector<PointSource>& subfaults,
                                         const Model& model, double corner, double tolerance) {
  const LowPass filter(corner);
  std::map<std::array<long, 5>, Group> groups;
  for (const PointSource& source : subfaults) {
    if (scalar_moment(source.moment) == 0) continue;
    const int layer = model.layer_at(source.position);
    // A wave's phase across a cube of size d errs by (k d)^2 / 24, and as much again through the
    // delay of the rupture. Speeds are rounded down to quarter octaves.
    const double speed_class =
        std::floor(4 * std::log2(model.medium(layer, source.position).slowest()));
    const double wavenumber =
        2 * std::numbers::pi * kTypicalFrequency * corner / std::exp2(speed_class / 4);
    const double size = std::sqrt(12 * tolerance) / wavenumber;
    std::array<long, 5> key{0, 0, 0, layer, std::lround(speed_class)};
    for (int axis = 0; axis < 3; ++axis) key[axis] = std::lround(source.position[axis] / size);
    add(groups[key], source, filter.impulses(source.time_function), tolerance / 10);
  }
  std::vector<PointSource> merged;
  for (const auto& [key, group] : groups) {
    for (std::size_t m = 0; m < group.mechanisms.size(); ++m) {
      PointSource& source = merged.emplace_back();
      for (int axis = 0; axis < 3; ++axis)
        source.position[axis] = group.weighted_position[axis] / group.moment;
      for (int c = 0; c < 6; ++c) source.moment[c] = group.moment * group.mechanisms[m][c];
      Sampled rate = filter.response(group.rates[m]);
      for (double& value : rate.values) value /= group.moment;
      source.time_function = std::move(rate);
    }
  }
  return merged;
}

}  // namespace tremula
