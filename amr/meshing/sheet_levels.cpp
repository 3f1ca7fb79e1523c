#include "amr/meshing/sheet_levels.hpp"

#include <algorithm>
#include <map>

namespace tremula {
namespace {

constexpr int kMostParts = 4;

/// A sheet, as the last of the cheapest stack that ends in some state.
struct Link {
  double cost;
  int previous;
  int slab;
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
    for (int slab = 0; slab < std::ssize(lowest_); ++slab) {
      Front next;
      for (int parts = 1; parts <= (finest_ == 0 ? 1 : kMostParts); ++parts) {
        Front grown = front;
        for (int part = 0; part < parts; ++part) grown = add_sheet(grown, slab, parts);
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

  Front add_sheet(const Front& front, int slab, int parts) {
    Front grown;
    for (const auto& [end, link] : front) {
      const auto [position, previous] = end;
      for (int level = lowest_[slab]; level <= finest_; ++level) {
        const int thickness = 1 << (finest_ - level);
        if (position % thickness != 0 || (previous >= 0 && std::abs(level - previous) > 1))
          continue;
        links_.push_back(
            {links_[link].cost + cost_(slab, parts, level, previous < 0 ? level : previous), link,
             slab, level});
        keep_cheaper(grown, {(position + thickness) % (1 << finest_), level},
                     static_cast<int>(links_.size()) - 1);
      }
    }
    return grown;
  }

  SheetLevels unwind(int last) const {
    SheetLevels result{std::vector<std::vector<int>>(lowest_.size()), links_[last].cost};
    for (int link = last; link != 0; link = links_[link].previous) {
      std::vector<int>& levels = result.levels[links_[link].slab];
      levels.insert(levels.begin(), links_[link].level);
    }
    return result;
  }

  const std::vector<int>& lowest_;
  const SheetCost& cost_;
  int finest_;
  std::vector<Link> links_{{0, 0, 0, 0}};
};

}  // namespace

SheetLevels cheapest_levels(const std::vector<int>& lowest_levels, const SheetCost& cost) {
  return Search(lowest_levels, cost).run();
}

}  // namespace tremula
