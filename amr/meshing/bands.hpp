#pragma once

#include <vector>

#include "amr/meshing/size_profile.hpp"

namespace tremula {

/// A range of reference heights within one stratum that one element may span.
struct Band {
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
};

/// The bands from the top down, with those of the absorbing layers. Throws InputError if there
/// would be absurdly many.
std::vector<Band> cut_into_bands(const Model& model, const Strata& strata, const Sizing& sizing);

}  // namespace tremula
