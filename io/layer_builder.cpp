#include "io/layer_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "curvilinear/input_error.hpp"
#include "io/profile_file.hpp"
#include "physics/brocher.hpp"

namespace tremula {
namespace {

using MediumAt = std::function<Isotropic(const Vec3& position, double depth)>;

/// No echo from deeper than this many metres for each second returns in time.
constexpr double kEchoSpeed = 7000;
/// Beyond it Brocher's polynomial for vp turns back.
constexpr double kFastestForBrocher = 5500;

std::string fault_of(const Isotropic& m) {
  if (m.rho <= 0) return fmt::format("rho must be positive, not {:.6g}", m.rho);
  if (m.vs == 0) return "vs = 0 is a fluid, and this version has solids only";
  if (m.vs < 0) return fmt::format("vs must be positive, not {:.6g}", m.vs);
  if (m.vp <= 0 || 3 * m.vp * m.vp <= 4 * m.vs * m.vs) {
    return fmt::format(
        "vp = {:.6g} with vs = {:.6g} is impossible: a positive bulk modulus needs vp > 1.1547 vs",
        m.vp, m.vs);
  }
  return {};
}

Vec3 within(const Box& domain, Vec3 p) {
  for (int axis = 0; axis < 2; ++axis)
    p[axis] = std::clamp(p[axis], domain[axis].low, domain[axis].high);
  return p;
}

struct Missing {
  bool vp = false;
  bool rho = false;
};

/// The field with the floor on vs, with what is missing filled in, and with its checks.
Layer checked_layer(const Surface& top, const MediumAt& raw, bool uniform, Missing missing,
                    const MediumSpec& spec, const Box& domain) {
  const auto medium = [=, floor = spec.min_vs, where = spec.where](const Vec3& position,
                                                                   double depth) {
    const Vec3 p = within(domain, position);
    // A node on the surface may lie above it by the error of the mesh's polynomial.
    Isotropic m = raw(p, std::max(depth, 0.0));
    if (floor > 0 && m.vs >= 0 && m.vs < floor)
      m = {m.rho, std::max(m.vp, std::numbers::sqrt2 * floor), floor};
    if (missing.vp) m.vp = brocher_vp(m.vs);
    if (missing.rho) m.rho = brocher_density(m.vp);
    const std::string fault =
        missing.vp && m.vs > kFastestForBrocher
            ? fmt::format("vs = {:.6g} is too fast for Brocher's relation for vp", m.vs)
            : fault_of(m);
    if (fault.empty()) return m;
    throw InputError(fmt::format("{}: {}{}", where, fault,
                                 uniform ? "" : fmt::format(", at ({:.6g})", fmt::join(p, ", "))));
  };
  return uniform ? Layer::of(top, medium({}, 0)) : Layer{top, medium, false};
}

Layer stated_layer(const Surface& top, const MediumSpec& spec, const Box& domain) {
  const Formula vp = spec.vp.value_or(Formula());
  const Formula rho = spec.rho.value_or(Formula());
  const auto raw = [vp, rho, vs = spec.vs](const Vec3& p, double depth) {
    return Isotropic{rho(p, depth), vp(p, depth), vs(p, depth)};
  };
  return checked_layer(top, raw, vp.is_constant() && spec.vs.is_constant() && rho.is_constant(),
                       {!spec.vp, !spec.rho}, spec, domain);
}

Missing missing_from(const Isotropic& medium, const MediumSpec& spec, const LayerContext& context) {
  const Missing missing{medium.vp == 0, medium.rho == 0};
  if (missing.vp || missing.rho) {
    context.notes.push_back(
        fmt::format("{}: {} from Brocher's relations", spec.file.filename().string(),
                    missing.vp ? (missing.rho ? "vp and the density follow" : "vp follows")
                               : "the density follows"));
  }
  return missing;
}

/// Under level ground at z = 0 the two agree.
DepthDatum datum_of(const MediumSpec& spec, std::optional<DepthDatum> in_file,
                    const Surface& terrain) {
  if (spec.datum || in_file) return spec.datum ? *spec.datum : *in_file;
  if (terrain.is_level() && terrain(0, 0) == 0) return DepthDatum::kSurface;
  throw InputError(
      "does not say where its depths start; set depths_from = \"surface\" or \"sea_level\"");
}

Layer grid_layer(const Surface& top, const Surface& terrain, bool is_last, const MediumSpec& spec,
                 const LayerContext& context) {
  if (!context.projection)
    throw InputError(
        "is in degrees, so domain.origin must give the longitude and latitude of x = y = 0");
  const auto grid = std::make_shared<VelocityGrid>(spec.file);
  const bool from_surface = datum_of(spec, grid->datum(), terrain) == DepthDatum::kSurface;
  const Box& domain = context.domain;
  if (is_last && grid->deepest() < -domain[2].low) {
    throw InputError(
        fmt::format("ends at a depth of {:.6g} m, above the domain's bottom; add a layer under it",
                    grid->deepest()));
  }
  const auto raw = [grid, from_surface, projection = *context.projection](const Vec3& p,
                                                                          double depth) {
    return grid->at(projection.to_geographic(p[0], p[1]), from_surface ? depth : -p[2]);
  };
  Isotropic sample;
  for_lattice(domain, 1, [&](double x, double y) {
    sample = raw({x, y, top(x, y)}, terrain(x, y) - top(x, y));
  });
  return checked_layer(top, raw, false, missing_from(sample, spec, context), spec, domain);
}

void add_profile_layers(const Surface& top, const Surface& terrain, const Surface& floor,
                        const MediumSpec& spec, const LayerContext& context,
                        std::vector<Layer>& layers) {
  const std::vector<Profile> parts = read_profiles(spec.file, spec.depth_unit);
  const bool from_surface = datum_of(spec, std::nullopt, terrain) == DepthDatum::kSurface;
  const Missing missing = missing_from(parts[0].media[0], spec, context);
  const auto jump_above = [&](std::size_t part) {
    return difference(from_surface ? terrain : Surface(0), Surface(parts[part].depths[0]));
  };
  const auto lies_above = [&](const Surface& upper, const Surface& lower) {
    return elevation_range(difference(upper, lower), context.domain).low >= 0;
  };
  std::size_t part = 0;
  while (part + 1 < parts.size() && lies_above(jump_above(part + 1), top)) ++part;
  for (const std::size_t first = part; part < parts.size(); ++part) {
    if (part > first && lies_above(floor, jump_above(part))) break;
    const auto raw = [profile = parts[part], from_surface](const Vec3& p, double depth) {
      return profile.at(from_surface ? depth : -p[2]);
    };
    const std::vector<Isotropic>& media = parts[part].media;
    layers.push_back(checked_layer(part == first ? top : jump_above(part), raw,
                                   std::ranges::count(media, media[0]) == std::ssize(media),
                                   missing, spec, context.domain));
  }
}

}  // namespace

std::vector<Layer> build_layers(const std::vector<LayerSpec>& specs,
                                const std::vector<Surface>& tops, const LayerContext& context) {
  std::vector<Layer> layers;
  for (std::size_t i = 0; i < specs.size(); ++i) {
    const MediumSpec& spec = specs[i].medium;
    if (spec.file.empty()) {
      layers.push_back(stated_layer(tops[i], spec, context.domain));
      continue;
    }
    const bool is_last = i + 1 == specs.size();
    try {
      if (is_grid_file(spec.file)) {
        layers.push_back(grid_layer(tops[i], tops[0], is_last, spec, context));
      } else {
        const Surface floor =
            is_last ? Surface(context.domain[2].low - kEchoSpeed * context.end_time) : tops[i + 1];
        add_profile_layers(tops[i], tops[0], floor, spec, context, layers);
      }
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}.file: {}", spec.where, error.what()));
    }
  }
  return layers;
}

void add_basin(const MediumSpec& spec, const Surface& thickness, const LayerContext& context,
               std::vector<Layer>& layers) {
  const Box& domain = context.domain;
  const double thickest = elevation_range(thickness, domain).high;
  if (thickest <= 0) throw InputError(spec.where + ": has no thickness anywhere in the domain");
  const MediumAt fill = stated_layer(Surface(), spec, domain).medium;
  const auto is_inside = [thickness, domain](const Vec3& position, double depth) {
    const Vec3 p = within(domain, position);
    return std::max(depth, 0.0) < thickness(p[0], p[1]);
  };
  for (Layer& layer : layers) {
    if (elevation_range(difference(layers[0].top, layer.top), domain).low >= 1.1 * thickest) break;
    layer.uniform = false;
    layer.medium = [is_inside, fill, rock = layer.medium](const Vec3& p, double depth) {
      return is_inside(p, depth) ? fill(p, depth) : rock(p, depth);
    };
    layer.region = [is_inside, before = layer.region](const Vec3& p, double depth) {
      return is_inside(p, depth) ? 0 : 1 + (before ? before(p, depth) : 0);
    };
  }
}

}  // namespace tremula
