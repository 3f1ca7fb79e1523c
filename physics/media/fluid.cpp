#include "physics/media/fluid.hpp"

namespace tremula {

const MediumLaw& part_of_medium(Listed<Physics::kFluid, MediumLaw> /*kind*/) {
  static const FluidLaw kLaw;
  return kLaw;
}

}  // namespace tremula
