#include "ader/observers/energy_watch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include "physics/sources/time_function_calculus.hpp"

namespace tremula {
namespace {

/// The bounds are for the semi-discrete scheme without absorbing layers; these leave room for both.
constexpr double kMarginWhileDriven = 16;
constexpr double kMarginInSilence = 1.5;
constexpr double kMarginWithInflow = 1e4;
/// Under this share of its peak, the kinetic energy may be round-off or the lasting strain's creep.
constexpr double kFloorOfCoda = 1e-6;
constexpr double kLoudCoda = 0.2;

/// The energy of an element in the state that `state_at(node)` gives.
template <class StateAt>
double energy_of(const ElementSamples& element, const std::vector<double>& volumes,
                 const StateAt& state_at) {
  double energy = 0;
  EnergyForm density(element.medium(0));
  for (std::size_t node = 0; node < volumes.size(); ++node) {
    if (element.media.size() > 1) density = EnergyForm(element.medium(node));
    energy += volumes[node] * density(state_at(node));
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
    const std::vector<double> volumes = d.mesh.volumes(topology.cells[e]);
    for (const SourceTerm& term : d.sources[e]->terms) {
      unit_energies[term.source] += energy_of(element, volumes, [&](std::size_t node) {
        State q = term.amplitude;
        for (int field = 0; field < kFields; ++field)
          q[field] *= (field < kXx ? term.force_weights : term.stress_weights)[node];
        return q;
      });
    }
    for (const SourceTable& table : d.sources[e]->tables) {
      for (const std::vector<float>& rates : table.rates) {
        tabulated +=
            table.ticks.interval * std::sqrt(energy_of(element, volumes, [&](std::size_t node) {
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

/// When the sources that have begun by `time` end.
double end_of_begun_sources(const Model& model, double time) {
  double end = 0;
  for (const PointSource& source : model.sources) {
    const Interval active = support(source.time_function);
    if (active.low <= time) end = std::max(end, active.high);
  }
  return end;
}

bool has_inflow(const Model& model) {
  // A sheared flow may give the waves some of its own energy.
  return !model.faults.empty() || model.forcing ||
         std::ranges::count(model.boundaries, Boundary::Kind::kExact, &Boundary::kind) > 0 ||
         std::ranges::any_of(model.layers, [](const Layer& layer) {
           return traits_of(layer.physics).is_carried && !layer.uniform;
         });
}

bool has_absorbing_layer(const Model& model) {
  return std::ranges::count(model.boundaries, Boundary::Kind::kPml, &Boundary::kind) > 0;
}

/// Where the element with the most energy lies. Collective.
std::string place_of_most(const Discretisation& d, const std::vector<double>& energies) {
  const auto severity = [&](std::size_t e) {
    return std::isfinite(energies[e]) ? energies[e] : std::numeric_limits<double>::max();
  };
  std::size_t worst = 0;
  for (std::size_t e = 0; e < energies.size(); ++e)
    worst = severity(e) > severity(worst) ? e : worst;
  const Communicator& communicator = d.communicator();
  const double here = energies.empty() ? 0 : severity(worst);
  std::string place;
  if (here == communicator.max(here) && !energies.empty()) {
    const Cell& cell = d.topology().cells[worst];
    place = fmt::format("({:.6g}){}", fmt::join(d.mesh.centre(cell), ", "),
                        d.mesh.damped_axes(cell) == 0 ? "" : ", in the absorbing layer");
  }
  return communicator.first_nonempty(place);
}

}  // namespace

EnergyWatch::EnergyWatch(const Discretisation& d, const Solver& solver) {
  const Model& model = d.mesh.model();
  const double driven = driven_root(d) + (d.grid ? solver.grid()->driven_root() : 0);
  for (const PointSource& source : model.sources)
    bounds_.silent_from = std::max(bounds_.silent_from, support(source.time_function).high);
  const std::vector<double> initial = solver.energies();
  const double in_grid = d.grid ? solver.grid()->energy().whole : 0;
  const double root =
      std::sqrt(d.communicator().sum(std::accumulate(initial.begin(), initial.end(), in_grid))) +
      driven;
  const bool is_fed = has_inflow(model);
  bounds_.most_possible = (is_fed ? kMarginWithInflow : kMarginWhileDriven) * root * root;
  if (is_fed && model.is_exact_by_formula) bounds_.most_possible = kHuge;
  if (is_fed) bounds_.silent_from = std::numeric_limits<double>::max();
}

EnergyWatch::Reading EnergyWatch::read(const Discretisation& d, const Solver& solver,
                                       bool has_released) {
  const std::vector<double> energies = solver.energies();
  const std::vector<double> kinetic = solver.kinetic_energies();
  const GridEnergy in_grid = d.grid ? solver.grid()->energy() : GridEnergy();
  std::array parts{in_grid.in_core, in_grid.whole, in_grid.kinetic, in_grid.kinetic};
  for (std::size_t e = 0; e < energies.size(); ++e) {
    if (energies[e] != 0 && d.mesh.damped_axes(d.topology().cells[e]) == 0) parts[0] += energies[e];
    parts[1] += energies[e];
    parts[2] += kinetic[e];
  }
  d.communicator().sum_in_place(parts);
  const Sums sums{parts[0], parts[1], parts[2]};

  const Model& model = d.mesh.model();
  const auto blown_up = [&](const std::vector<double>& measure, const std::string& symptom) {
    const std::string place =
        parts[3] > sums.kinetic / 2 ? "in the grid" : "near " + place_of_most(d, measure);
    return Reading{sums.in_core, fmt::format("the run blew up at t = {:.6g} s {}: {}",
                                             solver.time() - model.lead, place, symptom)};
  };
  if (!std::isfinite(sums.whole)) return blown_up(energies, "the field is no longer finite");
  if (breaks_bounds(solver.time(), sums, d.communicator().sum(solver.work_of_prestress()))) {
    return blown_up(
        energies,
        fmt::format("the energy has grown to {:.3g} J, more than the sources gave", sums.whole));
  }
  if (const auto growth = growth_of_coda(model, solver.time(), sums, has_released)) {
    return blown_up(
        kinetic,
        fmt::format("with the sources silent, the kinetic energy has grown {:.0f}-fold, to {:.2g} "
                    "of its peak. {}",
                    *growth, sums.kinetic / bounds_.most_kinetic,
                    has_absorbing_layer(model)
                        ? "A larger pml.sponge, or Q in the layers, damps such growth"
                        : "A smaller time.courant, or Q in the layers, damps such growth"));
  }
  return {sums.in_core, {}};
}

bool EnergyWatch::breaks_bounds(double time, const Sums& sums, double of_faults) {
  double& first = bounds_.first_in_silence;
  if (time >= bounds_.silent_from && first < 0) first = sums.whole;
  return sums.whole > bounds_.most_possible + kMarginWhileDriven * of_faults ||
         (first >= 0 && sums.in_core > kMarginInSilence * first);
}

std::optional<double> EnergyWatch::growth_of_coda(const Model& model, double time, const Sums& sums,
                                                  bool has_released) {
  bounds_.most_kinetic = std::max(bounds_.most_kinetic, sums.kinetic);
  const double silent_from = end_of_begun_sources(model, time);
  if (time < silent_from || has_inflow(model)) return {};
  if (bounds_.coda.start != silent_from) {
    bounds_.coda = {silent_from};
    bounds_.least_in_coda = sums.whole;
  }
  bounds_.coda.add(time, sums.kinetic);
  bounds_.least_in_coda = std::min(bounds_.least_in_coda, sums.whole);
  // A box may ring in one mode, in step with the readings, and a release turns strain into motion.
  // Neither adds to the whole. Otherwise that is no test, since absorbing layers let strain seep
  // out.
  if ((has_released || !has_absorbing_layer(model)) &&
      sums.whole - bounds_.least_in_coda < sums.kinetic / 2)
    return {};
  return bounds_.coda.growth(kFloorOfCoda * bounds_.most_kinetic, kLoudCoda * bounds_.most_kinetic);
}

}  // namespace tremula
