#include "planning/activity.hpp"

#include <algorithm>
#include <numeric>
#include <random>

namespace tremula {
namespace {

constexpr int kPlacesInSheet = 64;
constexpr int kMoments = 50;
/// Over that of fine cells: about an eighth in memory, and with their hanging faces in time too.
constexpr double kCostOfCoarseCells = 0.12;
/// Regrids, and batches that are partly filled.
constexpr double kOverhead = 1.15;
/// Over that of S waves.
constexpr double kSpeedOfSurfaceWaves = 0.9;

/// When the waves come to a place and have passed it, and when it ceases to matter.
struct Visit {
  double onset = kHuge;
  double calm = -kHuge;
  double release = kHuge;

  double cost_at(double time) const {
    if (time < onset || time > release) return 0;
    return time < calm ? 1 : kCostOfCoarseCells;
  }
};

class Timetable {
 public:
  Timetable(const Plan& plan, const Adaptation& adaptation)
      : model_(plan.model),
        sources_(model_.some_sources()),
        releases_(adaptation.releases),
        calms_(adaptation.levels > 0 && !model_.has_closed_side()),
        fastest_(std::ranges::max(plan.speeds, {}, &SheetSpeeds::fastest_vp).fastest_vp),
        slowest_(kSpeedOfSurfaceWaves *
                 std::ranges::min(plan.speeds, {}, &SheetSpeeds::slowest_vs).slowest_vs),
        margin_(plan.shortest_period),
        precursor_(adaptation.precursor_periods * margin_) {}

  Visit at(const Vec3& place) const {
    Visit visit;
    for (const PointSource& source : sources_) {
      const Interval active = support(source.time_function);
      const double away = source.distance_to(place);
      visit.onset = std::min(visit.onset, active.low + away / fastest_ - margin_);
      visit.calm = calms_ ? std::max(visit.calm, active.high + away / slowest_ + margin_) : kHuge;
    }
    if (!releases_) return visit;
    visit.release =
        model_.end_time - model_.distance_to_nearest_receiver(place) / fastest_ + precursor_;
    return visit;
  }

 private:
  const Model& model_;
  std::vector<PointSource> sources_;
  bool releases_;
  bool calms_;
  double fastest_;
  double slowest_;
  double margin_;
  double precursor_;
};

}  // namespace

Activity expected_activity(const Plan& plan, const Adaptation& adaptation) {
  const Model& model = plan.model;
  if (model.sources.empty() || !model.faults.empty()) return {kOverhead, 1};
  const Timetable timetable(plan, adaptation);
  // Unlike a distribution's, the engine's own numbers are the same in every standard library.
  std::minstd_rand random(1);
  const auto within = [&](const Interval& span) {
    return span.at(static_cast<double>(random()) / std::minstd_rand::modulus);
  };
  std::array<double, kMoments> costs{};
  double total = 0;
  for (std::size_t s = 0; s < plan.speeds.size(); ++s) {
    const Sheet& sheet = plan.brick.sheets[s];
    const double weight = std::ldexp(1, 3 * sheet.wave_level() + sheet.spare_levels);
    for (int i = 0; i < kPlacesInSheet; ++i) {
      const Visit visit = timetable.at(
          {within(model.domain[0]), within(model.domain[1]),
           within({plan.brick.seams[s].reference, plan.brick.seams[s + 1].reference})});
      for (int m = 0; m < kMoments; ++m)
        costs[m] += weight * visit.cost_at(model.end_time * (m + 0.5) / kMoments);
      total += weight;
    }
  }
  return {kOverhead * std::accumulate(costs.begin(), costs.end(), 0.0) / (kMoments * total),
          std::ranges::max(costs) / total};
}

}  // namespace tremula
