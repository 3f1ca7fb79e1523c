#pragma once

#include "grid/tiling.hpp"
#include "support/huge_pages.hpp"
#include "support/lanes.hpp"

namespace tremula {

/// Values on a tile, as [y][z][kind of value][x], with room for ghost columns around it. Indices
/// count from the tile's first column.
template <class Real>
class GridRows {
 public:
  using Vector = Lanes<Real>;

  GridRows() = default;
  /// If `is_alike`, one row stands for all along y.
  GridRows(const GridColumn& size, int heights, int kinds, int ghosts, bool is_alike = false)
      : kind_stride_(vectors_for<Real>(ghosts) + vectors_for<Real>(size[0] + ghosts)),
        z_stride_(kinds * kind_stride_),
        y_stride_(is_alike ? 0 : heights * z_stride_),
        origin_(ghosts * y_stride_ + vectors_for<Real>(ghosts)),
        values_(
            (is_alike ? 1 : size[1] + 2 * ghosts) * heights * z_stride_ + vectors_for<Real>(ghosts),
            Vector(0)) {}

  Vector* row(int kind, int j, int k) { return &values_[offset(kind, j, k)]; }
  const Vector* row(int kind, int j, int k) const { return &values_[offset(kind, j, k)]; }
  Real& at(int kind, int i, int j, int k) { return scalars(row(kind, j, k))[i]; }
  const Real& at(int kind, int i, int j, int k) const { return scalars(row(kind, j, k))[i]; }

  /// In vectors.
  std::ptrdiff_t kind_stride() const { return kind_stride_; }
  std::ptrdiff_t y_stride() const { return y_stride_; }
  std::ptrdiff_t z_stride() const { return z_stride_; }

 private:
  std::ptrdiff_t offset(int kind, int j, int k) const {
    return origin_ + k * z_stride_ + j * y_stride_ + kind * kind_stride_;
  }

  std::ptrdiff_t kind_stride_ = 0;
  std::ptrdiff_t z_stride_ = 0;
  std::ptrdiff_t y_stride_ = 0;
  std::ptrdiff_t origin_ = 0;
  std::vector<Vector, HugePages<Vector>> values_;
};

}  // namespace tremula
