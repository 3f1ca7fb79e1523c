#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "curvilinear/surface.hpp"
#include "curvilinear/vector_algebra.hpp"
#include "physics/faults/friction.hpp"

namespace tremula {

/// What may vary over a fault.
enum FaultParameter : int {
  kNormalStress,  ///< positive in compression
  kShearStress,
  kRake,
  kPrestress,  ///< six components in the order of a `State`, positive in tension
  kLoad = kPrestress + 6,
  kLoadDuration,
  kSlipDistance,
  kStaticFriction,
  kDynamicFriction,
  kCohesion,
  kForcedTime,
  kForcedDuration,
  kDirectEffect,
  kEvolutionEffect,
  kReferenceFriction,
  kReferenceRate,
  kWeakeningRate,
  kInitialRate,
  kFaultParameters
};
using FaultValues = std::array<double, kFaultParameters>;

/// Where a point lies on a fault.
struct FaultPlace {
  Vec3 position{};
  double along = 0;  ///< the strike, from the trace's start
  double depth = 0;
};

struct FaultField {
  double constant = 0;
  std::function<double(const FaultPlace&)> function{};  ///< in its place, if set
};

/// Tractions act on the unit normal that points along the fault's axis, and slip is the motion of
/// the side that it points to, against the other.
struct FaultPoint {
  Vec3 normal{};
  Vec3 strike{};  ///< the slip of a hanging wall that moves along the strike
  Vec3 up_dip{};
  Vec3 prestress{};
  Vec3 load{};  ///< which is added over `load_duration`
  double load_duration = 0;
  Friction friction{};

  double normal_stress() const { return -dot(prestress, normal); }
  double shear_stress() const { return std::hypot(dot(prestress, strike), dot(prestress, up_dip)); }
  /// It rises smoothly from 0 to 1.
  double share_of_load(double time) const;
  /// The length of a slow front's cohesive zone. It is infinite where the fault does not weaken.
  double cohesive_zone(double mu) const;
};

struct FaultStation {
  std::string name;
  Vec3 position{};
};

/// A surface on which the ground may slip.
struct Fault {
  std::string name;
  int axis = 0;    ///< the horizontal one that crosses it most directly
  Surface across;  ///< that coordinate, from the other horizontal one and z
  Box bounds{};
  std::array<double, 2> start{};  ///< of its trace
  Vec3 strike{};                  ///< a unit vector; it dips to the right
  double dip = 90;
  double length = 0;
  Interval depths;
  Surface surface;  ///< that the depths count from
  FrictionLaw law = FrictionLaw::kSlipWeakening;
  std::array<FaultField, kFaultParameters> fields{};
  std::vector<FaultStation> stations{};
  std::optional<double> element_size{};

  FaultPlace place_of(const Vec3& point) const;
  bool holds(const FaultPlace& place) const;
  /// The point with that horizontal coordinate along it, and that z.
  Vec3 point_at(double along_axis, double z) const;
  Vec3 normal_at(const Vec3& point) const;

  /// A point just beyond an edge has the values of that edge.
  FaultValues values_at(FaultPlace place) const;
  FaultPoint point_with(const FaultValues& values, const Vec3& normal) const;
};

}  // namespace tremula
