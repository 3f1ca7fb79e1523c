// The equations at the nodes of one row. With a_k the area vectors, each pair (f, F) gives
//   J grad f = sum_k a_k d_k f,        J div = sum_k d_k F_k,
// which are negative adjoints. A frame takes the gradient of v and the divergence of sigma, and a
// fluid the gradient of -p and the divergence of its velocity.
#pragma once

#include "ader/kernels/equations.hpp"

namespace tremula {

/// The terms that media share; each medium's `update` puts them together. `Lossy` compiles in those
/// that have no derivative. `OfFaces` leaves them out again, since they belong to the volume.
template <class Real, MediumTraits Traits, bool Terrain, bool Lossy, bool OfFaces>
class RowEquations {
 public:
  using Vector = Lanes<Real>;
  using Triple = std::array<Vector, 3>;
  using Tensor = std::array<Vector, 6>;  ///< in Voigt's order
  using Axes = typename Slopes<Real>::Axes;
  static constexpr bool kOfFaces = OfFaces;

  /// A node's frame, part way through a stage.
  struct Frame {
    std::array<Vector, kSolidFields> next;
    Tensor strain;  ///< its rate
    Vector dilatation;
  };

  [[gnu::always_inline]] RowEquations(const Stage<Real>& stage, int j, int k, Real s)
      : batch_(stage.batch),
        first_((k * batch_.size + j) * batch_.size),
        scale_(stage.scale),
        s_(s),
        inverse_(batch_.inverse_size),
        media_(batch_.media.data() + batch_.media_stride * first_),
        media_stride_(batch_.media_stride),
        columns_(Terrain ? batch_.columns.data() + j * batch_.size : nullptr),
        moment_(stage.moment) {
    for (const Part part : {kFrame, kFluid, kLoss}) {
      if (part == kFrame ? !Traits.has_frame : (part == kFluid ? !Traits.has_pressure : !Lossy))
        continue;
      const int at = batch_.widths[part] * first_;
      base_[part] = stage.base[part].data() + at;
      in_[part] = stage.in[part].data() + at;
      out_[part] = stage.out[part].data() + at;
    }
    if (Lossy && !OfFaces && batch_.kind.has_sponge)
      row_sponge_ = batch_.sponge[batch_.size + j] + batch_.sponge[2 * batch_.size + k];
  }

  // In all that follows, i is the node within the row, and the slopes are those at that node.

  [[gnu::always_inline]] const Batch<Real>& batch() const { return batch_; }
  [[gnu::always_inline]] Vector scale() const { return scale_; }
  [[gnu::always_inline]] int moment() const { return moment_; }
  /// The node's number within the element.
  [[gnu::always_inline]] int node(int i) const { return first_ + i; }
  [[gnu::always_inline]] const Vector* coefficients(int i) const {
    return media_ + media_stride_ * i;
  }
  /// The fields of a frame or a fluid, in the stage's unknowns of that name.
  [[gnu::always_inline]] const Vector* base(Part part, int i) const {
    return base_[part] + (part == kFrame ? kSolidFields : kFluidFields) * i;
  }
  [[gnu::always_inline]] const Vector* in(Part part, int i) const {
    return in_[part] + (part == kFrame ? kSolidFields : kFluidFields) * i;
  }

  [[gnu::always_inline]] Triple gradient(int i, const Axes& g, int pair) const {
    Triple result{g[0][2 * pair] * inverse_[0], g[1][2 * pair] * inverse_[1],
                  g[2][2 * pair] * inverse_height(i)};
    if constexpr (Terrain) {
      result[0] = fnma(columns_[i].slope(0, s_), result[2], result[0]);
      result[1] = fnma(columns_[i].slope(1, s_), result[2], result[1]);
    }
    return result;
  }

  /// The divergence, from a flux's derivative along each axis. `per_height` completes it.
  [[gnu::always_inline]] Vector outflow(Vector along_q, Vector along_r, Vector along_s) const {
    return fma(along_q, inverse_[0],
               fma(along_r, inverse_[1], Terrain ? along_s : along_s * inverse_[2]));
  }
  [[gnu::always_inline]] Vector outflow(const Axes& g, int pair) const {
    return outflow(g[0][2 * pair + 1], g[1][2 * pair + 1], g[2][2 * pair + 1]);
  }
  [[gnu::always_inline]] Vector per_height(int i, Vector factor) const {
    return Terrain ? factor * columns_[i].inverse_height : factor;
  }

  /// Advances v by the momentum equation, and takes the strain. The stresses are left to the
  /// medium.
  [[gnu::always_inline]] Frame move_frame(int i, const Slopes<Real>& g) const {
    const Vector mobility = per_height(i, scale_ * coefficients(i)[kInverseRho]);
    Frame frame;
    std::array<Triple, 3> slope;  // d v_c / d x_axis
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      frame.next[c] = fma(mobility, outflow(g.frame, c), base(kFrame, i)[c]);
      slope[c] = gradient(i, g.frame, c);
    }
    frame.strain = {slope[0][0],
                    slope[1][1],
                    slope[2][2],
                    slope[1][2] + slope[2][1],
                    slope[2][0] + slope[0][2],
                    slope[0][1] + slope[1][0]};
    frame.dilatation = frame.strain[0] + frame.strain[1] + frame.strain[2];
    return frame;
  }

  [[gnu::always_inline]] void add_stress(int i, const Tensor& change, Frame& frame) const {
#pragma GCC unroll 6
    for (int c = 0; c < 6; ++c) frame.next[kXx + c] = base(kFrame, i)[kXx + c] + change[c];
  }

  /// Applies the losses to a frame or a fluid whose stresses have changed so much, and stores it.
  template <Part Which, std::size_t Stresses>
  [[gnu::always_inline]] void finish(int i, const std::array<Vector, Stresses>& change,
                                     Vector dilatation,
                                     std::array<Vector, 3 + Stresses>& next) const {
    if constexpr (Lossy) lose<Which>(i, change, dilatation, next);
    store<Which>(i, next);
  }

  template <Part Which, std::size_t Fields>
  [[gnu::always_inline]] void apply_sponge(int i, std::array<Vector, Fields>& next) const {
    if (OfFaces || !batch_.kind.has_sponge) return;
    const Vector rate = sponge(i);
#pragma GCC unroll 9
    for (std::size_t f = 0; f < Fields; ++f)
      next[f] = fnma(rate, in_[Which][Fields * i + f], next[f]);
  }

  template <Part Which, std::size_t Fields>
  [[gnu::always_inline]] void store(int i, const std::array<Vector, Fields>& next) const {
#pragma GCC unroll 9
    for (std::size_t f = 0; f < Fields; ++f) out_[Which][Fields * i + f] = next[f];
  }

 private:
  [[gnu::always_inline]] Vector inverse_height(int i) const {
    return Terrain ? columns_[i].inverse_height : inverse_[2];
  }

  [[gnu::always_inline]] Vector sponge(int i) const {
    return batch_.kind.has_sponge ? scale_ * (batch_.sponge[i] + row_sponge_) : Vector(0);
  }

  /// relaxation.hpp has the mechanisms. Kosloff's form is  v' = ... - 2 zeta v - zeta^2 u.
  template <Part Which, std::size_t Stresses>
  [[gnu::always_inline]] void lose(int i, const std::array<Vector, Stresses>& change,
                                   Vector dilatation,
                                   std::array<Vector, 3 + Stresses>& next) const {
    const Vector* loss = coefficients(i) + kFirstOfLoss;
    const int first = batch_.widths[kLoss] * i;
    const Vector* base = base_[kLoss] + first;
    const Vector* in = in_[kLoss] + first;
    Vector* out = out_[kLoss] + first;
    const Vector sponge_rate = OfFaces ? Vector(0) : sponge(i);
    const Vector swelling = scale_ * dilatation;
    const Real* rates = batch_.rates.data();
    for (int left = batch_.kind.mechanisms; left > 0; --left) {
      const Vector share = loss[0];
      const Vector bulk = loss[1] * swelling;
      const Vector rate = scale_ * Vector(*rates++);
#pragma GCC unroll 6
      for (std::size_t c = 0; c < Stresses; ++c) {
        Vector value = fma(share, change[c], c < 3 ? base[c] + bulk : base[c]);
        if constexpr (!OfFaces) {
          value = fnma(rate + sponge_rate, in[c], value);
          next[3 + c] = fnma(rate, in[c], next[3 + c]);
        }
        out[c] = value;
      }
      loss += 2;
      base += Stresses;
      in += Stresses;
      out += Stresses;
    }
    if (!OfFaces && batch_.kind.loss == Loss::kKosloff) {
      const Vector zeta = loss[0];
#pragma GCC unroll 3
      for (int c = 0; c < 3; ++c) {
        const Vector v = in_[Which][(3 + Stresses) * i + c];
        next[c] = fnma(scale_ * zeta, fma(zeta, in[c], v + v), next[c]);
        out[c] = fnma(sponge_rate, in[c], fma(scale_, v, base[c]));
      }
    }
    apply_sponge<Which>(i, next);
  }

  const Batch<Real>& batch_;
  int first_;
  Vector scale_;
  Vector s_;
  Triple inverse_;
  const Vector* media_;
  int media_stride_;
  const ColumnMetric<Real>* columns_;
  int moment_;
  Vector row_sponge_ = Vector(0);
  std::array<const Vector*, 3> base_{};
  std::array<const Vector*, 3> in_{};
  std::array<Vector*, 3> out_{};
};

}  // namespace tremula
