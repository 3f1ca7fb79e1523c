#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "ader/kernels/batch.hpp"
#include "ader/points/row_sums.hpp"
#include "ader/points/source_terms.hpp"
#include "support/uniform_samples.hpp"

namespace tremula {

/// What a function of time with these kinks is worth in each stage of a step.
using Staging = std::function<std::vector<double>(const std::function<double(double)>&,
                                                  const std::vector<double>& kinks)>;

/// The source tables within one batch.
template <class Real>
class BatchTables {
 public:
  /// Both must outlive the object. The batches may share `room`, which holds the rates from
  /// `begin_step` to the last `inject`.
  void add(const SourceTable& table, int lane, std::vector<LaneArray<Real>>& room) {
    tables_.push_back({table, lane});
    rates_ = &room;
  }

  bool empty() const { return tables_.empty(); }

  void begin_step(const Interval& step, const Staging& staging) {
    is_silent_ = true;
    Shares shares;
    std::size_t count = 0;  // of the stages
    for (const auto& [table, lane] : tables_) {
      if (table.ticks.index_at(step.low) > table.first + std::ssize(table.rates) + kStencil)
        continue;
      if (table.ticks != shares.ticks) shares = shares_of(table.ticks, step, staging);
      const std::vector<Rows> stages = rows_of_stages(table, shares);
      if (stages.empty()) continue;
      const int size = padded_to_runs(table.count);
      count = stages.size();
      if (std::exchange(is_silent_, false)) clear_rates(count, size);
      // The tables wait on memory, so each run is read once for all stages.
      for (int start = 0; start < size; start += kRun) {
        for (std::size_t j = 0; j < stages.size(); ++j)
          add_run<Real>(stages[j], start, scalars(&(*rates_)[j][start + lane]), kSquare);
      }
    }
    const BlockStrides strides{kWidth<Real>, 1};
    for (std::size_t j = 0; j < count; ++j) {
      Lanes<Real>* rates = (*rates_)[j].data();
      transpose_blocks(rates, strides, rates, strides,
                       padded_to_runs(tables_[0].table.count) / kWidth<Real>);
    }
  }

  /// Adds the tables' part of a stage, which is the step's with that number.
  void inject(int number, const Stage<Real>& stage) const {
    if (is_silent_) return;
    const Lanes<Real>* rate = (*rates_)[number].data();
    for (int node = 0; node < tables_[0].table.count / 6; ++node) {
      Lanes<Real>* stresses = &stage.out[kFrame][kSolidFields * node + kXx];
      for (int c = 0; c < 6; ++c) stresses[c] += Lanes<Real>(stage.scale) * *rate++;
    }
  }

 private:
  struct Placed {
    const SourceTable& table;
    int lane;
  };
  /// What the samples around a step are worth in its stages.
  struct Shares {
    Ticks ticks;
    int first = 0;
    std::vector<std::vector<double>> values;  ///< [sample][stage]
  };
  using Rows = std::vector<ScaledRow<Real>>;
  static constexpr int kSquare = kWidth<Real> * kWidth<Real>;

  static Shares shares_of(const Ticks& ticks, const Interval& step, const Staging& staging) {
    const auto stencil = [&](double time) { return stencil_at(ticks.index_at(time)); };
    Shares shares{ticks, stencil(step.low).first, {}};
    for (int sample = shares.first; sample < stencil(step.high).first + kStencil; ++sample) {
      const auto weight = [&](double time) {
        const auto [from, weights] = stencil(time);
        return sample >= from && sample < from + kStencil ? weights[sample - from] : 0;
      };
      shares.values.push_back(staging(weight, {}));
    }
    return shares;
  }

  /// None while the table is silent.
  static std::vector<Rows> rows_of_stages(const SourceTable& table, const Shares& shares) {
    std::vector<Rows> stages;
    for (int s = 0; s < std::ssize(shares.values); ++s) {
      const int row = shares.first + s - table.first;
      if (row < 0 || row >= std::ssize(table.rates)) continue;
      stages.resize(shares.values[s].size());
      for (std::size_t j = 0; j < stages.size(); ++j)
        stages[j].push_back({static_cast<Real>(shares.values[s][j]), table.rates[row].data()});
    }
    return stages;
  }

  void clear_rates(std::size_t stages, int size) {
    rates_->resize(std::max(rates_->size(), stages));
    for (LaneArray<Real>& rates : *rates_) {
      if (std::ssize(rates) < size) rates = LaneArray<Real>(size);
      std::fill_n(rates.data(), size, Lanes<Real>(0));
    }
  }

  std::vector<Placed> tables_;
  std::vector<LaneArray<Real>>* rates_ = nullptr;  ///< for each stage
  bool is_silent_ = true;
};

}  // namespace tremula
