#include "amr/dilation.hpp"

#include <algorithm>

namespace tremula {

void dilate(Forest& forest, const std::vector<Vec3>& crossing_times, double time,
            std::vector<bool>& marked) {
  const Topology& topology = forest.topology();
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> left(topology.cells.size());  // on leaving each cell
    for (int e = 0; e < topology.local_count; ++e) left[e] = marked[e] ? time : 0;
    for (std::int64_t changed = 1; changed > 0;) {
      forest.share_with_ghosts(left);
      changed = 0;
      for (const Contact& contact : topology.contacts) {
        for (int side = 0; side < 2 && contact.axis == axis && !contact.is_boundary(); ++side) {
          const int to = contact.element[side];
          const double entering = left[contact.element[1 - side]];
          if (entering <= 0 || !topology.is_local(to)) continue;
          marked[to] = true;
          if (entering - crossing_times[to][axis] <= left[to]) continue;
          left[to] = entering - crossing_times[to][axis];
          ++changed;
        }
      }
      changed = forest.communicator().sum(changed);
    }
  }
}

}  // namespace tremula
