#pragma once

#include <vector>

#include "amr/meshing/size_profile.hpp"

namespace tremula {

/// A range of reference heights within one stratum that one element may span.
struct Slab {
  Interval heights;
  int stratum = 0;
  bool is_pml = false;
  double element_size = 0;  ///< the largest horizontal one
  double slowest_vs = 0;
  double design_vs = 0;
  double fastest_vp = 0;
  /// The largest sizes that carry the waves. They are smaller only in a dynamic mesh.
  double wave_size = 0;
  double wave_height = 0;
  double largest_height = 0;  ///< that the waves would allow
};

/// The slabs from the top down, with those of the absorbing layers. Throws InputError if there
/// would be absurdly many. The first solid stratum gets at least `least_in_ground`.
std::vector<Slab> cut_into_slabs(const Model& model, const Strata& strata, const Sizing& sizing,
                                 int least_in_ground = 1);

}  // namespace tremula
