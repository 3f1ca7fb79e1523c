#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "amr/communicator.hpp"
#include "amr/topology.hpp"

namespace tremula {

/// A distributed brick of octrees, on p4est. Calls are collective unless they are const.
class Forest {
 public:
  using Criterion = std::function<bool(const Cell&)>;

  Forest(const Communicator& communicator, const std::array<int, 3>& trees,
         const std::array<bool, 3>& periodic);
  ~Forest();
  Forest(Forest&&) noexcept;
  Forest& operator=(Forest&&) noexcept;

  /// Splits cells until none meets the criterion, and balances 2:1 across faces. Gives up, and
  /// returns false, rather than grow beyond `most_cells`.
  bool refine(const Criterion& criterion, std::int64_t most_cells);

  /// Shares out the cells so that the ranks' sums of `weights` (one a local cell) are equal.
  void partition(std::span<const int> weights);

  /// Fills the ghosts' entries of `values`, which has one for each element of the topology.
  void share_with_ghosts(std::vector<int>& values);

  const Communicator& communicator() const;
  const Topology& topology() const;
  std::int64_t global_count() const;

  /// The local element that holds a point given in brick coordinates, if this rank has it.
  std::optional<int> find(const Vec3& brick_point) const;

 private:
  struct Handles;
  void rebuild_topology();

  std::unique_ptr<Handles> handles_;
};

}  // namespace tremula
