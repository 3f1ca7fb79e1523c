#include "ader/faces/faces.hpp"

#include <algorithm>
#include <chrono>
#include <map>
#include <tuple>

namespace tremula {
namespace {

/// Solves with `own` as the side that has `face` on the contact.
template <class Real>
void solve_from(int face, const FaceSolver<Real>& solver, Lanes<Real>* own, Lanes<Real>* other) {
  const bool own_is_minus = face % 2 == 1;
  solver.solve(own_is_minus ? own : other, own_is_minus ? other : own);
}

}  // namespace

template <class Real>
Faces<Real>::Faces(const Discretisation& d, const Batching& batching, const Kernels<Real>& kernels)
    : d_(d),
      batching_(batching),
      kernels_(kernels),
      node_vectors_(padded<Real>(d.mesh.sbp().size * d.mesh.sbp().size) / kWidth<Real>),
      halves_(most_batch_vectors()),
      outside_(kLongestTrace * node_vectors_),
      work_(batching.groups.size()),
      cluster_work_(d.clusters.count()) {
  scratch_.fill(outside_);
  std::size_t total = 0;
  for (std::size_t b = 0; b < work_.size(); ++b) {
    work_[b].first = total;
    work_[b].face_vectors = trace_length(batching.groups[b].kind.physics) * node_vectors_;
    total += kFaces * face_vectors(static_cast<int>(b));
  }
  traces_ = LaneArray<Real>(total);

  const Topology& topology = d.topology();
  const Clusters& clusters = d.clusters;
  const auto is_stepped = [&](int e) { return topology.is_local(e) && clusters.is_awake(e); };
  std::vector<Contact> irregular;
  for (const Contact& contact : topology.contacts) {
    const auto [minus, plus] = contact.element;
    if (!is_stepped(minus) && !is_stepped(plus)) continue;
    if (contact.is_boundary()) {
      add_wall(contact);
    } else if (!clusters.is_awake(minus) || !clusters.is_awake(plus)) {
      const int side = is_stepped(minus) ? 0 : 1;
      cluster_work_[clusters.of_element[contact.element[side]]].inlets.push_back(
          {port_of(contact, side, nullptr, {}), solver_of(contact)});
    } else if (contact.coarse_side == Contact::kNone && is_stepped(minus) && is_stepped(plus) &&
               clusters.of_element[minus] == clusters.of_element[plus]) {
      work_[std::max(batching.batch_of(minus), batching.batch_of(plus))].welds.push_back(
          {solver_of(contact),
           {&traces_[offset(minus, contact.face(0))], &traces_[offset(plus, contact.face(1))]}});
    } else {
      irregular.push_back(contact);
    }
  }
  add_channels(irregular);
  const auto place = [&](const Inlet& inlet) {
    return std::pair(offset(inlet.port.element, inlet.port.face), inlet.port.quarter);
  };
  for (ClusterWork& work : cluster_work_) {
    std::sort(work.inlets.begin(), work.inlets.end(),
              [&](const Inlet& a, const Inlet& b) { return place(a) < place(b); });
  }
}

template <class Real>
int Faces<Real>::trace_vectors(int element) const {
  return trace_length(d_.mesh.layer(d_.topology().cells[element]).physics) * node_vectors_;
}

template <class Real>
FaceSolver<Real> Faces<Real>::solver_of(const Contact& contact, const Boundary* boundary) const {
  return {contact, d_.mesh.contact(d_.topology(), contact), d_.scheme, boundary};
}

template <class Real>
typename Faces<Real>::Port Faces<Real>::port_of(const Contact& contact, int side,
                                                Channel<Real>* channel,
                                                typename Channel<Real>::Place place) const {
  return {channel, place, contact.element[side], contact.face(side),
          side == contact.coarse_side ? contact.quarter : kWhole};
}

template <class Real>
void Faces<Real>::add_wall(const Contact& contact) {
  const int side = contact.element[0] == Contact::kNone ? 1 : 0;
  const int element = contact.element[side];
  const int face = contact.face(side);
  const Boundary& boundary = d_.mesh.model().boundaries[face];
  if (boundary.kind == Boundary::Kind::kExact) {
    const std::vector<double>& nodes = d_.mesh.sbp().nodes;
    // Whatever the flux within, the data enters through the incoming characteristics.
    Scheme upwind = d_.scheme;
    upwind.flux = Flux::kUpwind;
    cluster_work_[d_.clusters.of_element[element]].exact_walls.push_back(
        {{contact, d_.mesh.contact(d_.topology(), contact), upwind, nullptr},
         element,
         face,
         d_.mesh.face_points(d_.topology().cells[element], face, nodes, nodes)});
    return;
  }
  std::array<Vector*, 2> traces{};
  traces[side] = &traces_[offset(element, face)];
  work_[batching_.batch_of(element)].welds.push_back({solver_of(contact, &boundary), traces});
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
                      c.contact->quarter);
  };
  for (auto& [ends, crossings] : routes) {
    std::sort(crossings.begin(), crossings.end(),
              [&](const auto& a, const auto& b) { return order(a) < order(b); });
    std::size_t vectors = 0;
    for (const auto& [contact, to] : crossings) vectors += trace_vectors(contact->element[1 - to]);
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
      place = {place.start + place.size, trace_vectors(contact->element[1 - to])};
      if (topology.is_local(contact->element[to])) {
        cluster_work_[ends.second.cluster].inlets.push_back(
            {port_of(*contact, to, &channel, place), solver_of(*contact)});
      }
      if (!topology.is_local(contact->element[1 - to])) continue;
      BatchWork& work = work_[batching_.batch_of(contact->element[1 - to])];
      work.outlets.push_back(port_of(*contact, 1 - to, &channel, place));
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
  const BatchWork& work = work_[batch];
  const int size = work.face_vectors;
  transpose_blocks(whole, {kWidth<Real>, 1}, &traces_[work.first], {1, kFaces * size},
                   kFaces * size);
  for (int face = 0; face < kFaces; ++face) {
    if ((work.halved_faces >> face & 1) == 0) continue;
    transpose_blocks(first_half + face * size * kWidth<Real>, {kWidth<Real>, 1},
                     &halves_[face * size], {1, kFaces * size}, size);
  }
  for (const Port& outlet : work.outlets) {
    const std::size_t at = offset(outlet.element, outlet.face);
    std::array<const Vector*, 2> means{&traces_[at], &halves_[at - work.first]};
    const int parts = outlet.channel->is_from_slower() ? 2 : 1;
    for (int part = 0; part < parts && outlet.quarter != kWhole; ++part) {
      kernels_.to_quarter(means[part], size / node_vectors_, outlet.quarter, scratch_[part].data());
      means[part] = scratch_[part].data();
    }
    outlet.channel->put(outlet.place, step, means[0], means[1]);
  }
  for (const Weld& weld : work.welds) weld.solver.solve(weld.traces[0], weld.traces[1]);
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
  const ClusterWork& work = cluster_work_[cluster];
  for (Channel<Real>* channel : work.remote) {
    if (!channel->is_outgoing()) wait_for(*channel);
  }
  for (const Inlet& inlet : work.inlets) {
    if (inlet.port.quarter == kWhole) {
      solve_against(inlet, &traces_[offset(inlet.port.element, inlet.port.face)], step);
    } else if (inlet.port.quarter == 0) {
      solve_coarse_face(&inlet, step);
    }
  }
  for (const ExactWall& wall : work.exact_walls) solve_exact_wall(wall, time);
}

template <class Real>
void Faces<Real>::solve_against(const Inlet& inlet, Vector* own, std::int64_t step) {
  const Port& port = inlet.port;
  if (port.channel == nullptr) std::fill_n(outside_.data(), outside_.size(), Vector(0));
  solve_from(port.face, inlet.solver, own,
             port.channel == nullptr ? outside_.data() : port.channel->take(port.place, step));
}

/// A flux gets R F^ - F, and a plain field R (f^ - I f): the one choice that is stable for both
/// node sets on curved faces.
template <class Real>
void Faces<Real>::solve_coarse_face(const Inlet* quarters, std::int64_t step) {
  auto& [own, jump, sum] = scratch_;
  Vector* coarse = &traces_[offset(quarters->port.element, quarters->port.face)];
  const int size = work_[batching_.batch_of(quarters->port.element)].face_vectors;
  const int length = size / node_vectors_;
  const auto for_fluxes = [&](const auto& visit) {
    for (int c = 1; c < length; c += 2) {
      for (int i = c * node_vectors_; i < (c + 1) * node_vectors_; ++i) visit(i);
    }
  };
  Vector* const totals = sum.data();
  Vector* const jumps = jump.data();
  Vector* const fluxes = own.data();
  std::fill_n(totals, size, Vector(0));
  for_fluxes([=](int i) { totals[i] = -coarse[i]; });
  for (int quarter = 0; quarter < 4; ++quarter) {
    kernels_.to_quarter(coarse, length, quarter, jumps);
    for_fluxes([=](int i) { fluxes[i] = jumps[i]; });
    solve_against(quarters[quarter], jumps, step);
    for_fluxes([=](int i) { jumps[i] += fluxes[i]; });
    kernels_.add_from_quarter(jumps, length, quarter, totals);
  }
  std::copy_n(totals, size, coarse);
}

template <class Real>
void Faces<Real>::solve_exact_wall(const ExactWall& wall, const Interval& time) {
  static const Quadrature kInTime = quadrature(NodeSet::kGauss, 3);
  const Medium medium = d_.mesh.central_medium(d_.topology().cells[wall.element]);
  std::fill_n(outside_.data(), outside_.size(), Vector(0));
  for (std::size_t node = 0; node < wall.points.positions.size(); ++node) {
    State mean{};
    for (std::size_t i = 0; i < kInTime.nodes.size(); ++i) {
      const State q = d_.mesh.model().exact(wall.points.positions[node], time.at(kInTime.nodes[i]));
      for (int field = 0; field < kFields; ++field) mean[field] += kInTime.weights[i] * q[field];
    }
    const auto trace = trace_of(medium, mean, wall.points.area_vectors[node]);
    for (int c = 0; c < kLongestTrace; ++c) scalars(&outside_[c * node_vectors_])[node] = trace[c];
  }
  solve_from(wall.face, wall.solver, &traces_[offset(wall.element, wall.face)], outside_.data());
}

template <class Real>
void Faces<Real>::fetch_fluctuations(int batch, Vector* fluctuations) const {
  const int element_vectors = kFaces * work_[batch].face_vectors;
  transpose_blocks(&traces_[work_[batch].first], {1, element_vectors}, fluctuations,
                   {kWidth<Real>, 1}, element_vectors);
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
