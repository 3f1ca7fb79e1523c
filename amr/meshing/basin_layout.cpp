#include "amr/meshing/basin_layout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tremula {
namespace {

/// A width this far over the waves' is not worth another level.
constexpr double kSlackOfBasinWidth = 1.03;
/// Under the deepest floor lies rock of this many widths that the warp may squeeze.
constexpr double kRockUnderFloor = 0.5;
/// The height of the first row in the rock, in widths, and its growth from row to row. What leaks
/// from the sediment decays within about a width.
constexpr double kFirstRockRow = 2;
constexpr double kGrowthOfRockRows = 1.6;
/// Of a seam that returns to its plain depth around a basin.
constexpr double kSteepestReturn = 3;
constexpr int kProbesOfColumn = 3;

class WarpBuilder {
 public:
  WarpBuilder(const Model& model, const BasinSurvey& survey, const Sizing& sizing,
              const BrickLayout& brick)
      : model_(model), survey_(survey), sizing_(sizing), map_(brick, sizing.degree) {
    warp_.ground =
        std::min(map_.layer_in_trees(model.ground_layer()).high, map_.core_in_trees()[2].high);
    warp_.tolerance = survey.negligible;
    for (int axis = 0; axis < 2; ++axis) {
      const std::vector<double>& lines = brick.lines[axis];
      for (std::size_t i = 1; i < lines.size(); ++i) {
        if (brick.core[axis].contains((lines[i - 1] + lines[i]) / 2))
          tree_width_ =
              std::max(tree_width_, std::ldexp(lines[i] - lines[i - 1], brick.base_level));
      }
    }
    warp_.level = std::max(level_for_basins(survey, tree_width_), brick.base_level);
    while (!lay_units()) ++warp_.level;
    warp_.reach = static_cast<int>(
        std::clamp(std::ceil(depth_of(survey.rows()) / (kSteepestReturn * width())), 1.0, 16.0));
    find_basins();
    spread_strengths();
  }

  Warp& warp() { return warp_; }
  std::vector<std::array<SlowZone, 2>>& zones() { return zones_; }

 private:
  double width() const { return std::ldexp(tree_width_, -warp_.level); }
  std::int64_t columns(int axis) const { return std::int64_t{map_.trees()[axis]} << warp_.level; }
  int rows_down_to(double brick_height) const {
    return static_cast<int>(std::ceil(std::ldexp(warp_.ground - brick_height, warp_.level)));
  }
  Cell cell_in(int row) const {
    return Cell::at(warp_.level, {0, 0, warp_.ground - std::ldexp(row + 0.5, -warp_.level)});
  }
  int layer_of(int row) const { return map_.sheet(cell_in(row)).layer; }
  /// Of a row's top, without the warp or any relief.
  double depth_of(int row) const {
    return row == 0 ? 0
                    : map_.reference_box(cell_in(0))[2].high -
                          map_.reference_box(cell_in(row - 1))[2].low;
  }

  std::vector<double> rock_rows(int count) const {
    std::vector<double> heights(count);
    for (int row = 0; row < count; ++row) {
      heights[row] = std::min(kFirstRockRow * width() * std::pow(kGrowthOfRockRows, row),
                              sizing_.crossing_time * survey_.rock.vs);
    }
    return heights;
  }

  /// The rows that hold the sediment and enough rock, as far as the mesh has them.
  int rows_needed() const {
    const int soft = survey_.rows();
    const int most = rows_down_to(map_.core_in_trees()[2].low);
    const double clearance =
        kRockUnderFloor * width() + 0.05 * survey_.depth + 2 * survey_.units.back().least_thickness;
    int rows = soft + 1;
    for (const Vec3& p : survey_.floor)
      rows = std::max(rows, rows_down_to(map_.locate({p[0], p[1], p[2] - clearance})[2]));
    for (; rows < most && layer_of(rows) == layer_of(0); ++rows) {
      const std::vector<double> heights = rock_rows(rows - soft);
      if (std::accumulate(heights.begin(), heights.end(), 0.0) >= depth_of(rows)) break;
    }
    return std::min(rows, most);
  }

  /// False if the level is too coarse for the sheets, or leaves the first layer no row of its own.
  bool lay_units() {
    if (std::fmod(std::ldexp(warp_.ground, warp_.level), 1) != 0) return false;
    const int soft = survey_.rows();
    const int rows = rows_needed();
    if (rows <= soft || layer_of(soft) != layer_of(0)) return false;
    for (int row = 0; row < rows; ++row) {
      if (map_.sheet(cell_in(row)).level > warp_.level) return false;
    }
    warp_.units = survey_.units;
    for (int first = soft, end = soft; first < rows; first = end) {
      std::vector<double> shares;
      for (; end < rows && layer_of(end) == layer_of(first); ++end)
        shares.push_back(depth_of(end + 1) - depth_of(end));
      if (first == soft) shares = rock_rows(end - first);
      const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
      for (double& share : shares) share /= sum;
      // Beside a basin, an interface must still lie on its seam.
      const double room = (depth_of(end) - depth_of(first == soft ? 0 : first)) / 4;
      warp_.units.push_back({shares, std::min(survey_.units.back().least_thickness, room)});
      for (std::size_t unit = 0; first == soft && unit < survey_.units.size(); ++unit) {
        double& least = warp_.units[unit].least_thickness;
        least = std::min(least, room / static_cast<double>(survey_.units.size()));
      }
    }
    return true;
  }

  /// The first column of the domain along an axis, and the one after its last.
  std::array<std::int64_t, 2> core_columns(int axis) const {
    const Interval& core = map_.core_in_trees()[axis];
    return {std::llround(std::ldexp(core.low, warp_.level)),
            std::llround(std::ldexp(core.high, warp_.level))};
  }

  void find_basins() {
    zones_.resize(columns(0) * columns(1));
    for (std::int64_t c = 0; c < std::ssize(zones_); ++c) {
      Box box =
          map_.reference_box({warp_.level, {c % columns(0), c / columns(0), cell_in(0).index[2]}});
      // An absorbing layer continues the domain's edge.
      for (int axis = 0; axis < 2; ++axis) {
        const Interval& core = map_.layout().core[axis];
        box[axis] = {std::clamp(box[axis].low, core.low, core.high),
                     std::clamp(box[axis].high, core.low, core.high)};
      }
      Vec3 deepest{};
      for_lattice(box, kProbesOfColumn, [&](double x, double y) {
        const double depth = basin_depth(model_, x, y);
        if (depth > deepest[2]) deepest = {x, y, depth};
      });
      if (deepest[2] > survey_.negligible)
        zones_[c] = slow_zones_at(model_, sizing_, deepest[0], deepest[1]);
    }
  }

  void spread_strengths() {
    const std::array counts{columns(0) + 1, columns(1) + 1};
    warp_.corners_along_x = counts[0];
    std::vector<std::uint8_t>& strengths = warp_.strengths;
    strengths.assign(counts[0] * counts[1], 0);
    for (std::int64_t c = 0; c < std::ssize(zones_); ++c) {
      for (int corner = 0; corner < 4 && zones_[c][0].size > 0; ++corner)
        strengths[(c / columns(0) + corner / 2) * counts[0] + c % columns(0) + corner % 2] =
            warp_.reach;
    }
    // The corner that stands for one beyond the domain: its image, or that on the domain's edge.
    const std::array cores{core_columns(0), core_columns(1)};
    const auto within = [&](int axis, std::int64_t i) {
      return model_.is_periodic(axis) ? (i + columns(axis)) % columns(axis)
                                      : std::clamp(i, cores[axis][0], cores[axis][1]);
    };
    const auto at = [&](std::int64_t i, std::int64_t j) {
      return within(1, j) * counts[0] + within(0, i);
    };
    for (std::int64_t c = 0; c < std::ssize(strengths); ++c) {
      std::uint8_t& own = strengths[at(c % counts[0], c / counts[0])];
      own = std::max(own, strengths[c]);
    }
    for (int pass = 0; pass < warp_.reach; ++pass) {
      const std::vector<std::uint8_t> before = strengths;
      for (std::int64_t c = 0; c < std::ssize(strengths); ++c) {
        const std::int64_t i = within(0, c % counts[0]);
        const std::int64_t j = within(1, c / counts[0]);
        int strength = before[at(i, j)];
        for (int near = 0; near < 9; ++near)
          strength = std::max(strength, before[at(i + near % 3 - 1, j + near / 3 - 1)] - 1);
        strengths[c] = strength;
      }
    }
  }

  const Model& model_;
  const BasinSurvey& survey_;
  const Sizing& sizing_;
  BrickMap map_;  ///< without the warp
  double tree_width_ = 0;
  Warp warp_;
  std::vector<std::array<SlowZone, 2>> zones_;
};

}  // namespace

int level_for_basins(const BasinSurvey& survey, double width) {
  return std::max(
      0, static_cast<int>(std::ceil(std::log2(width / (kSlackOfBasinWidth * survey.width)))));
}

std::vector<std::array<SlowZone, 2>> warp_brick(const Model& model, const BasinSurvey& survey,
                                                const Sizing& sizing, BrickLayout& brick) {
  WarpBuilder builder(model, survey, sizing, brick);
  brick.warp = std::move(builder.warp());
  for (const Basin& basin : model.basins) brick.basins.push_back(basin.thickness);
  return std::move(builder.zones());
}

}  // namespace tremula
