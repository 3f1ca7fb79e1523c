#include "ader/elements/element_kind.hpp"

#include <numeric>

#include "ader/elements/step_limit.hpp"
#include "support/lanes.hpp"

namespace tremula {

PartWidths part_widths(const ElementKind& kind, unsigned damped_axes) {
  PartWidths widths{};
  widths[kFrame] = is_fluid(kind.physics) ? 0 : kSolidFields;
  widths[kFluid] = has_pressure(kind.physics) ? kFluidFields : 0;
  widths[kLoss] = kind.loss == Loss::kKosloff ? 3 : kind.mechanisms * (widths[kFrame] > 0 ? 6 : 1);
  for (int axis = 0; axis < 3; ++axis) {
    if ((damped_axes >> axis & 1) == 0) continue;
    widths[kFrameMemory + axis] = widths[kFrame] > 0 ? kFrameTrace : 0;
    widths[kFluidMemory + axis] = widths[kFluid] > 0 ? kFluidTrace : 0;
    widths[kCarriedMemory + axis] = traits_of(kind.physics).is_carried ? kCarriedTrace : 0;
  }
  return widths;
}

std::optional<Slot> slot_of(Physics physics, int field) {
  if (is_fluid(physics))
    return field <= kZz ? std::optional(Slot{kFluid, std::min<int>(field, 3), kFluidFields})
                        : std::nullopt;
  if (field < kSolidFields) return Slot{kFrame, field, kSolidFields};
  if (!has_pores(physics)) return std::nullopt;
  return Slot{kFluid, field - kSolidFields, kFluidFields};
}

bool takes_verlet_steps(const Scheme& scheme, const ElementKind& kind, double step) {
  return (kind.is_bent || step <= scheme.longest_verlet_step) && kind.physics == Physics::kSolid &&
         kind.loss != Loss::kKosloff && !kind.has_sponge;
}

double relative_cost(const ElementKind& kind, int damped_axes) {
  const double share = trace_length(kind.physics) / (1.0 * kFrameTrace);
  return medium_cost(kind.physics).time * (kind.is_box ? 1 : (kind.is_bent ? 1.6 : 1.2)) +
         share * (0.25 * damped_axes + 0.2 * kind.mechanisms);
}

double bytes_per_element(const Scheme& scheme, const ElementKind& kind, bool is_uniform,
                         unsigned damped_axes) {
  const bool single = scheme.precision == Precision::kSingle;
  const int plane = kind.degrees.face_nodes(2);
  int face_nodes = 0;  // of one face across each axis
  for (int axis = 0; axis < 3; ++axis) {
    const int nodes = kind.degrees.face_nodes(axis);
    face_nodes += single ? padded<float>(nodes) : padded<double>(nodes);
  }
  const PartWidths widths = part_widths(kind, damped_axes);
  int at_node = std::accumulate(widths.begin(), widths.end(), 0);
  if (scheme.integrator != Integrator::kAder)
    at_node *= scheme.integrator == Integrator::kImex ? 6 : 2;
  if (!is_uniform) at_node += 3 + 2 * kind.mechanisms;
  if (kind.is_bent) at_node += kBentMetrics;
  const MediumCost& cost = medium_cost(kind.physics);
  at_node += is_uniform ? cost.uniform_values : cost.varying_values;
  const int values =
      at_node * kind.degrees.nodes() + 2 * trace_length(kind.physics) * face_nodes +
      (kind.is_box ? 0 : 6 * plane) +
      (has_springs(scheme, kind.physics, damped_axes) ? kind.degrees.spring_values() : 0) +
      (kind.is_box && is_uniform ? 0 : cost.face_values * face_nodes);
  constexpr int kBookkeeping = 1000;  // the forest, the contacts and their work lists
  return kBookkeeping + values * (single ? sizeof(float) : sizeof(double));
}

}  // namespace tremula
