#include "ader/adapt/regrid.hpp"

#include <algorithm>

#include "ader/adapt/transfer.hpp"
#include "ader/element_parcels.hpp"
#include "amr/together.hpp"

namespace tremula {

std::vector<std::string> regrid(Discretisation& d, CellFactCache& cache, const Marks& marks,
                                std::vector<std::string> elements) {
  const std::vector<Cell> before(d.topology().cells.begin(),
                                 d.topology().cells.begin() + d.topology().local_count);
  std::vector<bool> mergeable(before.size());
  for (std::size_t e = 0; e < before.size(); ++e)
    mergeable[e] = !marks.fine[e] && !marks.kept[e] && cache[before[e]].may_merge;
  // While it adapts, the forest still finds the cells from before.
  d.forest.adapt(mergeable, [&](const Cell& cell) {
    return marks.fine[d.forest.find(cell.centre()).value()] && cache[cell].may_split;
  });

  const std::span after(d.topology().cells.data(), d.topology().local_count);
  const std::vector<Origin> lineage = origins(before, after);
  std::vector<Parcel> parcels(after.size());
  std::vector<double> steps(after.size());
  together(d.communicator(), [&] {
    for (std::size_t e = 0; e < after.size(); ++e) {
      const auto [first, count] = lineage[e];
      const auto awake = marks.awake.begin() + first;
      if (std::count(awake, awake + count, true) > 0 && !cache[after[e]].is_beyond_layer) {
        steps[e] = cache[after[e]].allowed_step;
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
  assign_clusters(d.mesh, steps, d.forest, d.clusters);
  for (std::size_t e = 0; e < after.size(); ++e)
    parcels[e] = element_parcel(after[e], d.clusters.of_element[e], std::move(parcels[e].bytes));
  if (d.communicator().size() > 1)
    d.forest.partition(work_of_elements(d.mesh, d.topology(), d.clusters));
  return settle_elements(d, std::move(parcels));
}

}  // namespace tremula
