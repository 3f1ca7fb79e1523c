// The absorbing layers across one axis of the grid. They stretch it as they do the elements over
// it, or the seam between the two would scatter.
#pragma once

#include "grid/grid_plan.hpp"
#include "grid/grid_rows.hpp"

namespace tremula {

/// The derivatives along an axis that have a memory: of each velocity, and then of each force.
constexpr int kDampedSlopes = 6;

template <class Real>
class GridAbsorber {
 public:
  using Vector = Lanes<Real>;

  GridAbsorber() = default;
  /// `points` are the tile's along the axis, by their stagger.
  GridAbsorber(int axis, const GridPlan& layout, const std::array<std::vector<double>, 2>& points,
               const Tiling::Tile& tile, int heights, double span)
      : axis_(axis), vectors_(vectors_for<Real>(tile.size[0])) {
    const Pml& pml = layout.pml;
    const int lanes = axis == 0 ? kWidth<Real> : 1;
    const int count = static_cast<int>(points[kWhole].size());
    const auto rates_at = [&](int at, int i) {
      const double x = i < std::ssize(points[at]) ? points[at][i] : pml.core[axis].low;
      return pml.rates(axis, {x, x}, 0);
    };
    for (int i = 0; i < count; ++i)
      is_damped_.push_back(rates_at(kWhole, i).depth > 0 || rates_at(kHalf, i).depth > 0);
    for (int first = 0; first < count; first += lanes) {
      const auto start = is_damped_.begin() + first;
      const bool is_any = std::count(start, start + std::min(lanes, count - first), true) > 0;
      slots_.push_back(is_any ? static_cast<int>(damped_.size()) : kNone);
      if (!is_any) continue;
      damped_.push_back(first / lanes);
      for (const Stagger at : {kWhole, kHalf}) {
        Weights& weights = weights_[at].emplace_back();
        for (int lane = 0; lane < kWidth<Real>; ++lane) {
          const Pml::Rates rates = rates_at(at, first + lane % lanes);
          const std::array<double, 4> own = rates.over(span);
          const double drag = span * layout.drag * rates.damping * rates.depth * rates.depth;
          scalars(&weights[kLost])[lane] = static_cast<Real>(drag / (1 + drag));
          for (int w = 0; w < 4; ++w) scalars(&weights[w])[lane] = static_cast<Real>(own[w]);
        }
      }
    }
    std::array size{tile.size[0], tile.size[1], heights};
    size[axis] = lanes * static_cast<int>(damped_.size());
    // One more row, to look ahead to.
    memory_ = GridRows<Real>({size[0], size[1] + 1}, size[2], kDampedSlopes, 0);
  }

  /// Replaces a row of derivatives, and steps their memory.
  [[gnu::always_inline]] void apply(int slope, Stagger at, int j, int k, Vector* row) {
    if (axis_ == 0) {
      if (damped_.empty()) return;
      Vector* memory = memory_.row(slope, j, k);
      prefetch(memory + memory_.y_stride(), damped_.size());
      for (std::size_t s = 0; s < damped_.size(); ++s)
        absorb(weights_[at][s], row[damped_[s]], memory[s]);
      return;
    }
    const int slot = slots_[axis_ == 1 ? j : k];
    if (slot == kNone) return;
    const Weights weights = weights_[at][slot];
    Vector* memory = axis_ == 1 ? memory_.row(slope, slot, k) : memory_.row(slope, j, slot);
    prefetch(memory + memory_.y_stride(), vectors_);
    for (int v = 0; v < vectors_; ++v) absorb(weights, row[v], memory[v]);
  }

  /// Applies that share of `GridPlan::drag` to a row of velocities, for a step.
  [[gnu::always_inline]] void drag(Real strength, Stagger at, int j, int k, Vector* row) const {
    const auto slow = [&](Vector& velocity, std::size_t slot) {
      velocity = fnma(strength * weights_[at][slot][kLost], velocity, velocity);
    };
    if (axis_ == 0) {
      for (std::size_t s = 0; s < damped_.size(); ++s) slow(row[damped_[s]], s);
      return;
    }
    const int slot = slots_[axis_ == 1 ? j : k];
    for (int v = 0; slot != kNone && v < vectors_; ++v) slow(row[v], slot);
  }

  /// Null if the point has none.
  const Real* memory(int slope, std::array<int, 3> point) const {
    if (!is_damped_[point[axis_]]) return nullptr;
    const auto [group, lane] = std::div(point[axis_], axis_ == 0 ? kWidth<Real> : 1);
    point[axis_] = slots_[group] * (axis_ == 0 ? kWidth<Real> : 1) + lane;
    return &memory_.at(slope, point[0], point[1], point[2]);
  }

 private:
  /// Those of `Pml::Rates::over`, and then what the drag takes.
  using Weights = std::array<Vector, 5>;
  static constexpr int kLost = 4;
  static constexpr int kNone = -1;

  [[gnu::always_inline]] static void absorb(const Weights& w, Vector& slope, Vector& memory) {
    const Vector plain = slope;
    const Vector before = memory;
    slope = fma(w[0], plain, w[1] * before);
    memory = fma(w[2], plain, w[3] * before);
  }

  int axis_ = 0;
  int vectors_ = 0;
  std::vector<bool> is_damped_;
  /// Along x these count vectors, and along the other axes points.
  std::vector<int> slots_;
  std::vector<int> damped_;
  std::array<std::vector<Weights>, 2> weights_;
  GridRows<Real> memory_;
};

}  // namespace tremula
