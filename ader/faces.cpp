#include "ader/faces.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace tremula {
namespace {

/// Solves with `own` as the side that has `face` on the contact.
template <class Real>
void weld_from(int face, const FaceSolver<Real>& solver, Lanes<Real>* own, Lanes<Real>* other) {
  const bool own_is_minus = face % 2 == 1;
  solver.weld(own_is_minus ? own : other, own_is_minus ? other : own);
}

}  // namespace

template <class Real>
Faces<Real>::Faces(const MediumMesh& mesh, const Forest& forest, const Clusters& clusters,
                   const Batching& batching, const Kernels<Real>& kernels)
    : mesh_(mesh),
      topology_(forest.topology()),
      clusters_(clusters),
      batching_(batching),
      kernels_(kernels),
      face_vectors_(kTraceFields * padded<Real>(mesh.sbp().size * mesh.sbp().size) / kWidth<Real>),
      traces_(batching.groups.size() * batch_vectors()),
      halves_(batch_vectors()),
      work_(batching.groups.size()),
      cluster_work_(clusters.count()) {
  scratch_.fill(LaneArray<Real>(face_vectors_));
  std::vector<Contact> irregular;
  for (const Contact& contact : topology_.contacts) {
    const auto [minus, plus] = contact.element;
    if (contact.is_boundary()) {
      add_wall(contact);
    } else if (contact.coarse_side == Contact::kNone && topology_.is_local(minus) &&
               topology_.is_local(plus) &&
               clusters.of_element[minus] == clusters.of_element[plus]) {
      work_[std::max(batching.batch_of(minus), batching.batch_of(plus))].welds.push_back(
          {solver_of(contact),
           {&traces_[offset(minus, contact.face(0))], &traces_[offset(plus, contact.face(1))]}});
    } else {
      irregular.push_back(contact);
    }
  }
  add_channels(forest.communicator(), irregular);
}

template <class Real>
FaceSolver<Real> Faces<Real>::solver_of(const Contact& contact) const {
  return {contact.axis, mesh_.contact(topology_, contact), mesh_.sbp().size * mesh_.sbp().size};
}

template <class Real>
void Faces<Real>::add_wall(const Contact& contact) {
  const int side = contact.element[0] == Contact::kNone ? 1 : 0;
  const int element = contact.element[side];
  const int face = contact.face(side);
  if (mesh_.model().boundaries[face].kind == Boundary::Kind::kExact) {
    const std::vector<double>& nodes = mesh_.sbp().nodes;
    cluster_work_[clusters_.of_element[element]].exact_walls.push_back(
        {solver_of(contact), element, face,
         mesh_.face_points(topology_.cells[element], face, nodes, nodes)});
  } else {
    work_[batching_.batch_of(element)].walls.push_back(
        {solver_of(contact), &traces_[offset(element, face)], face});
  }
}

template <class Real>
void Faces<Real>::add_channels(const Communicator& communicator,
                               const std::vector<Contact>& contacts) {
  using End = typename Channel<Real>::End;
  struct Crossing {
    const Contact* contact;
    int to;  // the receiving side
  };
  const auto end_of = [&](int element) {
    return End{topology_.owners[element], clusters_.of_element[element]};
  };
  std::map<std::pair<End, End>, std::vector<Crossing>> routes;
  for (const Contact& contact : contacts) {
    for (int to = 0; to < 2; ++to)
      routes[{end_of(contact.element[1 - to]), end_of(contact.element[to])}].push_back(
          {&contact, to});
  }
  // Both ranks list a channel's faces in this order.
  const auto order = [&](const Crossing& c) {
    return std::tuple(topology_.cells[c.contact->element[c.to]], c.contact->face(c.to),
                      c.contact->quarter);
  };
  for (auto& [ends, crossings] : routes) {
    std::sort(crossings.begin(), crossings.end(),
              [&](const auto& a, const auto& b) { return order(a) < order(b); });
    Channel<Real>& channel = channels_.emplace_back(
        communicator, ends.first, ends.second, static_cast<int>(crossings.size()), face_vectors_);
    if (channel.is_remote()) cluster_work_[channel.local_cluster()].remote.push_back(&channel);
    int index = 0;
    for (const auto& [contact, to] : crossings) {
      for (int side = 0; side < 2; ++side) {
        const int element = contact->element[side];
        if (!topology_.is_local(element)) continue;
        const Port port{&channel, index, element, contact->face(side),
                        side == contact->coarse_side ? contact->quarter : kWhole};
        if (side == to) {
          cluster_work_[ends.second.cluster].inlets.push_back({port, solver_of(*contact)});
        } else {
          BatchWork& work = work_[batching_.batch_of(element)];
          work.outlets.push_back(port);
          if (channel.is_from_slower()) work.halved_faces |= 1U << port.face;
        }
      }
      ++index;
    }
  }
  const auto place = [&](const Inlet& inlet) {
    return std::pair(offset(inlet.port.element, inlet.port.face), inlet.port.quarter);
  };
  for (ClusterWork& work : cluster_work_) {
    std::sort(work.inlets.begin(), work.inlets.end(),
              [&](const Inlet& a, const Inlet& b) { return place(a) < place(b); });
  }
}

template <class Real>
void Faces<Real>::begin_step(int cluster, std::int64_t step) {
  // Receives start before any send is waited for, or two ranks could wait for each other.
  for (Channel<Real>* channel : cluster_work_[cluster].remote) {
    if (!channel->is_outgoing() && channel->opens(step)) channel->message().begin();
  }
  for (Channel<Real>* channel : cluster_work_[cluster].remote) {
    if (channel->is_outgoing() && channel->opens(step)) channel->message().end();
  }
}

template <class Real>
void Faces<Real>::offer(int batch, std::int64_t step, const Vector* whole,
                        const Vector* first_half) {
  const int element_vectors = kFaces * face_vectors_;
  transpose_blocks(whole, {kWidth<Real>, 1},
                   &traces_[static_cast<std::size_t>(batch) * batch_vectors()],
                   {1, element_vectors}, element_vectors);
  const BatchWork& work = work_[batch];
  for (int face = 0; face < kFaces; ++face) {
    if ((work.halved_faces >> face & 1) == 0) continue;
    transpose_blocks(first_half + face * face_vectors_ * kWidth<Real>, {kWidth<Real>, 1},
                     &halves_[face * face_vectors_], {1, element_vectors}, face_vectors_);
  }
  for (const Port& outlet : work.outlets) {
    const std::size_t at = offset(outlet.element, outlet.face);
    std::array<const Vector*, 2> means{&traces_[at], &halves_[at % batch_vectors()]};
    const int parts = outlet.channel->is_from_slower() ? 2 : 1;
    for (int part = 0; part < parts && outlet.quarter != kWhole; ++part) {
      kernels_.to_quarter(means[part], outlet.quarter, scratch_[part].data());
      means[part] = scratch_[part].data();
    }
    outlet.channel->put(outlet.index, step, means[0], means[1]);
  }
  for (const Weld& weld : work.welds) weld.solver.weld(weld.traces[0], weld.traces[1]);
  for (const Wall& wall : work.walls)
    wall.solver.reflect(wall.trace, 1 - wall.face % 2, mesh_.model().boundaries[wall.face]);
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
void Faces<Real>::end_step(int cluster, std::int64_t step) {
  const ClusterWork& work = cluster_work_[cluster];
  for (Channel<Real>* channel : work.remote) {
    if (!channel->is_outgoing()) channel->message().end();
  }
  for (const Inlet& inlet : work.inlets) {
    const Port& port = inlet.port;
    if (port.quarter == kWhole) {
      weld_from(port.face, inlet.solver, &traces_[offset(port.element, port.face)],
                port.channel->take(port.index, step));
    } else if (port.quarter == 0) {
      solve_coarse_face(&inlet, step);
    }
  }
  const double length = clusters_.step_of(cluster);
  for (const ExactWall& wall : work.exact_walls)
    solve_exact_wall(wall, {step * length, (step + 1) * length});
}

/// The momentum gets R F^ - F, and the stress R (v^ - I v): the one pair that is stable for both
/// node sets on curved faces.
template <class Real>
void Faces<Real>::solve_coarse_face(const Inlet* quarters, std::int64_t step) {
  auto& [own, jump, sum] = scratch_;
  Vector* coarse = &traces_[offset(quarters->port.element, quarters->port.face)];
  const int forces = face_vectors_ / 2;
  for (int i = 0; i < face_vectors_; ++i) sum[i] = i < forces ? Vector(0) : -coarse[i];
  for (int quarter = 0; quarter < 4; ++quarter) {
    const auto& [port, solver] = quarters[quarter];
    kernels_.to_quarter(coarse, quarter, jump.data());
    std::copy_n(&jump[forces], forces, own.data());
    weld_from(port.face, solver, jump.data(), port.channel->take(port.index, step));
    for (int i = 0; i < forces; ++i) jump[forces + i] += own[i];
    kernels_.add_from_quarter(jump.data(), quarter, sum.data());
  }
  std::copy_n(sum.data(), face_vectors_, coarse);
}

template <class Real>
void Faces<Real>::solve_exact_wall(const ExactWall& wall, const Interval& time) {
  static const Quadrature kInTime = quadrature(NodeSet::kGauss, 3);
  const int stride = face_vectors_ / kTraceFields * kWidth<Real>;
  Real* outside = scalars(scratch_[0].data());
  std::fill_n(outside, kTraceFields * stride, 0);
  for (std::size_t node = 0; node < wall.points.positions.size(); ++node) {
    State mean{};
    for (std::size_t i = 0; i < kInTime.nodes.size(); ++i) {
      const State q = mesh_.model().exact(wall.points.positions[node], time.at(kInTime.nodes[i]));
      for (int field = 0; field < kFields; ++field) mean[field] += kInTime.weights[i] * q[field];
    }
    const Vec3 force = traction(mean, wall.points.area_vectors[node]);
    for (int c = 0; c < 3; ++c) {
      outside[c * stride + node] = mean[c];
      outside[(3 + c) * stride + node] = force[c];
    }
  }
  weld_from(wall.face, wall.solver, &traces_[offset(wall.element, wall.face)], scratch_[0].data());
}

template <class Real>
void Faces<Real>::fetch_fluctuations(int batch, Vector* fluctuations) const {
  const int element_vectors = kFaces * face_vectors_;
  transpose_blocks(&traces_[static_cast<std::size_t>(batch) * batch_vectors()],
                   {1, element_vectors}, fluctuations, {kWidth<Real>, 1}, element_vectors);
}

template <class Real>
void Faces<Real>::drain() {
  for (Channel<Real>& channel : channels_) {
    if (channel.is_remote()) channel.message().end();
  }
}

template class Faces<float>;
template class Faces<double>;

}  // namespace tremula
