// A local change of the brick's geometry, which lays seams on the floors of basins.
//
// It moves the seams between the first rows of cells of one level under the ground, in the columns
// of a footprint. The movement is a continuous piecewise polynomial on those columns, and vanishes
// on the footprint's edge and under the last row. So it is watertight against cells of any level,
// and the mesh around it is as it would be without.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "curvilinear/surface.hpp"

namespace tremula {

/// The rows between two horizons.
struct RockUnit {
  std::vector<double> shares;  ///< of its thickness, one for each row, from the top down
  double least_thickness = 0;  ///< elements cannot thin to nothing, as the unit may
  /// The basins whose floors it ends on. Without any, it ends where its last row would anyway.
  std::vector<int> basins{};
};

struct Warp {
  int level = 0;
  double ground = 0;              ///< the brick coordinate of the first row's top
  std::vector<RockUnit> units{};  ///< from the top down; none if there is no warp
  /// At each corner of the level's columns, x varying fastest: how many parts in `reach` of the
  /// movement it has.
  std::vector<std::uint8_t> strengths{};
  std::int64_t corners_along_x = 0;
  int reach = 1;
  double tolerance = 0;  ///< a horizon that is no further from a seam counts as lying on it

  int rows() const;
  int unit_of(int row) const;
  double strength(std::int64_t i, std::int64_t j) const {
    return 1.0 * strengths[j * corners_along_x + i] / reach;
  }
  bool covers(std::int64_t i, std::int64_t j) const {
    return strength(i, j) + strength(i + 1, j) + strength(i, j + 1) + strength(i + 1, j + 1) > 0;
  }
};

/// max(thickness, least), rounded off so that it has two derivatives.
double at_least(double thickness, double least);

/// Values on the tensor product of one column's Lobatto nodes.
using ColumnValues = std::vector<double>;

/// The thicknesses of the rows in one column at full strength, from those without the warp and the
/// depth of each unit's basins. Their polynomials stay positive between the nodes too.
std::vector<ColumnValues> warped_rows(const Warp& warp, std::span<const double> nodes,
                                      const std::vector<ColumnValues>& plain_rows,
                                      const std::vector<ColumnValues>& floors);

}  // namespace tremula
