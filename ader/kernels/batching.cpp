#include "ader/kernels/batching.hpp"

#include <algorithm>
#include <tuple>

#include "support/invariant.hpp"

namespace tremula {

Batching group_elements(const Discretisation& d, int width) {
  // Neighbours in this order differ in one damped axis, so a batch that spans two pays for few.
  constexpr std::array<int, 8> kOrderOfDampedAxes{0, 1, 3, 2, 7, 6, 4, 5};
  const Topology& topology = d.topology();
  std::vector<bool> touches_ghosts(topology.cells.size());
  for (const Contact& contact : topology.contacts) {
    const auto [low, high] = std::minmax(contact.element[0], contact.element[1]);
    if (high >= topology.local_count) touches_ghosts[low] = true;
  }
  // Only cluster and kind must agree within a batch. The rest is sorted to keep costs apart.
  struct Key {
    int cluster;
    ElementKind kind;
    bool is_inner;
    bool is_uniform;
    int damping;
    int element;
    auto operator<=>(const Key&) const = default;
  };
  std::vector<Key> keys;
  for (int e = 0; e < topology.local_count; ++e) {
    if (!d.clusters.is_awake(e)) continue;
    const Cell& cell = topology.cells[e];
    keys.push_back({d.clusters.of_element[e], d.mesh.kind(cell), !touches_ghosts[e],
                    d.mesh.is_uniform(cell), kOrderOfDampedAxes[d.mesh.damped_axes(cell)], e});
  }
  std::sort(keys.begin(), keys.end());

  Batching batching{width, {}, std::vector<int>(topology.local_count, -1)};
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (i == 0 || keys[i].cluster != keys[i - 1].cluster || keys[i].kind != keys[i - 1].kind ||
        std::ssize(batching.groups.back().elements) == width) {
      batching.groups.push_back({keys[i].cluster, keys[i].kind, !keys[i].is_inner, {}});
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
  if constexpr (kChecksInvariants) check_invariants(batching, d);
  return batching;
}

void check_invariants(const Batching& batching, const Discretisation& d) {
  invariant(std::ranges::is_sorted(batching.groups, {}, &Batching::Group::cluster),
            "faster clusters come first");
  std::ptrdiff_t unclaimed = 0;
  for (const Batching::Group& group : batching.groups) {
    invariant(!group.elements.empty() && std::ssize(group.elements) <= batching.width,
              "a batch fits its lanes");
    unclaimed += std::ssize(group.elements);
  }
  for (int e = 0; e < d.topology().local_count; ++e) {
    invariant((batching.slots[e] >= 0) == d.clusters.is_awake(e), "lanes go to those awake");
    if (!d.clusters.is_awake(e)) continue;
    const Batching::Group& group = batching.groups.at(batching.batch_of(e));
    invariant(group.elements.at(batching.lane_of(e)) == e, "a slot leads to its element");
    invariant(group.cluster == d.clusters.of_element[e] &&
                  group.kind == d.mesh.kind(d.topology().cells[e]),
              "a batch has one cluster and one kind");
    --unclaimed;
  }
  invariant(unclaimed == 0, "no element has two lanes");
}

}  // namespace tremula
