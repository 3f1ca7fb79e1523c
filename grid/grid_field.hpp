#pragma once

#include "grid/grid.hpp"
#include "grid/grid_absorber.hpp"
#include "grid/subscription.hpp"

namespace tremula {

/// A tile's unknowns, and the kernels that step them a row at a time.
template <class Real>
class GridField {
 public:
  using Vector = Lanes<Real>;

  /// `scale` is that of the operator in a whole step. Collective.
  GridField(const GridPlan& layout, const Model& model, const Relaxation& relaxation, double scale,
            const Communicator& communicator);

  const Tiling& tiling() const { return tiling_; }
  const Tiling::Tile& tile() const { return tile_; }
  const StaggeredAxis& vertical() const { return vertical_; }
  int heights_of(int field) const { return vertical_.size(stagger_of(field, 2)); }
  GridRows<Real>& values() { return values_; }
  const GridRows<Real>& values() const { return values_; }
  const GridRows<Real>& media() const { return media_; }

  /// Over that part of a step. These three are collective.
  void kick(double part, double strength_of_drag);
  void drift(double part);
  /// The three velocities' changes in a kick, as they would be without absorbing layers.
  GridRows<Real> changes_in_kick(double part);

  void lift(const std::vector<SeamValues>& fluctuations, double part);

  /// Calls `visit` with a pointer to each unknown of a column, in an order that the tiles do not
  /// change.
  template <class Visit>
  void for_unknowns(int i, int j, const Visit& visit) const {
    for (int k = 0; k < vertical_.size(kWhole); ++k) {
      for (int kind = 0; kind < kinds_; ++kind) visit(&values_.at(kind, i, j, k));
      for (const GridAbsorber<Real>& absorber : absorbers_) {
        for (int slope = 0; slope < kDampedSlopes; ++slope) {
          if (const Real* memory = absorber.memory(slope, {i, j, k})) visit(memory);
        }
      }
    }
  }

 private:
  struct Column {
    int first;
    std::vector<Real> weights;
  };
  /// The ghost columns beside the tile along one axis.
  struct Halo {
    std::vector<GridColumn> ghosts;
    std::unique_ptr<Subscription<GridColumn, Real>> subscription;
  };

  void lay_derivatives(bool has_free_bottom);
  /// The vertical velocity has a point on the bottom. Were it clamped only weakly, it would carry a
  /// false surface wave, which grows in an absorbing layer.
  bool is_held(int c, int k) const { return is_clamped_ && c == 2 && k == 0; }
  void lay_halo(const GridPlan& layout, int axis, const Communicator& communicator);
  void fill_ghosts(bool of_stresses);
  template <class Visit>
  void for_rows(const Visit& visit) const;
  Vector* slopes(int c, int axis) { return &slopes_[(3 * c + axis) * vectors_]; }
  [[gnu::always_inline]] inline void look_ahead(int field, int axis, int j, int k) const;
  [[gnu::always_inline]] inline void differentiate(int field, int axis, int j, int k,
                                                   Vector* slopes) const;
  template <int Pairs>
  [[gnu::always_inline]] inline void difference(const Real* before, std::ptrdiff_t stride, int axis,
                                                Vector* slopes) const;
  [[gnu::always_inline]] inline void push(int c, int j, int k, Real scale, Vector* velocity);
  [[gnu::flatten]] void strain(int j, int k, Real scale, bool relaxes);
  template <int Count>
  [[gnu::always_inline]] inline void relax(int first, int j, int k, int v, Real span,
                                           Vector swelling, std::array<Vector, Count>& change);

  Tiling tiling_;
  Tiling::Tile tile_;
  StaggeredAxis vertical_;
  double scale_;
  bool is_clamped_;  ///< the bottom
  int vectors_;
  int kinds_;
  std::vector<double> rates_;
  std::array<std::vector<Real>, 2> differences_;  ///< over the spacing
  /// With the bottom's condition: [of a stress][the result's stagger][height].
  std::array<std::array<std::vector<Column>, 2>, 2> derivatives_;
  GridRows<Real> values_;
  GridRows<Real> media_;
  std::array<GridAbsorber<Real>, 3> absorbers_;
  std::array<Halo, 2> halos_;
  LaneArray<Real> slopes_;  ///< of one row: [component][axis]
};

}  // namespace tremula
