// What a medium's own file gives, and how it is found.
#pragma once

#include <utility>

#include "physics/media/medium.hpp"

namespace tremula {

/// The symmetric system of medium.hpp, for one kind of medium. `Medium` describes the functions.
class MediumLaw {
 public:
  explicit MediumLaw(const MediumTraits& traits) : traits_(traits) {}
  virtual ~MediumLaw() = default;

  const MediumTraits& traits() const { return traits_; }

  virtual Matrix stiffness(const Medium& medium) const = 0;
  virtual Matrix inertia(const Medium& medium) const { return medium.rho * Matrix::identity(3); }
  /// By default the geometric mean of the Christoffel matrix and of the inertia that the face
  /// feels, which holds for any medium.
  virtual Matrix impedance(const Medium& medium, const Vec3& n) const;
  virtual double slowest(const Medium& medium) const { return medium.vs; }
  virtual double p_modulus(const Medium& medium) const {
    return medium.rho * medium.vp * medium.vp;
  }
  /// In those of their constants that neither the inertia nor the stiffness shows.
  virtual bool agree(const Medium& /*a*/, const Medium& /*b*/) const { return true; }

 private:
  MediumTraits traits_;
};

#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wnon-template-friend"
#endif
/// Declares, for each medium in the list, a plain function that the medium's own file defines. No
/// other file need name the medium, and the linker names any definition that is missing.
template <Physics Kind, class Part>
struct Listed {
  friend const Part& part_of_medium(Listed);
};
#pragma GCC diagnostic pop

/// A medium's law, or its kernel.
template <class Part>
const Part& listed(Physics physics) {
  static const auto kParts = []<int... Kind>(std::integer_sequence<int, Kind...>) {
    return std::array{&part_of_medium(Listed<static_cast<Physics>(Kind), Part>())...};
  }
  (std::make_integer_sequence<int, static_cast<int>(Physics::kCount)>());
  return *kParts[static_cast<int>(physics)];
}

}  // namespace tremula
