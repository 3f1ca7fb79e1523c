#include "amr/meshing/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "amr/meshing/sheet_levels.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// Every rank lists all trees, so a larger brick starts from trees that are already split.
constexpr double kMostTrees = 32'768;
constexpr int kMostBaseLevel = 5;
constexpr int kMostLevelsOfSheets = 6;
constexpr double kMostColumnsAlongAxis = 1e6;
/// The cost of a hanging face, in elements of its coarse side.
constexpr double kCostOfHangingFace = 0.5;

/// In a dynamic mesh: the part of its time that a sheet is expected to spend split, and the excess
/// in height that is not worth a split.
constexpr double kShareOfSplitCells = 0.7;
constexpr double kHeightSlack = 1.15;

/// The coarsest cells along a horizontal axis.
struct Axis {
  Interval core;
  int cells = 0;
  std::array<int, 2> pml_cells{};

  double width() const { return core.length() / cells; }
  int pml() const { return pml_cells[0] + pml_cells[1]; }
  int total() const { return cells + pml(); }

  std::vector<double> lines(const PmlSize& size) const {
    const double step = size.thickness ? *size.thickness / size.elements : width();
    std::vector<double> result;
    for (int i = pml_cells[0]; i > 0; --i) result.push_back(core.low - i * step);
    for (int i = 0; i < cells; ++i) result.push_back(core.at(1.0 * i / cells));
    for (int i = 0; i <= pml_cells[1]; ++i) result.push_back(core.high + i * step);
    return result;
  }
};

struct Candidate {
  int base_level = 0;
  std::array<Axis, 2> axes;
  SheetLevels sheets;
};

class Planner {
 public:
  Planner(const Model& model, const Strata& strata, const Sizing& sizing, const ElementCost& cost)
      : model_(model),
        strata_(strata),
        sizing_(sizing),
        cost_(cost),
        bands_(cut_into_bands(model, strata, sizing)) {}

  Layout cheapest() const {
    const double finest = std::ranges::min(bands_, {}, &Band::element_size).element_size;
    const double coarsest = std::ranges::max(bands_, {}, &Band::element_size).element_size;
    const double extent = std::max(model_.domain[0].length(), model_.domain[1].length());
    if (extent / finest > kMostColumnsAlongAxis) {
      throw InputError(
          fmt::format("mesh: elements of {:.3g} m cannot fit in memory in a domain {:.6g} m wide",
                      finest, extent));
    }
    // The best width just meets some band's size at some level.
    const double widest = std::min(2 * coarsest, std::ldexp(finest, kMostLevelsOfSheets));
    std::set<std::array<int, 2>> counts;
    for (const Band& band : bands_) {
      for (int level = 0; std::ldexp(band.element_size, level) <= widest; ++level) {
        const double octaves =
            std::floor(12 * std::log2(std::ldexp(band.element_size, level) / finest) + 1e-9) / 12;
        const auto count = [&](int axis) {
          return static_cast<int>(
              std::ceil(model_.domain[axis].length() / (finest * std::exp2(octaves)) * (1 - 1e-9)));
        };
        counts.insert({count(0), count(1)});
      }
    }
    Candidate best;
    for (const std::array<int, 2>& cells : counts) {
      Candidate candidate = stack_on(cells);
      if (candidate.sheets.cost < best.sheets.cost) best = std::move(candidate);
    }
    return build(best);
  }

 private:
  Candidate stack_on(const std::array<int, 2>& cells) const {
    const double columns = 1.0 * cells[0] * cells[1];
    const double levels_to_save = std::ceil(std::log2(columns * bands_.size() / kMostTrees) / 3);
    const double levels_to_spare =
        std::log2(std::min({cells[0], cells[1], static_cast<int>(bands_.size())}) / 2.0);
    Candidate candidate;
    candidate.base_level =
        std::clamp(static_cast<int>(std::min(levels_to_save, levels_to_spare)), 0, kMostBaseLevel);
    for (int a = 0; a < 2; ++a) {
      Axis& axis = candidate.axes[a];
      axis = {model_.domain[a], cells[a], {}};
      for (int end = 0; end < 2; ++end)
        axis.pml_cells[end] = model_.has_pml(2 * a + end) ? sizing_.pml.elements : 0;
      while (axis.total() % (1 << candidate.base_level) != 0) ++axis.cells;
    }
    const double width = std::max(candidate.axes[0].width(), candidate.axes[1].width());
    std::vector<int> lowest;
    for (const Band& band : bands_) {
      lowest.push_back(
          candidate.base_level +
          std::max(0, static_cast<int>(std::ceil(std::log2(width / band.element_size) - 1e-6))));
    }
    candidate.sheets = cheapest_levels(lowest, [&](int band, int parts, int level, int previous) {
      const double hanging =
          level == previous ? 0 : kCostOfHangingFace * (level > previous ? 0.25 : 1);
      return (1 + hanging) * sheet_cost(candidate, bands_[band], parts, level);
    });
    return candidate;
  }

  /// How often a sheet's cells must be split to carry the waves.
  int spare_levels(const Candidate& candidate, const Band& band, int parts, int level) const {
    const double width = std::ldexp(std::max(candidate.axes[0].width(), candidate.axes[1].width()),
                                    candidate.base_level - level);
    const double excess = std::max(
        width / band.wave_size, band.heights.length() / parts / (kHeightSlack * band.wave_height));
    return std::clamp(static_cast<int>(std::ceil(std::log2(excess) - 1e-6)), 0,
                      sizing_.spare_levels);
  }

  double sheet_cost(const Candidate& candidate, const Band& band, int parts, int level) const {
    const auto& [x, y] = candidate.axes;
    const int spare = spare_levels(candidate, band, parts, level);
    const double split = std::ldexp(1, level + spare - candidate.base_level);
    const bool is_box =
        strata_.shear.is_level() &&
        (band.is_pml || strata_.strata[band.stratum].stretch(band.heights.high) == 1);
    ElementShape shape{
        {x.width() / split, y.width() / split, std::ldexp(band.heights.length() / parts, -spare)},
        band.fastest_vp,
        band.design_vs,
        is_box,
        band.is_pml ? 1 : 0};
    double sum = 0;
    for (const double columns :
         {1.0 * x.cells * y.cells, 1.0 * x.cells * y.pml() + 1.0 * x.pml() * y.cells,
          1.0 * x.pml() * y.pml()}) {
      // Of a split absorbing layer only the inner half is awake.
      sum += std::ldexp(split * split * columns * cost_(shape), spare > 0 ? -shape.damped_axes : 0);
      ++shape.damped_axes;
    }
    return spare > 0 ? kShareOfSplitCells * std::ldexp(sum, spare) : sum;
  }

  /// The level at which a layer's edge is followed: one beyond the waves', or as the user says.
  int edge_level(const Candidate& candidate, int wave_level) const {
    if (!sizing_.stated.interfaces) return wave_level + 1;
    const double width = std::max(candidate.axes[0].width(), candidate.axes[1].width());
    return candidate.base_level +
           static_cast<int>(std::ceil(std::log2(width / *sizing_.stated.interfaces) - 1e-6));
  }

  Layout build(const Candidate& best) const {
    Layout layout;
    layout.strata = strata_;
    layout.cost = best.sheets.cost;
    BrickLayout& brick = layout.brick;
    brick = {best.base_level,
             {best.axes[0].lines(sizing_.pml), best.axes[1].lines(sizing_.pml)},
             {},
             {},
             strata_.reliefs,
             strata_.shear,
             model_.domain};
    brick.seams.push_back({bands_.back().heights.low, {}});
    bool has_core = false;
    for (int b = static_cast<int>(bands_.size()) - 1; b >= 0; --b) {
      const Band& band = bands_[b];
      const Stratum& stratum = strata_.strata[band.stratum];
      const std::vector<int>& levels = best.sheets.levels[b];
      const int parts = static_cast<int>(levels.size());
      for (int part = 1; part <= parts; ++part) {
        const int level = levels[parts - part];
        const int spare = spare_levels(best, band, parts, level);
        brick.sheets.push_back({level, stratum.layer, spare});
        if (model_.layers[stratum.layer].is_absent)
          brick.footprint_level = std::max(brick.footprint_level, edge_level(best, level + spare));
        brick.seams.push_back(
            stratum.seam(part == parts ? band.heights.high : band.heights.at(1.0 * part / parts)));
        layout.bands.push_back(band);
        layout.elements += std::ldexp(1.0 * best.axes[0].total() * best.axes[1].total(),
                                      2 * (level - best.base_level) + 3 * spare);
      }
      if (band.is_pml) continue;
      brick.core[2] = {has_core ? brick.core[2].low : band.heights.low, band.heights.high};
      has_core = true;
    }
    return layout;
  }

  const Model& model_;
  const Strata& strata_;
  const Sizing& sizing_;
  const ElementCost& cost_;
  std::vector<Band> bands_;
};

}  // namespace

Layout cheapest_layout(const Model& model, const Strata& strata, const Sizing& sizing,
                       const ElementCost& cost) {
  return Planner(model, strata, sizing, cost).cheapest();
}

}  // namespace tremula
