#include "physics/media/moving_fluid.hpp"

#include "ader/media/fluid.hpp"

namespace tremula {
namespace {

template <class Real>
class MovingFluidKernel final : public FluidKernel<Real> {
 public:
  static constexpr MediumTraits kTraits = kMovingFluidTraits;

  MovingFluidKernel()
      : FluidKernel<Real>(
            {.time = 1.3, .face_values = 7, .uniform_values = 6, .varying_values = 15}) {}

  /// Half of the advection is a divergence, and half a gradient. v also gets -(v . grad) flow.
  template <class Row>
  [[gnu::always_inline]] static void update(const Row& row, int i, const Slopes<Real>& g) {
    auto sound = FluidKernel<Real>::sound_at(row, i, g);
    auto& next = sound.next;
    const Lanes<Real>* carriers = &row.batch().carriers[6 * row.node(i)];
#pragma GCC unroll 4
    for (int f = 0; f < kFluidFields; ++f) {
      const auto along = [&](int axis) {
        return fma(carriers[2 * axis + f / 3], g.carried[axis][2 * f], g.carried[axis][2 * f + 1]);
      };
      next[f] = fma(row.per_height(i, sound.gains[f / 3]),
                    row.outflow(along(0), along(1), along(2)), next[f]);
    }
    if (!Row::kOfFaces && !row.batch().flow_gradients.empty()) {
      const Lanes<Real>* gradients = &row.batch().flow_gradients[9 * row.node(i)];
      const Lanes<Real>* v = row.in(kFluid, i);
#pragma GCC unroll 9
      for (int c = 0; c < 9; ++c)
        next[c / 3] = fnma(row.scale() * gradients[c], v[c % 3], next[c / 3]);
    }
    row.template finish<kFluid>(i, sound.change, Lanes<Real>(0), next);
  }

  Equations<Real> equations(const ElementKind& kind) const override {
    return equations_for<Real, MovingFluidKernel>(kind);
  }

  void allocate(Batch<Real>& batch, const Scheme& /*scheme*/) const override {
    const int nodes = batch.kind.degrees.nodes();
    batch.carriers = LaneArray<Real>(6 * nodes);
    batch.flow_gradients = LaneArray<Real>(batch.media_stride == 0 ? 0 : 9 * nodes);
  }

  void fill(const BatchLane<Real>& lane) const override {
    Batch<Real>& batch = lane.batch;
    const ElementMap& map = lane.element.map;
    const std::vector<double>& heights = lane.mesh.sbp(batch.kind.degrees.vertical).nodes;
    const std::size_t plane = map.columns.size();
    for (std::size_t node = 0; node < plane * heights.size(); ++node) {
      const Medium& medium = lane.element.medium(node);
      for (int axis = 0; axis < 3; ++axis) {
        const Vec3 area = map.area_vector(axis, map.columns[node % plane], heights[node / plane]);
        const auto carriers = carriers_of(medium, dot(medium.flow, area) / lane.areas[axis]);
        for (int c = 0; c < 2; ++c) lane.set(batch.carriers[6 * node + 2 * axis + c], carriers[c]);
      }
    }
    if (lane.mesh.is_uniform(lane.cell)) return;
    const std::vector<std::array<Vec3, 3>> gradients = lane.mesh.flow_gradients(lane.cell);
    for (std::size_t i = 0; i < batch.flow_gradients.size(); ++i)
      lane.set(batch.flow_gradients[i], gradients[i / 9][i / 3 % 3][i % 3]);
  }
};

}  // namespace

const MediumKernel<TREMULA_REAL>& part_of_medium(
    Listed<Physics::kMovingFluid, MediumKernel<TREMULA_REAL>> /*kind*/) {
  static const MovingFluidKernel<TREMULA_REAL> kKernel;
  return kKernel;
}

}  // namespace tremula
