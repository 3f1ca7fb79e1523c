#include "app/check_command.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "amr/together.hpp"
#include "app/machine.hpp"
#include "app/report.hpp"
#include "io/writers/signed_drawing.hpp"
#include "planning/activity.hpp"

namespace tremula {
namespace {

constexpr double kShareOfCompanion = 0.2;
constexpr double kMostElementsToBuild = 200'000;
/// MPI's own buffers on each of several ranks, and the writers' at the end.
constexpr double kBytesOfMpi = 8e6;
constexpr double kBytesOfWriters = 6e6;
constexpr double kBytesOfReceiver = 4000;
constexpr double kBytesOfReceiverPerNode = 24;
/// With maps and the watch on the energy, over the steps' time.
constexpr double kOverheadOfRun = 1.08;
/// With hanging faces, partly filled batches and slower memory, over a small plain block's time.
constexpr double kOverheadOfMesh = 1.5;
/// In a cycle on one rank.
constexpr double kMostUpdatesToTime = 1e8;
constexpr double kMostBytesToTime = 5e8;
/// What receivers cost, as measured in node updates. One's step is a share of its element's.
constexpr double kShareOfStepForReceiver = 0.25;
constexpr double kWorkOfSample = 20;
constexpr double kWorkOfNumberAsText = 10;
constexpr double kWorkOfFile = 5000;
/// With fewer elements than this on a rank, more ranks do not help.
constexpr double kFewestElementsOnRank = 32;

double useful_ranks(const Forecast& forecast, int ranks) {
  return std::clamp(forecast.elements / kFewestElementsOnRank, 1.0, 1.0 * ranks);
}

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

SummaryLine partition_line(const PartitionCount& count) {
  return {"balance",
          fmt::format("the ranks work for {:.0f} % of the time; in each cluster the busiest has "
                      "{:.2f} times the mean",
                      100 * count.efficiency, fmt::join(count.imbalances, ", "))};
}

/// The weights by which each reads its element, and its descriptions in the model and in run.json.
double receiver_bytes(const Problem& problem) {
  return 1.0 * problem.built.sites.size() *
         (kBytesOfReceiver + kBytesOfReceiverPerNode * problem.plan.scheme.nodes_per_element());
}

/// The ranks share the recording, and the first writes the files.
double receiver_work(const Problem& problem, const Forecast& forecast, double ranks) {
  const OutputSpec& output = problem.scenario.output;
  const double samples = 1.0 * sample_count(problem.sample_interval, problem.scenario.end_time);
  const double columns = 1.0 * SampleSeries(output.quantities).width();
  const double quantities = 1.0 * std::ranges::count(output.quantities, true);
  const double recording =
      kShareOfStepForReceiver * forecast.node_updates / forecast.elements + kWorkOfSample * samples;
  // A receiver's entries in run.json and stations.csv count as one file.
  double writing = kWorkOfFile;
  if (output.formats[kCsv])
    writing += kWorkOfFile * quantities + kWorkOfNumberAsText * samples * (columns + quantities);
  if (output.formats[kSac]) writing += kWorkOfFile * columns;
  if (output.formats[kMiniSeed]) writing += kWorkOfFile * quantities;
  return 1.0 * problem.built.sites.size() * (recording / ranks + writing);
}

/// That one rank takes for a unit of `Forecast::work`. A mesh that is small enough is timed itself.
double seconds_per_work(const Setup& setup) {
  const Discretisation& d = setup.discretisation;
  const double ranks = d.communicator().size();
  if (d.clusters.node_updates_per_cycle() > kMostUpdatesToTime * ranks ||
      setup.forecast.solver_bytes > kMostBytesToTime * ranks)
    return kOverheadOfMesh * seconds_per_node_update(setup.plan.scheme);
  return seconds_per_cycle(d) * static_cast<double>(d.clusters.cycles) *
         useful_ranks(setup.forecast, d.communicator().size()) / setup.forecast.work;
}

/// Of the steps and the output.
double run_seconds(const Problem& problem, const Forecast& forecast, int ranks,
                   double seconds_of_work) {
  const double sharers = useful_ranks(forecast, ranks);
  const double runs = problem.scenario.estimates_misfit && !problem.plan.model.sources.empty() &&
                              !problem.built.sites.empty()
                          ? 1 + kShareOfCompanion
                          : 1;
  return seconds_of_work *
         (runs * kOverheadOfRun * activity_of(problem.plan).time * forecast.work / sharers +
          receiver_work(problem, forecast, sharers));
}

void draw(const CheckOptions& options, const Problem& problem,
          const std::vector<SummaryLine>& lines, const MeshSection& section) {
  if (!options.section.empty())
    write_signed_drawing(options.section, section_figure(problem.plan.model, section));
  if (!options.preview.empty())
    write_signed_drawing(options.preview, preview_page(problem, lines, section));
}

SectionPlane plane_for(const CheckOptions& options, const Model& model) {
  if (!options.plane) return telling_plane(model);
  const Interval& span = model.domain[options.plane->axis];
  if (!span.contains(options.plane->position))
    throw InputError(fmt::format("--at: {} is outside the domain, which runs from {:g} to {:g} m",
                                 options.plane->name(), span.low, span.high));
  return *options.plane;
}

}  // namespace

Expectation expect(const Problem& problem, const Forecast& forecast, int ranks, double mesh_bytes) {
  const Scheme& scheme = problem.plan.scheme;
  const double real = scheme.precision == Precision::kSingle ? sizeof(float) : sizeof(double);
  const OutputSpec& output = problem.scenario.output;
  const double samples = 1.0 * sample_count(problem.sample_interval, problem.scenario.end_time) *
                         problem.built.sites.size();
  const double pixels =
      problem.map_grid.count() * Shaking::bytes_per_point(problem.scenario.output.periods.size());
  // Each rank is about a cube, and keeps a trace for either direction on its six sides.
  const double halo = ranks == 1 ? 0
                                 : 6 * std::pow(forecast.elements / ranks, 2.0 / 3) * 2 *
                                       kFrameTrace * std::pow(scheme.degree + 1, 2) * real;
  const double of_others = mesh_bytes * (1 - 1.0 / ranks);
  const double each_rank = resident_memory() - of_others + halo + (ranks > 1 ? kBytesOfMpi : 0);
  return {
      ranks,
      std::max(ranks * (peak_memory() - of_others),
               ranks * each_rank + activity_of(problem.plan).peak_memory * forecast.solver_bytes +
                   samples * bytes_in_memory_per_sample(output) + receiver_bytes(problem) + pixels +
                   kBytesOfWriters),
      output_bytes(problem, forecast),
      real * forecast.unknowns +
          samples * sizeof(double) * SampleSeries(output.quantities).width() + pixels};
}

void check_command(const CheckOptions& options, int ranks, const Communicator& communicator,
                   const Console& console) {
  const Stopwatch stopwatch;
  const bool is_elsewhere = ranks > communicator.size();
  const double usable = usable_memory(communicator);
  const double memory = is_elsewhere ? kHuge / 1e9 : usable;
  const bool draws = !options.section.empty() || !options.preview.empty();
  if (options.plane && !draws) throw InputError("--at requires --section or --preview");
  on_root(communicator, [&] {
    if (!options.section.empty()) require_room_for_drawing(options.section);
    if (!options.preview.empty()) require_room_for_drawing(options.preview, true);
  });
  Problem problem = pose(read_together(options.scenario, communicator), communicator, memory);
  const SectionPlane plane = draws ? plane_for(options, problem.plan.model) : SectionPlane();
  const auto print = [&](std::vector<SummaryLine> lines, std::vector<std::string> notes,
                         const Expectation& expectation) {
    if (expectation.partition) lines.push_back(partition_line(*expectation.partition));
    lines.push_back(cost_line(expectation));
    lines.push_back(
        {"section",
         draws ? fmt::format("{}, at {}",
                             (options.section.empty() ? options.preview : options.section).string(),
                             plane.name())
               : "--section FILE.svg draws the mesh, and --at x=METRES or y=METRES says where; "
                 "--preview FILE.html adds maps and the sources"});
    if (expectation.memory_bytes > usable)
      notes.push_back(fmt::format("this machine has only {} of memory", size_text(usable)));
    print_summary(lines, notes, console.out);
  };
  if (const Forecast forecast =
          is_elsewhere && !options.builds_any_mesh ? sampled_forecast(problem.plan) : Forecast();
      forecast.elements > kMostElementsToBuild) {
    Expectation expectation = expect(problem, forecast, ranks);
    expectation.seconds = stopwatch.seconds();
    expectation.seconds += run_seconds(
        problem, forecast, ranks, kOverheadOfMesh * seconds_per_node_update(problem.plan.scheme));
    if (draws) {
      on_root(communicator, [&] {
        draw(options, problem, summary_of(problem, ranks), planned_section(problem.plan, plane));
      });
    }
    if (options.json) {
      console.out << check_record(problem, forecast, expectation);
      return;
    }
    std::vector<SummaryLine> lines = summary_of(problem, ranks);
    lines.push_back(
        {"mesh", fmt::format("about {:.3g} elements and {:.3g} node updates, from a sample",
                             forecast.elements, forecast.node_updates)});
    return print(lines, problem.notes, expectation);
  }
  const double before_mesh = resident_memory();
  const Setup setup = set_up(std::move(problem), communicator, memory);
  Expectation expectation =
      expect(setup, setup.forecast, ranks, is_elsewhere ? resident_memory() - before_mesh : 0);
  expectation.seconds = stopwatch.seconds();
  expectation.seconds += run_seconds(setup, setup.forecast, ranks, seconds_per_work(setup));
  if (is_elsewhere && communicator.size() == 1) {
    const Discretisation& d = setup.discretisation;
    expectation.partition =
        count_partition(d.mesh, d.clusters, setup.plan.adaptation.has_value(), d.forest, ranks);
  }
  if (draws) {
    const MeshSection section = gather_section(setup.discretisation, plane);
    on_root(communicator, [&] { draw(options, setup, summary_of(setup, ranks), section); });
  }
  if (options.json) {
    console.out << check_record(setup, expectation);
  } else {
    print(summary_of(setup, ranks), setup.notes, expectation);
  }
}

}  // namespace tremula
