#include "ader/element_parcels.hpp"

#include <algorithm>
#include <unordered_set>

#include "ader/elements/partition.hpp"
#include "ader/plan.hpp"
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

void regrow(Discretisation& d, const std::vector<Parcel>& elements, bool will_adapt) {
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
  share_out(d.mesh, d.clusters, will_adapt, d.forest);
  settle_elements(d, std::move(labels));
}

}  // namespace tremula
