#include "ader/solver.hpp"

#include <algorithm>
#include <bit>

#include "ader/batch_energy.hpp"
#include "ader/batch_points.hpp"
#include "ader/mode_filter.hpp"

namespace tremula {
namespace {

template <class Real>
class AderSolver final : public Solver {
 public:
  using Vector = Lanes<Real>;

  AderSolver(const Discretisation& d, double sample_interval, bool records_stress)
      : mesh_(d.mesh),
        clusters_(d.clusters),
        nodes_(d.scheme.nodes_per_element()),
        predictor_(d.scheme.predictor_depth),
        kernels_(make_kernels<Real>(mesh_.sbp())),
        batching_(group_elements(mesh_, d.forest.topology(), clusters_, kWidth<Real>)),
        faces_(mesh_, d.forest, clusters_, batching_, *kernels_),
        points_(batching_.groups.size()),
        filter_(mesh_.sbp()),
        filtered_(batching_.groups.size()),
        traces_(faces_.batch_vectors()),
        first_half_(faces_.batch_vectors()) {
    stage_.state = LaneArray<Real>(kFields * nodes_);
    stage_.memory.fill(LaneArray<Real>(kTraceFields * nodes_));
    first_batch_.assign(clusters_.count() + 1, 0);
    for (const Batching::Group& group : batching_.groups) {
      batches_.push_back(make_batch<Real>(mesh_, d.forest.topology(), group.elements));
      for (int c = group.cluster + 1; c <= clusters_.count(); ++c) ++first_batch_[c];
    }
    place_points(d, sample_interval, records_stress);
  }

  void advance(std::int64_t cycles) override {
    [[maybe_unused]] const FlushDenormals flush;
    const std::int64_t first = cycles_ * clusters_.steps_per_cycle(0);
    cycles_ += cycles;
    const std::int64_t last = cycles_ * clusters_.steps_per_cycle(0);
    for (std::int64_t tick = first; tick < last; ++tick) {
      // A step's correction waits for the next predictor, so that a batch is loaded once.
      for (int c = 0; c < clusters_at(tick); ++c) step_cluster(c, tick >> c, tick > first);
      for (int c = 0; c < clusters_at(tick + 1); ++c) faces_.end_step(c, tick >> c);
    }
    for (int b = 0; b < std::ssize(batches_) && cycles > 0; ++b) correct(b);
    faces_.drain();
  }

  std::int64_t cycles() const override { return cycles_; }
  double time() const override { return static_cast<double>(cycles_) * clusters_.cycle_time(); }

  std::vector<State> state(int element) const override {
    const Real* values = scalars(batches_[batching_.batch_of(element)].unknowns.state.data()) +
                         batching_.lane_of(element);
    std::vector<State> nodes(nodes_);
    for (int i = 0; i < kFields * nodes_; ++i)
      nodes[i / kFields][i % kFields] = values[i * kWidth<Real>];
    return nodes;
  }

  void set_state(int element, std::span<const State> nodes) override {
    Real* values = scalars(batches_[batching_.batch_of(element)].unknowns.state.data()) +
                   batching_.lane_of(element);
    for (int i = 0; i < kFields * nodes_; ++i)
      values[i * kWidth<Real>] = nodes[i / kFields][i % kFields];
  }

  std::vector<double> energies() const override {
    std::vector<double> energies(batching_.slots.size());
    for (const Batch<Real>& batch : batches_) {
      const std::array<double, kWidth<Real>> lanes = batch_energies(batch, mesh_.sbp());
      for (std::size_t lane = 0; lane < batch.elements.size(); ++lane)
        energies[batch.elements[lane]] = lanes[lane];
    }
    return energies;
  }

  std::vector<Recording> recordings() const override {
    std::vector<Recording> all;
    for (const BatchPoints<Real>& points : points_) points.append_recordings(all);
    return all;
  }

 private:
  /// How many clusters, from the fastest on, start a step at a tick of the fastest.
  int clusters_at(std::int64_t tick) const {
    return std::min(std::countr_zero(static_cast<std::uint64_t>(tick)) + 1, clusters_.count());
  }

  void step_cluster(int cluster, std::int64_t step, bool correction_is_due) {
    faces_.begin_step(cluster, step);
    int b = first_batch_[cluster];
    const auto step_while = [&](bool touches_ghosts) {
      for (; b < first_batch_[cluster + 1] && batching_.groups[b].touches_ghosts == touches_ghosts;
           ++b) {
        if (correction_is_due) correct(b);
        predict(b, step);
      }
    };
    step_while(true);
    faces_.send(cluster, step);
    step_while(false);
  }

  /// Adds the face terms of the step that has ended.
  void correct(int b) {
    points_[b].read_faces(faces_);
    faces_.fetch_fluctuations(b, traces_.data());
    kernels_->lift(batches_[b], traces_.data(),
                   Vector(static_cast<Real>(clusters_.step_of(batching_.groups[b].cluster))));
    filter_.apply(filtered_[b], batches_[b].unknowns);
  }

  /// Takes the element-local part of a step, and offers the mean traces to the neighbours.
  void predict(int b, std::int64_t step) {
    Batch<Real>& batch = batches_[b];
    BatchPoints<Real>& points = points_[b];
    const double length = clusters_.step_of(batching_.groups[b].cluster);
    const unsigned halved = faces_.halved_faces(b);
    points.begin_step(predictor_, {step * length, (step + 1) * length});
    for (int j = 0; j <= predictor_.depth(); ++j) {
      const bool is_last = j == predictor_.depth();
      const Unknowns<Real>& in = j == 0 ? batch.unknowns : stage_;
      Unknowns<Real>& out = is_last ? batch.unknowns : stage_;
      const double scale = length * predictor_.fraction(j);
      if (is_last) points.read_volume(in);
      kernels_->stage(batch, in, out, static_cast<Real>(scale),
                      is_last || halved != 0 ? traces_.data() : nullptr);
      points.inject(j, scale, out);
      if (!is_last) filter_.apply(filtered_[b], out);
      for (int face = 0; face < kFaces; ++face) {
        if ((halved >> face & 1) != 0) add_to_first_half(j, face);
      }
    }
    faces_.offer(b, step, traces_.data(), first_half_.data());
  }

  void add_to_first_half(int stage, int face) {
    const Vector weight(static_cast<Real>(predictor_.first_half_weight(stage)));
    const std::size_t size = traces_.size() / kFaces;
    Vector* sum = &first_half_[face * size];
    const Vector* traces = &traces_[face * size];
    for (std::size_t i = 0; i < size; ++i)
      sum[i] = fma(weight, traces[i], stage == 0 ? Vector(0) : sum[i]);
  }

  void place_points(const Discretisation& d, double sample_interval, bool records_stress) {
    const Model& model = mesh_.model();
    const auto points_of = [&](int element) -> BatchPoints<Real>& {
      return points_[batching_.batch_of(element)];
    };
    for (const SourceTerm& term : d.sources.terms)
      points_of(term.element)
          .add_source(term, batching_.lane_of(term.element),
                      model.sources[term.source].time_function);
    for (const SourceTable& table : d.sources.tables)
      points_of(table.element).add_table(table, batching_.lane_of(table.element));
    for (const int e : d.sources.filtered_elements)
      scalars(&filtered_[batching_.batch_of(e)])[batching_.lane_of(e)] = 1;
    for (ReceiverTerm& term : local_receivers(mesh_, d.forest)) {
      const int e = term.element;
      Recorder recorder({model.lead, model.end_time}, sample_interval,
                        clusters_.step_of(clusters_.of_element[e]));
      points_of(e).add_receiver(std::move(term), batching_.lane_of(e), std::move(recorder),
                                records_stress);
    }
  }

  const MediumMesh& mesh_;
  const Clusters& clusters_;
  int nodes_;
  Predictor predictor_;
  std::unique_ptr<Kernels<Real>> kernels_;
  Batching batching_;
  Faces<Real> faces_;
  std::vector<BatchPoints<Real>> points_;
  ModeFilter<Real> filter_;
  LaneArray<Real> filtered_;  ///< for each batch, 1 in the lanes that the filter acts on

  std::vector<Batch<Real>> batches_;
  std::vector<int> first_batch_;  ///< of each cluster, and the end
  Unknowns<Real> stage_;
  LaneArray<Real> traces_;
  LaneArray<Real> first_half_;
  std::int64_t cycles_ = 0;
};

void start_from_exact_solution(const Discretisation& d, Solver& solver) {
  // Stresses jump at an interface, so nodes on a face look just inside their element.
  std::vector<double> nodes = d.mesh.sbp().nodes;
  for (double& x : nodes) x = std::clamp(x, 1e-13, 1 - 1e-13);
  const Topology& topology = d.forest.topology();
  for (int e = 0; e < topology.local_count; ++e) {
    std::vector<State> states;
    for (const Vec3& point : d.mesh.map().element(topology.cells[e], nodes, nodes).points(nodes)) {
      states.push_back(d.mesh.model().exact(point, 0));
    }
    solver.set_state(e, states);
  }
}

}  // namespace

std::unique_ptr<Solver> make_solver(const Discretisation& discretisation, double sample_interval,
                                    bool records_stress) {
  std::unique_ptr<Solver> solver;
  if (discretisation.scheme.precision == Precision::kSingle) {
    solver = std::make_unique<AderSolver<float>>(discretisation, sample_interval, records_stress);
  } else {
    solver = std::make_unique<AderSolver<double>>(discretisation, sample_interval, records_stress);
  }
  const Model& model = discretisation.mesh.model();
  if (model.exact && model.sources.empty()) start_from_exact_solution(discretisation, *solver);
  return solver;
}

double bytes_per_element(const Scheme& scheme, bool is_box, bool is_uniform, int damped_axes) {
  const bool single = scheme.precision == Precision::kSingle;
  const int plane = (scheme.degree + 1) * (scheme.degree + 1);
  const int face_nodes = single ? padded<float>(plane) : padded<double>(plane);
  int values =
      (kFields + kTraceFields * damped_axes + (is_uniform ? 0 : 3)) * scheme.nodes_per_element();
  values += kFaces * kTraceFields * face_nodes + (is_box ? 0 : 6 * plane) +
            (is_box && is_uniform ? 0 : 3 * 7 * face_nodes);
  constexpr int kBookkeeping = 700;  // the forest, the contacts and their work lists
  return kBookkeeping + values * (single ? sizeof(float) : sizeof(double));
}

}  // namespace tremula
