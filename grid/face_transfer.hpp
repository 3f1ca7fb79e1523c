// Between the grid's top and an element's face. T projects the grid's piecewise interpolant on the
// face's polynomials, and  T* = A^-1 T^T W  leads back, with A and W the two sides' weights. Since
// they are adjoint, each side does on the other the work that it gets from it.
#pragma once

#include <span>

#include "grid/grid_measures.hpp"

namespace tremula {

/// T along one axis of a face, for all six values.
class EdgeTransfer {
 public:
  EdgeTransfer(const EvenAxis& grid, int axis, const Interval& edge, const SbpOperator& sbp);

  const AxisWindow& window() const { return window_; }
  int nodes() const { return static_cast<int>(shares_.size()); }
  /// W over A.
  double share(int node) const { return shares_[node]; }
  /// For the window's points.
  const SeamValues* row(int node) const { return &weights_[std::size_t{1} * node * window_.size]; }

 private:
  AxisWindow window_;
  std::vector<double> shares_;
  std::vector<SeamValues> weights_;
};

/// Windows and faces have x varying fastest.
class FaceTransfer {
 public:
  /// The arguments must outlive the object.
  FaceTransfer(const EdgeTransfer& along_x, const EdgeTransfer& along_y)
      : x_(&along_x), y_(&along_y) {}

  int nodes() const { return x_->nodes() * y_->nodes(); }
  std::vector<std::optional<GridColumn>> columns(const GridPlan& layout) const {
    return columns_in(layout, x_->window(), y_->window());
  }
  void to_face(std::span<const SeamValues> window, std::vector<SeamValues>& face,
               std::vector<SeamValues>& scratch) const;
  void to_grid(std::span<const SeamValues> face, std::vector<SeamValues>& window,
               std::vector<SeamValues>& scratch) const;

 private:
  const EdgeTransfer* x_;
  const EdgeTransfer* y_;
};

}  // namespace tremula
