#pragma once

#include <functional>
#include <vector>

#include "ader/batch.hpp"
#include "ader/source_terms.hpp"
#include "curvilinear/uniform_samples.hpp"

namespace tremula {

/// The sources within one batch.
template <class Real>
class BatchSources {
 public:
  /// What a function of time with these kinks is worth in each stage of a step.
  using Staging = std::function<std::vector<double>(const std::function<double(double)>&,
                                                    const std::vector<double>& kinks)>;

  /// Both must outlive the object.
  void add(const CellSources& cell, int lane, const Model& model) {
    for (const SourceTerm& term : cell.terms) {
      const TimeFunction& function = model.sources[term.source].time_function;
      sources_.push_back({term, lane, &function, support(function), kinks(function), {}});
    }
    for (const SourceTable& table : cell.tables) tables_.push_back({table, lane, {}});
  }

  bool empty() const { return sources_.empty() && tables_.empty(); }

  void begin_step(const Interval& step, const Staging& staging) {
    for (Source& source : sources_) {
      source.stages.clear();
      if (step.high > source.active.low && step.low < source.active.high)
        source.stages =
            staging([&](double time) { return value_at(*source.function, time); }, source.kinks);
    }
    for (Table& table : tables_) interpolate(table, step, staging);
  }

  /// Adds the sources' part of a stage, which is the step's with that number.
  void inject(int number, const Stage<Real>& stage) const {
    for (const Table& table : tables_) {
      if (table.stages.empty()) continue;
      const float* rate = table.stages[number].data();
      for (std::size_t node = 0; node < table.stages[number].size() / 6; ++node) {
        for (int c = 0; c < 6; ++c)
          scalars(&stage.out[kFrame][kSolidFields * node + kXx + c])[table.lane] +=
              stage.scale * *rate++;
      }
    }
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
        for (std::size_t node = 0; node < weights.size(); ++node)
          values[node * slot->width * kWidth<Real>] += static_cast<Real>(amount * weights[node]);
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
  struct Table {
    const SourceTable& source;
    int lane;
    std::vector<std::vector<float>> stages;  ///< empty while it is silent
  };

  static void interpolate(Table& table, const Interval& step, const Staging& staging) {
    const SourceTable& source = table.source;
    const auto stencil = [&](double time) {
      return stencil_at((time - source.t0) / source.interval);
    };
    const int first = std::max(0, stencil(step.low).first);
    const int end = std::min<int>(std::ssize(source.rates), stencil(step.high).first + kStencil);
    if (first >= end) table.stages.clear();
    for (int sample = first; sample < end; ++sample) {
      const auto weight = [&](double time) {
        const auto [from, weights] = stencil(time);
        return sample >= from && sample < from + kStencil ? weights[sample - from] : 0;
      };
      const std::vector<double> shares = staging(weight, {});
      table.stages.resize(shares.size());
      for (std::size_t j = 0; j < shares.size(); ++j) {
        if (sample == first) table.stages[j].assign(source.rates[0].size(), 0);
        add_scaled(static_cast<float>(shares[j]), source.rates[sample].data(),
                   table.stages[j].data(), table.stages[j].size());
      }
    }
  }

  std::vector<Source> sources_;
  std::vector<Table> tables_;
};

}  // namespace tremula
