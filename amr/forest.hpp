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

/// A distributed brick of octrees, on p4est. Calls are collective, but for the const ones
/// other than `copy` and `owners`.
class Forest {
 public:
  using Criterion = std::function<bool(const Cell&)>;

  /// The trees from a height up, if they do not match those under them. Cells on the two sides are
  /// not balanced against each other, and their contacts are overlaps.
  struct UpperBrick {
    int height = 0;
    std::array<int, 2> trees{};
    /// From its own coordinate along x or y to the lower brick's. It must ascend, and span that.
    std::function<double(int axis, double coordinate)> in_lower_brick;
  };

  Forest(const Communicator& communicator, const std::array<int, 3>& trees,
         const std::array<bool, 3>& periodic);
  /// z cannot be periodic with an upper brick.
  Forest(const Communicator& communicator, const std::array<int, 3>& trees,
         const std::array<bool, 3>& periodic, std::optional<UpperBrick> upper);
  ~Forest();
  Forest(Forest&&) noexcept;
  Forest& operator=(Forest&&) noexcept;

  /// Splits cells until none meets the criterion, and balances 2:1 across faces. Gives up, and
  /// returns false, rather than grow beyond `most_cells`. Then, and if the criterion throws, the
  /// forest is as far as it got, balanced and with its topology.
  bool refine(const Criterion& criterion, std::int64_t most_cells);

  /// Merges each family whose eight cells are all `mergeable` (one a local cell), splits cells
  /// until none meets the criterion, and balances. No cell changes its rank, and `partition` keeps
  /// families together: with it between the calls, the result does not depend on the number of
  /// ranks. The criterion still sees the topology from before.
  void adapt(const std::vector<bool>& mergeable, const Criterion& split);

  /// Shares out the cells so that the ranks' sums of `weights` (one a local cell) are equal.
  /// A forest that will not `adapt` may part its families, for a finer balance.
  void partition(std::span<const int> weights, bool keeps_families = true);

  /// Moves each local cell to the rank that `ranks` names, which need not follow the curve. The
  /// forest is then final: calls that would change it throw std::logic_error.
  void assign(std::span<const int> ranks);

  /// With the same cells on the same ranks.
  Forest copy() const;

  /// Fills the ghosts' entries of `values`, which has one for each element of the topology.
  template <class Value>
  void share_with_ghosts(std::vector<Value>& values) {
    share_bytes(reinterpret_cast<std::byte*>(values.data()), sizeof(Value));
  }

  const Communicator& communicator() const;
  const Topology& topology() const;
  std::int64_t global_count() const;

  /// The local element that holds a point given in brick coordinates, if this rank has it.
  std::optional<int> find(const Vec3& brick_point) const;
  /// The rank that has it, or had it before `assign`.
  int owner(const Vec3& brick_point) const;
  /// The ranks that have them now.
  std::vector<int> owners(std::span<const Vec3> brick_points) const;

 private:
  struct Handles;
  explicit Forest(std::unique_ptr<Handles> handles);
  void require_unassigned() const;
  void index_cells();
  std::int64_t mark(const Criterion& criterion);
  void rebuild_topology();
  void share_bytes(std::byte* values, std::size_t size);

  std::unique_ptr<Handles> handles_;
};

}  // namespace tremula
