// The media in the cells that a warp moves, where the sheets no longer tell them.
//
// Most such cells hold one material. Where a horizon cuts one, each node gets the mean density and
// the harmonic mean of the moduli over its share of the element. Material that reaches under its
// unit's lower seam is counted in the nodes just over that seam: in the stiffer element below, even
// a sliver of it would soften a whole plane of nodes. Pores count as undrained there: a mean with a
// solid would leave some nodes almost none, and shorten the step without bound.
#pragma once

#include <span>
#include <vector>

#include "curvilinear/brick_map.hpp"
#include "physics/model.hpp"

namespace tremula {

/// What a cell holds.
struct Filling {
  int index = 0;  ///< of the layer or the basin that takes the most room
  bool is_basin = false;
  bool is_cut = false;
  Loss loss = Loss::kNone;  ///< of any part
  bool is_dry = false;
  bool is_anisotropic = false;  ///< in any part
  bool is_undrained = false;    ///< its pores count as part of a solid
};

class WarpedCell {
 public:
  /// The arguments must outlive the object.
  WarpedCell(const Model& model, const BrickMap& map, const Cell& cell, int row);

  Filling filling() const;

  /// At the nodes, with q varying fastest.
  std::vector<Medium> mean_media(const SbpOperator& horizontal, const SbpOperator& vertical,
                                 bool is_anisotropic) const;

 private:
  struct Material {
    const Layer* layer;
    int index;  ///< among the basins or the layers
    bool is_basin;
  };

  /// One vertical line through the cell.
  struct Sounding {
    Column column;
    std::array<double, 2> place;  ///< within the domain
    double ground;
    std::vector<double> floors;  ///< the elevation of each material's, descending
    double lowest;               ///< that the cell accounts for
  };

  std::vector<Sounding> soundings(std::span<const double> locals) const;
  static Interval part_of(const Sounding& sounding, std::size_t material, const Interval& heights);
  Medium medium_of(std::size_t material, const Sounding& sounding, double z) const;

  const Model& model_;
  const BrickMap& map_;
  Cell cell_;
  std::vector<Material> materials_;  ///< that it may hold, from the top down
  std::size_t own_materials_ = 0;    ///< the first ones, which belong over the cell's bottom
};

}  // namespace tremula
