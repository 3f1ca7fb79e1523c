#include "app/misfit_estimate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "amr/together.hpp"
#include "app/stop_request.hpp"
#include "planning/companion.hpp"
#include "signal/spectrum.hpp"

namespace tremula {
namespace {

constexpr std::int64_t kPollsOfCompanion = 50;
/// Of the wall time, what is left for the report.
constexpr double kShareForReport = 0.03;
/// Of the companion, in the shortest period.
constexpr double kSamplesOfCompanion = 8;
/// In the band's highest frequency: from where on a pulse has nothing left.
constexpr double kStartOfNoise = 2;
/// In shortest periods: the record's end fades over so many, lest it leak into that range.
constexpr double kFadeOfRecord = 2;

/// The sum of the squares of the part of `series` above that frequency.
double squares_over(const Seismogram& series, double frequency) {
  double squares = 0;
  for (int c = 0; c < 3; ++c) {
    const ComplexSeries spectrum = component_spectrum(series, c, 0);
    const auto size = static_cast<double>(spectrum.size());
    for (std::size_t k = 0; 2 * k < spectrum.size(); ++k) {
      if (static_cast<double>(k) > frequency * size * series.interval)
        squares += 2 * std::norm(spectrum[k]) / size;
    }
  }
  return squares;
}

Seismogram faded(Seismogram series, double duration) {
  const double end = series.time(series.velocity.size());
  for (std::size_t i = 0; i < series.velocity.size(); ++i) {
    const double left = std::min(1.0, (end - series.time(i)) / duration);
    series.velocity[i] =
        scaled(std::pow(std::sin(std::numbers::pi / 2 * left), 2), series.velocity[i]);
  }
  return series;
}

/// The companion has every `stride`th sample. One that has blown up is as far off as can be.
CompanionGap gap_between(const SampleSeries& own, const SampleSeries& companion, std::size_t stride,
                         const Setup& setup) {
  if (companion.size() * stride < own.size()) return {kInfinity};
  Seismogram gaps{{}, 0, static_cast<double>(stride) * setup.sample_interval, {}};
  double of_gaps = 0;
  double squares = 0;
  for (std::size_t i = 0; i < own.size(); i += stride) {
    const Vec3 velocity = own[i].motion[kVelocity];
    Vec3& gap = gaps.velocity.emplace_back(companion[i / stride].motion[kVelocity]);
    for (int c = 0; c < 3; ++c) gap[c] -= velocity[c];
    of_gaps += dot(gap, gap);
    squares += dot(velocity, velocity);
  }
  if (squares == 0) return {};
  const double period = setup.plan.shortest_period;
  const double high = squares_over(gaps, 0.5 / period);
  const double noise = squares_over(faded(gaps, kFadeOfRecord * period), kStartOfNoise / period);
  return {std::sqrt(std::max(0.0, of_gaps - high) / squares), std::sqrt(high / squares),
          std::sqrt(noise / squares)};
}

/// Returns what stopped it, if anything did.
std::string step_to_end(Simulation& simulation, const Discretisation& d, const JobLimits& limits,
                        const Stopwatch& wall) {
  const Communicator& communicator = d.communicator();
  const std::int64_t between_regrids = simulation.cycles_between_regrids();
  const std::int64_t span =
      between_regrids > 0 ? between_regrids : 1 + d.clusters.cycles / kPollsOfCompanion;
  for (std::int64_t left = d.clusters.cycles; left > 0; left -= span) {
    const Stopwatch stepping;
    simulation.solver().advance(std::min(span, left));
    if (left <= span) break;
    if (between_regrids > 0) simulation.regrid(limits.memory);
    if (std::string stop = communicator.first_nonempty(stop_request()); !stop.empty()) return stop;
    if (limits.wall_seconds && communicator.max(wall.seconds() + 2 * stepping.seconds()) >
                                   (1 - kShareForReport) * *limits.wall_seconds)
      return "the wall-time limit";
  }
  return {};
}

}  // namespace

MisfitEstimate estimate_misfits(const Setup& setup, const Results& results, const JobLimits& limits,
                                const Stopwatch& wall) {
  const Model& model = setup.built.model;
  if (!setup.scenario.estimates_misfit || model.sources.empty() || model.receivers.empty())
    return {};
  if (!model.faults.empty()) return {{}, "a rupture radiates beyond any band"};
  std::optional<Plan> plan = companion_of(setup.plan, setup.scenario.request);
  if (!plan) return {{}, fmt::format("no degree is lower than {}", kMinDegree)};
  RecordingRequest recording = recording_for(setup);
  recording.quantities = RecordingRequest().quantities;
  recording.has_gradient = false;
  const double finest = std::min(setup.plan.shortest_period, setup.scenario.end_time);
  const std::size_t stride = std::max<std::size_t>(
      1, static_cast<std::size_t>(finest / kSamplesOfCompanion / setup.sample_interval));
  recording.sample_interval *= static_cast<double>(stride);
  plan->model.end_time = recording.span.high;
  const Communicator& communicator = setup.discretisation.communicator();
  std::vector<double> estimates(model.receivers.size());
  try {
    Discretisation d = discretise(*plan, communicator, limits.memory);
    Simulation simulation(*plan, d, recording);
    if (const std::string stop = step_to_end(simulation, d, limits, wall); !stop.empty())
      return {{}, "its companion run was stopped by " + stop};
    gather_samples(setup, simulation.recorders(), kHuge, estimates.size(),
                   [&](std::size_t r, const SampleSeries& samples) {
                     estimates[r] = extrapolated_misfit(
                         setup.plan, setup.scenario.request,
                         gap_between(results.samples[r], samples, stride, setup));
                   });
  } catch (const InputError& error) {
    return {{}, error.what()};
  } catch (const SharedFailure& failure) {
    return {{}, failure.what()};
  }
  communicator.sum_in_place(estimates);
  return {estimates, {}};
}

std::string verdict_on(const Setup& setup, const std::vector<double>& estimates) {
  const auto worst = std::ranges::max_element(estimates);
  const double request = setup.scenario.request.accuracy;
  std::string text = fmt::format("about {:.2g} % at the worst receiver, {}", 100 * *worst,
                                 setup.built.sites[worst - estimates.begin()].requested.name);
  if (*worst <= request || setup.scenario.request.sizes.everywhere) return text;
  return text + fmt::format(
                    "; {} of {} receivers may miss the request of {:g} %. mesh.retries refines and "
                    "runs again",
                    std::ranges::count_if(estimates, [&](double e) { return e > request; }),
                    estimates.size(), 100 * request);
}

}  // namespace tremula
