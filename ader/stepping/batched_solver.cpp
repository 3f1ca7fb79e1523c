#include "ader/stepping/batched_solver.hpp"

#include <cstring>
#include <numeric>

#include "ader/elements/packed_element.hpp"
#include "ader/elements/step_limit.hpp"
#include "ader/stepping/batch_measures.hpp"

namespace tremula {
namespace {

template <class Real>
std::unique_ptr<Solver> make_solver_in(const Discretisation& d, SolverStart start) {
  if (d.scheme.integrator == Integrator::kImex) return make_imex_solver<Real>(d, std::move(start));
  return d.scheme.integrator == Integrator::kAder ? make_ader_solver<Real>(d, std::move(start))
                                                  : make_staged_solver<Real>(d, std::move(start));
}

}  // namespace

template <class Real>
BatchedSolver<Real>::BatchedSolver(const Discretisation& d, SolverStart start)
    : d_(d),
      cycles_(start.cycles),
      kernels_(d.scheme.nodes),
      batching_(group_elements(d, kWidth<Real>)),
      own_faults_(d.mesh, {}),
      faults_(start.faults != nullptr ? *start.faults : own_faults_),
      points_(batching_.groups.size()),
      springs_(batching_.groups.size()),
      filter_(d.mesh),
      first_batch_(d.clusters.count() + 1),
      flows_(batching_.groups.size()) {
  // The packed elements are freed as the batches grow, and before the faces take their memory.
  for (const Batching::Group& group : batching_.groups) {
    batches_.push_back(make_batch<Real>(d, group));
    for (int c = group.cluster + 1; c <= d.clusters.count(); ++c) ++first_batch_[c];
    for (const int element : group.elements) {
      Vec3 stiffness = spring_stiffness(d.mesh, d.scheme, d.topology().cells[element]);
      for (double& k : stiffness) k *= d.clusters.step_of(group.cluster);
      if (stiffness[0] > 0)
        springs_[batches_.size() - 1].add(group.kind.degrees, batching_.lane_of(element),
                                          stiffness);
    }
    for (std::size_t i = 0; i < group.elements.size() && !start.elements.empty(); ++i) {
      const std::string bytes = std::move(start.elements[group.elements[i]]);
      if (!bytes.empty()) BatchedSolver::unpack(group.elements[i], bytes);
    }
  }
  faces_ = std::make_unique<Faces<Real>>(d, batching_, faults_, cycles_);
  traces_ = LaneArray<Real>(faces_->most_batch_vectors());
  place_points(start.recorders);
}

template <class Real>
void BatchedSolver<Real>::place_points(Recorders* recorders) {
  for (int e = 0; e < std::ssize(d_.sources); ++e) {
    if (d_.sources[e] == nullptr || !d_.clusters.is_awake(e)) continue;
    Points& points = points_[batching_.batch_of(e)];
    points.sources.add(*d_.sources[e], batching_.lane_of(e), d_.mesh.model(), table_rates_);
    // The modes creep by the flux's damping. Without that, the filter would only disturb the
    // energy.
    if (d_.sources[e]->is_filtered && d_.scheme.springs == 0 && d_.scheme.flux != Flux::kCentral)
      scalars(&points.filtered)[batching_.lane_of(e)] = 1;
  }
  for (int e = 0; d_.mesh.model().forcing && e < d_.topology().local_count; ++e) {
    if (d_.clusters.is_awake(e))
      points_[batching_.batch_of(e)].sources.add_forces(d_.mesh, d_.topology().cells[e],
                                                        batching_.lane_of(e));
  }
  std::vector<std::pair<Vec3, Recorder*>> in_grid;
  Recorders none;
  for (auto& [number, recorder] : recorders != nullptr ? *recorders : none) {
    const int e = d_.forest.find(recorder.address()).value();
    const std::vector<Receiver>& receivers = d_.mesh.model().receivers;
    const Vec3& position = receivers[number % receivers.size()].position;
    const int axis = number / static_cast<int>(receivers.size()) - 1;
    if (d_.is_in_grid(position)) {
      in_grid.emplace_back(position, &recorder);
    } else if (d_.clusters.is_awake(e)) {
      points_[batching_.batch_of(e)].receivers.add(
          axis < 0 ? receiver_term(d_, e, recorder.address())
                   : gradient_term(d_, e, recorder.address(), axis),
          batching_.lane_of(e), recorder);
    } else {
      sleeping_recorders_.push_back(&recorder);
    }
  }
  if (d_.grid) seam_ = std::make_unique<GridSeam<Real>>(d_, *faces_, in_grid);
}

template <class Real>
void BatchedSolver<Real>::drag_ground(int b, const Interval& step) {
  Batch<Real>& batch = batches_[b];
  if (batch.ground_drag.empty()) return;
  const Vector duration(
      static_cast<Real>(step.length() * d_.mesh.pml().drag.strength_at(step.low)));
  for (std::size_t node = 0; node < batch.ground_drag.size(); ++node)
    batch.unknowns[kFrame][kSolidFields * node + kVz] /=
        fma(duration, batch.ground_drag[node], Vector(1));
}

template <class Real>
void BatchedSolver<Real>::set_flow(int b, double time) {
  if (batches_[b].carriers.empty()) return;
  const Model& model = d_.mesh.model();
  if (model.flow_factor) flows_[b].scale(model.flow_factor(time - model.lead), batches_[b]);
}

template <class Real>
double BatchedSolver<Real>::work_of_prestress() const {
  double work = 0;
  for (const FaultPatch* patch : faults_.owned(d_.forest))
    work += std::abs(patch->sums().work_of_prestress);
  return work;
}

template <class Real>
void BatchedSolver<Real>::record_silence(std::int64_t cycles) {
  for (Recorder* recorder : sleeping_recorders_) {
    for (std::int64_t cycle = 0; cycle < cycles; ++cycle)
      recorder->add_step({}, d_.clusters.steps_per_cycle(0));
  }
}

template <class Real>
void BatchedSolver<Real>::add_own_terms(double time, double scale,
                                        std::vector<Unknowns<Real>>& rates) {
  sweep(0, 0, [&](int b) {
    set_flow(b, time);
    const Batch<Real>& batch = batches_[b];
    const Stage<Real> stage{
        batch, rates[b], batch.unknowns, rates[b], static_cast<Real>(scale), 0, traces_.data()};
    kernels_.stage(stage);
    points_[b].sources.begin_step({time, time}, [&](const auto& function, const auto&) {
      return std::vector{function(time)};
    });
    points_[b].sources.inject(0, stage);
    faces_->offer(b, 0, traces_.data(), nullptr);
  });
  faces_->end_step(0, 0, {time, time});
}

template <class Real>
void BatchedSolver<Real>::fetch_fluctuations(int b) {
  faces_->fetch_fluctuations(b, traces_.data());
  springs_[b].stretch(batches_[b].trace_layout, traces_.data());
}

template <class Real>
void BatchedSolver<Real>::add_face_terms(int b, double scale, Unknowns<Real>& target) {
  fetch_fluctuations(b);
  kernels_.lift(batches_[b], traces_.data(), static_cast<Real>(scale), target);
  filter_.apply(points_[b].filtered, batches_[b].kind, target);
}

template <class Real>
std::vector<State> BatchedSolver<Real>::state(int element) const {
  std::vector<State> nodes(nodes_of(element));
  if (!d_.clusters.is_awake(element)) return nodes;
  const Batch<Real>& batch = batches_[batching_.batch_of(element)];
  for (int field = 0; field < kFields; ++field) {
    const std::optional<Slot> slot = slot_of(batch.kind.physics, field);
    if (!slot) continue;
    const Real* values =
        scalars(&batch.unknowns[slot->part][slot->offset]) + batching_.lane_of(element);
    for (int i = 0; i < std::ssize(nodes); ++i)
      nodes[i][field] = values[i * slot->width * kWidth<Real>];
  }
  return nodes;
}

template <class Real>
void BatchedSolver<Real>::set_state(int element, std::span<const State> nodes) {
  Batch<Real>& batch = batches_[batching_.batch_of(element)];
  for (int field = 0; field < kFields; ++field) {
    const std::optional<Slot> slot = slot_of(batch.kind.physics, field);
    if (!slot) continue;
    Real* values = scalars(&batch.unknowns[slot->part][slot->offset]) + batching_.lane_of(element);
    for (int i = 0; i < std::ssize(nodes); ++i)
      values[i * slot->width * kWidth<Real>] = nodes[i][field];
  }
}

/// Its batch may have more memory, for the other lanes.
template <class Real>
PartWidths BatchedSolver<Real>::widths_of(int element) const {
  return part_widths(batching_.groups[batching_.batch_of(element)].kind,
                     d_.mesh.damped_axes(d_.topology().cells[element]));
}

template <class Real>
std::string BatchedSolver<Real>::pack(int element) const {
  if (!d_.clusters.is_awake(element)) return {};
  const int b = batching_.batch_of(element);
  const int lane = batching_.lane_of(element);
  std::vector<Real> values;
  for_values(element, batches_[b].unknowns, [&](Real value) { values.push_back(value); });
  const LaneArray<Real>& forces = springs_[b].forces();
  for (std::size_t i = 0; springs_[b].has(lane) && i < forces.size(); ++i)
    values.push_back(scalars(&forces[i])[lane]);
  return packed(values);
}

template <class Real>
void BatchedSolver<Real>::unpack(int element, std::string_view bytes) {
  const int b = batching_.batch_of(element);
  const int lane = batching_.lane_of(element);
  const PartWidths widths = widths_of(element);
  const std::size_t unknowns = std::accumulate(widths.begin(), widths.end(), 0) * nodes_of(element);
  // An element that was split or merged comes with slack springs.
  const std::size_t springs = springs_[b].has(lane) && bytes.size() > unknowns * sizeof(Real)
                                  ? springs_[b].forces().size()
                                  : 0;
  if (bytes.size() != (unknowns + springs) * sizeof(Real))
    throw std::runtime_error("an element's stored values do not fit its medium and degrees");
  const char* next = bytes.data();
  const auto take = [&](Real& value) {
    std::memcpy(&value, next, sizeof value);
    next += sizeof value;
  };
  for_values(element, batches_[b].unknowns, take);
  for (std::size_t i = 0; i < springs; ++i) take(scalars(&springs_[b].forces()[i])[lane]);
}

template <class Real>
std::vector<std::string> BatchedSolver<Real>::dismantle() {
  faces_.reset();
  std::vector<std::string> all(batching_.slots.size());
  for (std::size_t b = 0; b < batches_.size(); ++b) {
    for (const int element : batches_[b].elements) all[element] = pack(element);
    batches_[b] = {};
    springs_[b] = {};
  }
  return all;
}

template <class Real>
std::vector<double> BatchedSolver<Real>::measure_energies(bool only_kinetic) const {
  std::vector<double> all(batching_.slots.size());
  for (const Batch<Real>& batch : batches_) {
    const auto lanes =
        batch_energies(batch, batch.unknowns, d_.mesh.basis(batch.kind.degrees), only_kinetic);
    for (std::size_t lane = 0; lane < batch.elements.size(); ++lane)
      all[batch.elements[lane]] = lanes[lane];
  }
  return all;
}

template <class Real>
std::vector<ModeContent> BatchedSolver<Real>::mode_contents() const {
  [[maybe_unused]] const FlushDenormals flush;
  std::vector<ModeContent> all(batching_.slots.size());
  for (const Batch<Real>& batch : batches_) {
    const auto lanes = batch_mode_contents(batch, d_.mesh.basis(batch.kind.degrees));
    for (std::size_t lane = 0; lane < batch.elements.size(); ++lane)
      all[batch.elements[lane]] = lanes[lane];
  }
  return all;
}

template class BatchedSolver<float>;
template class BatchedSolver<double>;

std::unique_ptr<Solver> make_solver(const Discretisation& discretisation, SolverStart start) {
  return discretisation.scheme.precision == Precision::kSingle
             ? make_solver_in<float>(discretisation, std::move(start))
             : make_solver_in<double>(discretisation, std::move(start));
}

}  // namespace tremula
