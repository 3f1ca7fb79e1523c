#include "ader/media/fluid.hpp"

namespace tremula {

const MediumKernel<TREMULA_REAL>& part_of_medium(
    Listed<Physics::kFluid, MediumKernel<TREMULA_REAL>> /*kind*/) {
  static const FluidKernel<TREMULA_REAL> kKernel;
  return kKernel;
}

}  // namespace tremula
