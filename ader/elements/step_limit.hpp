#pragma once

#include "ader/elements/medium_mesh.hpp"

namespace tremula {

/// The stable step of one-dimensional advection at unit speed on unit elements.
double courant_limit(NodeSet nodes, int degree);

/// The spectral radius of sum_k |A_k| / h_k, with |A_k| the absolute flux Jacobian along axis k.
/// `gradients` holds grad(q), grad(r) and grad(s).
double crossing_rate(const Medium& medium, const std::array<Vec3, 3>& gradients);

/// The stable step of a scheme, over that of ADER with the upwind flux.
double integrator_gain(const Scheme& scheme);

/// The longest stable step of an element, for ADER.
double step_limit(const MediumMesh& mesh, const Cell& cell);

}  // namespace tremula
