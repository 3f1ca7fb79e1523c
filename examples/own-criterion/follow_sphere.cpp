// A forest that follows a growing sphere, by a criterion of its own. It runs on any number of
// ranks.
#include <cmath>
#include <iostream>

#include "amr/forest.hpp"

int main() {
  const tremula::MpiSession session;
  const tremula::Communicator world = tremula::Communicator::world();
  tremula::Forest forest(world, {2, 2, 2}, {false, false, false});
  for (const double radius : {0.2, 0.4, 0.6, 0.8}) {
    const auto meets_sphere = [radius](const tremula::Cell& cell) {
      const double away = std::abs(tremula::distance(cell.centre(), {1, 1, 1}) - radius);
      return cell.level < 4 && away < std::ldexp(1, -cell.level);
    };
    const tremula::Topology& topology = forest.topology();
    std::vector<bool> mergeable(topology.local_count);
    for (int e = 0; e < topology.local_count; ++e) {
      const tremula::Cell& cell = topology.cells[e];
      mergeable[e] = cell.level > 0 && !meets_sphere(cell.ancestor(cell.level - 1));
    }
    forest.adapt(mergeable, meets_sphere);
    forest.partition(std::vector<int>(forest.topology().local_count, 1));
    if (world.is_root()) std::cout << radius << ": " << forest.global_count() << " cells\n";
  }
}
