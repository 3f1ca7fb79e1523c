#include "ader/adapt/regrid.hpp"

#include <algorithm>
#include <unordered_set>

#include "ader/adapt/transfer.hpp"
#include "amr/together.hpp"

namespace tremula {
namespace {

/// A label is  level * this + cluster + 1.
constexpr int kLabelsPerLevel = 100;

int cluster_of(const Parcel& element) {
  return static_cast<int>(element.label % kLabelsPerLevel) - 1;
}

/// The cells and clusters alone.
std::vector<Parcel> labels_of(const std::vector<Parcel>& elements) {
  std::vector<Parcel> labels;
  labels.reserve(elements.size());
  for (const Parcel& element : elements) labels.push_back({element.address, element.label, {}});
  return labels;
}

}  // namespace

Parcel element_parcel(const Cell& cell, int cluster, std::string packed_element) {
  return {cell.centre(), cell.level * kLabelsPerLevel + cluster + 1, std::move(packed_element)};
}

Cell cell_of(const Parcel& element) {
  return Cell::at(static_cast<int>(element.label / kLabelsPerLevel), element.address);
}

std::vector<std::string> settle_elements(Discretisation& d, std::vector<Parcel> parcels) {
  parcels = deliver(d.forest, std::move(parcels));
  const Topology& topology = d.topology();
  std::vector<std::string> elements(topology.local_count);
  d.clusters.of_element.assign(topology.cells.size(), Clusters::kAsleep);
  together(d.communicator(), [&] {
    bool fits = parcels.size() == elements.size();
    for (Parcel& parcel : parcels) {
      const int e = d.forest.find(parcel.address).value();
      fits =
          fits && topology.cells[e] == cell_of(parcel) && cluster_of(parcel) < d.clusters.count();
      d.clusters.of_element[e] = cluster_of(parcel);
      elements[e] = std::move(parcel.bytes);
    }
    if (!fits) throw std::runtime_error("the stored elements do not fit the mesh");
  });
  share_clusters(d.mesh, d.forest, d.clusters);
  return elements;
}

std::vector<std::string> regrid(Discretisation& d, CellFactBook& book, const Demand& demand,
                                std::vector<std::string> elements) {
  const std::vector<Cell> before(d.topology().cells.begin(),
                                 d.topology().cells.begin() + d.topology().local_count);
  std::vector<bool> mergeable(before.size());
  for (std::size_t e = 0; e < before.size(); ++e)
    mergeable[e] = !demand.fine[e] && !demand.kept[e] && book[before[e]].may_merge;
  // While it adapts, the forest still finds the cells from before.
  d.forest.adapt(mergeable, [&](const Cell& cell) {
    return demand.fine[d.forest.find(cell.centre()).value()] && book[cell].may_split;
  });

  const std::span after(d.topology().cells.data(), d.topology().local_count);
  const std::vector<Origin> lineage = origins(before, after);
  std::vector<Parcel> parcels(after.size());
  std::vector<double> steps(after.size());
  together(d.communicator(), [&] {
    for (std::size_t e = 0; e < after.size(); ++e) {
      const auto [first, count] = lineage[e];
      const auto awake = demand.awake.begin() + first;
      if (std::count(awake, awake + count, true) > 0 && !book[after[e]].is_beyond_layer) {
        steps[e] = book[after[e]].allowed_step;
        if (count > 1) {
          parcels[e].bytes = to_parent(d.mesh, d.scheme.precision, after[e], {&elements[first], 8});
        } else if (before[first] == after[e]) {
          parcels[e].bytes = std::move(elements[first]);
        } else {
          parcels[e].bytes =
              to_descendant(d.mesh, d.scheme.precision, before[first], elements[first], after[e]);
        }
      }
      if (e + 1 < after.size() && lineage[e + 1].first == first) continue;
      for (int old = first; old < first + count; ++old) std::string().swap(elements[old]);
    }
  });
  assign_clusters(steps, d.forest, d.clusters);
  for (std::size_t e = 0; e < after.size(); ++e)
    parcels[e] = element_parcel(after[e], d.clusters.of_element[e], std::move(parcels[e].bytes));
  if (d.communicator().size() > 1)
    d.forest.partition(work_of_elements(d.mesh, d.topology(), d.clusters));
  return settle_elements(d, std::move(parcels));
}

void regrow(Discretisation& d, const std::vector<Parcel>& elements) {
  d.forest = unrefined_forest(d.mesh, d.communicator());
  std::vector<Parcel> labels = labels_of(elements);
  for (int level = 0; level < kMaxLevel; ++level) {
    labels = deliver(d.forest, std::move(labels));
    std::unordered_set<Cell, CellHash> split;
    for (const Parcel& label : labels) {
      if (cell_of(label).level > level) split.insert(cell_of(label).ancestor(level));
    }
    if (d.communicator().sum(std::ssize(split)) == 0) break;
    d.forest.adapt(std::vector<bool>(d.topology().local_count),
                   [&](const Cell& cell) { return split.contains(cell); });
    d.forest.partition(std::vector<int>(d.topology().local_count, 1));
  }
  settle_elements(d, labels);
  d.forest.partition(work_of_elements(d.mesh, d.topology(), d.clusters));
  settle_elements(d, std::move(labels));
}

}  // namespace tremula
