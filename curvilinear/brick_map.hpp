// The map from a brick of unit trees to space.
//
// Horizontally it is piecewise affine. Vertically the brick is a stack of sheets, each one cell
// thick at its own level. A seam between sheets is one continuous piecewise polynomial on the
// cells of the coarser of the two, so every finer cell represents it exactly: any refinement of
// the sheets is watertight and has the same geometry. Under basins a warp moves finer seams,
// and around faults a sway moves the trees sideways. An independent sea has lines of its own, and
// its own polynomials for the floor.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "curvilinear/bent_patch.hpp"
#include "curvilinear/cell.hpp"
#include "curvilinear/element_map.hpp"
#include "curvilinear/surface.hpp"
#include "curvilinear/warp.hpp"

namespace tremula {

/// The surface  reference + tilt(x, y) + sum of weight * relief(x, y).
struct Seam {
  struct Share {
    int relief;
    double weight;
  };
  double reference = 0;
  std::vector<Share> shares;
};

struct Sheet {
  int level = 0;
  int layer = 0;         ///< the layer of the model that fills it
  int spare_levels = 0;  ///< its cells are split so many times to carry the waves

  int wave_level() const { return level + spare_levels; }
};

/// The sheets from the first on stand in trees of their own.
struct SeaLayout {
  int first_sheet = 0;
  int base_level = 0;
  std::array<std::vector<double>, 2> lines;  ///< with the ends and the core of the others
};

struct BrickLayout {
  int base_level = 0;                        ///< the level whose cells `lines` bound
  std::array<std::vector<double>, 2> lines;  ///< ascending x and y
  std::vector<Sheet> sheets;                 ///< from the bottom up
  std::vector<Seam> seams;                   ///< one more than the sheets
  std::vector<Surface> reliefs;
  Slope tilt;
  Box core;  ///< x, y and reference z without the absorbing layers; reliefs are constant beyond it
  int footprint_level = 0;  ///< whose columns of cells decide where a layer is absent
  Warp warp{};
  std::vector<Surface> basins{};  ///< the thicknesses that the warp follows
  std::vector<Sway> sways{};      ///< one for each fault
  /// Where each one's plane goes, as in `Fault::across`. A level one moves nothing.
  std::vector<Surface> sway_targets{};
  std::optional<SeaLayout> sea{};
};

class BrickMap {
 public:
  /// `degree` is that of the seams' polynomials.
  BrickMap(BrickLayout layout, int degree);

  const BrickLayout& layout() const { return layout_; }
  /// The map whose trees and lines hold at a height of the brick: this one, or an independent
  /// sea's. Functions that take a cell or a point choose it themselves.
  const BrickMap& deck_at(double brick_height) const {
    return sea_ && brick_height >= seam_heights_[end_sheet_] ? *sea_ : *this;
  }
  const BrickMap& deck_of(const Cell& cell) const { return deck_at(cell.brick_coordinate(2, 0)); }
  std::array<int, 3> trees() const { return trees_; }
  /// One cell for each tree of every deck.
  std::vector<Cell> roots() const;
  /// The core in brick coordinates.
  const Box& core_in_trees() const { return core_in_trees_; }

  /// The sheet that holds the cell's lower face. A cell coarser than that sheet has no geometry.
  int sheet_of(const Cell& cell) const;

  const Sheet& sheet(const Cell& cell) const { return layout_.sheets[sheet_of(cell)]; }
  /// The heights of a layer's sheets, in brick coordinates.
  Interval layer_in_trees(int layer) const;
  /// Between brick coordinates and x or y.
  double brick_to_space(int axis, double brick) const;
  double space_to_brick(int axis, double x) const;
  /// The brick coordinates at x and y, where no sway moves the trees.
  Vec3 column_point(double x, double y, double brick_height) const;
  /// The cell in x, y and reference z: as it would be without tilt and relief.
  Box reference_box(const Cell& cell) const;
  /// Whether the cell is affine, with its edges along the axes.
  bool is_box(const Cell& cell) const;

  /// Whether a sway moves it, or any cell.
  bool is_bent(const Cell& cell) const;
  bool has_bend() const;

  ElementMap element(const Cell& cell, std::span<const double> q, std::span<const double> r) const;

  /// The same without the warp and the sways.
  ElementMap plain_element(const Cell& cell, std::span<const double> q,
                           std::span<const double> r) const;

  /// The row of the warp that moves the cell, if one does.
  std::optional<int> warped_row(const Cell& cell) const;
  /// The elevation of the top of one of the warp's rows, within its footprint or beyond.
  double top_of_row(int row, double x, double y) const;
  /// Whether the cell is too coarse for a part of the warp that lies within it.
  bool hides_warp(const Cell& cell) const;
  /// The level from which on the cells here carry the waves.
  int wave_level(const Cell& cell) const;

  /// The brick coordinates of a point. Points beyond the mesh land on its boundary.
  Vec3 locate(const Vec3& point) const;

  /// The elevations between which a layer lies within the core, at the element's columns.
  std::vector<Interval> layer_extents(int layer, const Cell& cell, std::span<const double> q,
                                      std::span<const double> r) const;

  /// The elevations of a seam between sheets, without the warp, at the columns of a cell that is
  /// no coarser than those sheets.
  std::vector<double> horizon(double brick_height, const Cell& cell, std::span<const double> q,
                              std::span<const double> r) const;

 private:
  struct SeamPoint {
    double z;
    Slope slope;
  };

  /// The seams' Lagrange polynomials at one point.
  struct SeamBasis {
    std::array<double, 9> values{};
    std::array<double, 9> slopes{};
  };

  const SeamBasis& seam_basis(double x) const;
  const std::vector<double>& relief_on(int seam, const Cell& patch) const;
  Interval sheet_fractions(const Cell& cell, int sheet) const;
  int seam_level(int seam) const;
  Cell column_cell(int level, double x, double y) const;
  double seam_at(int seam, double x, double y) const;
  std::vector<SeamPoint> sample_seam(int seam, const Cell& cell, std::span<const double> q,
                                     std::span<const double> r) const;

  void add_polynomial(const std::vector<double>& values, const Cell& patch, const Cell& cell,
                      std::span<const double> q, std::span<const double> r,
                      std::vector<SeamPoint>& points) const;
  std::array<double, 2> core_point(const Cell& patch, std::size_t node) const;
  double warped_height(const Vec3& point, const Vec3& plain) const;
  Cell row_cell(const Cell& column, int row) const;
  const std::vector<ColumnValues>& lifts_in(const Cell& column) const;
  Vec3 locate_plainly(const Vec3& point) const;
  Vec3 bent_position(int sheet, const Vec3& reference) const;
  std::shared_ptr<const BentPatch> bent_patch(const Cell& root) const;
  ElementMap bent_element(const Cell& cell, std::span<const double> q,
                          std::span<const double> r) const;
  Vec3 unbent(const Vec3& point, Vec3 brick) const;

  BrickLayout layout_;
  std::vector<double> seam_nodes_;
  std::vector<double> seam_heights_;  ///< brick coordinates
  std::array<int, 3> trees_{};
  Box core_in_trees_;
  /// The sheets of this deck.
  int first_sheet_ = 0;
  int end_sheet_;
  std::shared_ptr<const BrickMap> sea_;
  /// Kept, since reliefs are slow to evaluate. A key's third index is the seam.
  mutable std::unordered_map<Cell, std::vector<double>, CellHash> reliefs_;
  /// Likewise, since most cells are sampled at the same few points.
  mutable std::unordered_map<double, SeamBasis> bases_;
  /// Likewise, by how much the warp raises the top of each row, and the bottom of the last.
  mutable std::unordered_map<Cell, std::vector<ColumnValues>, CellHash> lifts_;
  mutable std::unordered_map<Cell, std::shared_ptr<const BentPatch>, CellHash> bent_patches_;
};

}  // namespace tremula
