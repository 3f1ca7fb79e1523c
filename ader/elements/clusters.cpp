#include "ader/elements/clusters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <limits>

#include "ader/elements/partition.hpp"
#include "ader/elements/step_limit.hpp"
#include "amr/together.hpp"
#include "support/fitted.hpp"
#include "support/invariant.hpp"

namespace tremula {
namespace {

constexpr int kMaxClusters = 12;
constexpr int kBinsPerOctave = 16;
constexpr int kBins = kMaxClusters * kBinsPerOctave;
// Seismograms are interpolated between steps, so even the slowest cluster takes a few.
constexpr int kFewestCycles = 8;
// The widest batch, on every processor alike, so that the steps do not depend on the machine.
constexpr std::int64_t kBatchSize = 16;
// In node updates for each cycle.
constexpr int kWorkOfSleeper = 10;

std::vector<double> local_limits(const MediumMesh& mesh, const Scheme& scheme,
                                 const Forest& forest) {
  const Topology& topology = forest.topology();
  std::vector<double> limits(topology.local_count);
  together(forest.communicator(), [&] {
    for (int e = 0; e < topology.local_count; ++e) {
      limits[e] = allowed_step(mesh, scheme, topology.cells[e]);
      if (limits[e] > 0) continue;
      const Box box = mesh.map().reference_box(topology.cells[e]);
      throw InputError(
          fmt::format("the mesh folds over near x = {:.6g}, y = {:.6g}: the terrain or an "
                      "interface is too rough there "
                      "for the layer's thickness; smooth it, or set a smaller mesh.element_size",
                      box[0].at(0.5), box[1].at(0.5)));
    }
  });
  return limits;
}

/// Lowers the local values until those of neighbours differ by `most_gap` at most. Negative ones
/// are left out. Friction is not linear, so the two sides of a fault get the same.
void grade(std::vector<int>& values, int most_gap, const MediumMesh& mesh, Forest& forest) {
  const Topology& topology = forest.topology();
  std::vector<int> gaps;
  gaps.reserve(topology.contacts.size());
  for (const Contact& contact : topology.contacts)
    gaps.push_back(mesh.fault_on(topology, contact) ? 0 : most_gap);
  std::int64_t changed = 1;
  while (changed > 0) {
    forest.share_with_ghosts(values);
    changed = 0;
    for (const Contact& contact : topology.contacts) {
      const int gap = gaps[&contact - topology.contacts.data()];
      for (int side = 0; side < 2 && !contact.is_boundary(); ++side) {
        const int other = values[contact.element[1 - side]];
        if (!topology.is_local(contact.element[side]) || other < 0 ||
            values[contact.element[side]] <= other + gap)
          continue;
        values[contact.element[side]] = other + gap;
        ++changed;
      }
    }
    changed = forest.communicator().sum(changed);
  }
}

int bin_of(double limit, double smallest) {
  // Equal elements differ by round-off; the margin keeps them in one bin.
  return static_cast<int>(
      std::min(kBinsPerOctave * std::log2(limit / smallest) + 1e-6, kBins - 1.0));
}

/// The bin of the longest step for which the implicit elements stay few enough.
int first_explicit_bin(const std::vector<double>& limits, double smallest, const MediumMesh& mesh,
                       const Scheme& scheme, const Forest& forest) {
  std::vector<std::int64_t> unknowns(kBins);
  for (std::size_t e = 0; e < limits.size(); ++e) {
    const Cell& cell = forest.topology().cells[e];
    for (const int width : part_widths(mesh.kind(cell), mesh.damped_axes(cell)))
      unknowns[bin_of(limits[e], smallest)] += width * mesh.degrees(cell).nodes();
  }
  forest.communicator().sum_in_place(unknowns);
  int first = 0;
  double under = 0;
  for (int bin = 0; bin < kBins && under <= scheme.implicit_unknowns; ++bin) {
    if (unknowns[bin] > 0) first = bin;
    under += static_cast<double>(unknowns[bin]);
  }
  return first;
}

/// Each element's limit as a number of bins above the smallest, lowered until neighbours differ by
/// an octave at most. Then any octave-wide grouping of the bins gives valid clusters.
std::vector<int> graded_bins(const std::vector<double>& limits, double smallest,
                             const MediumMesh& mesh, Forest& forest) {
  std::vector<int> bins(forest.topology().cells.size());
  for (std::size_t e = 0; e < limits.size(); ++e) bins[e] = bin_of(limits[e], smallest);
  grade(bins, kBinsPerOctave, mesh, forest);
  return bins;
}

/// The first cluster's step lies `shift` bins under the smallest limit.
struct Grouping {
  int shift = 0;
  int count = 1;

  int cluster(int bin) const { return std::min((bin + shift) / kBinsPerOctave, count - 1); }
};

/// The elements of one pair of degrees, on all ranks. Only they can share batches.
struct DegreeCensus {
  double size;  ///< their nodes, over those of an element of the seams' degree
  std::vector<std::int64_t> in_bin;
};

std::vector<DegreeCensus> count_by_degrees(const MediumMesh& mesh, const std::vector<int>& bins,
                                           const Forest& forest) {
  const Topology& topology = forest.topology();
  std::vector<std::int64_t> counts(std::size_t{kMaxDegree} * kMaxDegree * kBins);
  for (int e = 0; e < topology.local_count; ++e) {
    const auto [horizontal, vertical] = mesh.degrees(topology.cells[e]);
    ++counts[((horizontal - 1) * kMaxDegree + vertical - 1) * kBins + bins[e]];
  }
  forest.communicator().sum_in_place(counts);
  const double unit = Degrees{mesh.seam_degree(), mesh.seam_degree()}.nodes();
  std::vector<DegreeCensus> present;
  for (int i = 0; i < kMaxDegree * kMaxDegree; ++i) {
    const std::span own = std::span(counts).subspan(std::size_t{kBins} * i, kBins);
    if (std::ranges::max(own) > 0)
      present.push_back({Degrees{i / kMaxDegree + 1, i % kMaxDegree + 1}.nodes() / unit,
                         {own.begin(), own.end()}});
  }
  return present;
}

/// Steps over the smallest limit, and work in elements of the seams' degree.
struct StepPrices {
  double verlet_limit = 0;
  double grid_limit = 0;
  double grid_work = 0;  ///< in a step

  /// The clusters from the first to the grid's.
  int clusters_with_grid(const Grouping& grouping) const {
    const double octaves = std::log2(grid_limit) + 1.0 * grouping.shift / kBinsPerOctave;
    return std::max(grouping.count, 1 + static_cast<int>(octaves + 1e-9));
  }
};

/// The work in a unit of time. It is infinite if the slowest cluster would be empty.
double cost_of_grouping(const Grouping& grouping, const std::vector<DegreeCensus>& censuses,
                        const std::vector<std::int64_t>& faces_below, const StepPrices& prices) {
  struct Tally {
    double elements = 0;
    double size = 0;
    double size_of_batches = 0;
  };
  std::vector<Tally> tallies(grouping.count);
  for (const auto& [size, in_bin] : censuses) {
    std::vector<std::int64_t> members(grouping.count);
    for (int bin = 0; bin < kBins; ++bin) members[grouping.cluster(bin)] += in_bin[bin];
    for (int c = 0; c < grouping.count; ++c) {
      const std::int64_t lanes = (members[c] + kBatchSize - 1) / kBatchSize * kBatchSize;
      tallies[c].elements += members[c];
      tallies[c].size += size * members[c];
      tallies[c].size_of_batches += size * lanes;
    }
  }
  if (tallies.back().elements == 0) return kInfinity;
  double cost = prices.grid_work == 0
                    ? 0
                    : prices.grid_work * std::exp2(1.0 * grouping.shift / kBinsPerOctave + 1 -
                                                   prices.clusters_with_grid(grouping));
  for (int c = 0; c < grouping.count; ++c) {
    const std::int64_t faces = c > 0 ? faces_below[c * kBinsPerOctave - grouping.shift] : 0;
    const double mean_size = tallies[c].size / std::max(tallies[c].elements, 1.0);
    const double rate = std::exp2(1.0 * grouping.shift / kBinsPerOctave - c);
    const double predictor = rate * prices.verlet_limit >= 1 ? fitted::kCostOfVerlet : 1;
    cost +=
        (predictor * tallies[c].size_of_batches + fitted::kCostOfClusterFace * faces * mean_size) *
        rate;
  }
  return cost;
}

Grouping cheapest_grouping(const MediumMesh& mesh, const std::vector<int>& bins,
                           const StepPrices& prices, const Forest& forest) {
  const Topology& topology = forest.topology();
  std::vector<std::int64_t> faces_below(kBins);  // faces between a lower bin and this or a higher
  for (const Contact& contact : topology.contacts) {
    if (contact.is_boundary() || !topology.is_local(contact.element[0])) continue;
    const auto [low, high] = std::minmax(bins[contact.element[0]], bins[contact.element[1]]);
    for (int bin = low + 1; bin <= high; ++bin) ++faces_below[bin];
  }
  forest.communicator().sum_in_place(faces_below);
  const std::vector<DegreeCensus> censuses = count_by_degrees(mesh, bins, forest);

  Grouping best;
  double least = std::numeric_limits<double>::max();
  for (int count = 1; count <= kMaxClusters; ++count) {
    for (int shift = 0; shift < kBinsPerOctave; ++shift) {
      const Grouping grouping{shift, count};
      const double cost = cost_of_grouping(grouping, censuses, faces_below, prices);
      if (cost < least) std::tie(least, best) = std::tie(cost, grouping);
    }
  }
  return best;
}

Clusters clusters_as_partitioned(const MediumMesh& mesh, const Scheme& scheme, double grid_points,
                                 Forest& forest) {
  const std::vector<double> limits = local_limits(mesh, scheme, forest);
  const double smallest = forest.communicator().min(
      limits.empty() ? std::numeric_limits<double>::max() : std::ranges::min(limits));
  Clusters clusters{0, 0, graded_bins(limits, smallest, mesh, forest), {}};
  const StepPrices prices{scheme.longest_verlet_step / smallest, scheme.longest_step / smallest,
                          fitted::kCostOfGridPoint * grid_points / scheme.nodes_per_element()};
  const Grouping grouping = scheme.local_stepping
                                ? cheapest_grouping(mesh, clusters.of_element, prices, forest)
                                : Grouping{};
  const int lengthening = scheme.integrator == Integrator::kImex
                              ? first_explicit_bin(limits, smallest, mesh, scheme, forest)
                              : 0;
  clusters.elements.resize(grid_points > 0 && scheme.local_stepping
                               ? prices.clusters_with_grid(grouping)
                               : grouping.count);
  for (int& bin : clusters.of_element) bin = grouping.cluster(bin);
  share_clusters(mesh, forest, clusters);
  clusters.step = smallest * std::exp2(1.0 * (lengthening - grouping.shift) / kBinsPerOctave);
  clusters.fit_to(mesh.model().end_time);
  return clusters;
}

}  // namespace

double Clusters::node_updates_per_cycle() const {
  double sum = 0;
  for (int c = 0; c < count(); ++c) sum += 1.0 * nodes[c] * steps_per_cycle(c);
  return sum;
}

void Clusters::fit_to(double end_time) {
  const double whole = std::ceil(end_time / cycle_time() * (1 - 1e-14));
  if (!(whole * steps_per_cycle(0) < 1e12)) {
    throw InputError(fmt::format("time.end: {:.6g} s would take more than 1e12 steps of {:.3g} s",
                                 end_time, step));
  }
  cycles = static_cast<std::int64_t>(whole);
  step = end_time / (whole * steps_per_cycle(0));
}

double allowed_step(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell) {
  return std::min({scheme.courant * integrator_gain(scheme) * step_limit(mesh, cell),
                   scheme.longest_step, mesh.model().end_time / kFewestCycles});
}

bool is_implicit(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell, double step) {
  return scheme.integrator == Integrator::kImex &&
         allowed_step(mesh, scheme, cell) * (1 + 1e-5) < step;
}

std::vector<int> work_of_elements(const MediumMesh& mesh, const Topology& topology,
                                  const Clusters& clusters) {
  std::vector<int> weights(topology.local_count, kWorkOfSleeper);
  for (int e = 0; e < topology.local_count; ++e) {
    if (!clusters.is_awake(e)) continue;
    const Cell& cell = topology.cells[e];
    const ElementKind kind = mesh.kind(cell);
    const double cost =
        kind.degrees.nodes() * relative_cost(kind, std::popcount(mesh.damped_axes(cell)));
    weights[e] = static_cast<int>(cost * clusters.steps_per_cycle(clusters.of_element[e]));
  }
  for (const Contact& contact : topology.contacts) {
    const std::optional<int> fault = mesh.fault_on(topology, contact);
    for (const int e : contact.element) {
      if (!fault || !topology.is_local(e) || !clusters.is_awake(e)) continue;
      const bool is_simple = mesh.model().faults[*fault].law == FrictionLaw::kSlipWeakening;
      weights[e] += static_cast<int>(fitted::kCostOfFriction[is_simple ? 0 : 1] / 2 *
                                     mesh.degrees(topology.cells[e]).face_nodes(0) *
                                     clusters.steps_per_cycle(clusters.of_element[e]));
    }
  }
  return weights;
}

void assign_clusters(const MediumMesh& mesh, const std::vector<double>& allowed_steps,
                     Forest& forest, Clusters& clusters) {
  clusters.of_element.assign(forest.topology().cells.size(), Clusters::kAsleep);
  for (std::size_t e = 0; e < allowed_steps.size(); ++e) {
    if (allowed_steps[e] == 0) continue;
    clusters.of_element[e] =
        std::clamp(static_cast<int>(std::log2(allowed_steps[e] / clusters.step) + 1e-6), 0,
                   clusters.count() - 1);
  }
  grade(clusters.of_element, 1, mesh, forest);
}

void share_clusters(const MediumMesh& mesh, Forest& forest, Clusters& clusters) {
  forest.share_with_ghosts(clusters.of_element);
  std::ranges::fill(clusters.elements, 0);
  clusters.nodes = clusters.elements;
  for (int e = 0; e < forest.topology().local_count; ++e) {
    if (!clusters.is_awake(e)) continue;
    ++clusters.elements[clusters.of_element[e]];
    clusters.nodes[clusters.of_element[e]] += mesh.degrees(forest.topology().cells[e]).nodes();
  }
  forest.communicator().sum_in_place(clusters.elements);
  forest.communicator().sum_in_place(clusters.nodes);
  if constexpr (kChecksInvariants) check_invariants(clusters, forest.topology());
}

void check_invariants(const Clusters& clusters, const Topology& topology) {
  invariant(clusters.of_element.size() == topology.cells.size(), "every cell has an entry");
  for (const int cluster : clusters.of_element)
    invariant(cluster >= Clusters::kAsleep && cluster < clusters.count(), "every cluster exists");
  for (const Contact& contact : topology.contacts) {
    const auto [minus, plus] = contact.element;
    if (contact.is_boundary() || !clusters.is_awake(minus) || !clusters.is_awake(plus)) continue;
    invariant(std::abs(clusters.of_element[minus] - clusters.of_element[plus]) <= 1,
              "neighbours are at most one cluster apart");
  }
}

Clusters choose_clusters(const MediumMesh& mesh, const Scheme& scheme, bool will_adapt,
                         Forest& forest, double grid_points) {
  Clusters clusters = clusters_as_partitioned(mesh, scheme, grid_points, forest);
  if (forest.communicator().size() == 1) return clusters;
  share_out(mesh, clusters, will_adapt, forest);
  return clusters_as_partitioned(mesh, scheme, grid_points, forest);
}

}  // namespace tremula
