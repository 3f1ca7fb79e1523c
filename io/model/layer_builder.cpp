#include "io/model/layer_builder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>
#include <utility>

#include "io/model/layer_parts.hpp"
#include "physics/media/brocher.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kLowestQ = 3;

std::string fault_of(const Medium& m) {
  if (m.rho <= 0) return fmt::format("rho must be positive, not {:.6g}", m.rho);
  for (const double inverse_q : {m.inverse_qp, m.inverse_qs}) {
    if (!(inverse_q >= 0 && inverse_q <= 1 / kLowestQ))
      return fmt::format("qp and qs must be at least {}, not {:.6g}", kLowestQ, 1 / inverse_q);
  }
  if (m.kosloff < 0) return fmt::format("kosloff must not be negative, but is {:.6g}", m.kosloff);
  if (m.anisotropy || m.pores) return {};
  if (m.vp > 0 && norm(m.flow) >= m.vp)
    return fmt::format("a flow of {:.6g} m/s is supersonic, with vp = {:.6g}", norm(m.flow), m.vp);
  if (m.vs == 0 && !is_fluid(m.physics))
    return "vs is 0 in a part of a solid; give the fluid a layer of its own, or set min_vs";
  if (m.vs < 0) return fmt::format("vs must be positive, not {:.6g}", m.vs);
  if (m.vp <= 0 || 3 * m.vp * m.vp <= 4 * m.vs * m.vs) {
    return fmt::format(
        "vp = {:.6g} with vs = {:.6g} is impossible: a positive bulk modulus needs vp > 1.1547 "
        "vs{}",
        m.vp, m.vs, speed_hint(m));
  }
  return {};
}

Vec3 within(const Box& domain, Vec3 p) {
  for (int axis = 0; axis < 2; ++axis)
    p[axis] = std::clamp(p[axis], domain[axis].low, domain[axis].high);
  return p;
}

}  // namespace

Layer checked_layer(const Surface& top, const MediumAt& raw, Nature nature, const MediumSpec& spec,
                    const LayerContext& context) {
  if (nature.physics == Physics::kFluid && spec.min_vs > 0) nature.physics = Physics::kSolid;
  if (!spec.flow.empty()) {
    if (nature.physics != Physics::kFluid)
      throw InputError(spec.where + ".flow: cannot go through a solid; a fluid has vs = 0");
    nature.physics = Physics::kMovingFluid;
  }
  const bool fluid = is_fluid(nature.physics);
  if (fluid && (nature.missing.vp || nature.missing.rho))
    throw InputError(spec.where +
                     ": Brocher's relations are for rock; give the fluid's vp and rho");
  if (spec.qp && !spec.qs && !fluid)
    throw InputError(spec.where + ".qs: is missing; it goes with qp");
  const bool keeps_q = nature.has_q;
  for (const std::optional<Formula>& formula : {spec.qp, spec.qs, spec.kosloff})
    nature.uniform = nature.uniform && (!formula || formula->is_constant());
  nature.uniform = nature.uniform && std::ranges::all_of(spec.flow, &Formula::is_constant);
  // Water in a table stays as it is.
  const std::optional<Rheology> rheology =
      fluid && !spec.file.empty() ? std::nullopt : spec.rheology;
  if (rheology) {
    nature.physics = rheology->physics;
    nature.uniform = nature.uniform && rheology->is_uniform;
  }

  const auto medium = [=, domain = context.domain, duration = context.end_time](
                          const Vec3& position, double stated_depth) {
    const Vec3 p = within(domain, position);
    // A node on the surface may lie above it by the error of the mesh's polynomial.
    const double depth = std::max(stated_depth, 0.0);
    Medium m = raw(p, depth);
    m.physics = nature.physics;
    if (spec.min_vs > 0 && m.vs >= 0 && m.vs < spec.min_vs) {
      m.vp = std::max(m.vp, std::numbers::sqrt2 * spec.min_vs);
      m.vs = spec.min_vs;
    }
    if (nature.missing.vp) m.vp = brocher_vp(m.vs);
    if (nature.missing.rho) m.rho = brocher_density(m.vp);
    if (keeps_q && nature.missing.qp)
      m.inverse_qp = std::lerp(m.inverse_qp, m.inverse_qs, 4 * m.vs * m.vs / (3 * m.vp * m.vp));
    if (rheology) {
      const Medium plain =
          std::exchange(m, rheology->medium(m, {p, depth, nature.uniform, duration}));
      std::tie(m.inverse_qp, m.inverse_qs) = std::tie(plain.inverse_qp, plain.inverse_qs);
    }
    if (!keeps_q) m.inverse_qp = spec.qp ? 1 / (*spec.qp)(p, depth) : 0;
    if (!keeps_q || fluid) m.inverse_qs = spec.qs && !fluid ? 1 / (*spec.qs)(p, depth) : 0;
    if (spec.kosloff) m.kosloff = (*spec.kosloff)(p, depth);
    for (std::size_t c = 0; c < spec.flow.size(); ++c) m.flow[c] = spec.flow[c](p, depth);
    const std::string flaw =
        nature.missing.vp && m.vs > kFastestForBrocher
            ? fmt::format("vs = {:.6g} is too fast for Brocher's relation for vp{}", m.vs,
                          speed_hint({0, kFastestForBrocher, m.vs}))
            : fault_of(m);
    if (flaw.empty()) return m;
    throw InputError(
        fmt::format("{}: {}{}", spec.where, flaw,
                    nature.uniform ? "" : fmt::format(", at ({:.6g})", fmt::join(p, ", "))));
  };
  Layer layer =
      nature.uniform ? Layer::of(top, medium({}, 0)) : Layer{top, medium, false, nature.physics};
  layer.loss =
      spec.kosloff ? Loss::kKosloff : (spec.qp || keeps_q ? Loss::kConstantQ : Loss::kNone);
  return layer;
}

namespace {

Layer stated_layer(const Surface& top, const MediumSpec& spec, const LayerContext& context) {
  const Formula vp = spec.vp.value_or(Formula());
  const Formula rho = spec.rho.value_or(Formula());
  if (spec.rheology && !spec.rheology->takes_speeds)
    return checked_layer(
        top, [](const Vec3&, double) { return Medium(); }, {}, spec, context);
  const auto raw = [vp, rho, vs = spec.vs](const Vec3& p, double depth) {
    return Medium{{rho(p, depth), vp(p, depth), vs(p, depth)}};
  };
  return checked_layer(
      top, raw,
      {vp.is_constant() && spec.vs.is_constant() && rho.is_constant(),
       spec.vs.is_constant() && spec.vs({}) == 0 ? Physics::kFluid : Physics::kSolid,
       {!spec.vp, !spec.rho}},
      spec, context);
}

void confine(const LayerSpec& spec, bool is_last, Layer& layer) {
  if (!spec.presence) return;
  if (is_last || !spec.medium.file.empty())
    throw InputError(spec.medium.where +
                     ".where: needs a layer under it to take its place, and goes with no file");
  layer.is_absent = [presence = *spec.presence](double x, double y) {
    return presence({x, y, 0}) <= 0;
  };
}

}  // namespace

std::vector<Layer> build_layers(const std::vector<LayerSpec>& specs,
                                const std::vector<Surface>& tops, const LayerContext& context) {
  std::vector<Layer> layers;
  for (std::size_t i = 0; i < specs.size(); ++i) {
    const bool is_last = i + 1 == specs.size();
    const LayerRoom room{tops[0], tops[i], is_last ? std::nullopt : std::optional(tops[i + 1])};
    const MediumSpec spec = with_grids_open(specs[i].medium, room, context, layers);
    const std::size_t first = layers.size();
    if (spec.file.empty()) {
      layers.push_back(stated_layer(tops[i], spec, context));
    } else {
      add_file_layers(spec, room, context, layers);
    }
    confine(specs[i], is_last, layers[first]);
    layers[first].name = fmt::format("layer[{}]", i);
    if (i > 0)
      check_length(specs[i].top, specs[i].top.is_depth ? difference(tops[0], tops[i]) : tops[i],
                   context);
    const double x = context.domain[0].at(0.5);
    const double y = context.domain[1].at(0.5);
    // The first solid of a table stands for all its parts, which share their units.
    const Layer& layer =
        layers[first + 1 < layers.size() && is_fluid(layers[first].physics) ? first + 1 : first];
    const double z = (layer.top(x, y) +
                      std::max(is_last ? -HUGE_VAL : tops[i + 1](x, y), context.domain[2].low)) /
                     2;
    check_units(layer, {x, y, z}, tops[0](x, y) - z, spec, context);
  }
  return layers;
}

Layer basin_fill(const BasinSpec& basin, const Surface& thickness, const Surface& ground,
                 const LayerContext& context) {
  const Box& domain = context.domain;
  const LayerRoom room{ground, ground, difference(ground, thickness)};
  Layer fill = stated_layer(Surface(), with_grids_open(basin.medium, room, context, {}), context);
  const double depth = elevation_range(thickness, domain).high / 2;
  if (depth <= 0 || is_fluid(fill.physics)) return fill;
  if (basin.floor.is_depth) check_length(basin.floor, thickness, context);
  const double x = domain[0].at(0.5);
  const double y = domain[1].at(0.5);
  check_units(fill, {x, y, ground(x, y) - depth}, depth, basin.medium, context);
  return fill;
}

}  // namespace tremula
