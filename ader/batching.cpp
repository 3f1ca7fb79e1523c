#include "ader/batching.hpp"

#include <algorithm>
#include <tuple>

namespace tremula {
namespace {

/// Neighbours in this order differ in one damped axis, so a batch that spans two pays for few.
constexpr std::array<int, 8> kOrderOfDampedAxes{0, 1, 3, 2, 7, 6, 4, 5};

template <class Real>
void set_lane(Lanes<Real>& vector, int lane, double value) {
  scalars(&vector)[lane] = static_cast<Real>(value);
}

template <class Real>
void fill_geometry(Batch<Real>& batch, int lane, const ElementMap& map) {
  const Vec3 size{map.width_x, map.width_y, map.is_box ? map.columns[0].height : 1};
  for (int axis = 0; axis < 3; ++axis) {
    set_lane(batch.inverse_size[axis], lane, 1 / size[axis]);
    set_lane(batch.area[axis], lane, size[(axis + 1) % 3] * size[(axis + 2) % 3]);
  }
  for (std::size_t i = 0; i < batch.columns.size(); ++i) {
    const Column& column = map.columns[i];
    ColumnMetric<Real>& metric = batch.columns[i];
    set_lane(metric.height, lane, column.height);
    set_lane(metric.inverse_height, lane, 1 / column.height);
    set_lane(metric.bottom_slope[0], lane, column.bottom_slope.dx);
    set_lane(metric.bottom_slope[1], lane, column.bottom_slope.dy);
    set_lane(metric.height_slope[0], lane, column.height_slope.dx);
    set_lane(metric.height_slope[1], lane, column.height_slope.dy);
  }
}

template <class Real>
void fill_lane(Batch<Real>& batch, int lane, const MediumMesh& mesh, const Cell& cell) {
  const ElementSamples element = mesh.element(cell);
  fill_geometry(batch, lane, element.map);
  for (std::size_t node = 0; node < batch.media.size(); ++node) {
    const Isotropic& medium = element.medium(node);
    set_lane(batch.media[node].inverse_rho, lane, 1 / medium.rho);
    set_lane(batch.media[node].lambda, lane, medium.lambda());
    set_lane(batch.media[node].mu, lane, medium.mu());
  }
  const Box box = mesh.map().reference_box(cell);
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i < batch.damping[axis].size(); ++i) {
      const Pml::Rates rates = mesh.pml().rates(axis, box[axis], mesh.sbp().nodes[i]);
      set_lane(batch.damping[axis][i], lane, rates.damping);
      set_lane(batch.shift[axis][i], lane, rates.shift);
    }
  }
}

}  // namespace

Batching group_elements(const MediumMesh& mesh, const Topology& topology, const Clusters& clusters,
                        int width) {
  std::vector<bool> touches_ghosts(topology.cells.size());
  for (const Contact& contact : topology.contacts) {
    const auto [low, high] = std::minmax(contact.element[0], contact.element[1]);
    if (high >= topology.local_count) touches_ghosts[low] = true;
  }
  // Only cluster and geometry must agree within a batch. The rest is sorted to keep costs apart.
  struct Key {
    int cluster;
    bool is_box;
    bool is_inner;
    bool is_uniform;
    int damping;
    int element;
    auto operator<=>(const Key&) const = default;
  };
  std::vector<Key> keys;
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];
    keys.push_back({clusters.of_element[e], mesh.map().is_box(cell), !touches_ghosts[e],
                    mesh.is_uniform(cell), kOrderOfDampedAxes[mesh.damped_axes(cell)], e});
  }
  std::sort(keys.begin(), keys.end());

  Batching batching{width, {}, std::vector<int>(topology.local_count)};
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (i == 0 || keys[i].cluster != keys[i - 1].cluster || keys[i].is_box != keys[i - 1].is_box ||
        std::ssize(batching.groups.back().elements) == width) {
      batching.groups.push_back({keys[i].cluster, !keys[i].is_inner, {}});
    }
    batching.groups.back().elements.push_back(keys[i].element);
  }
  // Batches then follow the space-filling curve, so that a face's two sides meet in the cache.
  const auto place = [](const Batching::Group& group) {
    return std::tuple(group.cluster, !group.touches_ghosts,
                      group.elements[group.elements.size() / 2]);
  };
  std::sort(batching.groups.begin(), batching.groups.end(),
            [&](const auto& a, const auto& b) { return place(a) < place(b); });
  int first_slot = 0;
  for (const Batching::Group& group : batching.groups) {
    int slot = first_slot;
    for (const int element : group.elements) batching.slots[element] = slot++;
    first_slot += width;
  }
  return batching;
}

template <class Real>
Batch<Real> make_batch(const MediumMesh& mesh, const Topology& topology,
                       const std::vector<int>& elements) {
  const int n = mesh.sbp().size;
  const int nodes = n * n * n;
  bool uniform = true;
  unsigned damped = 0;
  for (const int element : elements) {
    uniform = uniform && mesh.is_uniform(topology.cells[element]);
    damped |= mesh.damped_axes(topology.cells[element]);
  }
  Batch<Real> batch{};
  batch.elements = elements;
  batch.unknowns.state = LaneArray<Real>(kFields * nodes);
  batch.media.resize(uniform ? 1 : nodes);
  batch.columns.resize(mesh.map().is_box(topology.cells[elements[0]]) ? 0 : n * n);

  for (int axis = 0; axis < 3; ++axis) {
    if ((damped >> axis & 1) == 0) continue;
    batch.damping[axis] = batch.shift[axis] = LaneArray<Real>(n);
    batch.unknowns.memory[axis] = LaneArray<Real>(kTraceFields * nodes);
  }
  for (int lane = 0; lane < kWidth<Real>; ++lane) {
    fill_lane(batch, lane, mesh, topology.cells[elements[lane < std::ssize(elements) ? lane : 0]]);
  }
  return batch;
}

template Batch<float> make_batch(const MediumMesh&, const Topology&, const std::vector<int>&);
template Batch<double> make_batch(const MediumMesh&, const Topology&, const std::vector<int>&);

}  // namespace tremula
