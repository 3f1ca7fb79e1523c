#pragma once

#include <array>
#include <vector>

#include "ader/discretisation.hpp"

namespace tremula {

/// The velocity is the sum of `velocity_weights` times the nodes' velocities, and of `face_weights`
/// times v^ - v on each face. On a face that gives v^, and elsewhere it gains an order.
///
/// The highest mode along an axis is corrected only by the faces across that axis, and so is left
/// out of all other terms.
struct ReceiverTerm {
  int element = 0;
  std::vector<double> velocity_weights;
  std::vector<double> weights;  ///< of the other fields
  std::array<std::vector<double>, kFaces> face_weights;
  /// In a fluid those correct the pressure, and these each component of v from the volume flux.
  std::array<std::array<std::vector<double>, 3>, kFaces> flux_weights;
};

/// Brick coordinates that lie within the one element that a receiver belongs to.
Vec3 address_of(const MediumMesh& mesh, const Receiver& receiver);

Physics physics_at(const MediumMesh& mesh, const Vec3& address);

ReceiverTerm receiver_term(const Discretisation& discretisation, int element, const Vec3& address);

/// Reads the velocity's derivative along x, y or z, with the face terms that it has in the stress.
ReceiverTerm gradient_term(const Discretisation& discretisation, int element, const Vec3& address,
                           int axis);

}  // namespace tremula
