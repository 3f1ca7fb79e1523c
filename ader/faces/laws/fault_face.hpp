// A face on which isotropic solids may slip. It is a welded face, less what the slip rate V takes
// off the traction:  T^ = T* - eta V.  Each side keeps its outgoing characteristics, so it loses
// the energy that it would on any face, and friction takes the rest.
//
// The friction is solved once in a step, for the mean traces, with the state of the step's middle.
#pragma once

#include "ader/faces/laws/isotropic_face.hpp"
#include "ader/faults/fault_patch.hpp"

namespace tremula {

/// A fault's patch, and the steps that its face takes.
struct FaultSteps {
  FaultPatch* patch = nullptr;
  double step = 0;
  std::int64_t taken = 0;
};

template <class Real>
class FaultFace {
 public:
  using Vector = Lanes<Real>;

  FaultFace(int axis, const ContactSamples& samples, const Scheme& scheme, const FaultSteps& steps)
      : welded_(axis, samples, scheme, nullptr),
        steps_(steps),
        stride_(padded<Real>(samples.nodes)) {
    for (int i = 0; i < samples.nodes; ++i) {
      const std::size_t node = samples.area_vectors.size() > 1 ? i : 0;
      const auto impedance = [&](int side) {
        return samples.media[side][node].rho * samples.media[side][node].vs;
      };
      const double sum = impedance(0) + impedance(1);
      etas_.push_back(impedance(0) * impedance(1) / sum);
      nodes_.push_back({norm(samples.area_vectors[node]), impedance(1) / sum});
    }
  }

  void solve(Vector* minus, Vector* plus) {
    const auto at = [&](Vector* trace, int value, std::size_t node) -> Real& {
      return scalars(trace)[value * stride_ + node];
    };
    std::array<Vec3, (kMaxDegree + 1) * (kMaxDegree + 1)> changes;
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      for (int c = 0; c < 3; ++c) changes[i][c] = at(minus, 2 * c + 1, i);
    }
    welded_.solve(minus, plus);
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      const double inverse_area = 1 / nodes_[i].area;
      for (int c = 0; c < 3; ++c)
        changes[i][c] = (changes[i][c] + at(minus, 2 * c + 1, i)) * inverse_area;
    }
    const auto start = static_cast<double>(steps_.taken++);
    steps_.patch->step({changes.data(), nodes_.size()}, etas_,
                       {start * steps_.step, (start + 1) * steps_.step});
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      const FaultNode::History& history = steps_.patch->nodes()[i].history;
      for (int c = 0; c < 3 && history.state.rate > 0; ++c) {
        const double rate = history.velocity[c];
        const auto drop = static_cast<Real>(etas_[i] * nodes_[i].area * rate);
        at(minus, 2 * c, i) -= static_cast<Real>(nodes_[i].share_of_minus * rate);
        at(plus, 2 * c, i) += static_cast<Real>((1 - nodes_[i].share_of_minus) * rate);
        at(minus, 2 * c + 1, i) -= drop;
        at(plus, 2 * c + 1, i) -= drop;
      }
    }
  }

 private:
  struct Node {
    double area;
    double share_of_minus;  ///< in the slip
  };

  IsotropicFace<Real> welded_;
  FaultSteps steps_;
  std::size_t stride_;
  std::vector<double> etas_;
  std::vector<Node> nodes_;
};

}  // namespace tremula
