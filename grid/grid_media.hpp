#pragma once

#include "grid/grid_plan.hpp"
#include "grid/grid_rows.hpp"
#include "physics/attenuation/relaxation.hpp"
#include "physics/model.hpp"

namespace tremula {

/// The medium's rows go with the field's, each sampled at that field's points. A velocity has
/// 1 / rho, and a shear stress mu. The normal stresses share these two:
enum NormalCoefficient : int { kRowOfLambda = kXx, kRowOfMu = kYy };

/// The row of a mechanism's stress, and of its share. The normal stresses have the share at
/// `kRowOfLambda`, and the bulk at `kRowOfMu`.
constexpr int relaxed_row(int mechanism, int field) { return field + 6 * (mechanism + 1); }

/// Lanes beyond the tile hold zeros, so that no step changes a ghost.
template <class Real>
GridRows<Real> sample_media(const GridPlan& layout, const StaggeredAxis& vertical,
                            const Tiling::Tile& tile, const Model& model,
                            const Relaxation& relaxation);

}  // namespace tremula
