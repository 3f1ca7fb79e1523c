#pragma once

#include <vector>

#include "ader/faces.hpp"
#include "ader/predictor.hpp"
#include "ader/receiver_terms.hpp"
#include "ader/recorder.hpp"
#include "ader/source_terms.hpp"
#include "curvilinear/uniform_samples.hpp"

namespace tremula {

/// The sources and receivers within one batch.
template <class Real>
class BatchPoints {
 public:
  void add_source(const SourceTerm& term, int lane, const TimeFunction& function) {
    sources_.push_back({term, lane, &function, support(function), kinks(function), {}});
  }

  void add_table(const SourceTable& table, int lane) { tables_.push_back({table, lane, {}}); }

  void add_receiver(ReceiverTerm term, int lane, Recorder recorder, bool records_stress) {
    receivers_.push_back({std::move(term), lane, std::move(recorder), records_stress, {}});
  }

  void begin_step(const Predictor& predictor, const Interval& step) {
    for (Source& source : sources_) {
      source.stages.clear();
      if (step.high > source.active.low && step.low < source.active.high) {
        source.stages = predictor.source_stages(
            [&](double time) { return value_at(*source.function, time); }, source.kinks, step);
      }
    }
    for (Table& table : tables_) interpolate(table, predictor, step);
  }

  void inject(int stage, double scale, Unknowns<Real>& unknowns) const {
    for (const Table& table : tables_) {
      if (table.stages.empty()) continue;
      const float* rate = table.stages[stage].data();
      for (std::size_t node = 0; node < table.stages[stage].size() / 6; ++node) {
        for (int c = 0; c < 6; ++c)
          scalars(&unknowns.state[kFields * node + kXx + c])[table.lane] +=
              static_cast<Real>(scale) * *rate++;
      }
    }
    for (const Source& source : sources_) {
      for (int field = 0; field < kFields && !source.stages.empty(); ++field) {
        const double amount = scale * source.stages[stage] * source.term.amplitude[field];
        if (amount == 0) continue;
        const std::vector<double>& weights =
            field < kXx ? source.term.force_weights : source.term.stress_weights;
        for (std::size_t node = 0; node < weights.size(); ++node) {
          scalars(&unknowns.state[kFields * node + field])[source.lane] +=
              static_cast<Real>(amount * weights[node]);
        }
      }
    }
  }

  /// Reads the predictor's mean over the step.
  void read_volume(const Unknowns<Real>& mean) {
    for (Listener& receiver : receivers_) {
      const auto read = [&](int first_field) {
        Vec3 sum{};
        for (std::size_t node = 0; node < receiver.term.weights.size(); ++node) {
          for (int c = 0; c < 3; ++c)
            sum[c] += receiver.term.weights[node] *
                      scalars(&mean.state[kFields * node + first_field + c])[receiver.lane];
        }
        std::ranges::copy(sum, &receiver.mean[first_field]);
      };
      for (int field = 0; field < (receiver.records_stress ? kFields : kXx); field += 3)
        read(field);
    }
  }

  /// Adds the step's fluctuations, and records.
  void read_faces(const Faces<Real>& faces) {
    for (Listener& receiver : receivers_) {
      State sum = receiver.mean;
      for (int face = 0; face < kFaces; ++face) {
        const std::vector<double>& weights = receiver.term.face_weights[face];
        const Real* jump = faces.fluctuation(receiver.term.element, face);
        const int stride = padded<Real>(static_cast<int>(weights.size()));
        for (std::size_t node = 0; node < weights.size(); ++node) {
          for (int c = 0; c < 3; ++c) sum[c] += weights[node] * jump[c * stride + node];
        }
      }
      receiver.recorder.add_step(sum);
    }
  }

  void append_recordings(std::vector<Recording>& recordings) const {
    for (const Listener& receiver : receivers_)
      recordings.push_back({receiver.term.receiver, receiver.recorder.samples()});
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
  struct Listener {
    ReceiverTerm term;
    int lane;
    Recorder recorder;
    bool records_stress;
    State mean;
  };
  struct Table {
    const SourceTable& source;
    int lane;
    std::vector<std::vector<float>> stages;  ///< empty while it is silent
  };

  static void interpolate(Table& table, const Predictor& predictor, const Interval& step) {
    const SourceTable& source = table.source;
    const auto stencil = [&](double time) {
      return stencil_at((time - source.t0) / source.interval);
    };
    const int first = std::max(0, stencil(step.low).first);
    const int end = std::min<int>(std::ssize(source.rates), stencil(step.high).first + kStencil);
    table.stages.resize(first < end ? predictor.depth() + 1 : 0);
    for (std::vector<float>& stage : table.stages) stage.assign(source.rates[0].size(), 0);
    for (int sample = first; sample < end; ++sample) {
      const auto weight = [&](double time) {
        const auto [from, weights] = stencil(time);
        return sample >= from && sample < from + kStencil ? weights[sample - from] : 0;
      };
      const std::vector<double> shares = predictor.source_stages(weight, {}, step);
      for (std::size_t j = 0; j < shares.size(); ++j)
        add_scaled(static_cast<float>(shares[j]), source.rates[sample], table.stages[j]);
    }
  }

  std::vector<Source> sources_;
  std::vector<Table> tables_;
  std::vector<Listener> receivers_;
};

}  // namespace tremula
