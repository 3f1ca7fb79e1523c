// What is read off the grid between its steps.
#pragma once

#include <functional>

#include "grid/grid_field.hpp"

namespace tremula {

/// That of the first `fields` of `values`, on this rank: each field counts with its own weights.
template <class Real>
GridEnergy grid_energy(const GridPlan& layout, const GridField<Real>& field,
                       const GridRows<Real>& values, int fields);

double grid_driven_root(const GridPlan& layout, const StaggeredAxis& vertical, const Model& model);

/// The columns that some points' interpolations reach along an axis, and those interpolations.
struct AxisWindow {
  int first = 0;
  int size = 0;
  std::array<std::vector<PointWeights>, 2> rows;  ///< [stagger][point]

  /// Widens it to hold the row.
  void add(Stagger at, PointWeights row);
};

/// The grid's columns that hold the points of two windows, with x varying fastest.
std::vector<std::optional<GridColumn>> columns_in(const GridPlan& layout, const AxisWindow& along_x,
                                                  const AxisWindow& along_y);

using ColumnReader =
    std::function<double(const GridColumn&, int field, const PointWeights& height)>;

/// See `Grid::samples`.
std::vector<State> sample_grid(const GridPlan& layout, const StaggeredAxis& vertical,
                               const Tiling& tiling,
                               const std::array<std::vector<double>, 3>& points,
                               const Communicator& communicator, const ColumnReader& read);

}  // namespace tremula
