#pragma once

#include <vector>

#include "amr/meshing/source_shape.hpp"

namespace tremula {

/// Decides which cells of a layout to split. It depends on the cell alone, so the mesh does not
/// depend on the partition. The arguments must outlive it.
class StaticCriterion {
 public:
  StaticCriterion(const Model& model, const BrickMap& map, const SizeLimits& limits,
                  const std::vector<SourceShape>& shapes)
      : model_(model),
        map_(map),
        limits_(limits),
        slabs_(limits.slabs),
        sizing_(limits.sizing),
        shapes_(shapes) {}

  bool operator()(const Cell& cell) const { return splits(cell, true); }
  /// The same without the splits that only the waves need: the coarsest that a dynamic mesh gets.
  bool at_rest(const Cell& cell) const { return splits(cell, false); }

 private:
  bool splits(const Cell& cell, bool for_waves) const;
  bool misses_basin(const Cell& cell) const;
  bool misses_rim(const Cell& cell) const;
  bool misses_slow_material(const Cell& cell, int sheet, const Extent& extent) const;

  bool misses_source(const Cell& cell, int sheet, const Extent& extent) const;
  bool misses_near_field(int sheet, const Extent& extent) const;
  bool misses_terrain(const Cell& cell, const Extent& extent) const;
  bool misses_box(const Extent& extent) const;

  const Model& model_;
  const BrickMap& map_;
  const SizeLimits& limits_;
  const std::vector<Slab>& slabs_;
  const Sizing& sizing_;
  const std::vector<SourceShape>& shapes_;
};

}  // namespace tremula
