#include "ader/cell_table.hpp"

#include <memory>

#include "support/bytes.hpp"

namespace tremula {
namespace {

/// Its bytes are part of the checkpoints' format.
struct CellChoice {
  std::uint8_t horizontal_degree = 0;
  std::uint8_t vertical_degree = 0;
  bool splits = false;
  bool splits_at_rest = false;
};

class CellTable {
 public:
  explicit CellTable(const std::array<int, 3>& trees)
      : trees_(trees), nodes_(std::size_t{1} * trees[0] * trees[1] * trees[2]) {}

  void add(std::string_view part) {
    for (Unpacker unpacker(part); !unpacker.is_done();) {
      Cell cell;
      CellChoice choice;
      unpacker(cell.level, cell.index, choice);
      std::size_t node = root_of(cell);
      for (int level = 1; level <= cell.level; ++level) {
        if (nodes_.at(node).children == 0) {
          nodes_[node].children = static_cast<std::uint32_t>(nodes_.size());
          nodes_.resize(nodes_.size() + 8);
        }
        node = child_towards(node, cell.ancestor(level));
      }
      nodes_.at(node).choice = choice;
    }
  }

  /// A cell under the table's last is like that one.
  const CellChoice& operator[](const Cell& cell) const {
    std::size_t node = root_of(cell);
    for (int level = 1; level <= cell.level && nodes_[node].children != 0; ++level)
      node = child_towards(node, cell.ancestor(level));
    return nodes_[node].choice;
  }

 private:
  struct Node {
    std::uint32_t children = 0;  ///< the first of eight, if it has any
    CellChoice choice;
  };

  std::size_t root_of(const Cell& cell) const {
    const auto [x, y, z] = cell.ancestor(0).index;
    return x + trees_[0] * (y + trees_[1] * z);
  }
  std::size_t child_towards(std::size_t node, const Cell& child) const {
    const auto [x, y, z] = child.index;
    return nodes_[node].children + x % 2 + 2 * (y % 2) + 4 * (z % 2);
  }

  std::array<int, 3> trees_;
  std::vector<Node> nodes_;
};

}  // namespace

std::string tabulate_cells(const Plan& plan, const Discretisation& static_mesh) {
  const MediumMesh& mesh = static_mesh.mesh;
  Packer packer;
  const auto add = [&](const Cell& cell, bool splits, bool splits_at_rest) {
    // A cell that is coarser than its sheet has no geometry.
    const bool is_asked =
        !splits || (plan.adaptation && cell.level >= mesh.map().sheet(cell).level);
    const Degrees degrees = is_asked ? mesh.degrees(cell) : Degrees();
    packer(cell.level, cell.index,
           CellChoice{static_cast<std::uint8_t>(degrees.horizontal),
                      static_cast<std::uint8_t>(degrees.vertical), splits, splits_at_rest});
  };
  for (int e = 0; e < static_mesh.topology().local_count; ++e) {
    Cell cell = static_mesh.topology().cells[e];
    add(cell, false, false);
    // Each coarser cell is listed with its first child.
    while (cell.level > 0 && cell.ancestor(cell.level - 1).child(0) == cell) {
      cell = cell.ancestor(cell.level - 1);
      const bool at_rest = !plan.adaptation || plan.splits_at_rest(mesh.map(), cell);
      add(cell, at_rest || plan.splits(mesh.map(), cell), at_rest);
    }
  }
  return std::move(packer.bytes);
}

void follow_cell_table(const std::string& parts, const Communicator& communicator, Plan& plan) {
  const BrickMap map(plan.brick, plan.scheme.degree);
  std::array<int, 3> trees = map.trees();
  for (int axis = 0; axis < 2; ++axis)
    trees[axis] = std::max(trees[axis], map.deck_at(trees[2]).trees()[axis]);
  const auto table = std::make_shared<CellTable>(trees);
  for (int rank = 0; rank < communicator.size(); ++rank)
    table->add(communicator.first_nonempty(rank == communicator.rank() ? parts : ""));
  plan.criterion = [table](const Plan&, const BrickMap&, const Cell& cell, bool for_waves) {
    return for_waves ? (*table)[cell].splits : (*table)[cell].splits_at_rest;
  };
  plan.degree_rule = [table](const MediumMesh&, const Cell& cell) {
    return Degrees{(*table)[cell].horizontal_degree, (*table)[cell].vertical_degree};
  };
}

}  // namespace tremula
