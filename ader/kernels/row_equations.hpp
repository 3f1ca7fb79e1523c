// The equations at the nodes of one row. With a_k the area vectors, each pair (f, F) gives
//   J grad f = sum_k a_k d_k f,        J div = sum_k d_k F_k,
// which are negative adjoints. A frame takes the gradient of v and the divergence of sigma, and a
// fluid the gradient of -p and the divergence of its velocity.
#pragma once

#include "ader/kernels/equations.hpp"

namespace tremula {

/// `Lossy` compiles in the terms that have no derivative. `OfFaces` leaves those out again, since
/// they belong to the volume.
template <class Real, Physics Medium, bool Terrain, bool Lossy, bool OfFaces>
class RowEquations {
 public:
  using Vector = Lanes<Real>;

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
      if (part == kFrame ? is_fluid(Medium) : (part == kFluid ? !has_pressure(Medium) : !Lossy))
        continue;
      const int at = batch_.widths[part] * first_;
      base_[part] = stage.base[part].data() + at;
      in_[part] = stage.in[part].data() + at;
      out_[part] = stage.out[part].data() + at;
    }
    if (Lossy && !OfFaces && batch_.kind.has_sponge)
      row_sponge_ = batch_.sponge[batch_.size + j] + batch_.sponge[2 * batch_.size + k];
  }

  /// The slopes are those at node i itself.
  [[gnu::always_inline]] void update(int i, const Slopes<Real>& g) const {
    if constexpr (is_fluid(Medium)) {
      update_fluid(i, g);
    } else {
      update_frame(i, g);
    }
  }

 private:
  using Triple = std::array<Vector, 3>;
  using Axes = typename Slopes<Real>::Axes;

  [[gnu::always_inline]] Vector inverse_height(int i) const {
    return Terrain ? columns_[i].inverse_height : inverse_[2];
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

  [[gnu::always_inline]] void update_frame(int i, const Slopes<Real>& g) const {
    const Vector* medium = media_ + media_stride_ * i;
    const Vector* base = base_[kFrame] + kSolidFields * i;
    const Vector mobility = per_height(i, scale_ * medium[kInverseRho]);
    std::array<Vector, kSolidFields> next;
    std::array<Triple, 3> slope;  // d v_c / d x_axis
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      next[c] = fma(mobility, outflow(g.frame, c), base[c]);
      slope[c] = gradient(i, g.frame, c);
    }
    const std::array<Vector, 6> strain{slope[0][0],
                                       slope[1][1],
                                       slope[2][2],
                                       slope[1][2] + slope[2][1],
                                       slope[2][0] + slope[0][2],
                                       slope[0][1] + slope[1][0]};
    const Vector dilatation = strain[0] + strain[1] + strain[2];
    const std::array<Vector, 6> change = stress_change(medium, strain, dilatation);
#pragma GCC unroll 6
    for (int c = 0; c < 6; ++c) next[kXx + c] = base[kXx + c] + change[c];
    if constexpr (Medium == Physics::kPorous) update_pores(i, g, dilatation, next);
    if constexpr (Lossy) lose<kFrame>(i, change, dilatation, next);
    store<kFrame>(i, next);
  }

  [[gnu::always_inline]] std::array<Vector, 6> stress_change(const Vector* medium,
                                                             const std::array<Vector, 6>& strain,
                                                             Vector dilatation) const {
    std::array<Vector, 6> change;
    if constexpr (Medium == Physics::kAnisotropic) {
      const Vector* stiffness = batch_.constants.data();
#pragma GCC unroll 6
      for (int c = 0; c < 6; ++c) {
        Vector sum = stiffness[c] * strain[0];
#pragma GCC unroll 6
        for (int d = 1; d < 6; ++d)
          sum = fma(stiffness[6 * std::min(c, d) + std::max(c, d)], strain[d], sum);
        change[c] = scale_ * sum;
      }
    } else {
      const Vector mu = scale_ * medium[kMu];
      const Vector mean = scale_ * medium[kLambda] * dilatation;
#pragma GCC unroll 3
      for (int c = 0; c < 3; ++c) {
        change[c] = fma(mu + mu, strain[c], mean);
        change[3 + c] = mu * strain[3 + c];
      }
    }
    return change;
  }

  /// The drag is integrated exactly against a force that is constant over the step, so that it may
  /// be as stiff as it likes. `frame` holds the change that the total momentum has made.
  [[gnu::always_inline]] void update_pores(int i, const Slopes<Real>& g, Vector dilatation,
                                           std::array<Vector, kSolidFields>& frame) const {
    const Vector* pores = batch_.constants.data();
    const Vector* base = base_[kFluid] + kFluidFields * i;
    const Vector kept = OfFaces ? Vector(1) : batch_.drag_decay[moment_];
    const Vector mobility = scale_ * batch_.drag_decay[moment_ + 1] * pores[kInverseReducedInertia];
    const Vector suction = scale_ * pores[kBiotModulus] *
                           fma(pores[kBeta], dilatation, per_height(i, outflow(g.fluid, 0)));
    const Triple pull = gradient(i, g.fluid, 0);
    std::array<Vector, kFluidFields> next;
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      const Vector force = fnma(pores[kRecoil], per_height(i, outflow(g.frame, c)), pull[c]);
      next[c] = fma(mobility, force, kept * base[c]);
      frame[c] = fnma(pores[kRecoil], next[c] - base[c], frame[c]);
      frame[kXx + c] = fma(pores[kBeta], suction, frame[kXx + c]);
    }
    next[3] = base[3] + suction;
    soak<kFluid>(i, next);
    store<kFluid>(i, next);
  }

  [[gnu::always_inline]] void update_fluid(int i, const Slopes<Real>& g) const {
    const Vector* medium = media_ + media_stride_ * i;
    const Vector* base = base_[kFluid] + kFluidFields * i;
    const Vector mobility = scale_ * medium[kInverseRho];
    const Vector stiffness = scale_ * medium[kLambda];
    const Triple pull = gradient(i, g.fluid, 0);
    const std::array change{per_height(i, stiffness) * outflow(g.fluid, 0)};
    std::array next{fma(mobility, pull[0], base[0]), fma(mobility, pull[1], base[1]),
                    fma(mobility, pull[2], base[2]), base[3] + change[0]};
    if constexpr (Medium == Physics::kMovingFluid) carry(i, g.carried, {mobility, stiffness}, next);
    if constexpr (Lossy) lose<kFluid>(i, change, Vector(0), next);
    store<kFluid>(i, next);
  }

  /// Half of the advection is a divergence, and half a gradient. v also gets -(v . grad) flow.
  [[gnu::always_inline]] void carry(int i, const Axes& g, const std::array<Vector, 2>& gains,
                                    std::array<Vector, kFluidFields>& next) const {
    const Vector* carriers = &batch_.carriers[6 * (first_ + i)];
#pragma GCC unroll 4
    for (int f = 0; f < kFluidFields; ++f) {
      const auto along = [&](int axis) {
        return fma(carriers[2 * axis + f / 3], g[axis][2 * f], g[axis][2 * f + 1]);
      };
      next[f] = fma(per_height(i, gains[f / 3]), outflow(along(0), along(1), along(2)), next[f]);
    }
    if (OfFaces || batch_.shear.empty()) return;
    const Vector* shear = &batch_.shear[9 * (first_ + i)];
    const Vector* v = in_[kFluid] + kFluidFields * i;
#pragma GCC unroll 9
    for (int c = 0; c < 9; ++c) next[c / 3] = fnma(scale_ * shear[c], v[c % 3], next[c / 3]);
  }

  [[gnu::always_inline]] Vector sponge(int i) const {
    return batch_.kind.has_sponge ? scale_ * (batch_.sponge[i] + row_sponge_) : Vector(0);
  }

  template <Part Which, std::size_t Fields>
  [[gnu::always_inline]] void soak(int i, std::array<Vector, Fields>& next) const {
    if (OfFaces || !batch_.kind.has_sponge) return;
    const Vector rate = sponge(i);
#pragma GCC unroll 9
    for (std::size_t f = 0; f < Fields; ++f)
      next[f] = fnma(rate, in_[Which][Fields * i + f], next[f]);
  }

  /// relaxation.hpp has the mechanisms. Kosloff's form is  v' = ... - 2 zeta v - zeta^2 u.
  template <Part Which, std::size_t Stresses>
  [[gnu::always_inline]] void lose(int i, const std::array<Vector, Stresses>& change,
                                   Vector dilatation,
                                   std::array<Vector, 3 + Stresses>& next) const {
    const Vector* loss = media_ + media_stride_ * i + kFirstOfLoss;
    const int first = batch_.widths[kLoss] * i;
    const Vector* base = base_[kLoss] + first;
    const Vector* in = in_[kLoss] + first;
    Vector* out = out_[kLoss] + first;
    const Vector soaked = OfFaces ? Vector(0) : sponge(i);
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
          value = fnma(rate + soaked, in[c], value);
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
        out[c] = fnma(soaked, in[c], fma(scale_, v, base[c]));
      }
    }
    soak<Which>(i, next);
  }

  template <Part Which, std::size_t Fields>
  [[gnu::always_inline]] void store(int i, const std::array<Vector, Fields>& next) const {
#pragma GCC unroll 9
    for (std::size_t f = 0; f < Fields; ++f) out_[Which][Fields * i + f] = next[f];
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
