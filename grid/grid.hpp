// Velocity and stress of an isotropic solid on a staggered grid, after Gao and Keyes (2019).
//
// Like an element, it differentiates its own field up to its top, and then takes the fluctuations
// of the seam there. Whoever steps it alternates kicks of the velocity and drifts of the stress.
#pragma once

#include <memory>

#include "amr/parcel.hpp"
#include "grid/grid_plan.hpp"
#include "grid/tiling.hpp"
#include "physics/attenuation/relaxation.hpp"
#include "physics/model.hpp"

namespace tremula {

/// At a column's top: v_c and sigma_cz for c = x, y, z, each at its own place. Two more pad it
/// to whole vectors.
using SeamValues = std::array<double, 8>;

constexpr int seam_field(int value) {
  return value % 2 == 0 ? value / 2 : stress_field(value / 2, 2);
}

struct GridSteps {
  double step = 0;
  double scale = 0;           ///< of the operator in a step
  bool is_staggered = false;  ///< between steps the velocity is half a step ahead
  bool is_single = true;      ///< the precision
};

/// In joules.
struct GridEnergy {
  double in_core = 0;
  double whole = 0;
  double kinetic = 0;
};

/// One rank's tile. A point's arithmetic does not depend on the tiles.
class Grid {
 public:
  virtual ~Grid() = default;

  virtual const Tiling& tiling() const = 0;
  virtual const Tiling::Tile& tile() const = 0;

  /// Over a part of a step, which may run backwards. Collective.
  virtual void kick(const Interval& time) = 0;
  virtual void drift(const Interval& time) = 0;

  /// These have one entry for each column of the tile.
  virtual void read_top(std::vector<SeamValues>& values) const = 0;
  /// The velocities there before the last kick.
  virtual const std::vector<Vec3>& top_before_kick() const = 0;
  /// Adds a step's terms of hat less own values, times `sign`.
  virtual void lift(const std::vector<SeamValues>& fluctuations, double sign) = 0;

  /// The first `count` fields of one of the tile's columns at a height, each at its own place.
  virtual void read_column(const GridColumn& column, const std::array<PointWeights, 2>& height,
                           int count, double* values) const = 0;

  // The calls from here on are collective.

  /// Where the velocity is ahead, its energy is that of half a step later. Otherwise it is the one
  /// that leapfrog conserves. It is this rank's part.
  virtual GridEnergy energy() = 0;
  /// A bound on the root of the energy that its sources can give.
  virtual double driven_root() const = 0;
  /// At a tensor product of points, with x varying fastest. All ranks give the same heights.
  virtual std::vector<State> samples(const std::array<std::vector<double>, 3>& points) = 0;

  virtual void start_from_exact_solution() = 0;
  /// This rank's squares of the velocity's error and of the exact velocity, and their energies.
  virtual std::array<double, 4> exact_error(double time) = 0;

  /// All that one of the tile's columns holds.
  virtual Parcel column_parcel(int number) const = 0;
  /// The parcels may be any rank's.
  virtual void restore(std::vector<Parcel> columns) = 0;
};

/// The arguments must outlive the grid. Collective.
std::unique_ptr<Grid> make_grid(const GridPlan& layout, const Model& model,
                                const Relaxation& relaxation, const GridSteps& steps,
                                const Communicator& communicator);

}  // namespace tremula
