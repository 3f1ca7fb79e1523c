#include "io/model/exact_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "physics/media/porous.hpp"
#include "support/input_error.hpp"
#include "support/limits.hpp"

namespace tremula {
namespace {

using Type = ExactSpec::Type;

/// The model's media from the top down. An interface within one medium only bends the mesh.
struct Stack {
  std::vector<Medium> media;
  std::vector<Surface> tops;
};

bool is_lossy(const Medium& medium) {
  return medium.inverse_qp > 0 || medium.kosloff > 0 || (medium.pores && medium.pores->drag > 0);
}

Stack stack_of(const Model& model) {
  Stack stack;
  for (int layer = 0; layer < std::ssize(model.layers); ++layer) {
    if (!model.layers[layer].uniform || model.layers[layer].is_absent)
      throw InputError("needs layers of constant vp, vs and rho");
    const Medium medium = model.medium(layer, {});
    if (layer > 0 && medium == stack.media.back()) continue;
    if (layer > 0 && !model.layers[layer].top.is_level())
      throw InputError("needs a level interface between its two media");
    stack.media.push_back(medium);
    stack.tops.push_back(model.layers[layer].top);
  }
  return stack;
}

ExactSolution sum_of_point_sources(const Medium& medium, const Model& model) {
  std::vector<ExactSolution> parts;
  for (const PointSource& source : model.sources)
    parts.push_back(whole_space_solution(medium, source));
  return [parts](const Vec3& position, double time) {
    State sum{};
    for (const ExactSolution& part : parts)
      std::ranges::transform(sum, part(position, time), sum.begin(), std::plus());
    return sum;
  };
}

TravellingWave wave_in(const Stack& stack, const ExactSpec& spec, double reference_frequency) {
  const Medium& upper = stack.media.front();
  const Medium& lower = stack.media.back();
  const double surface = stack.tops.front()(0, 0);
  const double interface = stack.tops.back()(0, 0);
  switch (spec.type) {
    case Type::kRayleigh:
      return rayleigh_wave(upper, surface, spec.direction, spec.wavelength);
    case Type::kLove:
      return love_wave(upper, lower, surface, interface, spec.direction, spec.wavelength);
    case Type::kStoneley:
    case Type::kScholte:
      return stoneley_wave(upper, lower, interface, spec.direction, spec.wavelength);
    default:
      return plane_wave(upper, spec.polarisation, spec.direction, spec.wavelength,
                        reference_frequency);
  }
}

ExactSolution state_from(const std::array<Formula, kFields>& fields) {
  return [fields](const Vec3& position, double time) {
    State state{};
    for (int f = 0; f < kFields; ++f) state[f] = fields[f](position, time);
    return state;
  };
}

void attach_formulas(const ExactSpec& spec, Model& model) {
  if (model.has_loss(Loss::kConstantQ))
    throw InputError("cannot start the mechanisms of qp and qs; kosloff is possible");
  double slowest = kHuge;
  for (int layer = 0; layer < std::ssize(model.layers); ++layer) {
    const double x = model.domain[0].at(0.5);
    const double y = model.domain[1].at(0.5);
    const Medium medium = model.medium(layer, {x, y, model.layers[layer].top(x, y)});
    slowest = std::min(slowest, medium.slowest());
  }
  model.exact_frequency = slowest / spec.wavelength;
  model.is_exact_by_formula = true;
  if (spec.forces) model.forcing = state_from(*spec.forces);
  model.exact = [stated = state_from(spec.fields), ground = model](const Vec3& position,
                                                                   double time) {
    State state = stated(position, time);
    state[kSuction] = -state[kSuction];
    if (!is_fluid(ground.layers[ground.layer_at(position)].physics)) return state;
    return State{state[kVx],      state[kVy],      state[kVz],
                 state[kSuction], state[kSuction], state[kSuction]};
  };
}

/// Otherwise the run would solve another problem, and its error would mean nothing.
void require_fitting_boundaries(const ExactSpec& spec, const Model& model) {
  Vec3 direction = spec.direction;
  if (spec.type != Type::kPlane) direction[2] = 0;
  for (int face = 0; face < kFaces; ++face) {
    const Boundary& boundary = model.boundaries[face];
    if (boundary.kind == Boundary::Kind::kExact) continue;
    const int axis = face / 2;
    if (spec.type == Type::kPointSource) {
      if (boundary.kind != Boundary::Kind::kPeriodic && boundary.normal == 0 &&
          boundary.tangential == 0)
        continue;
      throw InputError(fmt::format(
          "holds in a whole space, so boundary.{} must be \"pml\", \"absorbing\" or \"exact\"",
          kFaceNames[face]));
    }
    const bool has_surface = spec.type == Type::kRayleigh || spec.type == Type::kLove;
    if (face == kTopFace && has_surface && boundary.normal == 1 && boundary.tangential == 1)
      continue;
    const double periods =
        model.domain[axis].length() * direction[axis] / norm(direction) / spec.wavelength;
    const bool repeats =
        (axis < 2 || spec.type == Type::kPlane) && std::abs(periods - std::round(periods)) < 1e-9;
    if (boundary.kind == Boundary::Kind::kPeriodic && direction[axis] != 0 &&
        is_lossy(model.medium(0, {})))
      throw InputError(fmt::format("the wave decays on its way, so boundary.{} must be \"exact\"",
                                   kFaceNames[face]));
    if (boundary.kind == Boundary::Kind::kPeriodic && repeats) continue;
    throw InputError(
        fmt::format("the wave does not meet boundary.{}: make that \"exact\", or \"periodic\" with "
                    "a whole number of wavelengths (there are {:.12g})",
                    kFaceNames[face], std::abs(periods)));
  }
}

}  // namespace

void attach_exact_solution(const ExactSpec& spec, Model& model) {
  try {
    if (spec.type == Type::kFormula) return attach_formulas(spec, model);
    const Stack stack = stack_of(model);
    const std::size_t needed =
        spec.type == Type::kLove || spec.type == Type::kStoneley || spec.type == Type::kScholte ? 2
                                                                                                : 1;
    if (stack.media.size() != needed)
      throw InputError(fmt::format("needs {} different media, but the layers have {}", needed,
                                   stack.media.size()));
    if ((spec.type == Type::kRayleigh || spec.type == Type::kLove) && !stack.tops[0].is_level())
      throw InputError("needs a level surface");
    for (std::size_t i = 0; i < stack.media.size() && spec.type != Type::kPlane; ++i) {
      const Physics fitting =
          spec.type == Type::kScholte && i == 0 ? Physics::kFluid : Physics::kSolid;
      if (stack.media[i].physics != fitting || is_lossy(stack.media[i]))
        throw InputError(spec.type == Type::kScholte
                             ? "needs a fluid at rest on an isotropic solid, without losses"
                             : "needs isotropic solids without losses");
    }
    if (spec.type == Type::kPointSource) {
      model.exact = sum_of_point_sources(stack.media[0], model);
    } else {
      const TravellingWave wave = wave_in(stack, spec, model.reference_frequency);
      model.exact = wave.solution;
      model.exact_frequency = wave.speed / spec.wavelength;
    }
    require_fitting_boundaries(spec, model);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", spec.where, error.what()));
  }
}

}  // namespace tremula
