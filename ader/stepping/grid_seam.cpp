#include "ader/stepping/grid_seam.hpp"

namespace tremula {
namespace {

GridSteps grid_steps_of(const Discretisation& d) {
  const double step = d.clusters.cycle_time();
  // As for Verlet's predictor.
  const double phase = d.grid->tuned_omega * step / 2;
  return {step, phase > 0 ? step * std::sin(phase) / phase : step,
          d.scheme.integrator == Integrator::kAder, d.scheme.precision == Precision::kSingle};
}

/// With the grid's medium on its side. Where that has no impedance, it keeps its own traction.
ContactSamples samples_on_seam(const Discretisation& d, const Contact& contact) {
  ContactSamples samples = d.mesh.contact(d.topology(), contact);
  const Model& model = d.mesh.model();
  Vec3 point = d.mesh.centre(d.topology().cells[contact.element[1]]);
  point[2] = d.grid->top() - 1e-9 * (d.grid->top() - d.grid->edges[0]);
  for (int axis = 0; axis < 2; ++axis)
    point[axis] = std::clamp(point[axis], model.domain[axis].low, model.domain[axis].high);
  Medium under = d.mesh.relaxation().unrelaxed(model.layer_medium(model.stratum_at(point), point));
  if (d.scheme.integrator != Integrator::kAder) under.rho = 0;
  std::ranges::fill(samples.media[0], under);
  return samples;
}

}  // namespace

template <class Real>
GridSeam<Real>::GridSeam(const Discretisation& d, Faces<Real>& faces,
                         const std::vector<std::pair<Vec3, Recorder*>>& recorders)
    : d_(d),
      faces_(faces),
      grid_(make_grid(*d.grid, d.mesh.model(), d.mesh.relaxation(), grid_steps_of(d),
                      d.communicator())),
      of_cluster_(d.clusters.count()),
      outside_(MortarWorkspace<Real>::kVectors) {
  std::vector<SeamTraffic::Face> all;
  for (const Contact& contact : d.topology().contacts) {
    if (contact.axis != 2 || contact.element[0] != Contact::kNone) continue;
    const int element = contact.element[1];
    const Cell& cell = d.topology().cells[element];
    const Box box = d.mesh.map().reference_box(cell);
    of_cluster_[d.clusters.of_element[element]].push_back(
        {static_cast<int>(all.size()),
         element,
         box[0].length() * box[1].length(),
         {contact, samples_on_seam(d, contact), d.scheme, nullptr}});
    all.push_back({{box[0], box[1]}, d.mesh.degrees(cell).horizontal});
  }
  traffic_ = std::make_unique<SeamTraffic>(*d.grid, *grid_, d.scheme.nodes, all, d.communicator());
  std::vector<Vec3> points;
  int fields = kXx;
  for (const auto& [point, recorder] : recorders) {
    points.push_back(point);
    recorders_.push_back(recorder);
    if (recorder->records_stress()) fields = kSolidFields;
  }
  receivers_ = std::make_unique<GridReceivers>(
      *d.grid, *grid_, points, static_cast<int>(d.communicator().max(fields)), d.communicator());
}

template <class Real>
Interval GridSeam<Real>::span_of(double cycle) const {
  return {cycle * d_.clusters.cycle_time(), (cycle + 1) * d_.clusters.cycle_time()};
}

template <class Real>
void GridSeam<Real>::begin_cycle(std::int64_t cycle) {
  auto& [means, changes] = top_;
  const Interval span = span_of(static_cast<double>(cycle));
  receivers_->read(1, 0.5);
  grid_->read_top(changes);
  grid_->drift(span);
  grid_->read_top(means);
  for (std::size_t column = 0; column < means.size(); ++column) {
    for (int c = 0; c < 3; ++c) {
      changes[column][2 * c] = means[column][2 * c] - grid_->top_before_kick()[column][c];
      double& force = changes[column][2 * c + 1];
      force = means[column][2 * c + 1] - force;
      means[column][2 * c + 1] -= force / 2;
    }
  }
  traffic_->spread(top_);
}

template <class Real>
void GridSeam<Real>::solve(int cluster, std::int64_t step) {
  const std::int64_t steps = d_.clusters.steps_per_cycle(cluster);
  const double share = 1 / static_cast<double>(steps);
  const double from_middle = (static_cast<double>(step % steps) + 0.5) * share - 0.5;
  for (Face& face : of_cluster_[cluster]) {
    const std::vector<SeamValues>& means = traffic_->at_face(face.number, 0);
    const std::vector<SeamValues>& changes = traffic_->at_face(face.number, 1);
    const int nodes = static_cast<int>(means.size());
    const int vectors = vectors_for<Real>(nodes);
    const auto own = [&](int node, int value) {
      return means[node][value] + from_middle * changes[node][value];
    };
    for (int value = 0; value < kFrameTrace; ++value) {
      Real* trace = scalars(&outside_[value * vectors]);
      const double factor = value % 2 == 0 ? 1 : face.area;
      for (int node = 0; node < padded<Real>(nodes); ++node)
        trace[node] = node < nodes ? static_cast<Real>(factor * own(node, value)) : 0;
    }
    face.solver.solve(outside_.data(), faces_.trace(face.element, kBottomFace));
    std::vector<SeamValues>& returned = traffic_->returned(face.number);
    for (int value = 0; value < kFrameTrace; value += 2) {
      const Real* of_velocity = scalars(&outside_[value * vectors]);
      const Real* of_force = scalars(&outside_[(value + 1) * vectors]);
      for (int node = 0; node < nodes; ++node) {
        returned[node][value] += share * (own(node, value) + of_velocity[node]);
        returned[node][value + 1] += share / face.area * of_force[node];
      }
    }
  }
}

template <class Real>
void GridSeam<Real>::lift_hats(double sign) {
  traffic_->collect(fluctuations_);
  for (std::size_t column = 0; column < fluctuations_.size(); ++column) {
    for (int c = 0; c < 3; ++c) fluctuations_[column][2 * c] -= top_[0][column][2 * c];
  }
  grid_->lift(fluctuations_, sign);
}

template <class Real>
void GridSeam<Real>::end_cycle(std::int64_t cycle) {
  lift_hats(1);
  receivers_->read(0, 0.5);
  record();

  grid_->kick(span_of(static_cast<double>(cycle) + 0.5));
}

template <class Real>
void GridSeam<Real>::offer_present() {
  grid_->read_top(top_[0]);
  top_[1].assign(top_[0].size(), {});
  traffic_->spread(top_);
  for (const Face& face : of_cluster_[0])
    std::ranges::fill(traffic_->returned(face.number), SeamValues{});
}

template <class Real>
void GridSeam<Real>::drift_with_hats(const Interval& time) {
  const bool is_forward = time.length() > 0;
  if (is_forward) receivers_->read(1, 0.5);
  grid_->drift(time);
  lift_hats(is_forward ? 1 : -1);
  if (is_forward) receivers_->read(0, 0.5);
}

template <class Real>
void GridSeam<Real>::record() {
  const std::vector<State> means = receivers_->take();
  for (std::size_t r = 0; r < means.size(); ++r)
    recorders_[r]->add_step(means[r], d_.clusters.steps_per_cycle(0));
}

template class GridSeam<float>;
template class GridSeam<double>;

}  // namespace tremula
