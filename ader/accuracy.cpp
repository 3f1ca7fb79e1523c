#include "ader/accuracy.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

#include "ader/dispersion.hpp"
#include "ader/step_limit.hpp"

namespace tremula {
namespace {

double knob(const char* name, double value) {
  const char* t = std::getenv(name);
  return t ? std::atof(t) : value;
}

/// The largest crossing time whose misfit, which grows with it, stays within the budget.
template <class Misfit>
double largest_within(double budget, double period, const Misfit& misfit) {
  Interval log_time{std::log(1e-4 * period), std::log(10 * period)};
  for (int i = 0; i < 20; ++i) {
    (misfit(std::exp(log_time.at(0.5))) > budget ? log_time.high : log_time.low) = log_time.at(0.5);
  }
  return std::exp(log_time.low);
}

/// The time for which the last waves that matter have travelled.
double travel_time(const Model& model, const Strata& strata) {
  double farthest = 0;
  double onset = model.end_time;
  for (const PointSource& source : model.sources) {
    onset = std::min(onset, std::max(0.0, support(source.time_function).at(0.25)));
    for (const Receiver& receiver : model.receivers)
      farthest = std::max(farthest, distance(source.position, receiver.position));
  }
  bool is_open = farthest > 0;
  for (int face = 0; face < 4; ++face) {
    is_open = is_open && !model.is_periodic(face / 2) && model.boundaries[face].normal == 0 &&
              model.boundaries[face].tangential == 0;
  }
  if (!is_open) return model.end_time - (model.sources.empty() ? 0 : onset);
  const double slowest = std::ranges::min(strata.slices, {}, &Slice::slowest_vs).slowest_vs;
  return std::min(model.end_time - onset, farthest / slowest);
}

}  // namespace

Sizing sizing_for(const Model& model, const Strata& strata, const SourceBand& band,
                  const Scheme& scheme, const Wishes& wishes) {
  const double accuracy = wishes.accuracy;
  // The step of a cube of a Poisson solid.
  const DispersionTable table(scheme, 0.27 * courant_limit(scheme.nodes, scheme.degree));
  const double period = 2 * std::numbers::pi / band.mean_omega();
  const double travel = travel_time(model, strata);
  Sizing sizing;
  sizing.degree = scheme.degree;
  sizing.stated = wishes.sizes;
  sizing.crossing_time = largest_within(knob("K_PATH", 1) * accuracy, period, [&](double time) {
    return table.path_misfit(band, time, travel);
  });
  sizing.source_tolerance = knob("K_SRC", 0.5) * accuracy;
  sizing.source_modes_per_node =
      knob("K_MODES", 0.85) * std::pow(accuracy / 0.01, knob("K_MODESP", 0.1));
  sizing.shortest_period = 2 * std::numbers::pi / band.upper_omega(accuracy);
  sizing.grading = knob("K_GRADE", 9) / std::log(1 / accuracy);
  const double ellipse = std::pow(knob("K_NEAR", 100) / accuracy, 1.0 / (scheme.degree + 1));
  sizing.separation = ((ellipse + 1 / ellipse) / 2 - 1) / 2;
  sizing.slope_tolerance = knob("K_SLOPE", 1) * accuracy;
  sizing.pml = {wishes.pml_elements.value_or(1), wishes.pml_thickness, knob("K_SIDE", 1),
                knob("K_VERT", 1.5)};
  return sizing;
}

Pml pml_for(const Model&, const Strata& strata, const SourceBand& band, const BrickLayout& brick,
            const Wishes& wishes) {
  Pml pml;
  pml.core = brick.core;
  pml.outer = {Interval{brick.lines[0].front(), brick.lines[0].back()},
               Interval{brick.lines[1].front(), brick.lines[1].back()},
               Interval{brick.seams.front().reference, brick.seams.back().reference}};
  const double vp = std::ranges::max(strata.slices, {}, &Slice::fastest_vp).fastest_vp;
  pml.absorption =
      vp * knob("K_ABS",
                std::log(1 / wishes.pml_reflection.value_or(std::pow(wishes.accuracy, 2.4))) / 2);
  pml.exponent = knob("K_EXP", 0);
  pml.frequency_shift = knob("K_ALPHA", 0.25) * band.mean_omega();
  return pml;
}

}  // namespace tremula
