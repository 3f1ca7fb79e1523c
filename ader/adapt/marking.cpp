#include "ader/adapt/marking.hpp"

#include <algorithm>

#include "amr/dilation.hpp"

namespace tremula {
namespace {

/// Of what makes an element split: under the first it may merge again, and under the second sleep.
constexpr double kShareToMerge = 0.7;
constexpr double kShareToSleep = 0.15;
/// Once the strongest wave has left or faded, this part of it remains the measure.
constexpr double kLastingStrength = 0.7;
constexpr int kMostDoublings = 24;

/// An axis of a lower degree than the others' can be judged no better than by its highest mode.
double error_if_coarser(const ModeContent::Tails& tails, const Degrees& degrees, int levels) {
  const auto grown = [&](const ModeContent::Tails::ByDegree& tail, int m) {
    return std::ldexp(tail[m], levels * m);
  };
  double least = tails.any[0];
  for (int m = 1; m <= degrees.highest(); ++m) {
    const auto [horizontal, vertical] = degrees;
    least = std::min(least, m <= horizontal && m <= vertical
                                ? grown(tails.any, m)
                                : std::max(grown(tails.horizontal, std::min(m, horizontal)),
                                           grown(tails.vertical, std::min(m, vertical))));
  }
  return least;
}

/// The degrees that a cell has, and would keep if it were merged.
Degrees lasting_degrees(const MediumMesh& mesh, const Cell& cell) {
  const Degrees own = mesh.degrees(cell);
  if (cell.level <= mesh.map().sheet(cell).level) return own;
  const Degrees merged = mesh.degrees(cell.ancestor(cell.level - 1));
  return {std::min(own.horizontal, merged.horizontal), std::min(own.vertical, merged.vertical)};
}

/// An element's refinement indicators, as velocities times its `strength_factor`.
struct Indicators {
  double fine = 0;
  double kept = 0;
  double awake = 0;
};

Indicators indicators_of(const ModeContent& content, const CellFacts& facts, const Degrees& degrees,
                         int above_rest, double radiated_stress) {
  const double if_merged =
      std::max(error_if_coarser(content.of_velocity, degrees, 1),
               radiated_stress * error_if_coarser(content.of_stress, degrees, 1));
  const double kept = facts.strength_factor * if_merged / kShareToMerge;
  if (!facts.in_core) return {0, kept, 0};
  // A cell that cannot be coarser still speaks for the neighbours that its waves go to.
  const int levels = std::clamp(above_rest, facts.may_split ? 0 : 1, 2);
  return {facts.strength_factor * error_if_coarser(content.of_velocity, degrees, levels), kept,
          facts.strength_factor * std::max(content.of_velocity.any[0], content.of_stress.any[0]) /
              kShareToSleep};
}

/// About how many elements would be awake, on all ranks.
double elements_for(const Marks& marks, const Discretisation& d,
                    const std::vector<const CellFacts*>& facts) {
  std::int64_t eighths = 0;
  for (std::size_t e = 0; e < facts.size(); ++e) {
    const Cell& cell = d.topology().cells[e];
    const int splits =
        facts[e]->may_split ? std::max(1, d.mesh.map().sheet(cell).wave_level() - cell.level) : 0;
    if (marks.fine[e]) {
      eighths += std::int64_t{8} << 3 * splits;
    } else if (marks.awake[e]) {
      eighths += facts[e]->may_merge && !marks.kept[e] ? 1 : 8;
    }
  }
  return static_cast<double>(d.communicator().sum(eighths)) / 8;
}

}  // namespace

Marks mark_elements(const Plan& plan, Discretisation& d, CellFactCache& cache,
                    const std::vector<ModeContent>& contents, const Interval& span,
                    MarkingHistory& history, const std::vector<bool>& at_fronts) {
  const Adaptation adaptation = plan.adaptation.value_or(Adaptation());
  const Topology& topology = d.topology();
  std::vector<const CellFacts*> facts;
  std::vector<Vec3> crossing_times;
  std::vector<Vec3> slow_crossing_times;
  std::vector<Indicators> indicators;
  double strongest = 0;
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    const CellFacts& own = *facts.emplace_back(&cache[cell]);
    indicators.push_back(indicators_of(contents[e], own, lasting_degrees(d.mesh, cell),
                                       cell.level - d.mesh.map().sheet(cell).level,
                                       adaptation.radiated_stress));
    crossing_times.push_back(own.crossing_times);
    slow_crossing_times.push_back(own.slow_crossing_times);
    if (own.in_core && own.driven_until < 0)
      strongest = std::max(strongest, contents[e].fastest * own.strength_factor);
  }
  strongest = d.communicator().max(strongest);
  // A release sets the lasting stress moving. That reaches no receiver, and is no measure.
  if (history.has_released) strongest = std::min(strongest, kLastingStrength * history.strongest);
  history.strongest = std::max(history.strongest, strongest);
  // Where waves fade on their way, the strongest of the past is no measure of what still matters.
  const double lasting =
      !d.mesh.model().has_loss(Loss::kConstantQ) && !d.mesh.model().has_loss(Loss::kKosloff)
          ? kLastingStrength
          : kLastingStrength / 10;
  double allowed =
      adaptation.share_of_misfit * plan.accuracy * std::max(strongest, lasting * history.strongest);

  const bool has_faults = !d.mesh.model().faults.empty();
  const std::vector<bool> none(facts.size());
  Marks marks{none, none, none};
  for (int doublings = 0;; ++doublings, allowed *= 2) {
    for (int e = 0; e < topology.local_count; ++e) {
      marks.fine[e] = span.low <= facts[e]->driven_until || indicators[e].fine > allowed;
      marks.awake[e] = marks.fine[e] || indicators[e].awake > allowed;
      marks.kept[e] = indicators[e].kept > allowed;
      if (!has_faults) continue;
      // Only the cells on a fault can be coarser, and their waves are far above the band. Friction
      // needs both of its sides awake.
      marks.fine[e] = at_fronts[e];
      marks.kept[e] = false;
      marks.awake[e] = true;
    }
    // The waves that are too short for coarse cells are the slow ones. A fast wave that is short
    // enough meets coarse cells for part of one span, and is then marked where it has got to.
    dilate(d.forest, slow_crossing_times, span.length(), marks.fine);
    dilate(d.forest, crossing_times, span.length(), marks.awake);
    for (int e = 0; e < topology.local_count; ++e) {
      if (facts[e]->is_beyond_layer) marks.fine[e] = marks.awake[e] = false;
    }
    bool releases_any = false;
    for (int e = 0; e < topology.local_count && adaptation.releases; ++e) {
      if (span.low <= facts[e]->needed_until || span.low == 0) continue;
      releases_any = true;
      marks.fine[e] = marks.awake[e] = marks.kept[e] = false;
    }
    if (!adaptation.most_elements || doublings == kMostDoublings ||
        elements_for(marks, d, facts) <= static_cast<double>(*adaptation.most_elements)) {
      history.has_released = d.communicator().max(releases_any || history.has_released ? 1 : 0) > 0;
      return marks;
    }
    history.was_over_budget = true;
  }
}

}  // namespace tremula
