#include "grid/seam_traffic.hpp"

#include <set>

namespace tremula {

SeamTraffic::SeamTraffic(const GridPlan& layout, const Grid& grid, NodeSet nodes,
                         const std::vector<Face>& faces, const Communicator& communicator)
    : layout_(layout), grid_(grid), nodes_(nodes) {
  std::map<GridColumn, int> known;
  std::vector<Columns::Item> columns;
  std::vector<Hats::Item> hats;
  int most_nodes = 0;
  for (const Face& face : faces) {
    OwnFace own{transfer_for(face), {}, {}, {}, {}};
    own.returned.resize(own.transfer.nodes());
    most_nodes = std::max(most_nodes, own.transfer.nodes());
    std::set<int> ranks;
    for (const std::optional<GridColumn>& column : own.transfer.columns(layout)) {
      own.items.push_back(kNowhere);
      if (!column) continue;
      const int rank = *ranks.insert(grid.tiling().owner(*column)).first;
      const auto [entry, is_new] = known.try_emplace(*column, static_cast<int>(columns.size()));
      if (is_new) columns.push_back({rank, *column});
      own.items.back() = entry->second;
    }
    for (const int rank : ranks) {
      own.hat_items.push_back(static_cast<int>(hats.size()));
      hats.push_back({rank, face});
    }
    faces_.push_back(std::move(own));
  }
  columns_ = std::make_unique<Columns>(communicator, kTagOfTraces, Columns::Direction::kToNamer,
                                       columns, kSets);
  hats_ = std::make_unique<Hats>(communicator, kTagOfHats, Hats::Direction::kFromNamer, hats,
                                 static_cast<std::size_t>(communicator.max(most_nodes)));
  list_heard_faces();
}

FaceTransfer SeamTraffic::transfer_for(const Face& face) {
  const auto along = [&](int axis) -> const EdgeTransfer& {
    const Interval& edge = face.edges[axis];
    const std::tuple key(axis, edge.low, edge.high, face.degree);
    if (const auto found = edges_.find(key); found != edges_.end()) return found->second;
    return edges_
        .try_emplace(key, layout_.axes[axis], axis, edge,
                     SbpOperator(nodes_, static_cast<int>(face.degree)))
        .first->second;
  };
  return {along(0), along(1)};
}

void SeamTraffic::list_heard_faces() {
  const Tiling::Tile& tile = grid_.tile();
  for (std::size_t index = 0; index < hats_->heard().size(); ++index) {
    HeardFace face{index, transfer_for(hats_->heard()[index]), {}};
    for (const std::optional<GridColumn>& column : face.transfer.columns(layout_)) {
      const bool is_here = column && tile.holds(0, (*column)[0]) && tile.holds(1, (*column)[1]);
      face.columns.push_back(is_here ? tile.number_of(*column) : kNowhere);
    }
    heard_.push_back(std::move(face));
  }
  std::ranges::sort(heard_, {}, [&](const HeardFace& face) {
    const std::array<Interval, 2>& edges = hats_->heard()[face.index].edges;
    return std::pair(edges[1].low, edges[0].low);
  });
}

void SeamTraffic::spread(const std::array<std::vector<SeamValues>, kSets>& sets) {
  for (std::size_t s = 0; s < columns_->heard().size(); ++s) {
    for (int set = 0; set < kSets; ++set)
      columns_->of_heard(s)[set] = sets[set][grid_.tile().number_of(columns_->heard()[s])];
  }
  columns_->exchange();
  for (OwnFace& face : faces_) {
    for (int set = 0; set < kSets; ++set) {
      window_.resize(face.items.size());
      std::ranges::transform(face.items, window_.begin(), [&](int item) {
        return item == kNowhere ? SeamValues{} : columns_->of_named(item)[set];
      });
      face.transfer.to_face(window_, face.sets[set], scratch_);
    }
  }
}

void SeamTraffic::collect(std::vector<SeamValues>& sums) {
  for (OwnFace& face : faces_) {
    for (const int item : face.hat_items) std::ranges::copy(face.returned, hats_->of_named(item));
    std::ranges::fill(face.returned, SeamValues{});
  }
  hats_->exchange();
  sums.assign(grid_.tile().columns(), {});
  for (const HeardFace& face : heard_) {
    const auto nodes = static_cast<std::size_t>(face.transfer.nodes());
    face.transfer.to_grid({hats_->of_heard(face.index), nodes}, window_, scratch_);
    for (std::size_t n = 0; n < window_.size(); ++n) {
      if (face.columns[n] != kNowhere)
        add_scaled(1.0, window_[n].data(), sums[face.columns[n]].data(), window_[n].size());
    }
  }
}

}  // namespace tremula
