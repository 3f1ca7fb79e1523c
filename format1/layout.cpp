#include <algorithm>
#include <map>
#include <set>

#include "format1/parts.hpp"

namespace tremula::format1 {
namespace {

/// For each band of heights, the levels of the equal sheets that it is cut into.
struct SheetLevels {
  std::vector<std::vector<int>> levels;
  double cost = std::numeric_limits<double>::infinity();
};

/// The cost of one of the `parts` sheets of a band at a level, after a sheet at level `previous`.
using SheetCost = std::function<double(int band, int parts, int level, int previous)>;

constexpr int kMostParts = 4;

/// A sheet, as the last of the cheapest stack that ends in some state.
struct Link {
  double cost;
  int previous;
  int band;
  int level;
};

/// The position within a tree, in cells of the finest level, and the last level.
using StackEnd = std::pair<int, int>;
using Front = std::map<StackEnd, int>;

class Search {
 public:
  Search(const std::vector<int>& lowest, const SheetCost& cost)
      : lowest_(lowest), cost_(cost), finest_(std::ranges::max(lowest)) {}

  SheetLevels run() {
    Front front{{{0, -1}, 0}};
    for (int band = 0; band < std::ssize(lowest_); ++band) {
      Front next;
      for (int parts = 1; parts <= (finest_ == 0 ? 1 : kMostParts); ++parts) {
        Front grown = front;
        for (int part = 0; part < parts; ++part) grown = add_sheet(grown, band, parts);
        for (const auto& [end, link] : grown) keep_cheaper(next, end, link);
      }
      front = std::move(next);
    }
    Front whole;
    for (const auto& [end, link] : front) {
      if (end.first == 0) keep_cheaper(whole, {}, link);
    }
    return whole.empty() ? SheetLevels{} : unwind(whole.begin()->second);
  }

 private:
  void keep_cheaper(Front& front, const StackEnd& end, int link) const {
    const auto [entry, is_new] = front.try_emplace(end, link);
    if (!is_new && links_[link].cost < links_[entry->second].cost) entry->second = link;
  }

  Front add_sheet(const Front& front, int band, int parts) {
    Front grown;
    for (const auto& [end, link] : front) {
      const auto [position, previous] = end;
      for (int level = lowest_[band]; level <= finest_; ++level) {
        const int thickness = 1 << (finest_ - level);
        if (position % thickness != 0 || (previous >= 0 && std::abs(level - previous) > 1))
          continue;
        links_.push_back(
            {links_[link].cost + cost_(band, parts, level, previous < 0 ? level : previous), link,
             band, level});
        keep_cheaper(grown, {(position + thickness) % (1 << finest_), level},
                     static_cast<int>(links_.size()) - 1);
      }
    }
    return grown;
  }

  SheetLevels unwind(int last) const {
    SheetLevels result{std::vector<std::vector<int>>(lowest_.size()), links_[last].cost};
    for (int link = last; link != 0; link = links_[link].previous) {
      std::vector<int>& levels = result.levels[links_[link].band];
      levels.insert(levels.begin(), links_[link].level);
    }
    return result;
  }

  const std::vector<int>& lowest_;
  const SheetCost& cost_;
  int finest_;
  std::vector<Link> links_{{0, 0, 0, 0}};
};

SheetLevels cheapest_levels(const std::vector<int>& lowest_levels, const SheetCost& cost) {
  return Search(lowest_levels, cost).run();
}

struct ElementShape {
  Vec3 size{};
  double vp = 0;
  double vs = 0;
  bool is_box = true;
  int damped_axes = 0;

  /// Its work for each second of simulated time.
  double cost(double step_cost) const {
    const double shortest = std::ranges::min(size);
    const double across = 1 / size[0] + 1 / size[1] + 1 / size[2] - 1 / shortest;
    const double coupling = std::max(vs, vp - 2 * vs * vs / vp);
    return step_cost * (vp / shortest + coupling * across) *
           ((is_box ? 1 : 1.2) + 0.25 * damped_axes);
  }
};

/// Every rank lists all trees, so a larger brick starts from trees that are already split.
constexpr double kMostTrees = 32'768;
constexpr int kMostBaseLevel = 5;
constexpr int kMostLevelsOfSheets = 6;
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
  Planner(const Model& model, const Strata& strata, const Sizing& sizing, double step_cost)
      : model_(model),
        strata_(strata),
        sizing_(sizing),
        step_cost_(step_cost),
        bands_(cut_into_bands(model, strata, sizing)) {}

  Layout cheapest() const {
    const double finest = std::ranges::min(bands_, {}, &Band::element_size).element_size;
    const double coarsest = std::ranges::max(bands_, {}, &Band::element_size).element_size;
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
        strata_.tilt.is_level() &&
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
      sum += std::ldexp(split * split * columns * shape.cost(step_cost_),
                        spare > 0 ? -shape.damped_axes : 0);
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
    BrickLayout& brick = layout.brick;
    brick = {.base_level = best.base_level,
             .lines = {best.axes[0].lines(sizing_.pml), best.axes[1].lines(sizing_.pml)},
             .reliefs = strata_.reliefs,
             .tilt = strata_.tilt,
             .core = model_.domain};
    brick.seams.push_back({.reference = bands_.back().heights.low});
    bool has_core = false;
    for (int b = static_cast<int>(bands_.size()) - 1; b >= 0; --b) {
      const Band& band = bands_[b];
      const Stratum& stratum = strata_.strata[band.stratum];
      const std::vector<int>& levels = best.sheets.levels[b];
      const int parts = static_cast<int>(levels.size());
      for (int part = 1; part <= parts; ++part) {
        const int level = levels[parts - part];
        const int spare = spare_levels(best, band, parts, level);
        brick.sheets.push_back({.level = level, .layer = stratum.layer, .spare_levels = spare});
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
  double step_cost_;
  std::vector<Band> bands_;
};

}  // namespace

Layout cheapest_layout(const Model& model, const Strata& strata, const Sizing& sizing,
                       const Scheme& scheme) {
  constexpr std::array kNodeCost{0.0, 0.0, 1.5, 1.2, 1.0, 1.0, 1.1, 1.3, 1.4};
  const double stages = (scheme.predictor_depth + 3) / 5.0;
  const int nodes = (scheme.degree + 1) * (scheme.degree + 1) * (scheme.degree + 1);
  return Planner(model, strata, sizing,
                 kNodeCost[scheme.degree] * stages * nodes / unit_step(scheme))
      .cheapest();
}

}  // namespace tremula::format1
