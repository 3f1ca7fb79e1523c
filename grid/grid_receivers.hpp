#pragma once

#include "grid/grid_measures.hpp"

namespace tremula {

/// Interpolates the grid at points that any rank may name. The columns' ranks sum along z, and the
/// point's rank along x and y, so the partitions change no sum.
class GridReceivers {
 public:
  /// It reads the first `fields`. The grid must outlive the object. Collective.
  GridReceivers(const GridPlan& layout, const Grid& grid, const std::vector<Vec3>& points,
                int fields, const Communicator& communicator);

  /// Adds to the sums: so much of the velocities, and so much of the stresses.
  void read(double of_velocity, double of_stress);
  /// Returns the sums, and clears them. Collective.
  std::vector<State> take();

 private:
  struct Key {
    GridColumn column;
    double z;
  };
  using Readings = Subscription<Key, double>;
  struct Term {
    std::size_t point;
    std::array<double, kSolidFields> weights;
  };

  const Grid& grid_;
  int fields_;
  std::size_t points_;
  std::vector<Term> terms_;  ///< one for each item
  std::unique_ptr<Readings> readings_;
  std::vector<std::array<PointWeights, 2>> heights_;
  std::vector<std::size_t> height_of_heard_;
};

}  // namespace tremula
