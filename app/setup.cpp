#include "app/setup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numbers>

#include "ader/recorder.hpp"
#include "amr/together.hpp"
#include "app/cautions.hpp"
#include "app/machine.hpp"
#include "app/shaking_maps.hpp"

namespace tremula {
namespace {

constexpr double kSamplesPerShortestPeriod = 16;

MeshCensus take_census(const Discretisation& d) {
  const Topology& topology = d.forest.topology();
  const Communicator& communicator = d.forest.communicator();
  MeshCensus census;
  Interval sizes{std::numeric_limits<double>::max(), 0};
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    if (!d.mesh.map().is_box(cell)) ++census.curved_elements;
    if (d.mesh.damped_axes(cell) != 0) {
      ++census.pml_elements;
      continue;
    }
    const double size =
        std::ranges::max(d.mesh.map().reference_box(cell), {}, &Interval::length).length();
    sizes = {std::min(sizes.low, size), std::max(sizes.high, size)};
  }
  for (const Contact& contact : topology.contacts) {
    if (contact.coarse_side != Contact::kNone && contact.quarter == 0 &&
        topology.is_local(contact.element[contact.coarse_side]))
      ++census.hanging_faces;
  }
  return {d.forest.global_count(),
          communicator.sum(census.pml_elements),
          communicator.sum(census.curved_elements),
          communicator.sum(census.hanging_faces),
          {communicator.min(sizes.low), communicator.max(sizes.high)},
          communicator.sum(local_memory(d) + peak_memory())};
}

/// The largest of 1, 2 or 5 times a power of ten that is at most `limit`.
double round_number_under(double limit) {
  const int exponent = static_cast<int>(std::floor(std::log10(limit)));
  const double digits = limit / std::pow(10, exponent);
  return std::stod(fmt::format("{}e{}", digits >= 5 ? 5 : (digits >= 2 ? 2 : 1), exponent));
}

double choose_sample_interval(const Scenario& scenario, const Plan& plan, double memory) {
  const double interval = scenario.output.sample_interval.value_or(round_number_under(
      std::min(plan.sizing.shortest_period, scenario.end_time) / kSamplesPerShortestPeriod));
  const double bytes = 4.0 * sizeof(Sample) * sample_count(interval, scenario.end_time) *
                       plan.model.receivers.size();
  if (bytes > memory)
    throw InputError(fmt::format(
        "output.sample_interval: the seismograms need {:.3g} GB and cannot fit in memory",
        bytes / 1e9));
  return interval;
}

Setup set_up_unlabelled(const ScenarioOptions& options, const Communicator& communicator) {
  const double memory = usable_memory(communicator);
  Scenario scenario;
  BuiltModel built;
  Plan plan;
  double sample_interval = 0;
  PixelGrid grid;
  together(communicator, [&] {
    scenario = read_scenario(options.file, options.overrides);
    built = build_model(scenario);
    plan = make_plan(built.model, scenario.wishes);
    sample_interval = choose_sample_interval(scenario, plan, memory);
    grid = map_grid(scenario, plan, memory);
  });
  Discretisation discretisation = discretise(plan, communicator, memory);
  const MeshCensus census = take_census(discretisation);
  Setup setup{scenario, built,           plan, std::move(discretisation),
              census,   sample_interval, grid, built.notes};
  for (std::string& caution : cautions(setup)) setup.notes.push_back(std::move(caution));
  return setup;
}

}  // namespace

Setup set_up(const ScenarioOptions& options, const Communicator& communicator) {
  try {
    return set_up_unlabelled(options, communicator);
  } catch (const InputError& error) {
    // The mesher knows keys but no files.
    if (std::string_view(error.what()).find(options.file.string()) != std::string_view::npos) throw;
    throw InputError(fmt::format("{}: {}", options.file.string(), error.what()));
  }
}

std::vector<SummaryLine> summary_of(const Setup& setup) {
  const Scheme& scheme = setup.plan.scheme;
  const MeshCensus& census = setup.census;
  const Clusters& clusters = setup.discretisation.clusters;
  const Pml& pml = setup.plan.pml;
  std::vector<SummaryLine> lines;
  const auto line = [&](const std::string& topic, const std::string& text) {
    lines.push_back({topic, text});
  };
  line("scenario", fmt::format("{}: {} source(s), {} receiver(s), {:g} s, on {} rank(s)",
                               setup.scenario.file.string(), setup.built.source_points,
                               setup.built.sites.size(), setup.scenario.end_time,
                               setup.discretisation.forest.communicator().size()));
  if (setup.built.moment > 0)
    line("moment", fmt::format("{:.5g} N m, Mw {:.2f}", setup.built.moment,
                               moment_magnitude(setup.built.moment)));
  line("accuracy", setup.scenario.wishes.sizes.everywhere
                       ? "as mesh.element_size allows"
                       : fmt::format("{:g} % for frequencies up to {:.3g} Hz",
                                     100 * setup.scenario.wishes.accuracy,
                                     1 / setup.plan.sizing.shortest_period));
  line("scheme", fmt::format("degree {}, {} nodes, {} precision, predictor depth {}", scheme.degree,
                             scheme.nodes == NodeSet::kGauss ? "Gauss" : "Gauss-Lobatto",
                             scheme.precision == Precision::kSingle ? "single" : "double",
                             scheme.predictor_depth));
  line("mesh", fmt::format("{} elements of {:.4g} to {:.4g} m, {} curved, {} hanging faces; {:.3g} "
                           "million unknowns, {:.0f} MB",
                           census.elements, census.element_size.low, census.element_size.high,
                           census.curved_elements, census.hanging_faces, setup.unknowns() / 1e6,
                           census.memory / 1e6));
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
       fmt::format("{} of {:.3g} s; {} time cluster(s) of {} elements; {:.3g} million node updates",
                   setup.steps(), clusters.step, clusters.count(),
                   fmt::join(clusters.elements, ", "), setup.node_updates() / 1e6));
  return lines;
}

void print_setup(const Setup& setup, std::ostream& out) {
  for (const auto& [topic, text] : summary_of(setup)) out << fmt::format("{:<10}{}\n", topic, text);
  for (const std::string& note : setup.notes) out << fmt::format("{:<10}{}\n", "note", note);
  out.flush();
}

}  // namespace tremula
