#include "ader/observers/energy_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace tremula {
namespace {

/// The bounds are for the semi-discrete scheme without absorbing layers; these leave room for both.
constexpr double kMarginWhileDriven = 16;
constexpr double kMarginInSilence = 1.5;
constexpr double kMarginWithInflow = 1e4;

double integral_of_modulus(const TimeFunction& function) {
  const Interval active = support(function);
  const int points = std::max(1000, 4 * static_cast<int>(kinks(function).size()));
  double sum = 0;
  for (int i = 0; i < points; ++i)
    sum += std::abs(value_at(function, active.at((i + 0.5) / points)));
  return sum * active.length() / points;
}

/// The energy of an element in the state that `state_at(node)` gives.
template <class StateAt>
double energy_of(const ElementSamples& element, const std::vector<double>& weights,
                 const StateAt& state_at) {
  double energy = 0;
  EnergyForm density(element.medium(0));
  for (std::size_t node = 0; node < weights.size(); ++node) {
    if (element.media.size() > 1) density = EnergyForm(element.medium(node));
    energy += weights[node] *
              element.map.jacobian(element.map.columns[node % element.map.columns.size()]) *
              density(state_at(node));
  }
  return energy;
}

/// A bound on the root of the energy that all sources can give. Collective.
double driven_root(const Discretisation& d) {
  const Topology& topology = d.forest.topology();
  const std::vector<PointSource>& sources = d.mesh.model().sources;
  std::vector<double> unit_energies(sources.size());
  double tabulated = 0;
  for (int e = 0; e < topology.local_count; ++e) {
    if (d.sources[e] == nullptr) continue;
    const ElementSamples element = d.mesh.element(topology.cells[e]);
    const std::vector<double> weights = d.mesh.basis(topology.cells[e]).volume_weights();
    for (const SourceTerm& term : d.sources[e]->terms) {
      unit_energies[term.source] += energy_of(element, weights, [&](std::size_t node) {
        State q = term.amplitude;
        for (int field = 0; field < kFields; ++field)
          q[field] *= (field < kXx ? term.force_weights : term.stress_weights)[node];
        return q;
      });
    }
    for (const SourceTable& table : d.sources[e]->tables) {
      for (const std::vector<float>& rates : table.rates) {
        tabulated +=
            table.ticks.interval * std::sqrt(energy_of(element, weights, [&](std::size_t node) {
              State q{};
              std::copy_n(&rates[6 * node], 6, &q[kXx]);
              return q;
            }));
      }
    }
  }
  d.forest.communicator().sum_in_place(unit_energies);
  double root = d.forest.communicator().sum(tabulated);
  for (std::size_t s = 0; s < sources.size(); ++s) {
    if (unit_energies[s] > 0)
      root += std::sqrt(unit_energies[s]) * integral_of_modulus(sources[s].time_function);
  }
  return root;
}

}  // namespace

EnergyWatch::EnergyWatch(const Discretisation& d, const Solver& solver) {
  const Model& model = d.mesh.model();
  const double driven = driven_root(d);
  for (const PointSource& source : model.sources)
    bounds_.silent_from = std::max(bounds_.silent_from, support(source.time_function).high);
  const std::vector<double> initial = solver.energies();
  const double root =
      std::sqrt(d.communicator().sum(std::accumulate(initial.begin(), initial.end(), 0.0))) +
      driven;
  // A sheared flow may give the waves some of its own energy.
  const bool has_inflow =
      std::ranges::count(model.boundaries, Boundary::Kind::kExact, &Boundary::kind) > 0 ||
      std::ranges::any_of(model.layers, [](const Layer& layer) {
        return layer.physics == Physics::kMovingFluid && !layer.uniform;
      });
  bounds_.most_possible = (has_inflow ? kMarginWithInflow : kMarginWhileDriven) * root * root;
  if (has_inflow) bounds_.silent_from = std::numeric_limits<double>::max();
}

EnergyWatch::Reading EnergyWatch::read(const Discretisation& d, const Solver& solver) {
  const std::vector<double> energies = solver.energies();
  const auto in_core = [&](std::size_t e) {
    return d.mesh.damped_axes(d.topology().cells[e]) == 0;
  };
  std::array<double, 2> sums{};  // in the core, and everywhere
  for (std::size_t e = 0; e < energies.size(); ++e) {
    sums[0] += energies[e] != 0 && in_core(e) ? energies[e] : 0;
    sums[1] += energies[e];
  }
  const Communicator& communicator = d.communicator();
  communicator.sum_in_place(sums);
  double& first = bounds_.first_in_silence;
  if (solver.time() >= bounds_.silent_from && first < 0) first = sums[1];
  const bool grew_in_silence = first >= 0 && sums[0] > kMarginInSilence * first;
  if (sums[1] <= bounds_.most_possible && !grew_in_silence) return {sums[0], {}};

  const auto severity = [&](std::size_t e) {
    return std::isfinite(energies[e]) ? energies[e] : std::numeric_limits<double>::max();
  };
  std::size_t worst = 0;
  for (std::size_t e = 0; e < energies.size(); ++e)
    worst = severity(e) > severity(worst) ? e : worst;
  const double here = energies.empty() ? 0 : severity(worst);
  std::string place;
  if (here == communicator.max(here) && !energies.empty()) {
    const Vec3 point = d.mesh.centre(d.forest.topology().cells[worst]);
    place = fmt::format("({:.6g}){}", fmt::join(point, ", "),
                        in_core(worst) ? "" : ", in the absorbing layer");
  }
  const std::string symptom =
      std::isfinite(sums[1])
          ? fmt::format("the energy has grown to {:.3g} J, more than the sources gave", sums[1])
          : "the field is no longer finite";
  return {sums[0], fmt::format("the run blew up at t = {:.6g} s near {}: {}",
                               solver.time() - d.mesh.model().lead,
                               communicator.first_nonempty(place), symptom)};
}

}  // namespace tremula
