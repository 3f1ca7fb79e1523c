// Sampling a three-dimensional velocity model.
#pragma once

#include "io/readers/grid_store.hpp"
#include "io/readers/projection.hpp"
#include "io/readers/value_summary.hpp"

namespace tremula {

/// Reads blocks of nodes as they are needed, and keeps only some megabytes of them.
/// Every fault is an InputError.
class VelocityGrid {
 public:
  /// Which nodes may lack values: those over a column's solid ground.
  struct Cover {
    bool has_sea = false;  ///< voids down from depth 0 are water, and not only those above it air
    bool zero_is_void = false;  ///< and so is vs = 0
    bool needs_q = false;
  };
  struct Sample {
    Medium medium;    ///< as `medium_of` gives it
    double rise = 0;  ///< how far a column's top value was carried up for it
  };

  VelocityGrid(std::filesystem::path path, std::unique_ptr<GridStore> store);

  const GridLayout& layout() const { return layout_; }
  bool has(int field) const { return !layout_.names[field].empty(); }
  Interval depths() const;

  /// The counts of longitudes, latitudes and depths.
  std::array<std::size_t, 3> size() const;
  /// Of each field, at (longitude, latitude, depth). It reads all, a block at a time.
  std::array<ValueSummary, kMediumFields> survey();

  /// At a longitude and latitude, or x and y. Trilinear, and constant above and below the grid.
  Sample at(double east, double north, double depth, const Cover& cover);

 private:
  struct Bracket {
    std::array<std::size_t, 2> index{};
    double fraction = 0;
  };

  using SampleKey = std::tuple<double, double, double, bool, bool, bool>;

  Sample interpolated(double east, double north, double depth, const Cover& cover);
  [[noreturn]] void fail(const std::string& cause) const;
  const FieldValues& node(const std::array<std::size_t, 3>& index);
  void forget_blocks();
  /// None if the place is beyond a horizontal axis.
  std::optional<Bracket> bracket(int axis, double place) const;
  /// The level of a column's top value, if the node lies in the air or the sea over it.
  std::size_t level_with_value(std::array<std::size_t, 3> index, double depth, const Cover& cover);
  std::string place_name(double east, double north) const;

  std::filesystem::path path_;
  std::unique_ptr<GridStore> store_;
  const GridLayout& layout_;
  std::map<GridStore::Index, GridStore::Block> blocks_;
  std::size_t nodes_in_blocks_ = 0;
  std::size_t reads_ = 0;
  std::map<SampleKey, Sample> samples_;  ///< that took a read
};

}  // namespace tremula
