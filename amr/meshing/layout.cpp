#include "amr/meshing/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "amr/meshing/basin_layout.hpp"
#include "amr/meshing/fault_layout.hpp"
#include "amr/meshing/footprint.hpp"
#include "amr/meshing/sheet_levels.hpp"
#include "support/fitted.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// Every rank lists all trees, so a larger brick starts from trees that are already split.
constexpr double kMostTrees = 32'768;
constexpr int kMostBaseLevel = 5;
constexpr int kMostLevelsOfSheets = 6;
constexpr double kMostColumnsAlongAxis = 1e6;
/// In the trees' width. A thinner row of them would shorten the step too much.
constexpr double kLeastPinnedWidth = 0.1;

/// The coarsest cells along a horizontal axis.
struct Axis {
  Interval core;
  int cells = 0;
  std::array<int, 2> pml_cells{};

  double wanted = 0;  ///< the inner cells are so wide, if the two outer ones can make up for that
  std::vector<double> pinned{};     ///< if given, the lines within the core
  std::optional<Interval> outer{};  ///< if given, the ends of the absorbing layers
  double widest_pinned = 0;

  double width() const {
    if (widest_pinned > 0) return widest_pinned;
    const double even = core.length() / cells;
    return cells > 2 && wanted > even ? std::min(wanted, core.length() / (cells - 1)) : even;
  }
  int pml() const { return pml_cells[0] + pml_cells[1]; }
  int total() const { return cells + pml(); }

  /// Puts lines on the edges, with no cell wider than before, and a total that `multiple` divides.
  void pin_to(const std::vector<double>& edges, int multiple) {
    const double most = width();
    std::vector<Interval> parts{core};
    for (const double edge : edges) {
      if (std::min(edge - parts.back().low, core.high - edge) < kLeastPinnedWidth * most) continue;
      parts.back().high = edge;
      parts.push_back({edge, core.high});
    }
    if (parts.size() == 1) return;
    std::vector<int> counts(parts.size());
    std::ranges::transform(parts, counts.begin(), [&](const Interval& part) {
      return static_cast<int>(std::ceil(part.length() / most - 1e-6));
    });
    cells = std::accumulate(counts.begin(), counts.end(), 0);
    for (; total() % multiple != 0; ++cells) ++*std::ranges::max_element(counts);
    for (std::size_t p = 0; p < parts.size(); ++p) {
      for (int i = 0; i < counts[p]; ++i) pinned.push_back(parts[p].at(1.0 * i / counts[p]));
      widest_pinned = std::max(widest_pinned, parts[p].length() / counts[p]);
    }
  }

  std::vector<double> lines(const PmlSize& size) const {
    const double step = size.thickness ? *size.thickness / size.elements : width();
    const auto beyond = [&](int end, int i) {
      const double edge = end == 0 ? core.low : core.high;
      if (!outer || i == 0) return edge + (2 * end - 1) * i * step;
      return std::lerp(edge, end == 0 ? outer->low : outer->high, 1.0 * i / pml_cells[end]);
    };
    std::vector<double> result;
    for (int i = pml_cells[0]; i > 0; --i) result.push_back(beyond(0, i));
    const double excess = cells > 2 && wanted > 0 ? width() - core.length() / cells : 0;
    for (int i = 0; i < cells; ++i)
      result.push_back(!pinned.empty()
                           ? pinned[i]
                           : core.at(1.0 * i / cells) + (i > 0 ? (i - cells / 2.0) * excess : 0));
    for (int i = 0; i <= pml_cells[1]; ++i) result.push_back(beyond(1, i));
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
        basins_(survey_basins(model, sizing)),
        slabs_(cut_into_slabs(model, strata, sizing)),
        straight_edges_{edge_crossings(model, 0).straight, edge_crossings(model, 1).straight} {
    if (basins_) {
      // The first solid layer needs a row of cells for each of the sediment's, and one of its own.
      const auto first = std::ranges::find(slabs_, model.ground_layer(), &Slab::stratum);
      const int levels = std::max(0, level_for_basins(*basins_, first->element_size) - 1);
      slabs_ = cut_into_slabs(model, strata, sizing, (basins_->rows() >> levels) + 1);
    }
    if (sizing.narrowing.factor < 1) narrow_slabs();
  }

  /// These two leave one side of the sea's floor. The sea's absorbing layers end with the ground's.
  void keep_ground() {
    std::erase_if(slabs_, [&](const Slab& slab) { return is_sea(slab); });
  }
  void keep_sea(const BrickLayout& ground) {
    std::erase_if(slabs_, [&](const Slab& slab) { return !is_sea(slab); });
    basins_.reset();
    for (int a = 0; a < 2; ++a) outer_[a] = {ground.lines[a].front(), ground.lines[a].back()};
    for (Slab& slab : slabs_) {
      if (sizing_.stated.sea) slab.element_size = slab.wave_size = *sizing_.stated.sea;
    }
  }

  Layout cheapest() const {
    const double finest = std::ranges::min(slabs_, {}, &Slab::element_size).element_size;
    const double coarsest = std::ranges::max(slabs_, {}, &Slab::element_size).element_size;
    const double extent = std::max(model_.domain[0].length(), model_.domain[1].length());
    if (extent / finest > kMostColumnsAlongAxis) {
      throw InputError(
          fmt::format("mesh: elements of {:.3g} m cannot fit in memory in a domain {:.6g} m wide",
                      finest, extent));
    }
    if (sizing_.trees) return build(stack_for_faults(*sizing_.trees));
    // The best width just meets some slab's size at some level.
    const double widest = std::min(2 * coarsest, std::ldexp(finest, kMostLevelsOfSheets));
    std::set<std::array<int, 2>> counts;
    for (const Slab& slab : slabs_) {
      const double size = slab.element_size;
      for (int level = 0; std::ldexp(size, level) <= widest; ++level) {
        const double octaves =
            std::floor(12 * std::log2(std::ldexp(size, level) / finest) + 1e-9) / 12;
        const auto count = [&](int axis) {
          return static_cast<int>(
              std::ceil(model_.domain[axis].length() / (finest * std::exp2(octaves)) * (1 - 1e-9)));
        };
        counts.insert({count(0), count(1)});
      }
    }
    Candidate best;
    const auto consider = [&](const std::array<int, 2>& cells, double wanted) {
      Candidate candidate = stack_on(cells, wanted);
      if (candidate.sheets.cost < best.sheets.cost) best = std::move(candidate);
    };
    for (const std::array<int, 2>& cells : counts) consider(cells, 0);
    // Basins take most of the work, so the trees that just suit them are worth uneven lines.
    for (int level = 0; basins_ && std::ldexp(basins_->width, level) <= widest; ++level) {
      const double width = std::ldexp(basins_->width, level);
      if (4 * width < finest) continue;
      consider({static_cast<int>(std::ceil(model_.domain[0].length() / width)),
                static_cast<int>(std::ceil(model_.domain[1].length() / width))},
               width);
    }
    return build(best);
  }

 private:
  bool is_sea(const Slab& slab) const { return slab.stratum < model_.ground_layer(); }

  void narrow_slabs() {
    const auto [height, factor] = sizing_.narrowing;
    const auto away = [height = height](const Slab& slab) {
      return gap_between(slab.heights, {height, height});
    };
    const double width = factor * std::ranges::min(slabs_, {}, away).element_size;
    for (Slab& slab : slabs_)
      slab.element_size = std::min(slab.element_size, width + sizing_.grading * away(slab));
  }

  Candidate stack_on(const std::array<int, 2>& cells, double wanted) const {
    const double columns = 1.0 * cells[0] * cells[1];
    const double levels_to_save = std::ceil(std::log2(columns * slabs_.size() / kMostTrees) / 3);
    const double levels_to_spare =
        std::log2(std::min({cells[0], cells[1], static_cast<int>(slabs_.size())}) / 2.0);
    Candidate candidate;
    candidate.base_level =
        std::clamp(static_cast<int>(std::min(levels_to_save, levels_to_spare)), 0, kMostBaseLevel);
    for (int a = 0; a < 2; ++a) {
      Axis& axis = candidate.axes[a];
      axis = {model_.domain[a], cells[a], {}, wanted, {}, outer_[a]};
      const auto [low, high] = outer_[a].value_or(axis.core);
      const double thickness = std::max(axis.core.low - low, high - axis.core.high);
      const int across =
          std::max(sizing_.pml.elements, static_cast<int>(std::lround(thickness / axis.width())));
      for (int end = 0; end < 2; ++end)
        axis.pml_cells[end] = model_.has_pml(2 * a + end) ? across : 0;
      while (axis.total() % (1 << candidate.base_level) != 0) ++axis.cells;
      axis.pin_to(straight_edges_[a], 1 << candidate.base_level);
    }
    const double width = std::max(candidate.axes[0].width(), candidate.axes[1].width());
    std::vector<int> lowest;
    for (const Slab& slab : slabs_) {
      lowest.push_back(
          candidate.base_level +
          std::max(0, static_cast<int>(std::ceil(std::log2(width / slab.element_size) - 1e-6))));
    }
    candidate.sheets = cheapest_levels(lowest, [&](int slab, int parts, int level, int previous) {
      const double hanging =
          level == previous ? 0 : fitted::kCostOfHangingFace * (level > previous ? 0.25 : 1);
      return (1 + hanging) * sheet_cost(candidate, slabs_[slab], parts, level);
    });
    if (basins_ && std::isfinite(candidate.sheets.cost)) candidate.sheets.cost += basin_cost(width);
    return candidate;
  }

  Candidate stack_for_faults(const FaultTrees& trees) const {
    Candidate candidate;
    for (int a = 0; a < 2; ++a) {
      Axis& axis = candidate.axes[a] = {model_.domain[a]};
      const std::vector<double> edges = pinned_edges(axis.core, trees, a);
      for (std::size_t e = 0; e + 1 < edges.size(); ++e) {
        const int count = trees_between(edges[e + 1] - edges[e], trees.size[a]);
        for (int i = 0; i < count; ++i)
          axis.pinned.push_back(std::lerp(edges[e], edges[e + 1], 1.0 * i / count));
      }
      axis.cells = static_cast<int>(axis.pinned.size());
      for (int end = 0; end < 2; ++end)
        axis.pml_cells[end] = model_.has_pml(2 * a + end) ? sizing_.pml.elements : 0;
    }
    candidate.sheets = {std::vector(slabs_.size(), std::vector{0}), 0};
    for (const Slab& slab : slabs_) candidate.sheets.cost += sheet_cost(candidate, slab, 1, 0);
    return candidate;
  }

  double leak() const {
    const double contrast =
        basins_->rock.rho * basins_->rock.vs / (basins_->fill.rho * basins_->fill.vs);
    return std::pow(std::max(1.0, contrast), fitted::kLeakExponent / (2 * sizing_.degree + 1));
  }

  /// Of the sediment, the rock under it, and a rim around both.
  double basin_cost(double base_width) const {
    const double width = std::ldexp(base_width, -level_for_basins(*basins_, base_width));
    const double load = width / basins_->width;
    const double inside = std::pow(std::sqrt(basins_->area) / width + 1, 2);
    const double around = std::pow(std::sqrt(basins_->area) / width + 4, 2);
    const int rows = basins_->rows();
    const Medium& fill = basins_->fill;
    const Medium& rock = basins_->rock;
    const double height = basins_->depth / rows;
    const Load in_fill{load, height / fill.vs / sizing_.basin_crossing_time};
    const auto of_rock = [&](double its_load) {
      return cost_({{width, width, width}, rock.vp, rock.vs, false, 0, {its_load, its_load}});
    };
    // Cells are split in families, so their rows come in pairs.
    const double all_rows = 2 * std::ceil(std::max(rows + 1.0, basins_->depth / width + 0.7) / 2);
    return inside * rows * cost_({{width, width, height}, fill.vp, fill.vs, false, 0, in_fill}) +
           inside * of_rock(load / leak()) +
           (around * (all_rows + 0.5) - inside * (rows + 1)) * of_rock(load / 2);
  }

  /// How often a sheet's cells must be split to carry the waves.
  int spare_levels(const Candidate& candidate, const Slab& slab, int parts, int level) const {
    const double width = std::ldexp(std::max(candidate.axes[0].width(), candidate.axes[1].width()),
                                    candidate.base_level - level);
    const double excess =
        std::max(width / slab.wave_size,
                 slab.heights.length() / parts / (fitted::kHeightSlack * slab.wave_height));
    return std::clamp(static_cast<int>(std::ceil(std::log2(excess) - 1e-6)), 0,
                      sizing_.trees ? kMaxLevel : sizing_.spare_levels);
  }

  double sheet_cost(const Candidate& candidate, const Slab& slab, int parts, int level) const {
    const auto& [x, y] = candidate.axes;
    const int spare = spare_levels(candidate, slab, parts, level);
    const double split = std::ldexp(1, level + spare - candidate.base_level);
    const bool is_box =
        strata_.tilt.is_level() &&
        (slab.is_pml || strata_.strata[slab.stratum].stretch(slab.heights.high) == 1);
    ElementShape shape{
        {x.width() / split, y.width() / split, std::ldexp(slab.heights.length() / parts, -spare)},
        slab.fastest_vp,
        slab.design_vs,
        is_box,
        slab.is_pml ? 1 : 0};
    const double height = shape.size[2] * strata_.strata[slab.stratum].stretch(slab.heights.high);
    shape.load = {std::max(shape.size[0], shape.size[1]) / slab.wave_size,
                  slab.is_pml ? 1
                              : height / std::min(slab.largest_height,
                                                  slab.slowest_vs * sizing_.crossing_time)};
    double sum = 0;
    for (const double columns :
         {1.0 * x.cells * y.cells, 1.0 * x.cells * y.pml() + 1.0 * x.pml() * y.cells,
          1.0 * x.pml() * y.pml()}) {
      // Of a split absorbing layer only the inner half is awake.
      sum += std::ldexp(split * split * columns * cost_(shape), spare > 0 ? -shape.damped_axes : 0);
      ++shape.damped_axes;
      shape.load.horizontal = 1;
    }
    return spare > 0 ? fitted::kShareOfSplitCells * std::ldexp(sum, spare) : sum;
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
    layout.limits.sizing = sizing_;
    layout.basins = basins_;
    if (basins_) layout.limits.leak = leak();
    layout.cost = best.sheets.cost;
    BrickLayout& brick = layout.brick;
    brick = {best.base_level,
             {best.axes[0].lines(sizing_.pml), best.axes[1].lines(sizing_.pml)},
             {},
             {},
             {},
             strata_.tilt,
             model_.domain};
    for (const Relief& relief : strata_.reliefs)
      brick.reliefs.push_back(surface_of(relief, model_, strata_.tilt));
    brick.seams.push_back({slabs_.back().heights.low, {}});
    bool has_core = false;
    for (int b = static_cast<int>(slabs_.size()) - 1; b >= 0; --b) {
      const Slab& slab = slabs_[b];
      const Stratum& stratum = strata_.strata[slab.stratum];
      const std::vector<int>& levels = best.sheets.levels[b];
      const int parts = static_cast<int>(levels.size());
      for (int part = 1; part <= parts; ++part) {
        const int level = levels[parts - part];
        const int spare = spare_levels(best, slab, parts, level);
        brick.sheets.push_back({level, stratum.layer, spare});
        if (model_.layers[stratum.layer].is_absent)
          brick.footprint_level = std::max(brick.footprint_level, edge_level(best, level + spare));
        brick.seams.push_back(
            stratum.seam(part == parts ? slab.heights.high : slab.heights.at(1.0 * part / parts)));
        layout.limits.slabs.push_back(slab);
        layout.elements += std::ldexp(1.0 * best.axes[0].total() * best.axes[1].total(),
                                      2 * (level - best.base_level) + 3 * spare);
      }
      if (slab.is_pml) continue;
      brick.core[2] = {has_core ? brick.core[2].low : slab.heights.low, slab.heights.high};
      has_core = true;
    }
    if (basins_) layout.limits.zones = warp_brick(model_, *basins_, sizing_, brick);
    if (sizing_.trees) lay_faults(model_, *sizing_.trees, brick);
    return layout;
  }

  const Model& model_;
  const Strata& strata_;
  const Sizing& sizing_;
  const ElementCost& cost_;
  std::optional<BasinSurvey> basins_;
  std::vector<Slab> slabs_;
  std::array<std::vector<double>, 2> straight_edges_;
  std::array<std::optional<Interval>, 2> outer_;
};

void stack_sea(const Layout& sea, Layout& ground) {
  BrickLayout& brick = ground.brick;
  brick.sea = {static_cast<int>(brick.sheets.size()), sea.brick.base_level, sea.brick.lines};
  brick.sheets.insert(brick.sheets.end(), sea.brick.sheets.begin(), sea.brick.sheets.end());
  brick.seams.insert(brick.seams.end(), sea.brick.seams.begin() + 1, sea.brick.seams.end());
  brick.core[2].high = sea.brick.core[2].high;
  std::ranges::copy(sea.limits.slabs, std::back_inserter(ground.limits.slabs));
  ground.elements += sea.elements;
  ground.cost += sea.cost;
}

}  // namespace

Layout cheapest_layout(const Model& model, const Strata& strata, const Sizing& sizing,
                       const ElementCost& cost) {
  Planner planner(model, strata, sizing, cost);
  if (!sizing.stated.has_independent_sea) return planner.cheapest();
  Planner of_sea = planner;
  planner.keep_ground();
  Layout layout = planner.cheapest();
  of_sea.keep_sea(layout.brick);
  stack_sea(of_sea.cheapest(), layout);
  return layout;
}

}  // namespace tremula
