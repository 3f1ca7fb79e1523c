// Hooke's law and the relaxation mechanisms at the nodes of an isotropic solid, in place.
#pragma once

#include <array>

#include "ader/kernels/batch.hpp"
#include "ader/kernels/dither.hpp"
#include "physics/attenuation/relaxation.hpp"

namespace tremula {

/// Walks through a batch's nodes in their order.
template <class Real, bool Terrain, bool Lossy>
class SolidNodes {
 public:
  using Vector = Lanes<Real>;
  using Triple = std::array<Vector, 3>;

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
    fields_ = &batch.unknowns[kFrame][kSolidFields * first];
    relaxed_ = batch.unknowns[kLoss].data() + 6 * mechanisms_ * first;
    for (int l = 0; Lossy && l < mechanisms_; ++l)
      lost_[l] = span * batch.rates[l] / (2 + span * batch.rates[l]);
  }

  /// Adds to a component of the velocity what a force gives. Under terrain that is for each unit of
  /// the height.
  [[gnu::always_inline]] void push(const Triple& impulse) const {
    const Vector mobility =
        Terrain ? medium_[kInverseRho] * column_->inverse_height : medium_[kInverseRho];
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) fields_[c] = fma(mobility, impulse[c], fields_[c]);
  }

  /// `slope` is [component][axis] of a displacement, and under terrain along the local axes.
  [[gnu::always_inline]] void strain(std::array<Triple, 3> slope) const {
#pragma GCC unroll 3
    for (int c = 0; c < (Terrain ? 3 : 0); ++c) {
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
    if constexpr (Terrain) ++column_;
    if constexpr (Lossy) relaxed_ += 6 * mechanisms_;
  }

 private:
  std::ptrdiff_t stride_;
  int mechanisms_;
  Vector height_;
  Dither<Real> dither_;
  const Vector* medium_;
  const ColumnMetric<Real>* column_;
  Vector* fields_;
  Vector* relaxed_;
  std::array<Real, kMostMechanisms> lost_{};
};

/// Calls `visit.template operator()<Terrain, Lossy>()` as the kind needs.
template <class Visit>
void for_solid_kind(const ElementKind& kind, const Visit& visit) {
  if (kind.mechanisms == 0) {
    kind.is_box ? visit.template operator()<false, false>()
                : visit.template operator()<true, false>();
  } else {
    kind.is_box ? visit.template operator()<false, true>()
                : visit.template operator()<true, true>();
  }
}

}  // namespace tremula
