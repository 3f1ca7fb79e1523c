#pragma once

#include <vector>

#include "ader/faces.hpp"
#include "ader/predictor.hpp"
#include "ader/receiver_terms.hpp"
#include "ader/recorder.hpp"
#include "ader/source_terms.hpp"

namespace tremula {

/// The sources and receivers within one batch.
template <class Real>
class BatchPoints {
 public:
  void add_source(const SourceTerm& term, int lane, const TimeFunction& function) {
    sources_.push_back({term, lane, &function, support(function), kinks(function), {}});
  }

  void add_receiver(ReceiverTerm term, int lane, Recorder recorder) {
    receivers_.push_back({std::move(term), lane, std::move(recorder), {}});
  }

  void begin_step(const Predictor& predictor, const Interval& step) {
    for (Source& source : sources_) {
      source.stages.clear();
      if (step.high > source.active.low && step.low < source.active.high) {
        source.stages = predictor.source_stages(*source.function, source.kinks, step);
      }
    }
  }

  void inject(int stage, double scale, Unknowns<Real>& unknowns) const {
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
      Vec3 sum{};
      for (std::size_t node = 0; node < receiver.term.weights.size(); ++node) {
        for (int c = 0; c < 3; ++c)
          sum[c] +=
              receiver.term.weights[node] * scalars(&mean.state[kFields * node + c])[receiver.lane];
      }
      receiver.mean = sum;
    }
  }

  /// Adds the step's fluctuations, and records.
  void read_faces(const Faces<Real>& faces) {
    for (Listener& receiver : receivers_) {
      Vec3 sum = receiver.mean;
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

  void append_seismograms(std::vector<Seismogram>& seismograms) const {
    for (const Listener& receiver : receivers_)
      seismograms.push_back(receiver.recorder.seismogram());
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
    Vec3 mean;
  };

  std::vector<Source> sources_;
  std::vector<Listener> receivers_;
};

}  // namespace tremula
