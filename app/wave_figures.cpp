// The report's figures of the sources and of the seismograms.
#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <numeric>

#include "app/report.hpp"
#include "io/writers/svg_frame.hpp"
#include "io/writers/svg_plot.hpp"
#include "signal/calculus.hpp"
#include "signal/goodness_of_fit.hpp"
#include "signal/spectrum.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostTracesInSection = 40;
constexpr std::size_t kMostPointsInTrace = 600;
constexpr std::size_t kMostSourcesInSpectrum = 300;

/// Of a P wave that leaves towards a point of the equal-area disc; positive is outward.
double first_motion(const MomentTensor& m, double east, double north) {
  const double square = east * east + north * north;
  const Vec3 n{east * std::sqrt(2 - square), north * std::sqrt(2 - square), square - 1};
  return m[0] * n[0] * n[0] + m[1] * n[1] * n[1] + m[2] * n[2] * n[2] +
         2 * (m[3] * n[1] * n[2] + m[4] * n[0] * n[2] + m[5] * n[0] * n[1]);
}

}  // namespace

Seismogram seismogram_of(const Setup& setup, const Results& results, std::size_t receiver) {
  const SampleSeries samples = results.samples[receiver];
  Seismogram seismogram{setup.built.sites[receiver].requested.name, 0, setup.sample_interval,
                        std::vector<Vec3>(samples.size())};
  for (std::size_t i = 0; i < samples.size(); ++i)
    seismogram.velocity[i] = samples[i].motion[kVelocity];
  return seismogram;
}

std::string mechanism_figure(const Model& model) {
  constexpr int kRadius = 80;
  constexpr int kCentre = 130;
  MomentTensor sum{};
  for (const PointSource& source : model.sources) {
    const double area = amplitude_spectrum(source.time_function, 0);
    for (int c = 0; c < 6; ++c) sum[c] += source.moment[c] * (model.sources.size() > 1 ? area : 1);
  }
  if (scalar_moment(sum) == 0) return {};
  std::string runs;
  for (int j = -kRadius; j < kRadius; ++j) {
    int length = 0;
    for (int i = -kRadius; i <= kRadius; ++i) {
      const double east = (i + 0.5) / kRadius;
      const double north = -(j + 0.5) / kRadius;
      const bool is_dark = std::hypot(east, north) < 1 && first_motion(sum, east, north) > 0;
      if (!is_dark && length > 0)
        runs += fmt::format("M{} {}.5h-{}", kCentre + i, kCentre + j, length);
      length = is_dark ? length + 1 : 0;
    }
  }
  return svg_page(
      2 * kCentre, kCentre + kRadius + 10, "Mechanism",
      fmt::format("<path d=\"{0}\" stroke=\"#b03030\" stroke-width=\"1.3\"/><circle cx=\"{1}\" "
                  "cy=\"{1}\" r=\"{2}\" fill=\"none\" stroke=\"black\" stroke-width=\"2\"/>\n",
                  runs, kCentre, kRadius));
}

std::string source_figure(const Problem& problem) {
  constexpr int kSamples = 512;
  const Model& model = problem.built.model;
  if (model.sources.empty()) return {};
  Interval active{kHuge, -kHuge};
  for (const PointSource& source : model.sources) {
    const Interval own = support(source.time_function);
    active = {std::min(active.low, own.low), std::max(active.high, own.high)};
  }
  Seismogram sum{"", active.low - model.lead, active.length() / kSamples,
                 std::vector<Vec3>(kSamples + 1)};
  const std::size_t stride = 1 + model.sources.size() / kMostSourcesInSpectrum;
  for (std::size_t s = 0; s < model.sources.size(); s += stride) {
    const PointSource& source = model.sources[s];
    for (int i = 0; i <= kSamples; ++i)
      sum.velocity[i][0] += static_cast<double>(stride) *
                            (scalar_moment(source.moment) + norm(source.force)) *
                            value_at(source.time_function, active.at(1.0 * i / kSamples));
  }
  PlotPanel history{"",
                    {"time (s)"},
                    {norm(model.sources[0].force) > 0 ? "force (N)" : "moment rate (N m/s)"},
                    {{""}}};
  for (int i = 0; i <= kSamples; ++i) {
    history.series[0].x.push_back(sum.time(i));
    history.series[0].y.push_back(sum.velocity[i][0]);
  }
  const ComplexSeries transform = component_spectrum(sum, 0, std::size_t{16} * kSamples);
  const double top = 1 / problem.plan.shortest_period;
  PlotPanel spectrum{
      "",
      {"frequency (Hz)", true},
      {"amplitude over its peak", true, Interval{1e-4, 1.5}},
      {{"sources"}, {"end of the mesh's band", {top, top}, {1e-4, 1.5}, false, true}}};
  PlotSeries& curve = spectrum.series[0];
  for (std::size_t k = 1; k < transform.size() / 2 && (curve.x.empty() || curve.x.back() < 3 * top);
       ++k) {
    curve.x.push_back(static_cast<double>(k) /
                      (sum.interval * static_cast<double>(transform.size())));
    curve.y.push_back(std::abs(transform[k]));
  }
  const double peak = std::ranges::max(curve.y);
  for (double& value : curve.y) value /= peak;
  return svg_line_plot("The sources together", {history, spectrum});
}

std::string record_section(const Setup& setup, const Results& results) {
  const std::size_t count = results.samples.size();
  if (count < 2 || setup.built.model.sources.empty()) return {};
  const Vec3 centre = source_centre(setup.built);
  const auto distance_of = [&](std::size_t r) {
    const Vec3& p = setup.built.sites[r].position;
    return std::hypot(p[0] - centre[0], p[1] - centre[1]) / 1000;
  };
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, distance_of);
  const std::size_t shown = std::min(count, kMostTracesInSection);
  const double height = (distance_of(order.back()) - distance_of(order[0])) /
                        static_cast<double>(std::max<std::size_t>(shown, 8));
  if (height == 0) return {};
  std::vector<PlotPanel> panels;
  for (const char* name : {"radial", "transverse", "up"})
    panels.push_back({name, {"time (s)"}, {"distance (km)"}});
  for (std::size_t i = 0; i < shown; ++i) {
    const std::size_t r = order[i * (count - 1) / (shown - 1)];
    const Seismogram own = seismogram_of(setup, results, r);
    double peak = 1e-300;
    for (const Vec3& v : own.velocity) peak = std::max(peak, norm(v));
    for (int c = 0; c < 3; ++c) {
      PlotSeries& trace = panels[c].series.emplace_back();
      trace.colour = 0;
      for (std::size_t s = 0; s < own.velocity.size();
           s += 1 + own.velocity.size() / kMostPointsInTrace) {
        trace.x.push_back(own.time(s));
        trace.y.push_back(
            distance_of(r) +
            height * radial_transverse_up(own.velocity[s], centre, setup.built.sites[r])[c] / peak);
      }
    }
  }
  return svg_line_plot("Record section; each receiver's velocity is scaled to its peak", panels);
}

std::string spectra_figure(const Setup& setup, const Results& results,
                           const std::vector<std::size_t>& receivers) {
  constexpr int kPeriods = 60;
  const Interval band{std::min(1 / setup.scenario.end_time, 0.1 / setup.plan.shortest_period),
                      1 / setup.plan.shortest_period};
  PlotPanel fourier{"Fourier amplitude of the velocity", {"frequency (Hz)", true}, {"m", true}};
  PlotPanel response{"Response with 5 % damping; the larger horizontal",
                     {"period (s)", true},
                     {"m/s\u00B2", true}};
  for (const std::size_t r : receivers) {
    const Seismogram own = seismogram_of(setup, results, r);
    if (own.velocity.size() < 2) continue;
    std::array<ComplexSeries, 3> parts;
    for (int c = 0; c < 3; ++c) parts[c] = component_spectrum(own, c, 2 * own.velocity.size());
    const double step = 1 / (own.interval * static_cast<double>(parts[0].size()));
    PlotSeries& amplitudes = fourier.series.emplace_back(PlotSeries{own.name});
    for (std::size_t k = 1; k < parts[0].size() / 2 && step * static_cast<double>(k) < band.high;
         k += 1 + k / 100) {
      amplitudes.x.push_back(step * static_cast<double>(k));
      amplitudes.y.push_back(own.interval * std::hypot(std::abs(parts[0][k]), std::abs(parts[1][k]),
                                                       std::abs(parts[2][k])));
    }
    const Seismogram acceleration = differentiated(own);
    PlotSeries& peaks = response.series.emplace_back(PlotSeries{own.name});
    for (int k = 0; k <= kPeriods; ++k) {
      const double frequency = band.high * std::pow(band.low / band.high, 1.0 * k / kPeriods);
      peaks.x.push_back(1 / frequency);
      peaks.y.push_back(std::max(response_at(acceleration, 0, frequency),
                                 response_at(acceleration, 1, frequency)));
    }
  }
  return svg_line_plot("Spectra", {fourier, response});
}

}  // namespace tremula
