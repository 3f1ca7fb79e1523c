#include "ader/elements/warped_media.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "physics/media/anisotropy.hpp"
#include "physics/media/porous.hpp"

namespace tremula {
namespace {

constexpr std::array kSoundings{0.0, 0.1, 0.23, 0.41, 0.59, 0.77, 0.9, 1.0};
constexpr int kSoundingsInShare = 2;

/// The means of the density, of the P and S compliances, and of the losses, each of which counts by
/// its compliance. With anisotropy the whole compliance is averaged.
class MediumMean {
 public:
  explicit MediumMean(bool is_anisotropic) {
    if (is_anisotropic) compliance_.emplace(6, 6);
  }

  void add(const Medium& m, double weight) {
    const std::array values{m.rho,
                            1 / m.p_modulus(),
                            1 / m.mu(),
                            m.inverse_qp / m.p_modulus(),
                            m.inverse_qs / m.mu(),
                            m.rho * m.kosloff};
    for (std::size_t i = 0; i < values.size(); ++i) sums_[i] += weight * values[i];
    if (compliance_) compliance_ = *compliance_ + weight * inverse(m.stiffness());
  }

  Medium medium() const {
    Medium mean = compliance_ ? anisotropic_node(sums_[0], inverse(*compliance_))
                              : Medium{{sums_[0], 1 / std::sqrt(sums_[0] * sums_[1]),
                                        1 / std::sqrt(sums_[0] * sums_[2])}};
    mean.inverse_qp = sums_[3] / sums_[1];
    mean.inverse_qs = sums_[4] / sums_[2];
    mean.kosloff = sums_[5] / sums_[0];
    return mean;
  }

 private:
  std::array<double, 6> sums_{};
  std::optional<Matrix> compliance_;
};

}  // namespace

WarpedCell::WarpedCell(const Model& model, const BrickMap& map, const Cell& cell, int row)
    : model_(model), map_(map), cell_(cell) {
  const Warp& warp = map.layout().warp;
  const std::size_t own = warp.unit_of(row);
  for (std::size_t unit = own; unit < warp.units.size(); ++unit) {
    const std::vector<int>& basins = warp.units[unit].basins;
    for (auto basin = basins.rbegin(); basin != basins.rend(); ++basin)
      materials_.push_back({&model.basins[*basin].fill, *basin, true});
  }
  Cell last = cell.ancestor(warp.level);
  last.index[2] -= warp.rows() - 1 - row;
  for (int layer = map.sheet(cell).layer; layer <= map.sheet(last).layer; ++layer)
    materials_.push_back({&model.layers[layer], layer, false});
  const bool ends_unit =
      row + 1 < warp.rows() && warp.unit_of(row + 1) != warp.unit_of(row) &&
      cell.brick_coordinate(2, 0) == cell.ancestor(warp.level).brick_coordinate(2, 0);
  if (ends_unit) own_materials_ = std::max<std::size_t>(warp.units[own].basins.size(), 1);
}

std::vector<WarpedCell::Sounding> WarpedCell::soundings(std::span<const double> locals) const {
  const Box& core = map_.layout().core;
  const std::vector<double> ground = map_.horizon(map_.layout().warp.ground, cell_, locals, locals);
  std::vector<Sounding> all;
  for (const Column& column : map_.element(cell_, locals, locals).columns) {
    all.push_back({column,
                   {std::clamp(column.x, core[0].low, core[0].high),
                    std::clamp(column.y, core[1].low, core[1].high)},
                   ground[all.size()],
                   {},
                   column.bottom});
  }
  for (std::size_t m = 0; m < materials_.size(); ++m) {
    const Material& material = materials_[m];
    std::vector<double> floors(all.size(), std::numeric_limits<double>::lowest());
    if (!material.is_basin && m + 1 < materials_.size())
      floors = map_.horizon(map_.layer_in_trees(material.index).low, cell_, locals, locals);
    for (std::size_t i = 0; i < all.size(); ++i) {
      Sounding& line = all[i];
      if (material.is_basin) {
        floors[i] =
            line.ground - model_.basins[material.index].thickness(line.place[0], line.place[1]);
      }
      line.floors.push_back(m == 0 ? floors[i] : std::min(floors[i], line.floors.back()));
      if (m < own_materials_) line.lowest = std::min(line.lowest, floors[i]);
    }
  }
  return all;
}

Interval WarpedCell::part_of(const Sounding& line, std::size_t material, const Interval& heights) {
  const double high =
      material == 0 ? heights.high : std::min(heights.high, line.floors[material - 1]);
  return {std::min(high, std::max(heights.low, line.floors[material])), high};
}

Medium WarpedCell::medium_of(std::size_t material, const Sounding& line, double z) const {
  const auto [x, y] = line.place;
  const Slope& tilt = map_.layout().tilt;
  const Vec3 point{x, y, z + tilt(x, y) - tilt(line.column.x, line.column.y)};
  return materials_[material].is_basin ? materials_[material].layer->medium(point, line.ground - z)
                                       : model_.layer_medium(materials_[material].index, point);
}

Filling WarpedCell::filling() const {
  std::vector<double> thickest(materials_.size());
  double overhang = 0;
  for (const Sounding& line : soundings(kSoundings)) {
    const Interval heights{line.lowest, line.column.bottom + line.column.height};
    overhang = std::max(overhang, line.column.bottom - line.lowest);
    for (std::size_t m = 0; m < materials_.size(); ++m)
      thickest[m] = std::max(thickest[m], part_of(line, m, heights).length());
  }
  const std::size_t most = std::ranges::max_element(thickest) - thickest.begin();
  const double tolerance = map_.layout().warp.tolerance;
  Filling found{materials_[most].index, materials_[most].is_basin, overhang > tolerance};
  for (std::size_t m = 0; m < materials_.size(); ++m) {
    if (m != most && thickest[m] <= tolerance) continue;
    found.is_cut = found.is_cut || m != most;
    found.loss = std::max(found.loss, materials_[m].layer->loss);
    found.is_anisotropic =
        found.is_anisotropic || materials_[m].layer->physics == Physics::kAnisotropic;
  }
  return found;
}

std::vector<Medium> WarpedCell::mean_media(const SbpOperator& horizontal,
                                           const SbpOperator& vertical, bool is_anisotropic) const {
  const int n = horizontal.size;
  const std::vector<Sounding> at_nodes = soundings(horizontal.nodes);
  const std::vector<Sounding> lines = soundings(horizontal.points_in_shares(kSoundingsInShare));
  std::vector<Medium> media;
  Interval share;
  for (int k = 0; k < vertical.size; ++k) {
    share = {share.high, share.high + vertical.weights[k]};
    for (int node = 0; node < n * n; ++node) {
      std::vector<double> parts(materials_.size());
      for (int i = 0; i < kSoundingsInShare * kSoundingsInShare; ++i) {
        const Sounding& line =
            lines[(node / n * kSoundingsInShare + i / kSoundingsInShare) * n * kSoundingsInShare +
                  node % n * kSoundingsInShare + i % kSoundingsInShare];
        const Interval heights{k == 0 ? line.lowest : line.column.point(share.low)[2],
                               line.column.point(share.high)[2]};
        for (std::size_t m = 0; m < parts.size(); ++m)
          parts[m] += part_of(line, m, heights).length() / (share.length() * line.column.height);
      }
      const Sounding& own = at_nodes[node];
      MediumMean mean(is_anisotropic);
      for (std::size_t m = 0; m < parts.size(); ++m) {
        if (parts[m] <= 0) continue;
        // Each material is taken where it comes nearest to the node.
        const double over = m == 0 ? own.ground : std::min(own.ground, own.floors[m - 1]);
        const double z =
            std::min(std::max(own.column.point(vertical.nodes[k])[2], own.floors[m]), over);
        mean.add(undrained(medium_of(m, own, z)),
                 parts[m] / (kSoundingsInShare * kSoundingsInShare));
      }
      media.push_back(mean.medium());
    }
  }
  return media;
}

}  // namespace tremula
