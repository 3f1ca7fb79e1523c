#include "app/rupture_results.hpp"

#include <fmt/format.h>

#include "io/writers/map_files.hpp"
#include "io/writers/rupture_files.hpp"
#include "io/writers/seismogram_csv.hpp"
#include "io/writers/svg_colours.hpp"
#include "io/writers/svg_frame.hpp"
#include "io/writers/svg_plot.hpp"
#include "io/writers/vtk_output.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

constexpr double kSlipSamplesInPeriod = 16;
constexpr double kShareOfShortZones = 0.1;
constexpr int kPixelsAlongFault = 320;
constexpr Palette kRuptureColours{
    {{48, 40, 110}, {42, 110, 150}, {50, 165, 130}, {150, 205, 80}, {250, 232, 70}}};

/// Each pixel has the value of the last node whose share reaches it.
std::string fault_picture(const Fault& fault, const Rupture& rupture, double RuptureCell::*value,
                          std::string_view title, const std::string& unit) {
  const double pixel = fault.length / kPixelsAlongFault;
  const int rows = static_cast<int>(std::clamp(fault.depths.length() / pixel, 1.0, 2000.0));
  double most = 1e-30;
  for (const RupturePart& part : rupture.parts) {
    for (const RuptureCell& cell : part.cells) most = std::max(most, cell.*value);
  }
  ColourBar scale{{0, most}, unit, kRuptureColours, {0, most}};
  scale.is_linear = true;
  std::vector<Colour> pixels(std::size_t{kPixelsAlongFault} * rows, Colour{225, 225, 225});
  for (const RupturePart& part : rupture.parts) {
    for (const RuptureCell& cell : part.cells) {
      if (cell.rupture_time < 0) continue;
      std::array<std::array<int, 4>, 2> at{};
      for (int c = 0; c < 4; ++c) {
        const FaultPlace place = fault.place_of(cell.corners[c]);
        at[0][c] = std::clamp(static_cast<int>(place.along / pixel), 0, kPixelsAlongFault - 1);
        at[1][c] = std::clamp(
            static_cast<int>(rows * (place.depth - fault.depths.low) / fault.depths.length()), 0,
            rows - 1);
      }
      const Vec3 colour = scale.colour(cell.*value);
      for (int j = std::ranges::min(at[1]); j <= std::ranges::max(at[1]); ++j) {
        for (int i = std::ranges::min(at[0]); i <= std::ranges::max(at[0]); ++i)
          std::ranges::copy(colour, pixels[j * kPixelsAlongFault + i].begin());
      }
    }
  }
  const double height = std::clamp(660.0 * rows / kPixelsAlongFault, 120.0, 660.0);
  const SvgScale x{{0, fault.length / 1000}, false, {80, 740}};
  const SvgScale y{{fault.depths.low / 1000, fault.depths.high / 1000}, false, {50, 50 + height}};
  return svg_page(920, 105 + std::max(height, ColourBar::kHeight),
                  fmt::format("{}: {}", fault.name, title),
                  svg_frame(x, y, "along the strike (km)", "depth (km)", "") +
                      fmt::format("<image x=\"80\" y=\"50\" width=\"660\" height=\"{}\" "
                                  "preserveAspectRatio=\"none\" href=\"{}\"/>\n",
                                  height, png_address(std::move(pixels), kPixelsAlongFault)) +
                      scale.svg(765, 50));
}

}  // namespace

FaultSampling fault_sampling(const Problem& problem) {
  const double slip_samples =
      std::floor(problem.plan.shortest_period / kSlipSamplesInPeriod / problem.sample_interval);
  return {problem.sample_interval, problem.sample_interval * std::max(1.0, slip_samples)};
}

RuptureFigures figures_of(const Rupture& rupture) {
  RuptureFigures figures;
  std::vector<RupturePart::Facts> fronts;
  for (const RupturePart& part : rupture.parts) {
    figures.moment += part.sums.moment;
    if (part.facts.cohesive_zone > 0) fronts.push_back(part.facts);
    for (const RuptureCell& cell : part.cells) {
      if (cell.rupture_time >= 0) figures.ruptured_area += cell.area;
      figures.most_slip = std::max(figures.most_slip, cell.slip);
    }
  }
  if (fronts.empty()) return figures;
  std::ranges::stable_sort(fronts, {}, &RupturePart::Facts::cohesive_zone);
  const RupturePart::Facts& brief =
      fronts[static_cast<std::size_t>(kShareOfShortZones * static_cast<double>(fronts.size()))];
  figures.cohesive_zone = fronts[fronts.size() / 2].cohesive_zone;
  figures.short_cohesive_zone = brief.cohesive_zone;
  figures.nodes_in_short_zone = brief.cohesive_zone / brief.node_spacing;
  return figures;
}

std::vector<std::string> rupture_warnings(const Model& model,
                                          const std::vector<RuptureFigures>& figures) {
  std::vector<std::string> warnings;
  for (std::size_t f = 0; f < figures.size(); ++f) {
    const RuptureFigures& own = figures[f];
    if (own.ruptured_area == 0)
      warnings.push_back(fmt::format(
          "fault {} did not break: it nowhere slipped faster than 1 mm/s", model.faults[f].name));
    if (own.cohesive_zone > 0 && own.nodes_in_short_zone < fitted::kFewestNodesInZone)
      warnings.push_back(fmt::format(
          "the fronts on fault {} were not resolved: on a tenth of their way the cohesive zone was "
          "under {:.3g} m, or {:.2g} nodes, and {:g} are needed. Its element_size, or a tighter "
          "mesh.accuracy, refines it",
          model.faults[f].name, own.short_cohesive_zone, own.nodes_in_short_zone,
          fitted::kFewestNodesInZone));
  }
  return warnings;
}

void write_ruptures(const Problem& problem, const std::vector<Rupture>& ruptures,
                    OutputFolder& folder) {
  if (ruptures.empty()) return;
  const Model& model = problem.built.model;
  const FaultSampling sampling = fault_sampling(problem);
  for (std::size_t f = 0; f < ruptures.size(); ++f) {
    const Fault& fault = model.faults[f];
    const std::string stem = "rupture/" + fault.name;
    folder.write(stem + ".csv", rupture_table(ruptures[f]));
    folder.write(stem + ".srf",
                 standard_rupture(ruptures[f], model, sampling.of_slip, problem.built.projection));
    write_rupture_surface(folder, stem + ".vtu", ruptures[f]);
    for (std::size_t s = 0; s < fault.stations.size(); ++s) {
      const std::vector<StationNode::Row>& rows = ruptures[f].stations[s];
      if (rows.empty())
        throw std::logic_error("no face holds the station " + fault.stations[s].name);
      folder.write(fmt::format("fault/{}.csv", fault.stations[s].name),
                   series_csv(StationNode::kColumns, {0, sampling.of_stations, rows.size()},
                              [&](std::size_t i) { return std::span<const double>(rows[i]); }));
    }
  }
  folder.write("moment.csv", moment_table(summed_samples(ruptures), sampling.of_slip));
}

std::vector<std::string> rupture_pictures(const Problem& problem,
                                          const std::vector<Rupture>& ruptures) {
  std::vector<std::string> pictures;
  for (std::size_t f = 0; f < ruptures.size(); ++f) {
    const Fault& fault = problem.built.model.faults[f];
    const auto add = [&](double RuptureCell::*value, const char* title, const char* unit) {
      pictures.push_back(fault_picture(fault, ruptures[f], value, title, unit));
    };
    add(&RuptureCell::rupture_time, "rupture time", "s");
    add(&RuptureCell::slip, "slip", "m");
    add(&RuptureCell::peak_slip_rate, "peak slip rate", "m/s");
  }
  const std::vector<SlipSample> sums = summed_samples(ruptures);
  const double interval = fault_sampling(problem).of_slip;
  PlotPanel rate{"", {"time (s)"}, {"moment rate (N m/s)"}, {{""}}};
  PlotPanel work{"", {"time (s)"}, {"work (J)"}, {{"of the prestress"}, {"of friction"}}};
  for (std::size_t i = 1; i < sums.size(); ++i) {
    const double time = interval * static_cast<double>(i);
    rate.series[0].x.push_back(time - interval / 2);
    rate.series[0].y.push_back((sums[i].moment - sums[i - 1].moment) / interval);
    for (PlotSeries& series : work.series) series.x.push_back(time);
    work.series[0].y.push_back(sums[i].work_of_prestress);
    work.series[1].y.push_back(sums[i].work_of_friction);
  }
  pictures.push_back(svg_line_plot("Over all faults", {rate, work}));
  return pictures;
}

}  // namespace tremula
