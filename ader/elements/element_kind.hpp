// What an element stores, and what its step costs.
#pragma once

#include <array>
#include <optional>

#include "ader/elements/scheme.hpp"
#include "physics/media/medium.hpp"

namespace tremula {

/// The elements of a batch agree in all of this.
struct ElementKind {
  Physics physics = Physics::kSolid;
  Loss loss = Loss::kNone;
  int mechanisms = 0;
  bool is_box = true;
  bool has_sponge = false;
  Degrees degrees{};
  bool is_bent = false;  ///< it has the general map, for which only Verlet's predictor has kernels

  auto operator<=>(const ElementKind&) const = default;
};

// A trace, and a derivative along one axis, is a list of pairs: a plain field, and then the flux
// through the area vector that does work on it.
//
//   frame     (v_c, (sigma a)_c) for c = x, y, z
//   fluid     (-p, v . a), or (-p, w . a) in pores
//   carried   (f, -f m (flow . a) / 2) for the four fields f of a moving fluid; m is rho or 1 / K
constexpr int kFrameTrace = 6;
constexpr int kFluidTrace = 2;
constexpr int kCarriedTrace = 8;
constexpr int kLongestTrace = kFluidTrace + kCarriedTrace;

constexpr int first_of_fluid_trace(const MediumTraits& traits) {
  return traits.has_frame ? kFrameTrace : 0;
}
constexpr int trace_length(const MediumTraits& traits) {
  return first_of_fluid_trace(traits) + (traits.has_pressure ? kFluidTrace : 0) +
         (traits.is_carried ? kCarriedTrace : 0);
}
inline int first_of_fluid_trace(Physics physics) {
  return first_of_fluid_trace(traits_of(physics));
}
inline int trace_length(Physics physics) { return trace_length(traits_of(physics)); }

/// An element's unknowns are arrays of [node][value], with q varying fastest.
enum Part : int {
  kFrame,                           ///< v and sigma
  kFluid,                           ///< v or w, and -p
  kLoss,                            ///< each mechanism's stress, or Kosloff's displacement
  kFrameMemory,                     ///< the absorbing layer's, of the derivatives along each axis
  kFluidMemory = kFrameMemory + 3,  ///< likewise
  kCarriedMemory = kFluidMemory + 3,
  kParts = kCarriedMemory + 3
};
constexpr int kFluidFields = 4;
/// At a node of a bent element: its three area vectors, and 1 / J.
constexpr int kBentMetrics = 10;

/// The values at a node in each part.
using PartWidths = std::array<int, kParts>;
PartWidths part_widths(const ElementKind& kind, unsigned damped_axes);

/// Where a field of a `State` is kept, if the physics has it.
struct Slot {
  Part part;
  int offset;
  int width;
};
std::optional<Slot> slot_of(Physics physics, int field);

/// Each medium's kernel states its own.
struct MediumCost {
  double time = 1;         ///< measured, for a box without losses, over that of a solid
  int face_values = 0;     ///< that a face's law keeps at each node, if they differ
  int uniform_values = 0;  ///< that a node keeps beside its unknowns and its moduli
  int varying_values = 0;  ///< likewise, if the medium varies
};

const MediumCost& medium_cost(Physics physics);

bool takes_verlet_steps(const Scheme& scheme, const ElementKind& kind, double step);

/// The time that a node's step takes, in units of a plain elastic box's.
double relative_cost(const ElementKind& kind, int damped_axes);

double bytes_per_element(const Scheme& scheme, const ElementKind& kind, bool is_uniform,
                         unsigned damped_axes);

}  // namespace tremula
