#pragma once

#include <vector>

#include "ader/kernels/dither.hpp"
#include "ader/stepping/batch_forces.hpp"

namespace tremula {

/// The sources within one batch.
template <class Real>
class BatchSources {
 public:
  /// The arguments must outlive the object.
  void add(const CellSources& cell, int lane, const Model& model,
           std::vector<LaneArray<Real>>& room) {
    for (const SourceTerm& term : cell.terms) {
      const TimeFunction& function = model.sources[term.source].time_function;
      sources_.push_back({term, lane, &function, support(function), kinks(function), {}});
    }
    for (const SourceTable& table : cell.tables) tables_.add(table, lane, room);
  }

  void add_forces(const MediumMesh& mesh, const Cell& cell, int lane) {
    forces_.add(mesh, cell, lane);
  }

  bool empty() const { return sources_.empty() && tables_.empty() && forces_.empty(); }

  void begin_step(const Interval& step, const Staging& staging) {
    for (Source& source : sources_) {
      source.stages.clear();
      if (step.high > source.active.low && step.low < source.active.high)
        source.stages =
            staging([&](double time) { return value_at(*source.function, time); }, source.kinks);
    }
    tables_.begin_step(step, staging);
    forces_.begin_step(staging);
  }

  /// Adds the sources' part of a stage, which is the step's with that number.
  void inject(int number, const Stage<Real>& stage, Dither<Real> dither = Dither<Real>()) const {
    tables_.inject(number, stage);
    forces_.inject(number, stage);
    const Batch<Real>& batch = stage.batch;
    for (const Source& source : sources_) {
      if (source.stages.empty()) continue;
      const double strength = stage.scale * source.stages[number];
      inject_lags(source, strength, stage);
      for (int field = 0; field < kFields; ++field) {
        const double amount = strength * source.term.amplitude[field];
        const std::optional<Slot> slot = slot_of(batch.kind.physics, field);
        if (amount == 0 || !slot || (is_fluid(batch.kind.physics) && field > kXx)) continue;
        const std::vector<double>& weights =
            slot->offset < 3 ? source.term.force_weights : source.term.stress_weights;
        Real* values = scalars(&stage.out[slot->part][slot->offset]) + source.lane;
        for (const double weight : weights) {
          *values = dither.sum(*values, static_cast<Real>(amount * weight));
          values += slot->width * kWidth<Real>;
        }
      }
    }
  }

 private:
  struct Source {
    const SourceTerm& term;
    int lane;
    const TimeFunction* function;
    Interval active;
    std::vector<double> kinks;
    std::vector<double> stages;  ///< empty while the source is silent
  };

  static void inject_lags(const Source& source, double strength, const Stage<Real>& stage) {
    const SourceTerm& term = source.term;
    for (int node = 0; node < std::ssize(term.lags); ++node) {
      const double amount = strength * term.force_weights[node] *
                            stage.batch.undragged(node, source.lane, stage.moment);
      for (int c = 0; c < 3; ++c) {
        const double push = amount * term.amplitude[c];
        scalars(&stage.out[kFluid][kFluidFields * node + c])[source.lane] +=
            static_cast<Real>(push * term.lags[node][0]);
        scalars(&stage.out[kFrame][kSolidFields * node + c])[source.lane] +=
            static_cast<Real>(push * term.lags[node][1]);
      }
    }
  }

  std::vector<Source> sources_;
  BatchForces<Real> forces_;
  BatchTables<Real> tables_;
};

}  // namespace tremula
