// The Legendre polynomial of an element's own degree, along one axis.
//
// In the velocity this mode has no static stiffness along its axis. Where the lasting strain around
// a source is not resolved it drives the mode, which then creeps outward along the rows of elements
// for long after the waves have passed. Sources and receivers therefore stay clear of it.
#pragma once

#include <vector>

#include "curvilinear/sbp_operator.hpp"

namespace tremula {

struct HighestMode {
  std::vector<double> values;  ///< at the nodes
  std::vector<double> probe;   ///< its product with nodal values is their amplitude of the mode
};

HighestMode highest_mode(const SbpOperator& sbp);

/// The basis at a point, as the sum of its highest mode and the rest.
struct SplitBasis {
  std::vector<double> rest;
  std::vector<double> highest;
};

SplitBasis split_basis(const SbpOperator& sbp, double x);

}  // namespace tremula
