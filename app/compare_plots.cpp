#include "app/compare_plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/writers/svg_plot.hpp"

namespace tremula {
namespace {

constexpr std::array<const char*, 3> kComponents = {"vx", "vy", "vz"};

PlotAxis time_axis(const Seismogram& seismogram) {
  return {.label = "time (s)",
          .range = Interval{seismogram.start, seismogram.time(seismogram.velocity.size() - 1)}};
}

ImagePanel in_percent(std::string title, const WaveletMisfit& misfit) {
  ImagePanel panel{std::move(title), misfit.map};
  for (std::vector<double>& row : panel.values) {
    for (double& value : row) value *= 100;
  }
  return panel;
}

}  // namespace

std::string overlay_plot(const AlignedPair& pair) {
  std::vector<PlotPanel> panels;
  double peak = 0;
  for (int c = 0; c < 3; ++c) {
    PlotSeries reference{.label = "reference"};
    PlotSeries test{.label = "test", .dashed = true};
    PlotSeries difference{.label = "difference"};
    for (std::size_t sample = 0; sample < pair.reference.velocity.size(); ++sample) {
      const double expected = pair.reference.velocity[sample][c];
      const double found = pair.test.velocity[sample][c];
      reference.x.push_back(pair.reference.time(sample));
      reference.y.push_back(expected);
      test.y.push_back(found);
      difference.y.push_back(found - expected);
      peak = std::max({peak, std::abs(expected), std::abs(found), std::abs(found - expected)});
    }
    test.x = difference.x = reference.x;
    panels.push_back({.x = time_axis(pair.reference),
                      .y = {.label = fmt::format("{} (m/s)", kComponents[c])},
                      .series = {reference, test, difference}});
  }
  for (PlotPanel& panel : panels) panel.y.range = Interval{-1.05 * peak, 1.05 * peak};
  return svg_line_plot(
      fmt::format("{}: relative L2 misfit {:.3g} %", pair.reference.name, 100 * relative_l2(pair)),
      panels);
}

std::string time_frequency_plot(const AlignedPair& pair, const TimeFrequencyMisfit& misfit) {
  std::vector<ImagePanel> panels;
  for (int c = 0; c < 3; ++c) {
    panels.push_back(in_percent(fmt::format("{} envelope (TFEM), EM = {:.3f} %", kComponents[c],
                                            100 * misfit.envelope[c].single_valued),
                                misfit.envelope[c]));
    panels.push_back(in_percent(fmt::format("{} phase (TFPM), PM = {:.3f} %", kComponents[c],
                                            100 * misfit.phase[c].single_valued),
                                misfit.phase[c]));
  }
  return svg_image_plot(pair.reference.name + ": red where the test is stronger or earlier",
                        time_axis(pair.reference), {"frequency (Hz)", true, misfit.frequencies},
                        "misfit (%)", panels);
}

}  // namespace tremula
