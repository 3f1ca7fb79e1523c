#include "ader/media/solid.hpp"

namespace tremula {

const MediumKernel<TREMULA_REAL>& part_of_medium(
    Listed<Physics::kSolid, MediumKernel<TREMULA_REAL>> /*kind*/) {
  static const SolidKernel<TREMULA_REAL> kKernel;
  return kKernel;
}

}  // namespace tremula
