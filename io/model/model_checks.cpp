#include "io/model/model_checks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "physics/media/porous.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kFlowLattice = 23;
constexpr int kFlowLevels = 6;
/// Of the flow's largest speed, and of its largest gradient.
constexpr double kFlowTolerance = 0.02;

class FlowCheck {
 public:
  FlowCheck(const Model& model, int layer)
      : model_(model),
        layer_(layer),
        top_(model.layers[layer].top),
        bottom_(layer + 1 < std::ssize(model.layers) ? model.layers[layer + 1].top
                                                     : Surface(model.domain[2].low)),
        step_(1e-6 * std::max(model.domain[0].length(), model.domain[1].length())) {
    for_points([&](const Vec3& p) { fastest_ = std::max(fastest_, norm(flow(p))); });
  }

  void require_no_crossing() const {
    for_lattice(model_.domain, kFlowLattice, [&](double x, double y) {
      if (model_.filling(layer_, x, y) != layer_) return;
      require_along(top_, x, y, layer_ - 1, kTopFace);
      require_along(bottom_, x, y, layer_ + 1, kBottomFace);
    });
    for_points([&](const Vec3& p) {
      if (model_.filling(layer_, p[0], p[1]) != layer_)
        refuse_if(norm(flow(p)), p, "a place where its layer is absent");
      for (int face = 0; face < kBottomFace; ++face) {
        const Interval& extent = model_.domain[face / 2];
        if (is_wall(face) &&
            std::abs(p[face / 2] - (face % 2 == 0 ? extent.low : extent.high)) < step_)
          refuse_if(flow(p)[face / 2], p, fmt::format("boundary.{}", kFaceNames[face]));
      }
    });
  }

  bool diverges() const {
    double divergence = 0;
    double gradient = 0;
    for_points([&](const Vec3& p) {
      if (!model_.domain[0].contains(p[0] - 2 * step_) ||
          !model_.domain[0].contains(p[0] + 2 * step_) ||
          !model_.domain[1].contains(p[1] - 2 * step_) ||
          !model_.domain[1].contains(p[1] + 2 * step_))
        return;
      double sum = 0;
      for (int axis = 0; axis < 3; ++axis) {
        Vec3 moved = p;
        moved[axis] += step_;
        sum += flow(moved)[axis] - flow(p)[axis];
        gradient = std::max(gradient, distance(flow(moved), flow(p)));
      }
      divergence = std::max(divergence, std::abs(sum));
    });
    return divergence > kFlowTolerance * gradient;
  }

 private:
  Vec3 flow(const Vec3& p) const { return model_.medium(layer_, p).flow; }

  template <class Visitor>
  void for_points(const Visitor& visit) const {
    for_lattice(model_.domain, kFlowLattice, [&](double x, double y) {
      for (int i = 0; i < kFlowLevels; ++i)
        visit({x, y, std::lerp(bottom_(x, y), top_(x, y), (i + 0.5) / kFlowLevels)});
    });
  }

  bool is_wall(int face) const {
    return model_.boundaries[face].kind == Boundary::Kind::kReflecting &&
           model_.boundaries[face].normal != 0;
  }

  void require_along(const Surface& horizon, double x, double y, int beyond, int face) const {
    const Vec3 p{x, y, horizon(x, y)};
    const bool is_outer = beyond < 0 || beyond == std::ssize(model_.layers);
    if (is_outer ? !is_wall(face) : model_.medium(beyond, p) == model_.medium(layer_, p)) return;
    const Vec3 normal{horizon(x - step_, y) - horizon(x + step_, y),
                      horizon(x, y - step_) - horizon(x, y + step_), 2 * step_};
    refuse_if(dot(flow(p), normal) / norm(normal), p,
              is_outer ? fmt::format("boundary.{}", kFaceNames[face]) : model_.name_of(beyond));
  }

  void refuse_if(double speed, const Vec3& p, const std::string& what) const {
    if (std::abs(speed) <= kFlowTolerance * fastest_) return;
    throw InputError(
        fmt::format("{}.flow: goes through {} with {:.4g} m/s at ({:.6g}); it must run "
                    "along solids, walls and other fluids",
                    model_.name_of(layer_), what, std::abs(speed), fmt::join(p, ", ")));
  }

  const Model& model_;
  int layer_;
  Surface top_;
  Surface bottom_;
  double step_;
  double fastest_ = 0;
};

/// For an integrator other than ADER. `porous` are samples of the material, if it has pores.
void check_material(const Layer& material, const std::vector<Medium>& porous,
                    const std::string& name, Integrator integrator) {
  bool resists = false;
  for (const Medium& medium : porous) {
    const Pores& pores = *medium.pores;
    if (pores.drag > 0)
      throw InputError(
          fmt::format("scheme.integrator: the viscous drag in {} is stiff, and only "
                      "\"ader\" is stable with it",
                      name));
    resists = resists || (pores.resistance > 0 && std::isfinite(pores.resistance));
  }
  if (integrator == Integrator::kLeapfrog &&
      (material.loss != Loss::kNone || !traits_of(material.physics).is_reversible || resists))
    throw InputError(
        fmt::format("scheme.integrator: leapfrog is unstable with the losses or the flow of "
                    "{}, which tie velocities to their own rates; take \"runge_kutta\"",
                    name));
}

}  // namespace

void check_flows(const Model& model, std::vector<std::string>& notes) {
  for (int layer = 0; layer < std::ssize(model.layers); ++layer) {
    if (!traits_of(model.layers[layer].physics).is_carried) continue;
    const FlowCheck check(model, layer);
    check.require_no_crossing();
    if (check.diverges())
      notes.push_back(
          fmt::format("{}.flow: is not free of divergence, as the equations take it to be",
                      model.name_of(layer)));
  }
}

void check_flow_factor(const Model& model, Integrator integrator) {
  if (std::ranges::count(model.layers, Physics::kMovingFluid, &Layer::physics) == 0)
    throw InputError("time.flow_factor: no layer has a flow");
  if (integrator == Integrator::kImex)
    throw InputError("time.flow_factor: \"imex\" factorises its matrix once, for a steady flow");
  if (std::ranges::count(model.boundaries, Boundary::Kind::kExact, &Boundary::kind) > 0)
    throw InputError("time.flow_factor: \"exact\" boundaries take their data for a steady flow");
  constexpr int kSamples = 10'007;
  for (int i = 0; i <= kSamples; ++i) {
    const double time = model.end_time * i / kSamples - model.lead;
    if (const double factor = model.flow_factor(time); std::abs(factor) > 1)
      throw InputError(fmt::format(
          "time.flow_factor: is {:.4g} at t = {:.4g} s, but must be from -1 to 1; state each flow "
          "at its fastest",
          factor, time));
  }
}

void check_integrator(const Model& model, Integrator integrator) {
  if (integrator == Integrator::kAder) return;
  for (int layer = 0; layer < std::ssize(model.layers); ++layer) {
    const Layer& own = model.layers[layer];
    check_material(
        own, has_pores(own.physics) ? model.media_of(layer, kFlowLattice) : std::vector<Medium>(),
        model.name_of(layer), integrator);
  }
  for (const Basin& basin : model.basins) {
    std::vector<Medium> porous;
    for_lattice(model.domain, kFlowLattice, [&](double x, double y) {
      const double depth = basin.thickness(x, y) / 2;
      if (has_pores(basin.fill.physics) && depth > 0)
        porous.push_back(basin.fill.medium({x, y, model.ground(x, y) - depth}, depth));
    });
    check_material(basin.fill, porous, "a basin", integrator);
  }
  for (int face = 0; face < kFaces && integrator == Integrator::kLeapfrog; ++face) {
    const Boundary& boundary = model.boundaries[face];
    if (boundary.kind == Boundary::Kind::kPeriodic ||
        (boundary.kind == Boundary::Kind::kReflecting &&
         std::abs(boundary.normal * boundary.tangential) == 1))
      continue;
    throw InputError(
        fmt::format("scheme.integrator: leapfrog is unstable with a boundary that absorbs, as "
                    "boundary.{} does; "
                    "make it \"free\", \"clamped\" or \"periodic\", or take \"runge_kutta\"",
                    kFaceNames[face]));
  }
}

}  // namespace tremula
