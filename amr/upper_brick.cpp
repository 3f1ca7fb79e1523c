#include "amr/upper_brick.hpp"

#include <algorithm>

#include "support/bytes.hpp"

namespace tremula {
namespace {

using Footprint = std::array<Interval, 2>;

/// Appends numbers that count from `first`. A negative one stands for none, as does a null list.
template <class Number>
void append_numbers(const Number* from, p4est_topidx_t count, p4est_topidx_t first, Number*& to) {
  for (p4est_topidx_t i = 0; i < count && to != nullptr; ++i)
    *to++ = from == nullptr || from[i] < 0 ? -1 : static_cast<Number>(from[i] + first);
}

/// In the lower brick's coordinates.
Footprint footprint_of(const Cell& cell, int side, const Forest::UpperBrick& upper) {
  Footprint footprint;
  for (int axis = 0; axis < 2; ++axis) {
    const auto end = [&](double local) {
      const double own = cell.brick_coordinate(axis, local);
      return side == 0 ? own : upper.in_lower_brick(axis, own);
    };
    footprint[axis] = {end(0), end(1)};
  }
  return footprint;
}

bool do_overlap(const Footprint& a, const Footprint& b) {
  for (int axis = 0; axis < 2; ++axis) {
    if (std::min(a[axis].high, b[axis].high) - std::max(a[axis].low, b[axis].low) <=
        Contact::kLeastOverlap * std::min(a[axis].length(), b[axis].length()))
      return false;
  }
  return true;
}

}  // namespace

p8est_connectivity_t* stacked_bricks(const ForestTrees& stack,
                                     const std::array<bool, 3>& periodic) {
  const std::array<int, 3>& trees = stack.counts;
  const Forest::UpperBrick& upper = stack.upper.value();
  const std::array parts{
      p8est_connectivity_new_brick(trees[0], trees[1], upper.height, periodic[0], periodic[1], 0),
      p8est_connectivity_new_brick(upper.trees[0], upper.trees[1], trees[2] - upper.height,
                                   periodic[0], periodic[1], 0)};
  const auto& [a, b] = parts;
  p8est_connectivity_t* both = p8est_connectivity_new(
      a->num_vertices + b->num_vertices, a->num_trees + b->num_trees, a->num_edges + b->num_edges,
      a->ett_offset[a->num_edges] + b->ett_offset[b->num_edges], a->num_corners + b->num_corners,
      a->ctt_offset[a->num_corners] + b->ctt_offset[b->num_corners]);
  p8est_connectivity_t next = *both;  // its pointers move on as the lists fill
  for (const p8est_connectivity_t* part : parts) {
    const int later = part == b ? 1 : 0;
    const p4est_topidx_t count = part->num_trees;
    const p4est_topidx_t first = later * a->num_trees;
    const p4est_topidx_t at_edges = part->ett_offset[part->num_edges];
    const p4est_topidx_t at_corners = part->ctt_offset[part->num_corners];
    for (p4est_topidx_t i = 0; i < 3 * part->num_vertices; ++i)
      *next.vertices++ = part->vertices[i] + (i % 3 == 2 ? later * upper.height : 0);
    append_numbers(part->tree_to_vertex, P8EST_CHILDREN * count, later * a->num_vertices,
                   next.tree_to_vertex);
    append_numbers(part->tree_to_tree, P8EST_FACES * count, first, next.tree_to_tree);
    append_numbers(part->tree_to_face, P8EST_FACES * count, 0, next.tree_to_face);
    append_numbers(part->tree_to_edge, P8EST_EDGES * count, later * a->num_edges,
                   next.tree_to_edge);
    append_numbers(part->ett_offset, part->num_edges, later * a->ett_offset[a->num_edges],
                   next.ett_offset);
    append_numbers(part->edge_to_tree, at_edges, first, next.edge_to_tree);
    append_numbers(part->edge_to_edge, at_edges, 0, next.edge_to_edge);
    append_numbers(part->tree_to_corner, P8EST_CHILDREN * count, later * a->num_corners,
                   next.tree_to_corner);
    append_numbers(part->ctt_offset, part->num_corners, later * a->ctt_offset[a->num_corners],
                   next.ctt_offset);
    append_numbers(part->corner_to_tree, at_corners, first, next.corner_to_tree);
    append_numbers(part->corner_to_corner, at_corners, 0, next.corner_to_corner);
  }
  for (p8est_connectivity_t* part : parts) p8est_connectivity_destroy(part);
  return both;
}

std::vector<NamedContact> join_bricks(const Communicator& communicator, const ForestTrees& stack,
                                      Topology& home) {
  const std::array<int, 3>& trees = stack.counts;
  const Forest::UpperBrick& upper = stack.upper.value();
  // The cells meet on the rank that stands for a tree of the lower brick.
  std::vector<std::string> outgoing(communicator.size());
  const auto send = [&](const Cell& cell, int side) {
    const auto [along_x, along_y] = footprint_of(cell, side, upper);
    for (int y = static_cast<int>(along_y.low); y < along_y.high; ++y) {
      for (int x = static_cast<int>(along_x.low); x < along_x.high; ++x) {
        const std::int64_t tree = std::int64_t{y} * trees[0] + x;
        Packer packer;
        packer(tree, side, communicator.rank(), cell.level, cell.index);
        outgoing[tree * communicator.size() / trees[0] / trees[1]] += packer.bytes;
      }
    }
  };
  std::erase_if(home.contacts, [&](const Contact& contact) {
    if (!contact.is_boundary() || contact.axis != 2) return false;
    const int side = contact.element[0] == Contact::kNone ? 1 : 0;
    const Cell& cell = home.cells[contact.element[side]];
    if (cell.brick_coordinate(2, 1 - side) != upper.height) return false;
    send(cell, side);
    return true;
  });

  std::map<std::int64_t, std::array<std::vector<NamedContact::Side>, 2>> on_tree;
  for (const std::string& bundle : communicator.exchange(std::move(outgoing))) {
    for (Unpacker unpacker(bundle); !unpacker.is_done();) {
      std::int64_t tree = 0;
      int side = 0;
      NamedContact::Side named;
      unpacker(tree, side, named.first, named.second.level, named.second.index);
      on_tree[tree][side].push_back(named);
    }
  }
  std::vector<NamedContact> overlaps;
  for (const auto& [tree, sides] : on_tree) {
    for (const NamedContact::Side& over : sides[1]) {
      const Footprint footprint = footprint_of(over.second, 1, upper);
      for (const NamedContact::Side& under : sides[0]) {
        if (do_overlap(footprint, footprint_of(under.second, 0, upper)))
          overlaps.push_back({{.axis = 2, .coarse_side = Contact::kOverlap}, {under, over}});
      }
    }
  }
  return overlaps;
}

}  // namespace tremula
