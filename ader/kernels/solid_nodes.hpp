// Hooke's law and the relaxation mechanisms at the nodes of an isotropic solid, in place.
#pragma once

#include <array>

#include "ader/kernels/batch.hpp"
#include "ader/kernels/dither.hpp"
#include "physics/attenuation/relaxation.hpp"

namespace tremula {

enum class Geometry { kBox, kTerrain, kBent };

/// Walks through a batch's nodes in their order.
template <class Real, Geometry Shape, bool Lossy>
class SolidNodes {
 public:
  using Vector = Lanes<Real>;
  using Triple = std::array<Vector, 3>;
  static constexpr bool kTerrain = Shape == Geometry::kTerrain;
  static constexpr bool kBent = Shape == Geometry::kBent;

  /// The mechanisms relax for the time `span`, by the midpoint rule.
  [[gnu::always_inline]] SolidNodes(Batch<Real>& batch, int plane, Real height, Real span,
                                    Dither<Real> dither)
      : stride_(batch.media_stride),
        mechanisms_(batch.kind.mechanisms),
        height_(height),
        dither_(dither) {
    const int first = plane * batch.size * batch.size;
    medium_ = &batch.media[stride_ * first];
    column_ = batch.columns.data();
    if constexpr (kBent) metric_ = &batch.metrics[kBentMetrics * first];
    fields_ = &batch.unknowns[kFrame][kSolidFields * first];
    relaxed_ = batch.unknowns[kLoss].data() + 6 * mechanisms_ * first;
    for (int l = 0; Lossy && l < mechanisms_; ++l)
      lost_[l] = span * batch.rates[l] / (2 + span * batch.rates[l]);
  }

  /// Adds to a component of the velocity what a force gives. Under terrain that is for each unit of
  /// the height.
  [[gnu::always_inline]] void push(const Triple& impulse) const {
    Vector mobility = medium_[kInverseRho];
    if constexpr (kTerrain) mobility *= column_->inverse_height;
    if constexpr (kBent) mobility *= metric_[9];
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) fields_[c] = fma(mobility, impulse[c], fields_[c]);
  }

  /// `slope` is [component][axis] of a displacement, along the local axes unless it is a box.
  [[gnu::always_inline]] void strain(std::array<Triple, 3> slope) const {
#pragma GCC unroll 3
    for (int c = 0; c < (kBent ? 3 : 0); ++c) {
      const Triple local = slope[c];
#pragma GCC unroll 3
      for (int j = 0; j < 3; ++j)
        slope[c][j] = metric_[9] * fma(metric_[j], local[0],
                                       fma(metric_[3 + j], local[1], metric_[6 + j] * local[2]));
    }
#pragma GCC unroll 3
    for (int c = 0; c < (kTerrain ? 3 : 0); ++c) {
      slope[c][2] *= column_->inverse_height;
      slope[c][0] = fnma(column_->slope(0, height_), slope[c][2], slope[c][0]);
      slope[c][1] = fnma(column_->slope(1, height_), slope[c][2], slope[c][1]);
    }
    const Vector swelling = slope[0][0] + slope[1][1] + slope[2][2];
    const Vector mu = medium_[kMu];
    const Vector mean = medium_[kLambda] * swelling;
    const std::array<Vector, 6> change{
        fma(mu + mu, slope[0][0], mean),  fma(mu + mu, slope[1][1], mean),
        fma(mu + mu, slope[2][2], mean),  mu * (slope[1][2] + slope[2][1]),
        mu * (slope[2][0] + slope[0][2]), mu * (slope[0][1] + slope[1][0])};
    std::array<Vector, 6> net = change;
    for (int l = 0; Lossy && l < mechanisms_; ++l) {
      const Vector share = medium_[kFirstOfLoss + 2 * l];
      const Vector bulk = medium_[kFirstOfLoss + 2 * l + 1] * swelling;
      const Vector lost(lost_[l]);
#pragma GCC unroll 6
      for (int c = 0; c < 6; ++c) {
        const Vector before = relaxed_[6 * l + c];
        const Vector driven = fma(share, change[c], c < 3 ? before + bulk : before);
        const Vector sum = before + driven;
        relaxed_[6 * l + c] = fnma(lost, sum, driven);
        net[c] = fnma(lost, sum, net[c]);
      }
    }
#pragma GCC unroll 6
    for (int c = 0; c < 6; ++c) fields_[kXx + c] = dither_.sum(fields_[kXx + c], net[c]);
  }

  [[gnu::always_inline]] void advance() {
    medium_ += stride_;
    fields_ += kSolidFields;
    if constexpr (kTerrain) ++column_;
    if constexpr (kBent) metric_ += kBentMetrics;
    if constexpr (Lossy) relaxed_ += 6 * mechanisms_;
  }

 private:
  std::ptrdiff_t stride_;
  int mechanisms_;
  Vector height_;
  Dither<Real> dither_;
  const Vector* medium_;
  const ColumnMetric<Real>* column_;
  const Vector* metric_ = nullptr;
  Vector* fields_;
  Vector* relaxed_;
  std::array<Real, kMostMechanisms> lost_{};
};

/// Calls `visit.template operator()<Shape, Lossy>()` as the kind needs.
template <class Visit>
void for_solid_kind(const ElementKind& kind, const Visit& visit) {
  const auto with_shape = [&]<Geometry Shape>() {
    kind.mechanisms == 0 ? visit.template operator()<Shape, false>()
                         : visit.template operator()<Shape, true>();
  };
  if (kind.is_bent) return with_shape.template operator()<Geometry::kBent>();
  kind.is_box ? with_shape.template operator()<Geometry::kBox>()
              : with_shape.template operator()<Geometry::kTerrain>();
}

}  // namespace tremula
