#include "ader/observers/coda.hpp"

#include <algorithm>
#include <span>

namespace tremula {
namespace {

constexpr double kStagesInSilence = 24;
constexpr int kFewestReadingsInStage = 2;
/// A level is the greatest of so many stages, which is a quarter of the silence.
constexpr std::size_t kStagesInLevel = 6;

/// Strain energy that turns kinetic can double it.
constexpr double kAlarmingRise = 5;
/// What must be left of the rise without its largest jump, which a regrid may have made.
constexpr double kSteadyRise = 3;
/// A loud coda needs this part of both, once the silence has outlasted the sources so many times. A
/// level then spans a whole swing of any mode that they excite.
constexpr double kShareIfLoud = 0.5;
constexpr double kLongSilence = 3;

}  // namespace

void Coda::add(double time, double kinetic_energy) {
  if (stages.empty() || (readings_in_stage >= kFewestReadingsInStage &&
                         time - stage_start >= (time - start) / kStagesInSilence)) {
    stages.push_back(0);
    stage_start = time;
    readings_in_stage = 0;
  }
  stages.back() = std::max(stages.back(), kinetic_energy);
  ++readings_in_stage;
}

std::optional<double> Coda::growth(double floor, double loud) const {
  std::vector<double> records;  // the lowest level, and the greatest value up to each later stage
  for (std::size_t next = kStagesInLevel; next < stages.size(); ++next) {
    const double level = std::max(
        floor, std::ranges::max(std::span(stages).subspan(next - kStagesInLevel, kStagesInLevel)));
    if (records.empty() || level <= records.front()) records.assign(2, level);
    records.push_back(std::max(records.back(), stages[next]));
  }
  if (records.empty() || records.front() <= 0 || stages.back() < records.back()) return {};
  // A jump may straddle two stages.
  double jump = 1;
  for (std::size_t i = 2; i < records.size(); ++i)
    jump = std::max(jump, records[i] / records[i - 2]);
  const double rise = records.back() / records.front();
  const double share =
      records.back() > loud && stage_start - start > kLongSilence * start ? kShareIfLoud : 1;
  if (rise < share * kAlarmingRise || rise < share * kSteadyRise * jump) return {};
  return rise;
}

}  // namespace tremula
