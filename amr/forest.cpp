#include "amr/forest.hpp"

#include <p8est_algorithms.h>
#include <p8est_communication.h>
#include <p8est_extended.h>
#include <p8est_ghost.h>
#include <p8est_iterate.h>

#include <algorithm>
#include <exception>
#include <unordered_map>

#include "amr/assignment.hpp"
#include "amr/together.hpp"
#include "amr/topology_check.hpp"
#include "amr/upper_brick.hpp"
#include "support/bytes.hpp"

namespace tremula {
namespace {

static_assert(kMaxLevel <= P8EST_QMAXLEVEL);

template <class Type, void (*Destroy)(Type*)>
using Owned = std::unique_ptr<Type, std::integral_constant<decltype(Destroy), Destroy>>;

std::array<std::int64_t, 3> tree_origin(const p8est_connectivity_t& brick, p4est_topidx_t tree) {
  const double* corner = brick.vertices + 3 * brick.tree_to_vertex[P8EST_CHILDREN * tree];
  return {std::llround(corner[0]), std::llround(corner[1]), std::llround(corner[2])};
}

Cell cell_of(const p8est_t& forest, p4est_topidx_t tree, const p8est_quadrant_t& octant) {
  Cell cell{static_cast<unsigned char>(octant.level), tree_origin(*forest.connectivity, tree)};
  const std::array offset{octant.x, octant.y, octant.z};
  for (int axis = 0; axis < 3; ++axis) {
    cell.index[axis] =
        (cell.index[axis] << cell.level) + (offset[axis] >> (P8EST_MAXLEVEL - cell.level));
  }
  return cell;
}

/// Calls `visit(tree, octant)` for the local octants in their order.
template <class Visitor>
void for_local_octants(p8est_t& forest, Visitor&& visit) {
  for (p4est_topidx_t t = forest.first_local_tree; t <= forest.last_local_tree; ++t) {
    sc_array_t& octants = p8est_tree_array_index(forest.trees, t)->quadrants;
    for (std::size_t i = 0; i < octants.elem_count; ++i)
      visit(t, *p8est_quadrant_array_index(&octants, i));
  }
}

/// The elements on one side of a face: one, or four in the order of `Contact::quarter`.
std::array<int, 4> elements_on(p8est_t& forest, const p8est_iter_face_side_t& side) {
  const auto number = [&](bool is_ghost, p4est_locidx_t index) {
    if (index < 0) return Contact::kNone;  // a ghost that touches no local element
    return index + (is_ghost ? forest.local_num_quadrants
                             : p8est_tree_array_index(forest.trees, side.treeid)->quadrants_offset);
  };
  std::array<int, 4> elements{};
  for (int i = 0; i < 4; ++i) {
    elements[i] = side.is_hanging != 0
                      ? number(side.is.hanging.is_ghost[i] != 0, side.is.hanging.quadid[i])
                      : number(side.is.full.is_ghost != 0, side.is.full.quadid);
  }
  return elements;
}

void collect_contacts(p8est_iter_face_info_t* info, void* user) {
  auto& topology = *static_cast<Topology*>(user);
  Contact contact;
  std::array<std::array<int, 4>, 2> elements{};
  for (auto& side : elements) side.fill(Contact::kNone);
  for (std::size_t i = 0; i < info->sides.elem_count; ++i) {
    const p8est_iter_face_side_t& side = *p8est_iter_fside_array_index(&info->sides, i);
    const int index = 1 - side.face % 2;
    contact.axis = side.face / 2;
    elements[index] = elements_on(*info->p4est, side);
    if (side.is_hanging != 0) contact.coarse_side = 1 - index;
  }
  const int parts = contact.coarse_side == Contact::kNone ? 1 : 4;
  for (contact.quarter = 0; contact.quarter < parts; ++contact.quarter) {
    contact.element = {elements[0][contact.quarter], elements[1][contact.quarter]};
    if (topology.is_local(contact.element[0]) || topology.is_local(contact.element[1])) {
      topology.contacts.push_back(contact);
    }
  }
}

int read_mark(p8est_t* /*forest*/, p4est_topidx_t /*tree*/, p8est_quadrant_t* octant) {
  return octant->p.user_int;
}

int are_all_marked(p8est_t* /*forest*/, p4est_topidx_t /*tree*/, p8est_quadrant_t** family) {
  return std::all_of(family, family + P8EST_CHILDREN,
                     [](const p8est_quadrant_t* octant) { return octant->p.user_int != 0; });
}

template <class Marks>
void write_marks(p8est_t& forest, const Marks& marks) {
  std::size_t next = 0;
  for_local_octants(
      forest, [&](p4est_topidx_t, p8est_quadrant_t& octant) { octant.p.user_int = marks[next++]; });
}

/// p4est's flag for a partition that leaves every family on one rank.
constexpr int kKeepFamilies = 1;

/// Holds back a criterion's exception, which all ranks share, until the forest is whole again.
template <class Work>
std::exception_ptr failure_of(const Work& work) {
  try {
    work();
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

}  // namespace

struct Forest::Handles {
  Communicator communicator;
  ForestTrees trees;
  std::shared_ptr<p8est_connectivity_t> brick;
  Owned<p8est_t, p8est_destroy> forest;
  Owned<p8est_ghost_t, p8est_ghost_destroy> ghosts;
  Topology topology;
  std::unordered_map<Cell, int, CellHash> by_cell;  ///< the local elements
  int deepest_level = 0;
  std::vector<p4est_topidx_t> tree_at;
  std::optional<Assignment> assignment{};
  std::optional<Assignment> joined{};  ///< p4est's partition, with the contacts between two bricks

  /// Null while p4est's own ghosts serve.
  const Assignment* own_ghosts() const {
    return assignment ? &*assignment : (joined ? &*joined : nullptr);
  }
};

Forest::Forest(const Communicator& communicator, const std::array<int, 3>& trees,
               const std::array<bool, 3>& periodic)
    : Forest(communicator, trees, periodic, std::nullopt) {}

Forest::Forest(const Communicator& communicator, const std::array<int, 3>& trees,
               const std::array<bool, 3>& periodic, std::optional<UpperBrick> upper)
    : handles_(new Handles{communicator, {trees, std::move(upper)}, {}, {}, {}, {}, {}, 0, {}}) {
  const std::optional<UpperBrick>& over = handles_->trees.upper;
  if (over && (periodic[2] || over->height <= 0 || over->height >= trees[2]))
    throw std::invalid_argument(
        "an upper brick must begin within a forest that is not periodic in z");
  handles_->brick.reset(over ? stacked_bricks(handles_->trees, periodic)
                             : p8est_connectivity_new_brick(trees[0], trees[1], trees[2],
                                                            periodic[0], periodic[1], periodic[2]),
                        p8est_connectivity_destroy);
  handles_->forest.reset(p8est_new_ext(MPI_Comm_f2c(communicator.handle()), handles_->brick.get(),
                                       0, 0, 1, 0, nullptr, nullptr));
  handles_->tree_at.resize(handles_->brick->num_trees);
  for (p4est_topidx_t tree = 0; tree < handles_->brick->num_trees; ++tree)
    handles_->tree_at[handles_->trees.place_of(tree_origin(*handles_->brick, tree))] = tree;
  rebuild_topology();
}

Forest::Forest(std::unique_ptr<Handles> handles) : handles_(std::move(handles)) {}
Forest::~Forest() = default;
Forest::Forest(Forest&&) noexcept = default;
Forest& Forest::operator=(Forest&&) noexcept = default;

const Communicator& Forest::communicator() const { return handles_->communicator; }
const Topology& Forest::topology() const {
  const Assignment* own = handles_->own_ghosts();
  return own != nullptr ? own->topology() : handles_->topology;
}
std::int64_t Forest::global_count() const { return handles_->forest->global_num_quadrants; }

Forest Forest::copy() const {
  const Handles& own = *handles_;
  Forest other(std::make_unique<Handles>(
      Handles{own.communicator, own.trees, own.brick, {}, {}, {}, {}, 0, own.tree_at}));
  other.handles_->forest.reset(p8est_copy(own.forest.get(), 0));
  other.rebuild_topology();
  other.handles_->assignment = own.assignment;
  other.index_cells();
  return other;
}

void Forest::require_unassigned() const {
  if (handles_->assignment) throw std::logic_error("a forest cannot change after `assign`");
}

std::int64_t Forest::mark(const Criterion& criterion) {
  p8est_t& forest = *handles_->forest;
  std::int64_t marked = 0;
  together(communicator(), [&] {
    for_local_octants(forest, [&](p4est_topidx_t tree, p8est_quadrant_t& octant) {
      octant.p.user_int = octant.level < kMaxLevel && criterion(cell_of(forest, tree, octant));
      marked += octant.p.user_int;
    });
  });
  return communicator().sum(marked);
}

bool Forest::refine(const Criterion& criterion, std::int64_t most_cells) {
  require_unassigned();
  p8est_t& forest = *handles_->forest;
  bool fits = true;
  const std::exception_ptr failure = failure_of([&] {
    // One level at a time, so that the new cells are spread over the ranks as they appear.
    while (const std::int64_t marked = mark(criterion)) {
      fits = global_count() + 7 * marked <= most_cells;
      if (!fits) return;
      p8est_refine(&forest, 0, read_mark, nullptr);
      p8est_partition(&forest, 0, nullptr);
    }
  });
  p8est_balance(&forest, P8EST_CONNECT_FACE, nullptr);
  p8est_partition(&forest, kKeepFamilies, nullptr);
  rebuild_topology();
  if (failure) std::rethrow_exception(failure);
  return fits && global_count() <= most_cells;
}

void Forest::adapt(const std::vector<bool>& mergeable, const Criterion& split) {
  require_unassigned();
  p8est_t& forest = *handles_->forest;
  write_marks(forest, mergeable);
  p8est_coarsen(&forest, 0, are_all_marked, nullptr);
  const std::exception_ptr failure = failure_of([&] {
    while (mark(split) > 0) p8est_refine(&forest, 0, read_mark, nullptr);
  });
  p8est_balance(&forest, P8EST_CONNECT_FACE, nullptr);
  rebuild_topology();
  if (failure) std::rethrow_exception(failure);
}

void Forest::partition(std::span<const int> weights, bool keeps_families) {
  require_unassigned();
  if (communicator().size() == 1) return;
  write_marks(*handles_->forest, weights);
  p8est_partition(handles_->forest.get(), keeps_families ? kKeepFamilies : 0, read_mark);
  rebuild_topology();
}

void Forest::assign(std::span<const int> ranks) {
  require_unassigned();
  std::vector<int> with_ghosts(ranks.begin(), ranks.end());
  with_ghosts.resize(topology().cells.size());
  share_with_ghosts(with_ghosts);
  handles_->assignment.emplace(communicator(), topology(), with_ghosts);
  handles_->joined.reset();
  handles_->topology = {};
  index_cells();
}

void Forest::index_cells() {
  handles_->by_cell.clear();
  handles_->deepest_level = 0;
  for (int e = 0; e < topology().local_count; ++e) {
    const Cell& cell = topology().cells[e];
    handles_->by_cell.emplace(cell, e);
    handles_->deepest_level = std::max(handles_->deepest_level, cell.level);
  }
  if constexpr (kChecksInvariants) check_invariants(topology());
}

void Forest::rebuild_topology() {
  p8est_t& forest = *handles_->forest;
  handles_->ghosts.reset(p8est_ghost_new(&forest, P8EST_CONNECT_FACE));
  p8est_ghost_t& ghosts = *handles_->ghosts;
  Topology topology;
  topology.local_count = forest.local_num_quadrants;
  for_local_octants(forest, [&](p4est_topidx_t tree, const p8est_quadrant_t& octant) {
    topology.cells.push_back(cell_of(forest, tree, octant));
    topology.owners.push_back(forest.mpirank);
  });
  for (int rank = 0; rank < forest.mpisize; ++rank) {
    for (p4est_locidx_t i = ghosts.proc_offsets[rank]; i < ghosts.proc_offsets[rank + 1]; ++i) {
      const p8est_quadrant_t& octant = *p8est_quadrant_array_index(&ghosts.ghosts, i);
      topology.cells.push_back(cell_of(forest, octant.p.piggy3.which_tree, octant));
      topology.owners.push_back(rank);
    }
  }
  p8est_iterate(&forest, &ghosts, &topology, nullptr, collect_contacts, nullptr, nullptr);
  if (handles_->trees.upper) {
    std::vector<NamedContact> overlaps = join_bricks(communicator(), handles_->trees, topology);
    handles_->joined.emplace(communicator(), topology, topology.owners, std::move(overlaps));
  }
  handles_->topology = std::move(topology);
  index_cells();
  if constexpr (kChecksInvariants)
    invariant(p8est_is_valid(&forest) != 0, "p4est finds its forest valid");
}

void Forest::share_bytes(std::byte* values, std::size_t size) {
  if (const Assignment* own = handles_->own_ghosts()) return own->share_bytes(values, size);
  p8est_ghost_t& ghosts = *handles_->ghosts;
  std::vector<void*> mirrors(ghosts.mirrors.elem_count);
  for (std::size_t i = 0; i < mirrors.size(); ++i)
    mirrors[i] = values + size * p8est_quadrant_array_index(&ghosts.mirrors, i)->p.piggy3.local_num;
  p8est_ghost_exchange_custom(handles_->forest.get(), &ghosts, size, mirrors.data(),
                              values + size * topology().local_count);
}

std::optional<int> Forest::find(const Vec3& brick_point) const {
  const Cell finest = handles_->trees.finest_cell_at(brick_point);
  for (int level = 0; level <= handles_->deepest_level; ++level) {
    const auto found = handles_->by_cell.find(finest.ancestor(level));
    if (found != handles_->by_cell.end()) return found->second;
  }
  return std::nullopt;
}

int Forest::owner(const Vec3& brick_point) const {
  const Cell finest = handles_->trees.finest_cell_at(brick_point);
  const auto offset = [&](int axis) {
    return static_cast<p4est_qcoord_t>((finest.index[axis] & ((1 << kMaxLevel) - 1))
                                       << (P8EST_MAXLEVEL - kMaxLevel));
  };
  p8est_quadrant_t octant{};
  octant.x = offset(0);
  octant.y = offset(1);
  octant.z = offset(2);
  octant.level = kMaxLevel;
  return p8est_comm_find_owner(
      handles_->forest.get(), handles_->tree_at[handles_->trees.place_of(finest.ancestor(0).index)],
      &octant, communicator().rank());
}

std::vector<int> Forest::owners(std::span<const Vec3> brick_points) const {
  std::vector<int> ranks;
  ranks.reserve(brick_points.size());
  for (const Vec3& point : brick_points) ranks.push_back(owner(point));
  if (!handles_->assignment) return ranks;
  std::vector<std::string> messages(communicator().size());
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    Packer question;
    question(brick_points[i]);
    messages[ranks[i]] += question.bytes;
  }
  messages = communicator().exchange(std::move(messages));
  for (std::string& message : messages) {
    Packer answers;
    for (Unpacker questions(message); !questions.is_done();) {
      Vec3 point{};
      questions(point);
      answers(handles_->assignment->rank_at(handles_->trees.finest_cell_at(point)));
    }
    message = std::move(answers.bytes);
  }
  messages = communicator().exchange(std::move(messages));
  std::vector<Unpacker> answers(messages.begin(), messages.end());
  for (int& rank : ranks) answers[rank](rank);
  return ranks;
}

}  // namespace tremula
