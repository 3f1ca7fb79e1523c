#include <Eigen/LU>
#include <algorithm>
#include <complex>
#include <memory>
#include <numbers>

#include "format1/parts.hpp"

namespace tremula::format1 {
namespace {

/// The relative errors of the fully discrete scheme for a harmonic wave along an axis.
struct WaveErrors {
  double crossing = 0;  ///< in amplitude and phase together, for each element crossed
  double receiver = 0;  ///< of the corrected value, at the worst point of an element
};

/// The relative L2 misfits that follow from `wave_errors` for a band of frequencies.
class DispersionTable {
 public:
  DispersionTable(const Scheme& scheme, double courant);

  /// After `travel_time` through elements that each take `crossing_time`, at a receiver.
  double path_misfit(const SourceBand& band, double crossing_time, double travel_time) const;

 private:
  WaveErrors at(double phase) const;

  std::vector<WaveErrors> errors_;
};

using Complex = std::complex<double>;

constexpr double kSmallestPhase = 0.125;
constexpr int kPointsPerOctave = 6;
constexpr int kOctaves = 8;
constexpr int kPointsOfWave = 12;

Eigen::VectorXd vector_of(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

WaveErrors wave_errors(const SbpOperator& sbp, int predictor_depth, double courant, double phase) {
  // For u_t + u_x = 0 with unit inflow and the predictor's mean m = T q, a step is
  //   (exp(i omega dt) - 1) q = -dt (D m + lift_0 (1 - e_0 . m)).
  const int n = sbp.size;
  const Eigen::MatrixXd derivative =
      Eigen::Map<const Eigen::MatrixXd>(sbp.derivative.data(), n, n).transpose();
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(n, n);
  Eigen::MatrixXd mean = identity;
  for (int j = predictor_depth + 1; j >= 2; --j)
    mean = (identity - courant / j * derivative.lazyProduct(mean)).eval();
  const Eigen::VectorXd lift = vector_of(sbp.lift[0]);
  const Eigen::MatrixXd upwind = derivative - lift * vector_of(sbp.extrapolation[0]).transpose();
  const Eigen::MatrixXcd system =
      (std::polar(1.0, phase * courant) - 1.0) / courant * identity + upwind.lazyProduct(mean);
  const Eigen::VectorXcd start = system.partialPivLu().solve(-lift.cast<Complex>());
  const Eigen::VectorXcd solution = mean.lazyProduct(start);

  const auto value_at = [&](double x) { return vector_of(sbp.basis(x)).dot(solution); };
  WaveErrors errors{std::abs(value_at(1) - std::polar(1.0, -phase)), 0};
  const Complex jump = 1.0 - value_at(0);
  for (int i = 0; i <= kPointsOfWave; ++i) {
    const double x = 1.0 * i / kPointsOfWave;
    const Complex error = value_at(x) - std::polar(1.0, -phase * x);

    errors.receiver = std::max(errors.receiver, std::abs(error + sbp.correction(0, x) * jump));
  }
  return errors;
}

DispersionTable::DispersionTable(const Scheme& scheme, double courant) {
  const SbpOperator sbp(scheme.nodes, scheme.degree);
  for (int i = 0; i <= kOctaves * kPointsPerOctave; ++i) {
    errors_.push_back(wave_errors(sbp, scheme.predictor_depth, courant,
                                  kSmallestPhase * std::exp2(1.0 * i / kPointsPerOctave)));
  }
}

WaveErrors DispersionTable::at(double phase) const {
  const double index = kPointsPerOctave * std::log2(phase / kSmallestPhase);
  if (index >= kOctaves * kPointsPerOctave) return {1, 1};
  // Errors are nearly powers of the phase. Under the table they fall at least as its cube.
  const double scale = std::min(1.0, std::pow(phase / kSmallestPhase, 3));
  const auto i = static_cast<std::size_t>(std::max(index, 0.0));
  const double fraction = std::max(index, 0.0) - static_cast<double>(i);
  const auto between = [&](double WaveErrors::*error) {
    return std::min(1.0, scale * std::pow(errors_[i].*error, 1 - fraction) *
                             std::pow(errors_[i + 1].*error, fraction));
  };
  return {between(&WaveErrors::crossing), between(&WaveErrors::receiver)};
}

double DispersionTable::path_misfit(const SourceBand& band, double crossing_time,
                                    double travel_time) const {
  double sum = 0;
  for (std::size_t i = 0; i < band.omega.size(); ++i) {
    const WaveErrors errors = at(band.omega[i] * crossing_time);
    // The error is mostly damping, so it saturates at the whole wave.
    const double path = -std::expm1(-errors.crossing * travel_time / crossing_time);
    sum += band.power[i] * std::min(1.0, path * path + errors.receiver * errors.receiver);
  }
  return std::sqrt(sum);
}

/// The step of a cube of a Poisson solid, over that of a shear wave in one dimension.
constexpr double kTypicalStep = 0.27;
/// Guided waves spread in two dimensions, and outgrow the rest of a seismogram by up to this.
constexpr double kGuidedGain = 4;
/// Surface and interface waves travel at about 0.92 of the shear speed, and the flux damps their
/// motion along the path as it does a P wave's. Together that is like a shear wave this slow.
constexpr double kGuidedSpeed = 0.87;
constexpr double kSpeedRatio = 1.1;

/// The largest crossing time whose misfit, which grows with it, stays within the budget.
template <class Misfit>
double largest_within(double budget, const SourceBand& band, const Misfit& misfit) {
  const double period = 2 * std::numbers::pi / band.mean_omega();
  Interval log_time{std::log(1e-4 * period), std::log(10 * period)};
  for (int i = 0; i < 13; ++i) {
    (misfit(std::exp(log_time.at(0.5))) > budget ? log_time.high : log_time.low) = log_time.at(0.5);
  }
  return std::exp(log_time.low);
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

class WaveSizes {
 public:
  WaveSizes(const Model& model, const Strata& strata, SourceBand band, const Scheme& scheme,
            double budget);

  /// The longest that a wave may take to cross an element along an axis.
  double crossing_time() const { return crossing_time_; }

  /// The largest horizontal and vertical sizes between two reference heights, for a shear speed.
  std::array<double, 2> sizes(double speed, const Interval& heights) const;

 private:
  struct Path {
    double length;
    double alignment;  ///< the largest component of its direction on the map
  };

  void find_paths(const Model& model);
  double tunnelling_time(double speed, const Interval& heights) const;
  double width(double speed, const Interval& heights) const;
  double crossing_time_for(double travel_time) const;
  double width_for(double speed, double tunnelling_time) const;

  DispersionTable table_;
  SourceBand band_;
  std::vector<Slice> slices_;
  double budget_;
  double duration_;
  std::vector<Path> paths_;
  /// Empty unless the layers are flat and uniform, so that waves keep their horizontal slowness.
  std::vector<double> source_heights_;
  /// The heights of the layers that waves cross once, on their way into an absorbing layer.
  std::vector<Interval> exits_;
  double crossing_time_ = 0;
};

WaveSizes::WaveSizes(const Model& model, const Strata& strata, SourceBand band,
                     const Scheme& scheme, double budget)
    : table_(scheme, kTypicalStep * unit_step(scheme)),
      band_(std::move(band)),
      slices_(strata.slices),
      budget_(budget),
      duration_(duration_of_waves(model)),
      paths_{{kInfinity, 1}} {
  if (is_open(model)) {
    if (strata.reliefs.empty() && strata.tilt.is_level() &&
        std::ranges::all_of(model.layers, [](const Layer& layer) {
          return layer.uniform && !layer.is_absent &&
                 (layer.physics == Physics::kSolid || layer.physics == Physics::kFluid);
        })) {
      for (const PointSource& source : model.sources) source_heights_.push_back(source.position[2]);
      if (model.has_pml(kBottomFace)) exits_.push_back(slices_.back().heights);
      if (model.has_pml(kTopFace)) exits_.push_back(slices_.front().heights);
    }
    find_paths(model);
  }
  const double slowest = std::ranges::min(slices_, {}, &Slice::slowest_vs).slowest_vs;
  const double travel =
      std::min(duration_, std::ranges::max(paths_, {}, &Path::length).length / slowest);
  crossing_time_ = crossing_time_for(travel);
}

double WaveSizes::crossing_time_for(double travel_time) const {
  return largest_within(budget_, band_,
                        [&](double time) { return table_.path_misfit(band_, time, travel_time); });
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

double WaveSizes::width_for(double speed, double tunnelling_time) const {
  SourceBand excited = band_;
  for (std::size_t i = 0; i < band_.omega.size(); ++i) {
    excited.power[i] *=
        std::pow(std::min(1.0, kGuidedGain * std::exp(-band_.omega[i] * tunnelling_time)), 2);
  }
  return speed * largest_within(budget_, band_, [&](double time) {
           double worst = 0;
           for (const auto& [length, alignment] : paths_) {
             // An axis sees only its own components of the wavenumber and of the path.
             const double travel = std::min(length / speed, duration_) * alignment * alignment;
             worst = std::max(worst, table_.path_misfit(excited, time * alignment, travel));
           }
           return worst;
         });
}

std::array<double, 2> WaveSizes::sizes(double speed, const Interval& heights) const {
  const double horizontal = width(kGuidedSpeed * speed, heights);
  const double vertical = speed * crossing_time_;
  if (std::ranges::find(exits_, heights) == exits_.end()) return {horizontal, vertical};
  // What stays in such a layer for longer is evanescent, and varies no faster than along it.
  const double passing = speed * crossing_time_for(2 * heights.length() / speed);
  return {horizontal, std::max(vertical, std::min(passing, horizontal))};
}

double WaveSizes::width(double speed, const Interval& heights) const {
  if (source_heights_.empty()) return speed * crossing_time_;
  double size = kInfinity;
  for (int i = 0;; ++i) {
    const double trial = speed * std::pow(kSpeedRatio, i);
    const double time = tunnelling_time(trial, heights);
    size = std::min(size, width_for(trial, time));
    if (time == 0) return size;
  }
}

}  // namespace

void size_for_waves(const Model& model, const Strata& strata, const SourceBand& band,
                    const Scheme& scheme, double budget, Sizing& sizing) {
  const auto waves = std::make_shared<const WaveSizes>(model, strata, band, scheme, budget);
  sizing.crossing_time = waves->crossing_time();
  sizing.wave_sizes = [waves](double speed, const Interval& heights) {
    return waves->sizes(speed, heights);
  };
}

}  // namespace tremula::format1
