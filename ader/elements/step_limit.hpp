#pragma once

#include "ader/elements/medium_mesh.hpp"

namespace tremula {

/// The stable step of one-dimensional advection at unit speed on unit elements.
double courant_limit(NodeSet nodes, int degree);

/// The spectral radius of sum_k |A_k| / h_k, with |A_k| the absolute flux Jacobian along axis k.
/// `gradients` holds grad(q), grad(r) and grad(s).
double crossing_rate(const Medium& medium, const std::array<Vec3, 3>& gradients);

inline bool has_springs(const Scheme& scheme, Physics physics, unsigned damped_axes) {
  return scheme.springs > 0 && damped_axes == 0 && !is_fluid(physics);
}

/// The stable step of a scheme, over that of ADER with the upwind flux.
double integrator_gain(const Scheme& scheme);

/// The stiffness of the springs on a cell's faces across each axis, in N/m; 0 if it has none.
Vec3 spring_stiffness(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell);

/// The longest stable step of an element, for ADER.
double step_limit(const MediumMesh& mesh, const Cell& cell);

}  // namespace tremula
