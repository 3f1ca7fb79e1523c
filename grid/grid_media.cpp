#include "grid/grid_media.hpp"

namespace tremula {
namespace {

/// The layers just under and over a height, and the share of the first.
struct Level {
  double z;
  std::array<int, 2> layers;
  double lower_share;
};

Level level_of(const GridPlan& layout, const StaggeredAxis& vertical, const Model& model,
               Stagger at, int k) {
  const Box& core = layout.pml.core;
  const double z = std::max(vertical.points(at)[k], core[2].low);
  const double nudge = 1e-9 * (layout.top() - layout.edges[0]);
  const auto layer = [&](double height) {
    return model.stratum_at(
        {core[0].low, core[1].low, std::clamp(height, core[2].low + nudge, layout.top() - nudge)});
  };
  return {z, {layer(z - nudge), layer(z + nudge)}, at == kWhole ? vertical.lower_share(k) : 1};
}

/// A point on an interface holds the mean density and the harmonic mean of mu. Each side's loss
/// counts by its compliance. No normal stress lies there.
Medium medium_at(const Model& model, const Level& level, double x, double y) {
  Medium mean = model.layer_medium(level.layers[0], {x, y, level.z});
  if (level.layers[0] == level.layers[1]) return mean;
  const Medium upper = model.layer_medium(level.layers[1], {x, y, level.z});
  const std::array compliances{level.lower_share / mean.mu(), (1 - level.lower_share) / upper.mu()};
  const double mu = 1 / (compliances[0] + compliances[1]);
  mean.inverse_qp = mean.inverse_qs =
      mu * (compliances[0] * mean.inverse_qs + compliances[1] * upper.inverse_qs);
  mean.rho = std::lerp(upper.rho, mean.rho, level.lower_share);
  mean.vs = std::sqrt(mu / mean.rho);
  mean.vp = 2 * mean.vs;
  return mean;
}

template <class Set>
void set_coefficients(int field, const Medium& medium, const Relaxation& relaxation,
                      const Set& set) {
  if (field < kXx) return set(field, 1 / medium.rho);
  const Medium stiff = relaxation.unrelaxed(medium);
  set(field, field == kXx ? stiff.lambda() : stiff.mu());
  if (field == kXx) set(kRowOfMu, stiff.mu());
  if (relaxation.count() == 0) return;
  const auto mechanisms = relaxation.mechanisms(stiff);
  for (int l = 0; l < relaxation.count(); ++l) {
    set(relaxed_row(l, field), mechanisms[l].share);
    if (field == kXx) set(relaxed_row(l, kRowOfMu), mechanisms[l].bulk);
  }
}

}  // namespace

template <class Real>
GridRows<Real> sample_media(const GridPlan& layout, const StaggeredAxis& vertical,
                            const Tiling::Tile& tile, const Model& model,
                            const Relaxation& relaxation) {
  const auto uniform_at = [&](Stagger at, int k) {
    return std::ranges::all_of(level_of(layout, vertical, model, at, k).layers,
                               [&](int layer) { return model.layers[layer].uniform; });
  };
  bool is_alike = true;
  for (int k = 0; k < vertical.size(kHalf); ++k) is_alike = is_alike && uniform_at(kHalf, k);
  GridRows<Real> media(tile.size, vertical.size(kWhole), relaxed_row(relaxation.count(), kXx), 0,
                       is_alike);
  for (const int field : {kVx, kVy, kVz, kXx, kYz, kXz, kXy}) {
    const auto place = [&](int axis, int i) {
      const Interval& core = layout.pml.core[axis];
      return std::clamp(layout.axes[axis].point(stagger_of(field, axis), tile.first[axis] + i),
                        core.low, core.high);
    };
    for (int k = 0; k < vertical.size(stagger_of(field, 2)); ++k) {
      const Level level = level_of(layout, vertical, model, stagger_of(field, 2), k);
      for (int column = 0; column < (is_alike ? tile.size[0] : tile.columns()); ++column) {
        const auto [j, i] = std::div(column, tile.size[0]);
        set_coefficients(field, medium_at(model, level, place(0, i), place(1, j)), relaxation,
                         [&media, i = i, j = j, k](int kind, double value) {
                           media.at(kind, i, j, k) = static_cast<Real>(value);
                         });
      }
    }
  }
  return media;
}

template GridRows<float> sample_media(const GridPlan&, const StaggeredAxis&, const Tiling::Tile&,
                                      const Model&, const Relaxation&);
template GridRows<double> sample_media(const GridPlan&, const StaggeredAxis&, const Tiling::Tile&,
                                       const Model&, const Relaxation&);

}  // namespace tremula
