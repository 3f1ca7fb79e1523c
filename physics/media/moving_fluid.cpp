#include "physics/media/moving_fluid.hpp"

namespace tremula {
namespace {

class MovingFluidLaw final : public FluidLaw {
 public:
  MovingFluidLaw() : FluidLaw(kMovingFluidTraits) {}

  double slowest(const Medium& medium) const override { return medium.vp - norm(medium.flow); }
};

}  // namespace

const MediumLaw& part_of_medium(Listed<Physics::kMovingFluid, MediumLaw> /*kind*/) {
  static const MovingFluidLaw kLaw;
  return kLaw;
}

}  // namespace tremula
