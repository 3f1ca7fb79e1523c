#include "ader/faces/faces.hpp"

#include <algorithm>
#include <chrono>
#include <map>
#include <tuple>
#include "support/invariant.hpp"

namespace tremula {
namespace {

/// Solves with `own` as that side of the contact.
template <class Real>
void solve_from(int side, FaceSolver<Real>& solver, Lanes<Real>* own, Lanes<Real>* other) {
  solver.solve(side == 0 ? own : other, side == 0 ? other : own);
}

/// A contact's data lie scattered in memory, and waiting for them takes longer than solving it. So
/// they are asked for a few contacts ahead. `solve` returns how many contacts it took.
template <class Contact, class PrefetchTraces, class Solve>
void solve_in_turn(std::vector<Contact>& contacts, const PrefetchTraces& prefetch_traces,
                   const Solve& solve) {
  constexpr std::size_t kAhead = 5;
  for (std::size_t next = 0, asked = 0; next < contacts.size(); next += solve(&contacts[next])) {
    for (; asked < std::min(next + kAhead, contacts.size()); ++asked) {
      contacts[asked].solver.prefetch();
      prefetch_traces(contacts[asked]);
    }
  }
}

/// Calls `transpose(in_batch, its strides, in_element, its strides, blocks)` for each field of a
/// face, with the offsets of `TraceLayout`'s two orders.
template <class Real, class Transpose>
void for_fields(const TraceLayout<Real>& layout, int face, const Transpose& transpose) {
  const int vectors = layout.field[face / 2] / kWidth<Real>;
  const int start = layout.start(face);
  const BlockStrides of_batch{kWidth<Real> * layout.length, layout.length};
  const BlockStrides of_elements{1, layout.total() / kWidth<Real>};
  for (int c = 0; c < layout.length; ++c)
    transpose(start + c, of_batch, start / kWidth<Real> + c * vectors, of_elements, vectors);
}

template <class Real>
void to_elements(const TraceLayout<Real>& layout, int face, const Lanes<Real>* batch,
                 Lanes<Real>* elements) {
  for_fields(layout, face, [=](int from, auto from_strides, int to, auto to_strides, int blocks) {
    transpose_blocks(batch + from, from_strides, elements + to, to_strides, blocks);
  });
}

template <class Real>
void to_batch(const TraceLayout<Real>& layout, int face, const Lanes<Real>* elements,
              Lanes<Real>* batch) {
  for_fields(layout, face, [=](int to, auto to_strides, int from, auto from_strides, int blocks) {
    transpose_blocks(elements + from, from_strides, batch + to, to_strides, blocks);
  });
}

}  // namespace

template <class Real>
Faces<Real>::Faces(const Discretisation& d, const Batching& batching, FaultPatches& faults,
                   std::int64_t cycles)
    : d_(d),
      batching_(batching),
      faults_(faults),
      first_cycle_(cycles),
      work_(batching.groups.size()),
      cluster_work_(d.clusters.count()) {
  scratch_.fill(LaneArray<Real>(MortarWorkspace<Real>::kVectors));
  std::size_t total = 0;
  for (std::size_t b = 0; b < work_.size(); ++b) {
    work_[b].first = total;
    work_[b].layout = TraceLayout<Real>(batching.groups[b].kind);
    total += work_[b].layout.total();
    most_batch_vectors_ = std::max(most_batch_vectors_, work_[b].layout.total());
  }
  // A mortar reads one vector behind a trace.
  traces_ = LaneArray<Real>(total + 1);
  first_halves_ = LaneArray<Real>(most_batch_vectors_ + 1);

  std::vector<Contact> hanging;
  std::vector<Contact> crossing;
  for (const Contact& contact : d.topology().contacts) {
    const auto [minus, plus] = contact.element;
    if (!is_stepped(minus) && !is_stepped(plus)) continue;
    if (contact.is_boundary()) {
      add_boundary(contact);
    } else if (!d.clusters.is_awake(minus) || !d.clusters.is_awake(plus)) {
      const int side = is_stepped(minus) ? 0 : 1;
      add_half(contact, side, nullptr, {0, vectors_on_mortar(contact, 1 - side)});
    } else if (is_coarser_than_fault(contact)) {
      for (int quarter = 0; quarter < 4; ++quarter)
        crossing.push_back({contact.axis, contact.element, Contact::kBoth, quarter});
    } else if (!is_within_cluster(contact) || contact.is_overlap()) {
      crossing.push_back(contact);
    } else if (contact.coarse_side == Contact::kNone) {
      add_inner_face({&contact, 1});
    } else {
      hanging.push_back(contact);
    }
  }
  // A hanging face is solved in place only if all four of its quarters can be.
  const auto coarse_face = [](const Contact& c) {
    return std::pair(c.element[c.coarse_side], c.face(c.coarse_side));
  };
  std::ranges::sort(hanging, {},
                    [&](const Contact& c) { return std::pair(coarse_face(c), c.quarter); });
  for (std::size_t i = 0; i < hanging.size();) {
    if (i + 3 < hanging.size() && coarse_face(hanging[i + 3]) == coarse_face(hanging[i])) {
      add_inner_face({&hanging[i], 4});
      i += 4;
    } else {
      crossing.push_back(hanging[i++]);
    }
  }
  add_channels(crossing);
  for (ClusterWork& work : cluster_work_) {
    std::ranges::sort(work.halves, {}, [](const HalfContact& half) {
      return std::pair(half.own.trace, half.corner);
    });
    for (auto first = work.halves.begin(); first != work.halves.end();
         first += first->own.contacts) {
      const auto is_of_next = [&](const HalfContact& half) {
        return half.own.trace != first->own.trace;
      };
      first->own.contacts =
          static_cast<int>(std::find_if(first, work.halves.end(), is_of_next) - first);
    }
  }
}

template <class Real>
bool Faces<Real>::is_stepped(int element) const {
  return d_.topology().is_local(element) && d_.clusters.is_awake(element);
}

template <class Real>
bool Faces<Real>::is_within_cluster(const Contact& contact) const {
  const auto [minus, plus] = contact.element;
  return is_stepped(minus) && is_stepped(plus) &&
         d_.clusters.of_element[minus] == d_.clusters.of_element[plus];
}

template <class Real>
bool Faces<Real>::is_coarser_than_fault(const Contact& contact) const {
  const std::optional<int> fault = d_.mesh.fault_on(d_.topology(), contact);
  return fault && contact.coarse_side == Contact::kNone &&
         d_.topology().cells[contact.element[0]].level < d_.mesh.map().layout().sways[*fault].level;
}

template <class Real>
int Faces<Real>::vectors_on_mortar(const Contact& contact, int side) const {
  return trace_length(d_.mesh.physics(d_.topology().cells[contact.element[side]])) *
         vectors_for<Real>(d_.mesh.mortar_degrees(d_.topology(), contact).face_nodes(contact.axis));
}

template <class Real>
FaceSolver<Real> Faces<Real>::solver_of(const Contact& contact, const Boundary* boundary) const {
  FaultSteps steps;
  if (const std::optional<int> fault = d_.mesh.fault_on(d_.topology(), contact)) {
    const int cluster = d_.clusters.of_element[contact.element[0]];
    invariant(cluster >= 0 && cluster == d_.clusters.of_element[contact.element[1]],
              "the two sides of a fault take the same steps");
    steps = {&faults_.on(*fault, d_.topology(), contact), d_.clusters.step_of(cluster),
             first_cycle_ * d_.clusters.steps_per_cycle(cluster)};
  }
  return {contact, d_.mesh.contact(d_.topology(), contact), d_.scheme, boundary, steps};
}

template <class Real>
const Mortar<Real>* Faces<Real>::mortar_of(const Contact& contact, int side) {
  const Degrees own = d_.mesh.degrees(d_.topology().cells[contact.element[side]]);
  const Degrees common = d_.mesh.mortar_degrees(d_.topology(), contact);
  const auto [first, second] = axes_along_face(contact.axis);
  const FacePart part = d_.mesh.part_of_face(d_.topology(), contact, side);
  const std::array degrees{own.along(first), own.along(second), common.along(first),
                           common.along(second)};
  if (part == kWholeFace && degrees[0] == degrees[2] && degrees[1] == degrees[3]) return nullptr;
  const std::pair key{degrees, std::array{part[0].low, part[0].high, part[1].low, part[1].high}};
  if (const auto found = mortars_.find(key); found != mortars_.end()) return &found->second;
  const auto line = [&](int i) { return &d_.mesh.sbp(degrees[i]); };
  return &mortars_.emplace(key, Mortar<Real>::between({line(0), line(1)}, {line(2), line(3)}, part))
              .first->second;
}

template <class Real>
typename Faces<Real>::Side Faces<Real>::side_of(const Contact& contact, int side) {
  const int element = contact.element[side];
  return {&traces_[offset(element, contact.face(side))], mortar_of(contact, side),
          work_[batching_.batch_of(element)].layout.length, contact.is_coarse(side) ? 4 : 1,
          work_[batching_.batch_of(element)].layout.size(contact.face(side)) / kWidth<Real>};
}

template <class Real>
void Faces<Real>::add_boundary(const Contact& contact) {
  const int side = contact.element[0] == Contact::kNone ? 1 : 0;
  const int element = contact.element[side];
  const int face = contact.face(side);
  const Boundary& boundary = d_.mesh.model().boundaries[face];
  if (boundary.kind == Boundary::Kind::kGrid) return;
  if (boundary.kind == Boundary::Kind::kExact) {
    const Cell& cell = d_.topology().cells[element];
    const ElementBasis basis = d_.mesh.basis(cell);
    const auto [first, second] = axes_along_face(contact.axis);
    // Whatever the flux within, the data enters through the incoming characteristics.
    Scheme upwind = d_.scheme;
    upwind.flux = Flux::kUpwind;
    cluster_work_[d_.clusters.of_element[element]].exact_boundaries.push_back(
        {{contact, d_.mesh.contact(d_.topology(), contact), upwind, nullptr},
         element,
         face,
         d_.mesh.face_points(cell, face, basis[first].nodes, basis[second].nodes)});
    return;
  }
  std::array<Vector*, 2> traces{};
  traces[side] = &traces_[offset(element, face)];
  work_[batching_.batch_of(element)].conforming.push_back(
      {solver_of(contact, &boundary), traces,
       work_[batching_.batch_of(element)].layout.size(face) / kWidth<Real>});
}

/// It falls to the last of its batches.
template <class Real>
void Faces<Real>::add_inner_face(std::span<const Contact> contacts) {
  int batch = 0;
  for (const Contact& contact : contacts) {
    for (const int element : contact.element) batch = std::max(batch, batching_.batch_of(element));
  }
  for (const Contact& contact : contacts) {
    const std::array sides{side_of(contact, 0), side_of(contact, 1)};
    if (sides[0].mortar == nullptr && sides[1].mortar == nullptr) {
      work_[batch].conforming.push_back({solver_of(contact),
                                         {sides[0].trace, sides[1].trace},
                                         std::min(sides[0].vectors, sides[1].vectors)});
    } else {
      work_[batch].mortared.push_back(
          {solver_of(contact), sides, std::max(contact.coarse_side, 0)});
    }
  }
}

template <class Real>
void Faces<Real>::add_half(const Contact& contact, int side, Channel<Real>* channel,
                           typename Channel<Real>::Place place) {
  const auto [first, second] = d_.mesh.part_of_face(d_.topology(), contact, side);
  cluster_work_[d_.clusters.of_element[contact.element[side]]].halves.push_back(
      {solver_of(contact), side_of(contact, side), side, {second.low, first.low}, channel, place});
}

template <class Real>
void Faces<Real>::add_channels(const std::vector<Contact>& contacts) {
  using End = typename Channel<Real>::End;
  struct Crossing {
    const Contact* contact;
    int to;  // the receiving side
  };
  const Topology& topology = d_.topology();
  const auto end_of = [&](int element) {
    return End{topology.owners[element], d_.clusters.of_element[element]};
  };
  std::map<std::pair<End, End>, std::vector<Crossing>> routes;
  for (const Contact& contact : contacts) {
    for (int to = 0; to < 2; ++to)
      routes[{end_of(contact.element[1 - to]), end_of(contact.element[to])}].push_back(
          {&contact, to});
  }
  // Both ranks list a channel's faces in this order.
  const auto order = [&](const Crossing& c) {
    return std::tuple(topology.cells[c.contact->element[c.to]], c.contact->face(c.to),
                      c.contact->quarter, topology.cells[c.contact->element[1 - c.to]]);
  };
  for (auto& [ends, crossings] : routes) {
    std::sort(crossings.begin(), crossings.end(),
              [&](const auto& a, const auto& b) { return order(a) < order(b); });
    std::size_t vectors = 0;
    for (const auto& [contact, to] : crossings) vectors += vectors_on_mortar(*contact, 1 - to);
    Channel<Real>& channel =
        channels_.emplace_back(d_.communicator(), ends.first, ends.second, vectors);
    if (channel.is_remote()) cluster_work_[channel.local_cluster()].remote.push_back(&channel);
    if (channel.is_outgoing()) {
      const auto sendings =
          static_cast<double>(d_.clusters.steps_per_cycle(channel.slower_cluster()));
      traffic_.messages += sendings;
      traffic_.bytes += sendings * static_cast<double>(channel.bytes());
    }
    typename Channel<Real>::Place place{0, 0};
    for (const auto& [contact, to] : crossings) {
      place = {place.start + place.size, vectors_on_mortar(*contact, 1 - to)};
      if (topology.is_local(contact->element[to])) add_half(*contact, to, &channel, place);
      if (!topology.is_local(contact->element[1 - to])) continue;
      BatchWork& work = work_[batching_.batch_of(contact->element[1 - to])];
      work.sent.push_back({side_of(*contact, 1 - to), &channel, place});
      if (channel.is_from_slower()) work.halved_faces |= 1U << contact->face(1 - to);
    }
  }
}

template <class Real>
void Faces<Real>::wait_for(Channel<Real>& channel) {
  const auto start = std::chrono::steady_clock::now();
  channel.message().end();
  traffic_.waiting_seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

template <class Real>
void Faces<Real>::begin_step(int cluster, std::int64_t step) {
  // Receives start before any send is waited for, or two ranks could wait for each other.
  for (Channel<Real>* channel : cluster_work_[cluster].remote) {
    if (!channel->is_outgoing() && channel->opens(step)) channel->message().begin();
  }
  for (Channel<Real>* channel : cluster_work_[cluster].remote) {
    if (channel->is_outgoing() && channel->opens(step)) wait_for(*channel);
  }
}

template <class Real>
void Faces<Real>::offer(int batch, std::int64_t step, const Vector* whole,
                        const Vector* first_half) {
  BatchWork& work = work_[batch];
  Vector* const traces = &traces_[work.first];
  for (int face = 0; face < kFaces; ++face) {
    to_elements(work.layout, face, whole, traces);
    if ((work.halved_faces >> face & 1) != 0)
      to_elements(work.layout, face, first_half, first_halves_.data());
  }
  for (const auto& [own, channel, place] : work.sent) {
    std::array<const Vector*, 2> means{own.trace, &first_halves_[own.trace - traces]};
    const int parts = channel->is_from_slower() ? 2 : 1;
    for (int part = 0; part < parts && own.mortar != nullptr; ++part) {
      own.mortar->interpolation.apply(means[part], own.length, scratch_[part].data());
      means[part] = scratch_[part].data();
    }
    channel->put(place, step, means[0], means[1]);
  }
  solve_in_turn(
      work.conforming,
      [](const ConformingContact& c) {
        for (const Vector* trace : c.traces) prefetch(trace, trace == nullptr ? 0 : c.vectors);
      },
      [](ConformingContact* c) {
        c->solver.solve(c->traces[0], c->traces[1]);
        return 1;
      });
  solve_in_turn(
      work.mortared,
      [](const MortaredContact& c) {
        for (const Side& side : c.sides) prefetch(side.trace, side.vectors);
      },
      [&](MortaredContact* first) { return solve_face(first); });
  for (const ClusterWork& cluster : cluster_work_) {
    for (Channel<Real>* channel : cluster.remote) channel->message().progress();
  }
}

template <class Real>
void Faces<Real>::send(int cluster, std::int64_t step) {
  for (Channel<Real>* channel : cluster_work_[cluster].remote) {
    if (channel->is_outgoing() && channel->closes(step)) channel->message().begin();
  }
}

template <class Real>
void Faces<Real>::end_step(int cluster, std::int64_t step, const Interval& time) {
  ClusterWork& work = cluster_work_[cluster];
  for (Channel<Real>* channel : work.remote) {
    if (!channel->is_outgoing()) wait_for(*channel);
  }
  solve_in_turn(
      work.halves,
      [&](const HalfContact& c) {
        prefetch(c.own.trace, c.own.vectors);
        if (c.channel != nullptr) prefetch(c.channel->take(c.place, step), c.place.size);
      },
      [&](HalfContact* first) { return solve_face(first, step); });
  for (ExactBoundary& boundary : work.exact_boundaries) solve_exact_boundary(boundary, time);
}

template <class Real>
int Faces<Real>::solve_face(MortaredContact* contacts) {
  const int side = contacts->coarse_side;
  const Side& coarse = contacts->sides[side];
  workspaces_[0].solve(
      coarse.trace, coarse.length, coarse.contacts,
      [&](int i) { return contacts[i].sides[side].mortar; },
      [&](int i, Vector* of_coarse) {
        const Side& fine = contacts[i].sides[1 - side];
        workspaces_[1].solve(
            fine.trace, fine.length, 1, [&](int) { return fine.mortar; },
            [&](int, Vector* of_fine) {
              solve_from(side, contacts[i].solver, of_coarse, of_fine);
            });
      });
  return coarse.contacts;
}

template <class Real>
int Faces<Real>::solve_face(HalfContact* contacts, std::int64_t step) {
  const Side& own = contacts->own;
  workspaces_[0].solve(
      own.trace, own.length, own.contacts, [&](int i) { return contacts[i].own.mortar; },
      [&](int i, Vector* trace) {
        HalfContact& half = contacts[i];
        if (half.channel == nullptr) std::fill_n(scratch_[0].data(), half.place.size, Vector(0));
        solve_from(
            half.side, half.solver, trace,
            half.channel == nullptr ? scratch_[0].data() : half.channel->take(half.place, step));
      });
  return own.contacts;
}

template <class Real>
void Faces<Real>::solve_exact_boundary(ExactBoundary& boundary, const Interval& time) {
  static const Quadrature kInTime = quadrature(NodeSet::kGauss, 3);
  const Medium medium = d_.mesh.central_medium(d_.topology().cells[boundary.element]);
  const int vectors = vectors_for<Real>(static_cast<int>(boundary.points.positions.size()));
  Vector* const outside = scratch_[0].data();
  std::fill_n(outside, kLongestTrace * vectors, Vector(0));
  for (std::size_t node = 0; node < boundary.points.positions.size(); ++node) {
    State mean{};
    for (std::size_t i = 0; i < kInTime.nodes.size(); ++i) {
      const State q =
          d_.mesh.model().exact(boundary.points.positions[node], time.at(kInTime.nodes[i]));
      for (int field = 0; field < kFields; ++field) mean[field] += kInTime.weights[i] * q[field];
    }
    const auto trace = trace_of(medium, mean, boundary.points.area_vectors[node]);
    for (int c = 0; c < kLongestTrace; ++c) scalars(&outside[c * vectors])[node] = trace[c];
  }
  solve_from(1 - boundary.face % 2, boundary.solver,
             &traces_[offset(boundary.element, boundary.face)], outside);
}

template <class Real>
void Faces<Real>::fetch_fluctuations(int batch, Vector* fluctuations) const {
  for (int face = 0; face < kFaces; ++face)
    to_batch(work_[batch].layout, face, &traces_[work_[batch].first], fluctuations);
}

template <class Real>
void Faces<Real>::drain() {
  for (Channel<Real>& channel : channels_) {
    if (channel.is_remote()) wait_for(channel);
  }
}

template class Faces<float>;
template class Faces<double>;

}  // namespace tremula
