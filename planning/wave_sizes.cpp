#include "planning/wave_sizes.hpp"

#include <algorithm>
#include <numbers>

#include "ader/elements/step_limit.hpp"
#include "planning/site_response.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

/// The step of a cube of a Poisson solid, over that of a shear wave in one dimension.
constexpr double kTypicalStep = 0.27;
constexpr double kSpeedRatio = 1.1;

DispersionTable table_for(const Scheme& scheme) {
  return {scheme, kTypicalStep * courant_limit(scheme.nodes, scheme.degree)};
}

double duration_of_waves(const Model& model) {
  double onset = model.sources.empty() ? 0 : model.end_time;
  for (const PointSource& source : model.sources)
    onset = std::min(onset, std::max(0.0, support(source.time_function).at(0.25)));
  return model.end_time - onset;
}

/// Whether waves pass each receiver once, and leave.
bool is_open(const Model& model) {
  return !model.has_closed_side() && !model.sources.empty() && !model.receivers.empty();
}

}  // namespace

WaveSizes::WaveSizes(const Model& model, const Strata& strata, SourceBand band,
                     const Scheme& scheme, double budget)
    : table_(table_for(scheme)),
      band_(std::move(band)),
      slices_(strata.slices),
      budget_(budget),
      duration_(duration_of_waves(model)),
      paths_{{kInfinity, 1}} {
  if (is_open(model)) {
    if (model.has_only_flat_layers()) {
      for (const PointSource& source : model.sources) source_heights_.push_back(source.position[2]);
      if (model.has_pml(kBottomFace)) exits_.push_back(slices_.back().heights);
      if (model.has_pml(kTopFace)) exits_.push_back(slices_.front().heights);
      find_guided_speeds(model, strata);
    }
    find_paths(model);
  }
  const double slowest = std::ranges::min(slices_, {}, &Slice::slowest_vs).slowest_vs;
  travel_time_ = std::min(duration_, std::ranges::max(paths_, {}, &Path::length).length / slowest);
  crossing_time_ = crossing_time_for(table_, travel_time_);
  for (int degree = 0; degree < scheme.degree; ++degree) {
    Scheme lower = scheme;
    lower.degree = degree;
    size_ratios_.push_back(
        degree == 0 ? 0 : crossing_time_for(table_for(lower), travel_time_) / crossing_time_);
  }
}

double WaveSizes::crossing_time_for(const DispersionTable& table, double travel_time) const {
  return largest_within(budget_, band_,
                        [&](double time) { return table.path_misfit(band_, time, travel_time); });
}

/// Keeps the paths that no other beats in both length and alignment.
void WaveSizes::find_paths(const Model& model) {
  paths_.clear();
  for (const PointSource& source : model.sources) {
    for (const Receiver& receiver : model.receivers) {
      const double east = std::abs(receiver.position[0] - source.position[0]);
      const double north = std::abs(receiver.position[1] - source.position[1]);
      const bool is_straight = !source_heights_.empty() && east + north > 0;
      const Path path{distance(source.position, receiver.position),
                      is_straight ? std::max(east, north) / std::hypot(east, north) : 1};
      const auto beats = [](const Path& a, const Path& b) {
        return a.length >= b.length && a.alignment >= b.alignment - 1e-3;
      };
      if (std::ranges::any_of(paths_, [&](const Path& kept) { return beats(kept, path); }))
        continue;
      std::erase_if(paths_, [&](const Path& kept) { return beats(path, kept); });
      paths_.push_back(path);
    }
  }
}

/// Near its resonance a soft layer guides waves that are far longer than its own S waves.
void WaveSizes::find_guided_speeds(const Model& model, const Strata& strata) {
  const auto solid = std::span(model.layers).subspan(model.ground_layer());
  if (model.boundaries[kTopFace].normal <= 0 || !model.has_pml(kBottomFace) ||
      std::ranges::count(solid, Physics::kSolid, &Layer::physics) < std::ssize(solid))
    return;
  std::vector<Slice> slices = solid_slices(model, strata);
  ground_ = slices.front().heights.high;
  // A stiff lid speeds up Love's waves, but bends with Rayleigh's.
  for (std::size_t i = slices.size() - 1; i > 0; --i)
    slices[i - 1].slowest_vs = std::min(slices[i - 1].slowest_vs, slices[i].slowest_vs);
  for (const double omega : band_.omega)
    guided_speeds_.push_back(fitted::kRayleighOverLove * love_speed(slices, omega));
}

/// A wave of that horizontal speed is evanescent in faster rock. On its way from the nearest source
/// to the heights it decays by exp(-omega times this).
double WaveSizes::tunnelling_time(double speed, const Interval& heights) const {
  double least = source_heights_.empty() ? 0 : kInfinity;
  for (const double source : source_heights_) {
    const auto [low, high] = std::minmax({source, std::clamp(source, heights.low, heights.high)});
    double time = 0;
    for (const Slice& slice : slices_) {
      const double thickness =
          std::min(high, slice.heights.high) - std::max(low, slice.heights.low);
      const double square = std::pow(speed, -2) - std::pow(slice.slowest_vs, -2);
      if (thickness > 0 && square > 0) time += thickness * std::sqrt(square);
    }
    least = std::min(least, time);
  }
  return least;
}

double WaveSizes::width_for(double speed, double tunnelling_time, bool is_in_ground) const {
  SourceBand excited = band_;
  for (std::size_t i = 0; i < band_.omega.size(); ++i) {
    excited.power[i] *= std::pow(
        std::min(1.0, fitted::kGuidedGain * std::exp(-band_.omega[i] * tunnelling_time)), 2);
    if (is_in_ground) excited.omega[i] *= std::min(1.0, speed / guided_speeds_[i]);
  }
  return speed * largest_within(budget_, band_, [&](double time) {
           double worst = 0;
           for (const auto& [length, alignment] : paths_) {
             // An axis sees only its own components of the wavenumber and of the path.
             const double travel = std::min(length / speed, duration_) * alignment * alignment;
             worst = std::max(worst, table_.path_misfit(excited, time * alignment, travel,
                                                        fitted::kShareOfWorstPoint));
           }
           return worst;
         });
}

std::array<double, 2> WaveSizes::sizes(double speed, const Interval& heights) const {
  const double horizontal = width(fitted::kGuidedSpeed * speed, heights);
  const double vertical = speed * crossing_time_;
  if (std::ranges::find(exits_, heights) == exits_.end()) return {horizontal, vertical};
  // What stays in such a layer for longer is evanescent, and varies no faster than along it.
  const double passing = speed * crossing_time_for(table_, 2 * heights.length() / speed);
  return {horizontal, std::max(vertical, std::min(passing, horizontal))};
}

double WaveSizes::width(double speed, const Interval& heights) const {
  if (source_heights_.empty()) return speed * crossing_time_;
  double size = kInfinity;
  for (int i = 0;; ++i) {
    const double trial = speed * std::pow(kSpeedRatio, i);
    const double time = tunnelling_time(trial, heights);
    size = std::min(size, width_for(trial, time, heights.high <= ground_));
    if (time == 0) return size;
  }
}

}  // namespace tremula
