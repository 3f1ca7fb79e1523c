#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "support/limits.hpp"

namespace tremula {

/// A vertical line of the grid's points, by its indices along x and y.
using GridColumn = std::array<int, 2>;

/// Each rank holds a rectangle of whole columns.
class Tiling {
 public:
  struct Tile {
    GridColumn first{};
    GridColumn size{};

    int columns() const { return size[0] * size[1]; }
    bool holds(int axis, int i) const { return first[axis] <= i && i < first[axis] + size[axis]; }
    GridColumn local(const GridColumn& c) const { return {c[0] - first[0], c[1] - first[1]}; }
    int number_of(const GridColumn& c) const {
      return (c[1] - first[1]) * size[0] + c[0] - first[0];
    }
    GridColumn column(int number) const {
      return {first[0] + number % size[0], first[1] + number / size[0]};
    }
  };

  Tiling(const GridColumn& cells, int ranks) : cells_(cells) {
    // Rows along x are taken in whole vectors, so cuts across them cost more.
    constexpr std::array kMargins{16, 4};
    double least = kInfinity;
    for (int along_x = 1; along_x <= ranks; ++along_x) {
      const std::array parts{along_x, ranks / along_x};
      double cost = 1;
      for (int axis = 0; axis < 2; ++axis) {
        const int longest = (cells[axis] + parts[axis] - 1) / parts[axis];
        cost *= longest + kMargins[axis];
      }
      if (cost >= least) continue;
      least = cost;
      parts_ = parts;
    }
  }

  /// It may be empty.
  Tile tile(int rank) const {
    if (rank >= parts_[0] * parts_[1]) return {};
    const std::array part{rank % parts_[0], rank / parts_[0]};
    Tile own;
    for (int axis = 0; axis < 2; ++axis) {
      own.first[axis] = start(axis, part[axis]);
      own.size[axis] = start(axis, part[axis] + 1) - own.first[axis];
    }
    return own.columns() > 0 ? own : Tile();
  }

  int owner(const GridColumn& column) const {
    const auto part = [&](int axis) {
      return static_cast<int>(((column[axis] + std::int64_t{1}) * parts_[axis] - 1) / cells_[axis]);
    };
    return part(1) * parts_[0] + part(0);
  }

 private:
  int start(int axis, std::int64_t part) const {
    return static_cast<int>(part * cells_[axis] / parts_[axis]);
  }

  GridColumn cells_;
  std::array<int, 2> parts_{1, 1};
};

}  // namespace tremula
