#include "signal/convergence.hpp"

#include <algorithm>

#include "signal/misfit.hpp"

namespace tremula {
namespace {

constexpr double kSlowestContraction = 0.75;
/// A change this small is round-off in single precision, and says nothing of the trend.
constexpr double kRoundOff = 1e-5;

std::vector<double> distances(const std::vector<Seismogram>& coarse,
                              const std::vector<Seismogram>& fine) {
  std::vector<double> result;
  for (std::size_t r = 0; r < fine.size(); ++r) result.push_back(relative_l2(coarse[r], fine[r]));
  return result;
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

}  // namespace

Convergence estimate_errors(const std::vector<std::vector<Seismogram>>& levels,
                            double planned_contraction, double promised) {
  const std::size_t last = levels.size() - 1;
  const std::vector<double> changes = distances(levels[last - 1], levels[last]);
  Convergence result;
  const bool as_promised = std::ranges::max(changes) <= promised;
  if (last >= 2 && !as_promised && median(changes) > kRoundOff) {
    // The median, because a receiver that the waves have barely reached holds only noise.
    result.contraction = median(changes) / median(distances(levels[last - 2], levels[last - 1]));
    result.converges = *result.contraction <= kSlowestContraction;
  }
  const double ratio =
      std::min(std::max(result.contraction.value_or(0), planned_contraction), kSlowestContraction);

  for (const std::vector<Seismogram>& level : levels) {
    std::vector<double> errors = distances(level, levels[last]);
    for (std::size_t r = 0; r < errors.size(); ++r)
      errors[r] = std::hypot(errors[r], changes[r] * ratio / (1 - ratio));
    result.errors.push_back(std::move(errors));
  }
  return result;
}

}  // namespace tremula
