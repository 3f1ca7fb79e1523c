#include "grid/grid_field.hpp"

#include "amr/together.hpp"
#include "grid/grid_media.hpp"

namespace tremula {
namespace {

/// Rows are taken so many heights at a time, so that those which they share stay in the cache.
constexpr int kHeightsAtOnce = 8;

Stagger other_than(Stagger at) { return at == kWhole ? kHalf : kWhole; }

}  // namespace

template <class Real>
GridField<Real>::GridField(const GridPlan& layout, const Model& model, const Relaxation& relaxation,
                           double scale, const Communicator& communicator)
    : tiling_({layout.axes[0].cells, layout.axes[1].cells}, communicator.size()),
      tile_(tiling_.tile(communicator.rank())),
      vertical_(layout.vertical()),
      scale_(scale),
      is_clamped_(!layout.has_free_bottom),
      vectors_(vectors_for<Real>(tile_.size[0])),
      kinds_(relaxed_row(relaxation.count(), kXx)),
      rates_(relaxation.rates()),
      values_(tile_.size, vertical_.size(kWhole), kinds_,
              static_cast<int>(layout.differences.size())),
      slopes_(9 * static_cast<std::size_t>(vectors_) + 1) {
  together(communicator,
           [&] { media_ = sample_media<Real>(layout, vertical_, tile_, model, relaxation); });
  lay_derivatives(layout.has_free_bottom);
  for (int axis = 0; axis < 3; ++axis) {
    std::array points{vertical_.points(kWhole), vertical_.points(kHalf)};
    if (axis < 2) {
      const EvenAxis& even = layout.axes[axis];
      for (const Stagger at : {kWhole, kHalf}) {
        points[at].resize(tile_.size[axis]);
        for (int i = 0; i < tile_.size[axis]; ++i)
          points[at][i] = even.point(at, tile_.first[axis] + i);
      }
      // Nothing varies along a period of one cell, whose ghosts would outnumber the grid.
      const bool is_flat = even.is_periodic && even.cells == 1;
      for (const double weight : layout.differences)
        differences_[axis].push_back(is_flat ? 0 : static_cast<Real>(weight / even.spacing()));
      if (!is_flat) lay_halo(layout, axis, communicator);
    }
    absorbers_[axis] = {axis, layout, points, tile_, vertical_.size(kWhole), scale};
  }
}

/// At a free bottom the forces' hat values are zero, and at a clamped one the velocities'.
template <class Real>
void GridField<Real>::lay_derivatives(bool has_free_bottom) {
  for (const bool of_stress : {false, true}) {
    for (const Stagger at : {kWhole, kHalf}) {
      const PointWeights lift = vertical_.lift(at, 0);
      for (int k = 0; k < vertical_.size(at); ++k) {
        PointWeights row = vertical_.derivative(at, k);
        if (of_stress == has_free_bottom)
          row.add(vertical_.end_value(other_than(at), 0), -lift.at(k));
        derivatives_[of_stress][at].push_back(
            {row.first, {row.weights.begin(), row.weights.end()}});
      }
    }
  }
}

template <class Real>
void GridField<Real>::lay_halo(const GridPlan& layout, int axis, const Communicator& communicator) {
  using Columns = Subscription<GridColumn, Real>;
  const int depth = static_cast<int>(layout.differences.size());
  std::vector<typename Columns::Item> items;
  for (int layer = -depth; layer < depth; ++layer) {
    for (int along = 0; along < tile_.size[1 - axis]; ++along) {
      GridColumn ghost{along, along};
      ghost[axis] = layer < 0 ? layer : tile_.size[axis] + layer;
      GridColumn column{tile_.first[0] + ghost[0], tile_.first[1] + ghost[1]};
      const std::optional<int> holder = layout.axes[axis].holder(column[axis]);
      if (!holder) continue;
      column[axis] = *holder;
      items.push_back({tiling_.owner(column), column});
      halos_[axis].ghosts.push_back(ghost);
    }
  }
  halos_[axis].subscription = std::make_unique<Columns>(
      communicator, kTagOfHalo, Columns::Direction::kToNamer, items, 3 * vertical_.size(kWhole));
}

template <class Real>
void GridField<Real>::fill_ghosts(bool of_stresses) {
  const int heights = vertical_.size(kWhole);
  const std::ptrdiff_t stride = kWidth<Real> * values_.z_stride();
  for (int axis = 0; axis < 2; ++axis) {
    if (!halos_[axis].subscription) continue;
    const std::vector<GridColumn>& ghosts = halos_[axis].ghosts;
    auto& subscription = *halos_[axis].subscription;
    // A few heights at a time, so that the next column finds their cache lines.
    const auto for_columns = [&](const auto& columns, bool are_heard) {
      constexpr int kRun = 8;
      for (int run = 0; run < 3 * heights; run += std::min(kRun, heights - run % heights)) {
        const int field = of_stresses ? stress_field(run / heights, axis) : run / heights;
        const int count = std::min(kRun, heights - run % heights);
        for (std::size_t s = 0; s < columns.size(); ++s) {
          Real* own = &values_.at(field, columns[s][0] - (are_heard ? tile_.first[0] : 0),
                                  columns[s][1] - (are_heard ? tile_.first[1] : 0), run % heights);
          Real* sent = (are_heard ? subscription.of_heard(s) : subscription.of_named(s)) + run;
          for (int k = 0; k < count && are_heard; ++k) sent[k] = own[k * stride];
          for (int k = 0; k < count && !are_heard; ++k) own[k * stride] = sent[k];
        }
      }
    };
    for_columns(subscription.heard(), true);
    subscription.exchange();
    for_columns(ghosts, false);
  }
}

template <class Real>
template <class Visit>
void GridField<Real>::for_rows(const Visit& visit) const {
  const int heights = vertical_.size(kWhole);
  for (int first = 0; first < heights; first += kHeightsAtOnce) {
    for (int j = 0; j < tile_.size[1]; ++j) {
      for (int k = first; k < std::min(first + kHeightsAtOnce, heights); ++k) visit(j, k);
    }
  }
}

/// Each of a row's nine derivatives asks for a part of what later rows will read first.
template <class Real>
inline void GridField<Real>::look_ahead(int field, int axis, int j, int k) const {
  const int ahead = j + static_cast<int>(differences_[0].size());
  if (j + 1 == tile_.size[1]) return;
  const int kind = 3 * field + axis;
  prefetch(values_.row(kind, ahead + 1, k), vectors_);
}

/// `before` is the last value ahead of the first result's place.
template <class Real>
template <int Pairs>
inline void GridField<Real>::difference(const Real* before, std::ptrdiff_t stride, int axis,
                                        Vector* slopes) const {
  std::array<Vector, Pairs> weights;
  std::copy_n(differences_[axis].begin(), Pairs, weights.begin());
  for (int v = 0, count = vectors_; v < count; ++v, before += kWidth<Real>) {
    Vector sum(0);
#pragma GCC unroll 4
    for (int m = 0; m < Pairs; ++m)
      sum = fma(weights[m],
                Vector::load_unaligned(before + (m + 1) * stride) -
                    Vector::load_unaligned(before - m * stride),
                sum);
    slopes[v] = sum;
  }
}

template <class Real>
inline void GridField<Real>::differentiate(int field, int axis, int j, int k,
                                           Vector* slopes) const {
  const Stagger from = stagger_of(field, axis);
  if (axis == 2 && j + 1 < tile_.size[1]) {
    // The next row's stencil reaches out of the heights that are taken together.
    const int beyond =
        from == kHalf ? k - kHeightsAtOnce : (k % kHeightsAtOnce == 0 ? k + kHeightsAtOnce : -1);
    if (beyond >= 0 && beyond < vertical_.size(kWhole))
      prefetch(values_.row(field, j + 1, beyond), vectors_);
  }
  if (axis < 2) {
    const std::ptrdiff_t stride = axis == 0 ? 1 : kWidth<Real> * values_.y_stride();
    const Real* before = scalars(values_.row(field, j, k)) - (from == kHalf ? stride : 0);
    return differences_[axis].size() == 2 ? difference<2>(before, stride, axis, slopes)
                                          : difference<4>(before, stride, axis, slopes);
  }
  const Column& column = derivatives_[field >= kXx][other_than(from)][k];
  const Vector* first = values_.row(field, j, column.first);
  const std::ptrdiff_t stride = values_.z_stride();
  const auto sum_up = [&]<int Count>(int v) __attribute__((always_inline)) {
    std::array<Vector, Count> sums;
    sums.fill(Vector(0));
    const Vector* row = first + v;
    for (const Real weight : column.weights) {
#pragma GCC unroll 4
      for (int i = 0; i < Count; ++i) sums[i] = fma(Vector(weight), row[i], sums[i]);
      row += stride;
    }
#pragma GCC unroll 4
    for (int i = 0; i < Count; ++i) slopes[v + i] = sums[i];
  };
  int v = 0;
  for (; v + 4 <= vectors_; v += 4) sum_up.template operator()<4>(v);
  if (v + 2 <= vectors_) sum_up.template operator()<2>(v);
  if (vectors_ % 2 == 1) sum_up.template operator()<1>(vectors_ - 1);
}

template <class Real>
inline void GridField<Real>::push(int c, int j, int k, Real scale, Vector* velocity) {
  const Vector* mobility = media_.row(c, j, k);
  const std::array along{slopes(c, 0), slopes(c, 1), slopes(c, 2)};
  for (int v = 0, count = vectors_; v < count; ++v)
    velocity[v] = fma(scale * mobility[v], along[0][v] + along[1][v] + along[2][v], velocity[v]);
}

/// relaxation.hpp has the mechanisms, which take the midpoint rule.
template <class Real>
template <int Count>
inline void GridField<Real>::relax(int first, int j, int k, int v, Real span, Vector swelling,
                                   std::array<Vector, Count>& change) {
  const std::array<Vector, Count> elastic = change;
  for (int l = 0; l < std::ssize(rates_); ++l) {
    const auto decay = static_cast<Real>(span * rates_[l]);
    const Vector lost(decay / (2 + decay));
    const Vector share = media_.row(relaxed_row(l, first), j, k)[v];
    const Vector bulk =
        first == kXx ? media_.row(relaxed_row(l, kRowOfMu), j, k)[v] * swelling : Vector(0);
#pragma GCC unroll 3
    for (int c = 0; c < Count; ++c) {
      Vector& memory = values_.row(relaxed_row(l, first + c), j, k)[v];
      const Vector driven = fma(share, elastic[c], memory + bulk);
      const Vector sum = memory + driven;
      memory = fnma(lost, sum, driven);
      change[c] = fnma(lost, sum, change[c]);
    }
  }
}

template <class Real>
void GridField<Real>::strain(int j, int k, Real scale, bool relaxes) {
  const int count = vectors_;
  const bool is_lossy = !rates_.empty();
  const Real span = relaxes ? scale : 0;
  if (k < heights_of(kXx)) {
    const Vector* lambda = media_.row(kRowOfLambda, j, k);
    const Vector* mu = media_.row(kRowOfMu, j, k);
    const std::array stresses{values_.row(kXx, j, k), values_.row(kYy, j, k),
                              values_.row(kZz, j, k)};
    const std::array rates{slopes(0, 0), slopes(1, 1), slopes(2, 2)};
    for (int v = 0; v < count; ++v) {
      const Vector swelling = scale * (rates[0][v] + rates[1][v] + rates[2][v]);
      const Vector mean = lambda[v] * swelling;
      const Vector stiffness = (scale + scale) * mu[v];
      std::array change{fma(stiffness, rates[0][v], mean), fma(stiffness, rates[1][v], mean),
                        fma(stiffness, rates[2][v], mean)};
      if (is_lossy) relax<3>(kXx, j, k, v, span, swelling, change);
#pragma GCC unroll 3
      for (int c = 0; c < 3; ++c) stresses[c][v] += change[c];
    }
  }
  for (int field = kYz; field <= kXy; ++field) {
    if (k >= heights_of(field)) continue;
    const int a = (field - kYz + 1) % 3;
    const int b = (field - kYz + 2) % 3;
    const Vector* mu = media_.row(field, j, k);
    const std::array rates{slopes(a, b), slopes(b, a)};
    Vector* stress = values_.row(field, j, k);
    for (int v = 0; v < count; ++v) {
      std::array change{scale * mu[v] * (rates[0][v] + rates[1][v])};
      if (is_lossy) relax<1>(field, j, k, v, span, Vector(0), change);
      stress[v] += change[0];
    }
  }
}

template <class Real>
void GridField<Real>::kick(double part, double strength_of_drag) {
  fill_ghosts(true);
  const auto scale = static_cast<Real>(part * scale_);
  for_rows([&](int j, int k) {
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      if (k >= heights_of(c)) continue;
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
        look_ahead(c, axis, j, k);
        differentiate(stress_field(c, axis), axis, j, k, slopes(c, axis));
        absorbers_[axis].apply(3 + c, stagger_of(c, axis), j, k, slopes(c, axis));
      }
      if (!is_held(c, k)) push(c, j, k, scale, values_.row(c, j, k));
      for (int axis = 0; axis < 3 && strength_of_drag > 0; ++axis)
        absorbers_[axis].drag(static_cast<Real>(strength_of_drag), stagger_of(c, axis), j, k,
                              values_.row(c, j, k));
    }
  });
}

template <class Real>
GridRows<Real> GridField<Real>::changes_in_kick(double part) {
  fill_ghosts(true);
  GridRows<Real> changes(tile_.size, vertical_.size(kWhole), 3, 0);
  for_rows([&](int j, int k) {
    for (int c = 0; c < 3; ++c) {
      if (k >= heights_of(c) || is_held(c, k)) continue;
      for (int axis = 0; axis < 3; ++axis)
        differentiate(stress_field(c, axis), axis, j, k, slopes(c, axis));
      push(c, j, k, static_cast<Real>(part * scale_), changes.row(c, j, k));
    }
  });
  return changes;
}

template <class Real>
void GridField<Real>::drift(double part) {
  // A force near the bottom may have pushed it.
  for (int j = 0; j < tile_.size[1] && is_clamped_; ++j)
    std::fill_n(values_.row(2, j, 0), vectors_, Vector(0));
  fill_ghosts(false);
  for_rows([&](int j, int k) {
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
        const int stress = stress_field(c, axis);
        if (k >= heights_of(stress)) continue;
        look_ahead(c, axis, j, k);
        differentiate(c, axis, j, k, slopes(c, axis));
        absorbers_[axis].apply(c, stagger_of(stress, axis), j, k, slopes(c, axis));
      }
    }
    strain(j, k, static_cast<Real>(part * scale_), true);
  });
}

template <class Real>
void GridField<Real>::lift(const std::vector<SeamValues>& fluctuations, double part) {
  const std::array lifts{vertical_.lift(kWhole, 1), vertical_.lift(kHalf, 1)};
  const auto scale = static_cast<Real>(part * scale_);
  std::fill_n(slopes_.data(), slopes_.size(), Vector(0));
  GridRows<Real> jumps({tile_.size[0], 1}, 1, 6, 0);
  for (int j = 0; j < tile_.size[1]; ++j) {
    for (int i = 0; i < tile_.size[0]; ++i) {
      for (int value = 0; value < 6; ++value)
        jumps.at(value, i, 0, 0) = static_cast<Real>(fluctuations[j * tile_.size[0] + i][value]);
    }
    for (int k = lifts[kHalf].first; k < vertical_.size(kWhole); ++k) {
      const auto set_slopes = [&](int value) {
        const auto weight =
            static_cast<Real>(lifts[other_than(stagger_of(seam_field(value), 2))].at(k));
        for (int v = 0; v < vectors_; ++v)
          slopes(value / 2, 2)[v] = weight * jumps.row(value, 0, 0)[v];
      };
      for (int c = 0; c < 3; ++c) {
        set_slopes(2 * c + 1);
        push(c, j, k, scale, values_.row(c, j, k));
        set_slopes(2 * c);
      }
      strain(j, k, scale, false);
    }
  }
}

template class GridField<float>;
template class GridField<double>;

}  // namespace tremula
