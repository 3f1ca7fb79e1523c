#pragma once

#include <map>

#include "grid/face_transfer.hpp"

namespace tremula {

/// Carries the grid's top to the elements' faces on it, and their hat values back, on whichever
/// ranks they are. A column adds the faces in one order, so the partitions change no sum.
class SeamTraffic {
 public:
  struct Face {
    std::array<Interval, 2> edges;
    std::int64_t degree;
  };

  /// The layout and the grid must outlive the object. All calls are collective.
  SeamTraffic(const GridPlan& layout, const Grid& grid, NodeSet nodes,
              const std::vector<Face>& faces, const Communicator& communicator);

  /// Sends so many sets of values, each with an entry for every column of the tile.
  static constexpr int kSets = 2;
  void spread(const std::array<std::vector<SeamValues>, kSets>& sets);
  /// T of a set, at a face's nodes.
  const std::vector<SeamValues>& at_face(int face, int set) const { return faces_[face].sets[set]; }

  /// What a face gives back. `collect` clears it.
  std::vector<SeamValues>& returned(int face) { return faces_[face].returned; }
  /// T* of that, for each column of the tile.
  void collect(std::vector<SeamValues>& sums);

 private:
  using Columns = Subscription<GridColumn, SeamValues>;
  using Hats = Subscription<Face, SeamValues>;
  static constexpr int kNowhere = -1;

  struct OwnFace {
    FaceTransfer transfer;
    std::vector<int> items;      ///< of its window's columns
    std::vector<int> hat_items;  ///< one for each rank that holds any of those
    std::array<std::vector<SeamValues>, kSets> sets;
    std::vector<SeamValues> returned;
  };
  struct HeardFace {
    std::size_t index;
    FaceTransfer transfer;
    std::vector<int> columns;  ///< of its window, within the tile
  };

  FaceTransfer transfer_for(const Face& face);
  void list_heard_faces();

  const GridPlan& layout_;
  const Grid& grid_;
  NodeSet nodes_;
  std::map<std::tuple<int, double, double, std::int64_t>, EdgeTransfer> edges_;
  std::vector<OwnFace> faces_;
  std::vector<HeardFace> heard_;
  std::unique_ptr<Columns> columns_;
  std::unique_ptr<Hats> hats_;
  std::vector<SeamValues> window_;
  std::vector<SeamValues> scratch_;
};

}  // namespace tremula
