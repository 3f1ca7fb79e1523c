// ADER with local time steps.
#include <bit>
#include <cmath>

#include "ader/kernels/predictor.hpp"
#include "ader/kernels/solid_lift.hpp"
#include "ader/kernels/verlet_kernel.hpp"
#include "ader/stepping/batched_solver.hpp"

namespace tremula {
namespace {

template <class Real>
class AderSolver final : public BatchedSolver<Real> {
  using Base = BatchedSolver<Real>;
  using Base::batches_, Base::batching_, Base::cycles_, Base::d_, Base::faces_, Base::points_,
      Base::seam_, Base::traces_;
  using Vector = Lanes<Real>;

 public:
  AderSolver(const Discretisation& d, SolverStart start)
      : Base(d, std::move(start)),
        predictor_(d.scheme.predictor_depth),
        first_half_(traces_.size()) {
    PartWidths most{};
    for (const Batch<Real>& batch : batches_) {
      for (int part = 0; part < kParts; ++part)
        most[part] = std::max(most[part], batch.widths[part] * batch.kind.degrees.nodes());
    }
    stage_ = make_unknowns<Real>(most, 1);
    for (const Batching::Group& group : batching_.groups) {
      const double step = d.clusters.step_of(group.cluster);
      const bool is_verlet = takes_verlet_steps(d.scheme, group.kind, step);
      // Verlet's waves have sin(omega' dt / 2) = omega dt / 2, which this makes exact at one omega.
      const double phase = is_verlet ? d.scheme.verlet_omega * step / 2 : 0;
      steps_.push_back({is_verlet, phase > 0 ? step * std::sin(phase) / phase : step});
    }
  }

  void advance(std::int64_t cycles) override {
    [[maybe_unused]] const FlushDenormals flush;
    const std::int64_t ticks = d_.clusters.steps_per_cycle(0);
    const std::int64_t first = cycles_ * ticks;
    cycles_ += cycles;
    const std::int64_t last = cycles_ * ticks;
    for (std::int64_t tick = first; tick < last; ++tick) {
      if (seam_ && tick % ticks == 0) seam_->begin_cycle(tick / ticks);
      for (int c = 0; c < clusters_at(tick); ++c) {
        // A step's correction waits for the next predictor, so that a batch is loaded once.
        this->sweep(c, tick >> c, [&](int b) {
          if (tick > first) correct(b, (tick >> c) - 1);
          predict(b, tick >> c);
        });
      }
      for (int c = 0; c < clusters_at(tick + 1); ++c) {
        faces_->end_step(c, tick >> c, span_of(c, tick >> c));
        if (seam_) seam_->solve(c, tick >> c);
      }
      if (seam_ && (tick + 1) % ticks == 0) seam_->end_cycle(tick / ticks);
    }
    for (int b = 0; b < std::ssize(batches_) && cycles > 0; ++b)
      correct(b, (last >> batching_.groups[b].cluster) - 1);
    faces_->drain();
    this->record_silence(cycles);
  }

 private:
  struct Step {
    bool is_verlet;
    double scale;  ///< of the operator
  };

  /// How many clusters, from the fastest on, start a step at a tick of the fastest.
  int clusters_at(std::int64_t tick) const {
    return std::min(std::countr_zero(static_cast<std::uint64_t>(tick)) + 1, d_.clusters.count());
  }

  Interval span_of(int cluster, std::int64_t step) const {
    const double length = d_.clusters.step_of(cluster);
    return {step * length, (step + 1) * length};
  }

  /// Adds the face terms of the step that has ended.
  void correct(int b, std::int64_t step) {
    const int cluster = batching_.groups[b].cluster;
    points_[b].receivers.read_faces(batches_[b].kind.physics, *faces_, 1);
    points_[b].receivers.record(std::int64_t{1} << cluster);
    if (!steps_[b].is_verlet) return this->add_face_terms(b, steps_[b].scale, batches_[b].unknowns);
    this->fetch_fluctuations(b);
    lift_solid(this->kernels_, traces_.data(), static_cast<Real>(steps_[b].scale),
               Dither<Real>(2 * step + 1), batches_[b]);
  }

  /// Takes the element-local part of a step, and offers the mean traces to the neighbours.
  void predict(int b, std::int64_t step) {
    const unsigned halved = faces_->halved_faces(b);
    const Interval span = span_of(batching_.groups[b].cluster, step);
    this->drag_ground(b, span);
    this->set_flow(b, span.at(0.5));
    if (!points_[b].sources.empty()) {
      const Predictor& predictor = steps_[b].is_verlet ? of_means_ : predictor_;
      points_[b].sources.begin_step(span, [&](const auto& function, const auto& kinks) {
        return predictor.source_stages(function, kinks, span);
      });
    }
    steps_[b].is_verlet ? predict_as_verlet(b, step, halved) : predict_as_horner(b, halved);
    this->springs_[b].pull(batches_[b].trace_layout, ~0U, traces_.data());
    this->springs_[b].pull(batches_[b].trace_layout, halved, first_half_.data());
    faces_->offer(b, step, traces_.data(), first_half_.data());
  }

  Lookahead lookahead_to(int b) const {
    Lookahead lookahead;
    if (b == std::ssize(batches_)) return lookahead;
    const auto add = [&](const auto& values) { lookahead.add(values.data(), values.size()); };
    add(faces_->storage(b));
    add(this->springs_[b].forces());
    for (const LaneArray<Real>& part : batches_[b].unknowns) add(part);
    add(batches_[b].media);
    add(batches_[b].columns);
    add(batches_[b].metrics);
    return lookahead;
  }

  void predict_as_verlet(int b, std::int64_t step, unsigned halved) {
    Batch<Real>& batch = batches_[b];
    auto& [sources, receivers, filtered] = points_[b];
    const auto scale = static_cast<Real>(steps_[b].scale);
    const Stage<Real> half{batch, batch.unknowns, batch.unknowns, batch.unknowns, scale / 2};
    VerletKernel<Real> kernel(this->kernels_, batch, scale, Dither<Real>(2 * step), halved,
                              first_half_.data(), traces_.data(), lookahead_to(b + 1));
    receivers.read_volume(batch.kind.physics, batch.unknowns, 0.5, kXx);
    kernel.first_kick();
    sources.inject(0, half, Dither<Real>(2 * step));
    receivers.read_volume(batch.kind.physics, batch.unknowns, 1, 0, kXx);
    kernel.drift();
    sources.inject(0, half, Dither<Real>(2 * step + 1));
    kernel.last_kick();
    receivers.read_volume(batch.kind.physics, batch.unknowns, 0.5, kXx);
    const TraceLayout<Real>& layout = batch.trace_layout;
    for (int face = 0; face < kFaces; ++face) {
      if ((halved >> face & 1) == 0) continue;
      Vector* start = &first_half_[layout.start(face)];
      const Vector* mean = &traces_[layout.start(face)];
      for (int i = 0, size = layout.size(face); i < size; ++i)
        start[i] = Vector(0.5) * (start[i] + mean[i]);
    }
  }

  void predict_as_horner(int b, unsigned halved) {
    Batch<Real>& batch = batches_[b];
    auto& points = points_[b];
    for (int j = 0; j <= predictor_.depth(); ++j) {
      const bool is_last = j == predictor_.depth();
      const Stage<Real> stage{batch,
                              batch.unknowns,
                              j == 0 ? batch.unknowns : stage_,
                              is_last ? batch.unknowns : stage_,
                              static_cast<Real>(steps_[b].scale * predictor_.fraction(j)),
                              predictor_.depth() - j,
                              is_last || halved != 0 ? traces_.data() : nullptr};
      if (is_last) points.receivers.read_volume(batch.kind.physics, stage.in, 1);
      this->kernels_.stage(stage);
      points.sources.inject(j, stage);
      if (!is_last) this->filter_.apply(points.filtered, batch.kind, stage.out);
      for (int face = 0; face < kFaces; ++face) {
        if ((halved >> face & 1) != 0) add_to_first_half(j, face, batch.trace_layout);
      }
    }
  }

  void add_to_first_half(int stage, int face, const TraceLayout<Real>& layout) {
    const int size = layout.size(face);
    const Vector weight(static_cast<Real>(predictor_.first_half_weight(stage)));
    Vector* sum = &first_half_[layout.start(face)];
    const Vector* traces = &traces_[layout.start(face)];
    for (int i = 0; i < size; ++i) sum[i] = fma(weight, traces[i], stage == 0 ? Vector(0) : sum[i]);
  }

  Predictor predictor_;
  Predictor of_means_{0};
  std::vector<Step> steps_;  ///< of each batch
  Unknowns<Real> stage_;
  LaneArray<Real> first_half_;
};

}  // namespace

template <class Real>
std::unique_ptr<Solver> make_ader_solver(const Discretisation& discretisation, SolverStart start) {
  return std::make_unique<AderSolver<Real>>(discretisation, std::move(start));
}

template std::unique_ptr<Solver> make_ader_solver<float>(const Discretisation&, SolverStart);
template std::unique_ptr<Solver> make_ader_solver<double>(const Discretisation&, SolverStart);

}  // namespace tremula
