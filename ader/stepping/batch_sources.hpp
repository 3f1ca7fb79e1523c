#pragma once

#include <vector>

#include "ader/kernels/dither.hpp"
#include "ader/stepping/batch_tables.hpp"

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

  bool empty() const { return sources_.empty() && tables_.empty(); }

  void begin_step(const Interval& step, const Staging& staging) {
    for (Source& source : sources_) {
      source.stages.clear();
      if (step.high > source.active.low && step.low < source.active.high)
        source.stages =
            staging([&](double time) { return value_at(*source.function, time); }, source.kinks);
    }
    tables_.begin_step(step, staging);
  }

  /// Adds the sources' part of a stage, which is the step's with that number.
  void inject(int number, const Stage<Real>& stage, Dither<Real> dither = Dither<Real>()) const {
    tables_.inject(number, stage);
    const Batch<Real>& batch = stage.batch;
    for (const Source& source : sources_) {
      if (source.stages.empty()) continue;
      const double undragged =
          batch.drag_decay.empty() ? 0 : scalars(&batch.drag_decay[stage.moment + 1])[source.lane];
      for (int field = 0; field < kFields; ++field) {
        const double amount =
            stage.scale * source.stages[number] *
            (source.term.amplitude[field] + undragged * source.term.dragged[field]);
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

  std::vector<Source> sources_;
  BatchTables<Real> tables_;
};

}  // namespace tremula
