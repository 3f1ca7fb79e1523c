#include "app/misfit_estimate.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "amr/together.hpp"
#include "app/stop_request.hpp"
#include "planning/companion.hpp"

namespace tremula {
namespace {

constexpr std::int64_t kPollsOfCompanion = 50;
/// Of the wall time, what is left for the report.
constexpr double kShareForReport = 0.03;

/// Relative to the run's own velocity. A companion that has blown up is as far off as can be.
double difference_between(const SampleSeries& own, const SampleSeries& companion) {
  if (companion.size() < own.size()) return kHuge;
  double gaps = 0;
  double squares = 0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    const Vec3 velocity = own[i].motion[kVelocity];
    gaps += std::pow(distance(velocity, companion[i].motion[kVelocity]), 2);
    squares += dot(velocity, velocity);
  }
  return squares > 0 ? std::sqrt(gaps / squares) : 0;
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
  std::optional<Plan> plan = companion_of(setup.plan);
  if (!plan) return {{}, fmt::format("no degree is lower than {}", kMinDegree)};
  RecordingRequest recording = recording_for(setup);
  recording.quantities = RecordingRequest().quantities;
  recording.has_gradient = false;
  plan->model.end_time = recording.span.high;
  const Communicator& communicator = setup.discretisation.communicator();
  std::vector<SampleSeries> samples;
  try {
    Discretisation d = discretise(*plan, communicator, limits.memory);
    Simulation simulation(*plan, d, recording);
    if (const std::string stop = step_to_end(simulation, d, limits, wall); !stop.empty())
      return {{}, "its companion run was stopped by " + stop};
    samples = gather_samples(setup, simulation.recorders(), kHuge);
  } catch (const InputError& error) {
    return {{}, error.what()};
  } catch (const SharedFailure& failure) {
    return {{}, failure.what()};
  }
  std::vector<double> estimates(samples.size());
  for (std::size_t r = 0; r < samples.size() && communicator.is_root(); ++r)
    estimates[r] = extrapolated_misfit(setup.plan.scheme.degree,
                                       difference_between(results.samples[r], samples[r]));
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
