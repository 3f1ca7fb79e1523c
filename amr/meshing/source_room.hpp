// The part of the ground that a source's shape may fill.
//
// Strain jumps at a horizon, so the shape ends there. It may end abruptly only on a face, and so it
// bends with a horizon that lies on a seam. From any other it must keep away.
#pragma once

#include <array>
#include <functional>

#include "curvilinear/brick_map.hpp"
#include "physics/model.hpp"

namespace tremula {

/// The elevations between which a layer lies within the core.
Interval layer_column(const Model& model, const BrickLayout& brick, int layer, double x, double y);

class SourceRoom {
 public:
  SourceRoom(const Model& model, const BrickMap& map, int layer, const Vec3& source, double radius);

  /// Between the two horizons that the shape may bend with, at the source.
  const Interval& column() const { return column_; }
  /// The warp's rows on whose tops those lie, the lower first; -1 for a horizon of the layer.
  const std::array<int, 2>& rows() const { return rows_; }
  /// How far each of the two lies over its place at the source.
  Interval rise_at(double x, double y) const;
  /// The part of the column through which no other horizon passes around the source.
  Interval clear() const;
  /// Whether a horizon that lies on no seam leaves the shape no room to taper.
  bool is_cramped() const { return is_cramped_; }

 private:
  using Horizon = std::function<double(double, double)>;

  int row_under(const Basin& basin) const;
  bool lies_on_seam(const Horizon& horizon, int row) const;
  void end_on_seam(int side, int row, Horizon horizon);
  void keep_from(const Basin& basin);
  void check_interface(int side);

  const Model& model_;
  const BrickMap& map_;
  int layer_;
  Vec3 source_;
  double radius_;
  Box around_{};  ///< holds nearly all of the shape
  std::array<Horizon, 2> horizons_;
  std::array<int, 2> rows_{-1, -1};
  Interval column_;
  Interval between_floors_{-kHuge, kHuge};
  bool is_cramped_ = false;
};

}  // namespace tremula
