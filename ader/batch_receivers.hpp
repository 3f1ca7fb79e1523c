#pragma once

#include <vector>

#include "ader/faces.hpp"
#include "ader/receiver_terms.hpp"

namespace tremula {

/// The receivers within one batch. A step's mean is a weighted sum of readings, each of the volume
/// and then of the faces.
template <class Real>
class BatchReceivers {
 public:
  /// The recorder must outlive the object.
  void add(ReceiverTerm term, int lane, Recorder& recorder) {
    listeners_.push_back({std::move(term), lane, &recorder, {}});
  }

  void read_volume(Physics physics, const Unknowns<Real>& unknowns, double weight) {
    for (Listener& listener : listeners_) {
      const std::vector<double>& weights = listener.term.weights;
      const bool all = listener.recorder->records_stress() || has_pressure(physics);
      for (int field = 0; field < (all ? kFields : kXx); ++field) {
        const std::optional<Slot> slot = slot_of(physics, field);
        if (!slot) continue;
        const Real* values = scalars(&unknowns[slot->part][slot->offset]) + listener.lane;
        double sum = 0;
        for (std::size_t node = 0; node < weights.size(); ++node)
          sum += weights[node] * values[node * slot->width * kWidth<Real>];
        listener.mean[field] += weight * sum;
      }
    }
  }

  void read_faces(Physics physics, const Faces<Real>& faces, double weight) {
    for (Listener& listener : listeners_) {
      for (int face = 0; face < kFaces; ++face) {
        const auto read = [&](const std::vector<double>& weights, int c) {
          const Real* jump = faces.fluctuation(listener.term.element, face) +
                             c * padded<Real>(static_cast<int>(weights.size()));
          double sum = 0;
          for (std::size_t node = 0; node < weights.size(); ++node)
            sum += weights[node] * jump[node];
          return weight * sum;
        };
        const ReceiverTerm& term = listener.term;
        for (int c = 0; c < 3 && !is_fluid(physics); ++c)
          listener.mean[c] += read(term.face_weights[face], 2 * c);
        if (!has_pressure(physics)) continue;
        const int pair = first_of_fluid_trace(physics);
        const double suction = read(term.face_weights[face], pair);
        if (!is_fluid(physics)) listener.mean[kSuction] += suction;
        for (int c = 0; c < 3 && is_fluid(physics); ++c) {
          listener.mean[c] += read(term.flux_weights[face][c], pair + 1);
          listener.mean[kXx + c] += suction;
        }
      }
    }
  }

  /// Ends a step that is so many of the shortest long.
  void record(std::int64_t ticks) {
    for (Listener& listener : listeners_)
      listener.recorder->add_step(std::exchange(listener.mean, {}), ticks);
  }

 private:
  struct Listener {
    ReceiverTerm term;
    int lane;
    Recorder* recorder;
    State mean;
  };

  std::vector<Listener> listeners_;
};

}  // namespace tremula
