#pragma once

#include "ader/stepping/batch_tables.hpp"
#include "physics/media/porous.hpp"

namespace tremula {

/// A model's `forcing`, at every node of one batch.
template <class Real>
class BatchForces {
 public:
  /// The mesh must outlive the object.
  void add(const MediumMesh& mesh, const Cell& cell, int lane) {
    model_ = &mesh.model();
    const ElementSamples element = mesh.element(cell);
    const std::vector<Vec3> points = element.map.points(mesh.basis(cell).vertical.nodes);
    for (int node = 0; node < std::ssize(points); ++node)
      nodes_.push_back({node, lane, points[node], element.medium(node), {}});
  }

  bool empty() const { return nodes_.empty(); }

  void begin_step(const Staging& staging) {
    if (empty()) return;
    // The stages are linear in the values at a few times, which the first call tells.
    std::vector<double> times;
    const std::size_t stages =
        staging([&](double time) { return times.emplace_back(time); }, {}).size();
    for (Node& node : nodes_) node.stages.assign(stages, State{});
    for (const double time : times) {
      const std::vector<double> weights =
          staging([=](double at) { return at == time ? 1 : 0; }, {});
      for (Node& node : nodes_) {
        const State forcing = model_->forcing(node.position, time);
        for (std::size_t j = 0; j < stages; ++j) {
          for (int f = 0; f < kFields; ++f) node.stages[j][f] += weights[j] * forcing[f];
        }
      }
    }
  }

  void inject(int number, const Stage<Real>& stage) const {
    for (const Node& node : nodes_) {
      const State rates = rates_at(node, node.stages[number], stage);
      for (int field = 0; field < kFields; ++field) {
        const std::optional<Slot> slot = slot_of(node.medium.physics, field);
        if (!slot || rates[field] == 0) continue;
        scalars(&stage.out[slot->part][slot->width * node.number + slot->offset])[node.lane] +=
            static_cast<Real>(stage.scale * rates[field]);
      }
    }
  }

 private:
  struct Node {
    int number;
    int lane;
    Vec3 position;
    Medium medium;
    std::vector<State> stages;
  };

  static State rates_at(const Node& node, const State& forcing, const Stage<Real>& stage) {
    const Medium& medium = node.medium;
    State rates{};
    for (int c = 0; c < 3; ++c) rates[c] = forcing[c] / medium.rho;
    if (is_fluid(medium.physics)) rates[kXx] = -medium.p_modulus() * forcing[kSuction];
    if (!medium.pores) return rates;
    const Pores& pores = *medium.pores;
    const double recoil = pores.rho_fluid / medium.rho;
    const double mobility = stage.batch.undragged(node.number, node.lane, stage.moment) /
                            pores.reduced_inertia(medium.rho);
    rates[kSuction] = -pores.modulus * forcing[kSuction];
    for (int c = 0; c < 3; ++c) {
      rates[kWx + c] = mobility * (forcing[kWx + c] - recoil * forcing[c]);
      rates[c] -= recoil * rates[kWx + c];
      rates[kXx + c] = pores.beta * rates[kSuction];
    }
    return rates;
  }

  const Model* model_ = nullptr;
  std::vector<Node> nodes_;
};

}  // namespace tremula
