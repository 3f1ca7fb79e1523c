#pragma once

#include "ader/elements/clusters.hpp"
#include "ader/points/source_terms.hpp"
#include "grid/grid_plan.hpp"

namespace tremula {

/// The mesh and its steps: all that a solver is built on.
struct Discretisation {
  Scheme scheme;
  MediumMesh mesh;
  Forest forest;
  Clusters clusters;
  /// For each local element; null where there are none.
  std::vector<std::shared_ptr<const CellSources>> sources;
  /// The waves that readings on rough elements are weighed for.
  SourceBand read_band;
  std::optional<GridPlan> grid{};  ///< under the elements

  bool is_in_grid(const Vec3& point) const { return grid && grid->holds(point); }
  const Topology& topology() const { return forest.topology(); }
  const Communicator& communicator() const { return forest.communicator(); }
};

}  // namespace tremula
