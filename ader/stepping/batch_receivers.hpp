#pragma once

#include <vector>

#include "ader/faces/faces.hpp"
#include "ader/observers/receiver_terms.hpp"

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

  /// Reads the fields from `first` to before `end`.
  void read_volume(Physics physics, const Unknowns<Real>& unknowns, double weight, int first = 0,
                   int end = kFields) {
    for (Listener& listener : listeners_) {
      const bool all = listener.recorder->records_stress() || has_pressure(physics);
      for (int field = first; field < (all ? end : kXx); ++field) {
        const std::optional<Slot> slot = slot_of(physics, field);
        if (!slot) continue;
        const std::vector<double>& weights =
            field < kXx ? listener.term.velocity_weights : listener.term.weights;
        const Real* values = scalars(&unknowns[slot->part][slot->offset]) + listener.lane;
        listener.mean[field] += weight * weighted_sum(weights, values, slot->width * kWidth<Real>);
      }
    }
  }

  void read_faces(Physics physics, const Faces<Real>& faces, double weight) {
    for (Listener& listener : listeners_) {
      for (int face = 0; face < kFaces; ++face) {
        const auto read = [&](const std::vector<double>& weights, int c) {
          const Real* jump = faces.fluctuation(listener.term.element, face) +
                             c * padded<Real>(static_cast<int>(weights.size()));
          return weight * weighted_sum(weights, jump, 1);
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

  /// In four parts, so that an addition need not wait for the one before.
  static double weighted_sum(const std::vector<double>& weights, const Real* values,
                             std::size_t stride) {
    std::array<double, 4> sums{};
    std::size_t i = 0;
    for (; i + 4 <= weights.size(); i += 4) {
      for (std::size_t j = 0; j < 4; ++j) sums[j] += weights[i + j] * values[(i + j) * stride];
    }
    for (; i < weights.size(); ++i) sums[0] += weights[i] * values[i * stride];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  std::vector<Listener> listeners_;
};

}  // namespace tremula
