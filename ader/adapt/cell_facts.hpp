#pragma once

#include <unordered_map>

#include "ader/plan.hpp"

namespace tremula {

/// Whether a cell lies wholly outside the absorbing layers, as one of a dynamic mesh can.
bool is_beyond_layer(const MediumMesh& mesh, const Cell& cell);

/// What a dynamic mesh needs to know of a cell, whatever the waves do.
struct CellFacts {
  bool may_split = false;  ///< the static mesh is finer here
  bool may_merge = false;  ///< the mesh at rest is coarser here
  bool in_core = false;
  bool is_beyond_layer = false;  ///< outside the absorbing layer, and so never awake
  double allowed_step = 0;
  Vec3 crossing_times{};       ///< of the fastest wave
  Vec3 slow_crossing_times{};  ///< of the slowest
  /// Times a velocity here, it gives what stays the same as a wave spreads from the sources.
  double strength_factor = 0;
  double driven_until = -1;  ///< the end of the last source that reaches the cell
  double needed_until = 0;   ///< after that, nothing from it reaches a receiver in time
  std::shared_ptr<const CellSources> sources;
};

/// Works them out once for each cell, so that a regrid's set-up is in proportion to its new cells.
class CellFactCache {
 public:
  /// The arguments must outlive the object.
  CellFactCache(const Plan& plan, const MediumMesh& mesh);

  const CellFacts& operator[](const Cell& cell);
  /// Drops the cells that were not asked for since the last few calls.
  void forget_unused();

 private:
  struct Entry {
    CellFacts facts;
    int last_use = 0;
  };

  CellFacts work_out(const Cell& cell) const;
  Box reach_of(const SourceShape& shape) const;

  const Plan& plan_;
  const MediumMesh& mesh_;
  SourceProjector projector_;
  std::vector<Box> source_boxes_;  ///< in brick coordinates
  double fastest_ = 0;
  int round_ = 0;
  std::unordered_map<Cell, Entry, CellHash> entries_;
};

}  // namespace tremula
