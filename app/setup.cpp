#include "app/setup.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <numbers>

#include "ader/adapt/cell_facts.hpp"
#include "ader/cell_table.hpp"
#include "ader/observers/receiver_terms.hpp"
#include "ader/points/recorder.hpp"
#include "amr/together.hpp"
#include "app/cautions.hpp"
#include "app/map_grid.hpp"
#include "app/stored_plan.hpp"
#include "planning/fault_rule.hpp"
#include "planning/planner.hpp"

namespace tremula {
namespace {

constexpr double kSamplesPerShortestPeriod = 16;

/// The largest of 1, 2 or 5 times a power of ten that is at most `limit`.
double round_number_under(double limit) {
  const int exponent = static_cast<int>(std::floor(std::log10(limit)));
  const double digits = limit / std::pow(10, exponent);
  return std::stod(fmt::format("{}e{}", digits >= 5 ? 5 : (digits >= 2 ? 2 : 1), exponent));
}

double choose_sample_interval(const Scenario& scenario, const Plan& plan, double memory) {
  // A front passes a station in a sixth of that period or less.
  const double samples = kSamplesPerShortestPeriod * (plan.model.faults.empty() ? 1 : 6);
  const double interval = scenario.output.sample_interval.value_or(
      round_number_under(std::min(plan.shortest_period, scenario.end_time) / samples));
  const double bytes = bytes_in_memory_per_sample(scenario.output) *
                       sample_count(interval, scenario.end_time) * plan.model.receivers.size();
  if (bytes > memory)
    throw InputError(fmt::format(
        "output.sample_interval: the seismograms need {:.3g} GB and cannot fit in memory",
        bytes / 1e9));
  return interval;
}

/// The mesher knows keys but no files.
template <class Work>
auto naming_file(const std::filesystem::path& file, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    if (std::string_view(error.what()).find(file.string()) != std::string_view::npos) throw;
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

Setup setup_of(Problem problem, Discretisation d) {
  const MeshCensus census = take_census(d, problem.built.model.domain);
  const Forecast forecast = forecast_for(d);
  Clusters clusters{d.clusters.step, d.clusters.cycles, {}, d.clusters.elements};
  std::vector<Physics> physics;
  for (const Receiver& receiver : d.mesh.model().receivers)
    physics.push_back(physics_at(d.mesh, address_of(d.mesh, receiver)));
  const double end = problem.scenario.end_time;
  std::string cells = problem.has_frozen_plan ? "" : tabulate_cells(problem.plan, d);
  return {std::move(problem),  std::move(d),       census, forecast,
          std::move(clusters), std::move(physics), end,    std::move(cells)};
}

/// Only the first rank reads the rasters, of which a model keeps a small part.
BuiltModel build_together(const Scenario& scenario, const StoredSetup* stored,
                          const Communicator& communicator) {
  BuiltModel built;
  RasterLog rasters;
  const auto build = [&] {
    built = build_model(scenario,
                        stored != nullptr ? stored_model_choices(stored->plan) : ModelChoices(),
                        communicator.size() > 1 ? &rasters : nullptr);
  };
  on_root(communicator, build);
  rasters = RasterLog(communicator.first_nonempty(rasters.bytes()));
  together(communicator, [&] {
    if (!communicator.is_root()) build();
  });
  return built;
}

/// A run that is resumed has a `stored` set-up.
Problem pose_with(Scenario scenario, const StoredSetup* stored, const Communicator& communicator,
                  double memory) {
  Problem problem{std::move(scenario), {}, {}, 0, {}, {}, stored != nullptr && stored->frozen};
  const Request& request = problem.scenario.request;
  naming_file(problem.scenario.file, [&] {
    if (!problem.has_frozen_plan)
      problem.built = build_together(problem.scenario, stored, communicator);
    together(communicator, [&] {
      if (stored == nullptr) {
        problem.plan = make_plan(problem.built.model, request);
      } else if (stored->frozen) {
        problem.built = build_model_of_format1(problem.scenario);
        problem.plan = format1::plan_again(problem.built.model, request, *stored->frozen);
      } else {
        problem.plan = restore_plan(stored->plan, problem.built.model);
      }
      problem.sample_interval = choose_sample_interval(problem.scenario, problem.plan, memory);
      problem.map_grid = map_grid(problem.scenario, problem.plan, memory);
    });
  });
  if (stored != nullptr && !stored->frozen)
    follow_cell_table(stored->cell_table, communicator, problem.plan);
  problem.notes = problem.built.notes;
  for (std::string& caution : cautions(problem)) problem.notes.push_back(std::move(caution));
  return problem;
}

void move_end(double end_time, Setup& setup) {
  setup.scenario.end_time = end_time;
  Clusters& clusters = setup.discretisation.clusters;
  clusters.cycles = std::llround(
      std::ceil((setup.built.model.lead + end_time) / clusters.cycle_time() * (1 - 1e-12)));
  if (end_time < setup.planned_end) return;
  if (setup.plan.adaptation) setup.plan.adaptation->releases = false;
  setup.notes.push_back(
      fmt::format("the mesh was planned for an end at {:g} s; later waves may be less accurate "
                  "than mesh.accuracy, and lack the echoes of deeper layers",
                  setup.planned_end));
}

}  // namespace

double bytes_in_memory_per_sample(const OutputSpec& output) {
  // In the recorder, and one receiver at a time in any copy.
  return 1.1 * sizeof(double) *
         (SampleSeries(output.quantities).width() + (output.has_gradient() ? 18 : 0));
}

Scenario read_together(const ScenarioOptions& options, const Communicator& communicator) {
  Scenario scenario;
  naming_file(options.file, [&] {
    together(communicator, [&] { scenario = read_scenario(options.file, options.overrides); });
  });
  return scenario;
}

Problem pose(Scenario scenario, const Communicator& communicator, double memory,
             std::optional<double> accuracy) {
  const double stated = scenario.request.accuracy;
  scenario.request.accuracy = accuracy.value_or(stated);
  Problem problem = pose_with(std::move(scenario), nullptr, communicator, memory);
  problem.scenario.request.accuracy = stated;
  return problem;
}

Setup set_up(Problem problem, const Communicator& communicator, double memory) {
  Discretisation d = naming_file(problem.scenario.file,
                                 [&] { return discretise(problem.plan, communicator, memory); });
  return setup_of(std::move(problem), std::move(d));
}

Setup set_up_again(const Scenario& scenario, const StoredSetup& stored,
                   const std::vector<Parcel>& elements, const Communicator& communicator,
                   double memory) {
  Scenario planned = scenario;
  planned.end_time = stored.planned_end;
  planned.output.sample_interval = stored.sample_interval;
  planned.output.map_spacing = stored.map_spacing;
  Problem problem = pose_with(std::move(planned), &stored, communicator, memory);
  Discretisation d = naming_file(scenario.file, [&] {
    return discretise_again(problem.plan, communicator, memory, stored.steps, elements);
  });
  Setup setup = setup_of(std::move(problem), std::move(d));
  if (scenario.end_time != stored.planned_end) move_end(scenario.end_time, setup);
  return setup;
}

std::vector<SummaryLine> summary_of(const Problem& problem, int ranks) {
  const Scheme& scheme = problem.plan.scheme;
  const Relaxation& relaxation = problem.plan.relaxation;
  std::vector<SummaryLine> lines;
  const auto line = [&](const std::string& topic, const std::string& text) {
    lines.push_back({topic, text});
  };
  line("scenario", fmt::format("{}: {} source(s), {} receiver(s), {:g} s, on {} rank(s)",
                               problem.scenario.file.string(), problem.built.source_points,
                               problem.built.sites.size(), problem.scenario.end_time, ranks));
  if (problem.built.moment > 0)
    line("moment", fmt::format("{:.5g} N m, Mw {:.2f}", problem.built.moment,
                               moment_magnitude(problem.built.moment)));
  line("accuracy",
       problem.scenario.request.sizes.everywhere
           ? "as mesh.element_size allows"
           : fmt::format("{:g} % for frequencies up to {:.3g} Hz", 100 * problem.plan.accuracy,
                         1 / problem.plan.shortest_period));
  line("scheme",
       fmt::format(
           "degree {}, {} nodes, {} precision, {}", scheme.degree,
           std::array{"Gauss", "Gauss-Lobatto", "Gauss-Radau"}[static_cast<int>(scheme.nodes)],
           scheme.precision == Precision::kSingle ? "single" : "double",
           scheme.integrator == Integrator::kAder
               ? fmt::format("predictor depth {}", scheme.predictor_depth)
               : fmt::format("{} flux, {}", kFluxNames[static_cast<int>(scheme.flux)],
                             kIntegratorNames[static_cast<int>(scheme.integrator)])));
  if (relaxation.count() > 0)
    line("Q",
         fmt::format("{} mechanism(s); constant within {:.2g} % from {:.3g} to {:.3g} Hz, for a "
                     "misfit of at most {:.2g} %",
                     relaxation.count(), 100 * relaxation.q_error(), relaxation.frequencies().low,
                     relaxation.frequencies().high, 100 * relaxation.misfit()));
  if (const std::optional<GridPlan>& grid = problem.plan.grid)
    line("grid", fmt::format("under z = {:.5g} m: {} x {} x {} points, {:.4g} m apart, of order {}",
                             grid->top(), grid->axes[0].cells, grid->axes[1].cells, grid->rows(),
                             grid->axes[0].spacing(), 2 * grid->differences.size()));
  for (std::size_t f = 0; f < problem.plan.model.faults.size(); ++f) {
    const Fault& fault = problem.plan.model.faults[f];
    const Sway& sway = problem.plan.brick.sways[f];
    const std::vector<double>& trees = problem.plan.brick.lines[1 - fault.axis];
    const auto next = std::ranges::upper_bound(trees, sway.reach[1 - fault.axis].at(0.5));
    line("fault",
         fmt::format("{}: {}, a cohesive zone of {:.3g} m at rest, on elements of {:.3g} m",
                     fault.name, kFrictionNames[static_cast<int>(fault.law)],
                     front_scale(problem.plan.model, fault).cohesive_zone,
                     std::ldexp(*next - *(next - 1), -sway.level) /
                         std::abs(fault.strike[1 - fault.axis])));
  }
  if (problem.plan.adaptation)
    line("dynamic", "the mesh follows the waves; the figures below are those of its finest state");
  return lines;
}

std::vector<SummaryLine> summary_of(const Setup& setup, int ranks) {
  const MeshCensus& census = setup.census;
  const Clusters& clusters = setup.static_clusters;
  const Pml& pml = setup.plan.pml;
  std::vector<SummaryLine> lines = summary_of(static_cast<const Problem&>(setup), ranks);
  const auto line = [&](const std::string& topic, const std::string& text) {
    lines.push_back({topic, text});
  };
  line("mesh", fmt::format("{} elements of {:.4g} to {:.4g} m, {} curved, {} hanging faces; {:.3g} "
                           "million unknowns",
                           census.elements, census.element_size.low, census.element_size.high,
                           census.curved_elements, census.hanging_faces, setup.unknowns() / 1e6));
  if (census.overlaps > 0)
    line("sea", fmt::format("meshed independently; its faces and the floor's have {} overlaps",
                            census.overlaps));
  const auto range = [](const std::array<int, 2>& ends) {
    return ends[0] == ends[1] ? std::to_string(ends[0]) : fmt::format("{} to {}", ends[0], ends[1]);
  };
  line("degrees", fmt::format("{} horizontally, {} vertically", range(census.degrees[0]),
                              range(census.degrees[1])));
  if (!setup.plan.model.basins.empty())
    line("basins", fmt::format("floors cut {} elements, and lie on the faces of the others",
                               census.cut_elements));
  if (census.coastal_elements > 0)
    line("coast", fmt::format("{} elements carry the sea's layer over the shallows and the land",
                              census.coastal_elements));
  if (census.pml_elements > 0) {
    std::vector<std::string> sides;
    for (int face = 0; face < kFaces; ++face) {
      if (pml.thickness(face) > 0)
        sides.push_back(fmt::format("{} {:.4g}", kFaceNames[face], pml.thickness(face)));
    }
    line("pml", fmt::format("{} of the elements; metres thick: {}", census.pml_elements,
                            fmt::join(sides, ", ")));
  }
  line("steps",
       fmt::format("{} of {:.3g} s; {} time cluster(s) of {} elements; {:.6g} million node updates",
                   setup.steps(), clusters.step, clusters.count(),
                   fmt::join(clusters.elements, ", "),
                   std::round(setup.forecast.node_updates / 1e5) / 10));
  const UpdateShares& shares = census.shares;
  line("updates",
       fmt::format("{:.0f} % in absorbing layers, {:.0f} % beyond the domain, {:.0f} % in "
                   "refinement at sources and receivers; {:.0f} % by Verlet's predictor",
                   100 * shares.pml, 100 * shares.beyond_domain, 100 * shares.refinement,
                   100 * shares.verlet));
  return lines;
}

void print_summary(const std::vector<SummaryLine>& lines, const std::vector<std::string>& notes,
                   std::ostream& out) {
  for (const auto& [topic, text] : lines) out << fmt::format("{:<10}{}\n", topic, text);
  for (const std::string& note : notes) out << fmt::format("{:<10}{}\n", "note", note);
  out.flush();
}

}  // namespace tremula
