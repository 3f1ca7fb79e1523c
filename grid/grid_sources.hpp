// A source enters the grid by the adjoint of the interpolation to its place. The grid has no
// spurious slow waves, so what it cannot resolve of such a delta stays around the source.
#pragma once

#include "grid/grid_field.hpp"
#include "physics/sources/time_function_calculus.hpp"

namespace tremula {

template <class Real>
class GridSources {
 public:
  /// The arguments must outlive the object.
  GridSources(const GridPlan& layout, const Model& model, GridField<Real>& field)
      : layout_(layout), field_(field) {
    for (const PointSource& source : model.sources) {
      if (!layout.holds(source.position)) continue;
      Term term{&source, support(source.time_function), kinks(source.time_function), {}};
      for (int axis = 0; axis < 3; ++axis) {
        for (const Stagger at : {kWhole, kHalf}) term.deltas[axis][at] = delta(source, axis, at);
      }
      const auto reaches = [&](int axis) {
        return !term.deltas[axis][kWhole].empty() || !term.deltas[axis][kHalf].empty();
      };
      if (reaches(0) && reaches(1)) terms_.push_back(std::move(term));
    }
  }

  /// Adds what the forces or the moments give over a span. `gain` is the operator's scale over the
  /// step.
  void inject(bool of_moments, const Interval& time, double gain) {
    const auto [low, high] = std::minmax(time.low, time.high);
    for (const Term& term : terms_) {
      if (high <= term.active.low || low >= term.active.high) continue;
      const double amount =
          gain * time.length() * mean_over(term.source->time_function, term.kinks, {low, high});
      for (int f = of_moments ? kXx : 0; f < (of_moments ? kSolidFields : kXx); ++f) {
        const double strength =
            amount * (of_moments ? -term.source->moment[f - kXx] : term.source->force[f]);
        if (strength == 0) continue;
        for_points(term, f, [&](int i, int j, int k, double weight) {
          field_.values().at(f, i, j, k) += static_cast<Real>(
              strength * weight * (of_moments ? 1 : field_.media().at(f, i, j, k)));
        });
      }
    }
  }

 private:
  /// Indices within the tile, and weights in 1 / m.
  using Delta = std::vector<std::pair<int, double>>;
  struct Term {
    const PointSource* source;
    Interval active;
    std::vector<double> kinks;
    std::array<std::array<Delta, 2>, 3> deltas;
  };

  Delta delta(const PointSource& source, int axis, Stagger at) const {
    Delta found;
    if (axis == 2) {
      const PointWeights values = field_.vertical().interpolation(at, source.position[2]);
      for (int k = values.first; k < values.end(); ++k)
        found.emplace_back(k, values.at(k) / field_.vertical().weights(at)[k]);
      return found;
    }
    const EvenAxis& even = layout_.axes[axis];
    const PointWeights values = source.extends[axis]
                                    ? PointWeights{0, std::vector(even.cells, even.spacing())}
                                    : even.interpolation(at, source.position[axis]);
    for (int i = values.first; i < values.end(); ++i) {
      const std::optional<int> holder = even.holder(i);
      if (holder && field_.tile().holds(axis, *holder))
        found.emplace_back(*holder - field_.tile().first[axis], values.at(i) / even.spacing());
    }
    return found;
  }

  template <class Visit>
  static void for_points(const Term& term, int field, const Visit& visit) {
    for (const auto& [k, along_z] : term.deltas[2][stagger_of(field, 2)]) {
      for (const auto& [j, along_y] : term.deltas[1][stagger_of(field, 1)]) {
        for (const auto& [i, along_x] : term.deltas[0][stagger_of(field, 0)])
          visit(i, j, k, along_x * along_y * along_z);
      }
    }
  }

  const GridPlan& layout_;
  GridField<Real>& field_;
  std::vector<Term> terms_;
};

}  // namespace tremula
