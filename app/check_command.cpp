#include "app/check_command.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/machine.hpp"
#include "planning/activity.hpp"

namespace tremula {
namespace {

constexpr double kMostElementsToBuild = 200'000;
/// MPI's own buffers on each of several ranks, and the writers' at the end.
constexpr double kBytesOfMpi = 8e6;
constexpr double kBytesOfWriters = 6e6;
/// Output, hanging faces and partly filled batches, over the kernels' time.
constexpr double kOverheadOfRun = 1.15;
/// With fewer elements than this on a rank, more ranks do not help.
constexpr double kFewestElementsOnRank = 32;

Activity activity_of(const Plan& plan) {
  return plan.adaptation ? expected_activity(plan, *plan.adaptation) : Activity();
}

double output_bytes(const Problem& problem, const Forecast& forecast) {
  constexpr double kBytesOfText = 16;
  constexpr double kBytesOfVtkPoint = 65;
  constexpr double kBytesOfReport = 3e5;
  const OutputSpec& output = problem.scenario.output;
  double columns = 0;
  for (const Quantity quantity : kAllQuantities)
    columns += output.quantities[quantity] ? Sample()[quantity].size() : 0;
  const double binary_formats =
      std::count(output.formats.begin() + kSac, output.formats.end(), true);
  double bytes = kBytesOfReport + 8 * kBytesOfVtkPoint / 3 * forecast.elements +
                 4.0 * problem.map_grid.count() *
                     (std::ranges::count(output.peaks, true) + output.periods.size()) +
                 1.0 * sample_count(problem.sample_interval, problem.scenario.end_time) *
                     problem.built.sites.size() *
                     ((output.formats[kCsv] ? kBytesOfText * (columns + 0.5) : 0) +
                      4 * binary_formats * columns);
  const int degree = problem.plan.scheme.degree;
  for (const View& view : output.views) {
    const double points =
        view.kind == View::Kind::kVolume
            ? forecast.core_elements * problem.plan.scheme.nodes_per_element()
            : 1.5 * std::pow(forecast.core_elements, 2.0 / 3) * std::pow(2 * degree + 1, 2);
    bytes +=
        kBytesOfVtkPoint * points * (1 + std::floor(problem.scenario.end_time / view.interval));
  }
  return bytes;
}

std::string size_text(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.3g} MB", bytes / 1e6)
                     : fmt::format("{:.4g} GB", bytes / 1e9);
}

SummaryLine cost_line(const Expectation& expectation) {
  const double seconds = expectation.seconds;
  return {"expected",
          fmt::format("{} on processors like this one; {} of memory in all, {} of output, {} for "
                      "each checkpoint",
                      seconds < 600 ? fmt::format("{:.3g} s", seconds)
                                    : fmt::format("{:.3g} hours", seconds / 3600),
                      size_text(expectation.memory_bytes), size_text(expectation.output_bytes),
                      size_text(expectation.checkpoint_bytes))};
}

Expectation expect_with_time(const Problem& problem, const Forecast& forecast, int ranks,
                             double setup_seconds) {
  Expectation expectation = expect(problem, forecast, ranks);
  const double useful_ranks =
      std::clamp(forecast.elements / kFewestElementsOnRank, 1.0, 1.0 * ranks);
  expectation.seconds =
      setup_seconds + kOverheadOfRun * activity_of(problem.plan).time * forecast.work *
                          seconds_per_node_update(problem.plan.scheme) / useful_ranks;
  return expectation;
}

}  // namespace

Expectation expect(const Problem& problem, const Forecast& forecast, int ranks) {
  const Scheme& scheme = problem.plan.scheme;
  const double real = scheme.precision == Precision::kSingle ? sizeof(float) : sizeof(double);
  const double samples = 1.0 * sizeof(Sample) *
                         sample_count(problem.sample_interval, problem.scenario.end_time) *
                         problem.built.sites.size();
  const double pixels =
      problem.map_grid.count() * Shaking::bytes_per_point(problem.scenario.output.periods.size());
  // Each rank is about a cube, and keeps a trace for either direction on its six sides.
  const double halo = ranks == 1 ? 0
                                 : 6 * std::pow(forecast.elements / ranks, 2.0 / 3) * 2 *
                                       kFrameTrace * std::pow(scheme.degree + 1, 2) * real;
  const double each_rank = resident_memory() + halo + (ranks > 1 ? kBytesOfMpi : 0);
  return {
      ranks,
      std::max(ranks * peak_memory(),
               ranks * each_rank + activity_of(problem.plan).peak_memory * forecast.solver_bytes +
                   4 * samples + pixels + kBytesOfWriters),
      output_bytes(problem, forecast), real * forecast.unknowns + samples + pixels};
}

void check_command(const ScenarioOptions& options, int ranks, bool as_json,
                   const Communicator& communicator, const Console& console) {
  const Stopwatch stopwatch;
  const bool is_elsewhere = ranks > communicator.size();
  const double usable = usable_memory(communicator);
  const double memory = is_elsewhere ? kHuge / 1e9 : usable;
  Problem problem = pose(read_together(options, communicator), communicator, memory);
  const auto print = [&](std::vector<SummaryLine> lines, std::vector<std::string> notes,
                         const Expectation& expectation) {
    lines.push_back(cost_line(expectation));
    if (expectation.memory_bytes > usable)
      notes.push_back(fmt::format("this machine has only {} of memory", size_text(usable)));
    print_summary(lines, notes, console.out);
  };
  if (const Forecast forecast = is_elsewhere ? sampled_forecast(problem.plan) : Forecast();
      forecast.elements > kMostElementsToBuild) {
    const Expectation expectation = expect_with_time(problem, forecast, ranks, stopwatch.seconds());
    if (as_json) {
      console.out << check_record(problem, forecast, expectation);
      return;
    }
    std::vector<SummaryLine> lines = summary_of(problem, ranks);
    lines.push_back(
        {"mesh", fmt::format("about {:.3g} elements and {:.3g} node updates, from a sample",
                             forecast.elements, forecast.node_updates)});
    return print(lines, problem.notes, expectation);
  }
  const Setup setup = set_up(std::move(problem), communicator, memory);
  const Expectation expectation =
      expect_with_time(setup, setup.forecast, ranks, stopwatch.seconds());
  if (as_json) {
    console.out << check_record(setup, expectation);
  } else {
    print(summary_of(setup, ranks), setup.notes, expectation);
  }
}

}  // namespace tremula
