#include "io/model_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ader/plan.hpp"
#include "curvilinear/input_error.hpp"
#include "io/exact_builder.hpp"

namespace tremula {
namespace {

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

Layer build_layer(const LayerSpec& spec, const Surface& top, const Box& domain) {
  const bool uniform = spec.vp.is_constant() && spec.vs.is_constant() && spec.rho.is_constant();
  const auto medium = [spec, uniform, domain](Vec3 p, double depth) {
    for (int axis = 0; axis < 2; ++axis)
      p[axis] = std::clamp(p[axis], domain[axis].low, domain[axis].high);
    // A node on the surface may lie above it by the error of the mesh's polynomial.
    depth = std::max(depth, 0.0);
    const Isotropic m{spec.rho(p, depth), spec.vp(p, depth), spec.vs(p, depth)};
    const std::string fault = fault_of(m);
    if (fault.empty()) return m;
    throw InputError(fmt::format("{}: {}{}", spec.where, fault,
                                 uniform ? "" : fmt::format(", at ({:.6g})", fmt::join(p, ", "))));
  };
  return uniform ? Layer::of(top, medium({}, 0)) : Layer{top, medium, false};
}

/// The top of the model as the user knows it, before any smoothing.
struct GivenTerrain {
  Surface surface;
  double tolerance = 0;  ///< a point this close to it is meant to lie on it
};

class Builder {
 public:
  explicit Builder(const Scenario& scenario) : scenario_(scenario) {}

  BuiltModel build() {
    const bool has_raster = std::ranges::any_of(
        scenario_.layers, [](const LayerSpec& layer) { return !layer.top.raster.empty(); });
    if (has_raster) {
      built_.terrain_wavelength = scenario_.terrain_wavelength;
      if (!built_.terrain_wavelength) {
        // The waves set the terrain's detail, and a sketch of the model gives the waves.
        build_medium(extent() / 8);
        built_.terrain_wavelength = shortest_surface_wavelength(built_.model, scenario_.wishes);
      }
    }
    build_medium(built_.terrain_wavelength.value_or(0));
    Model& model = built_.model;
    require_periodic_surfaces();
    for (std::size_t i = 0; i < model.sources.size(); ++i)
      model.sources[i].position = place(scenario_.sources[i].placement);
    for (const ReceiverSpec& receiver : scenario_.receivers)
      model.receivers.push_back({receiver.name, place(receiver.placement)});
    if (scenario_.exact) attach_exact_solution(*scenario_.exact, model);
    return built_;
  }

 private:
  double extent() const {
    return std::max(scenario_.domain[0].length(), scenario_.domain[1].length());
  }

  void build_medium(double wavelength) {
    built_.notes.clear();
    Model& model = built_.model;
    model = {};
    model.domain = scenario_.domain;
    model.boundaries = scenario_.boundaries;
    model.end_time = scenario_.end_time;
    for (const LayerSpec& layer : scenario_.layers)
      model.layers.push_back(
          build_layer(layer, build_surface(layer.top, wavelength), model.domain));
    for (const SourceSpec& source : scenario_.sources) model.sources.push_back(source.source);
    built_.elevation_range = elevation_range(model.layers[0].top, model.domain);
    model.domain[2].high = built_.elevation_range.high;
  }

  Surface build_surface(const SurfaceSpec& spec, double wavelength) {
    const bool is_terrain = built_.model.layers.empty();
    if (spec.raster.empty()) {
      const Formula formula = spec.formula;
      Surface surface =
          formula.is_constant() ? Surface(formula({})) : Surface([formula](double x, double y) {
            return formula({x, y, 0});
          });
      if (is_terrain) given_ = {surface, (surface.is_level() ? 1e-9 : 1e-5) * extent()};
      return surface;
    }
    RasterSurface raster;
    try {
      raster = read_raster(spec.raster, scenario_.domain, scenario_.origin, wavelength);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}: {}", spec.where, spec.raster.string(), error.what()));
    }
    note_changes(spec, raster, wavelength);
    const double spacing = raster.raw.spacing[0];
    const auto shared = [](ElevationGrid& grid) {
      return Surface([held = std::make_shared<const ElevationGrid>(std::move(grid))](
                         double x, double y) { return (*held)(x, y); });
    };
    if (is_terrain) given_ = {shared(raster.raw), 0};
    if (is_terrain)
      given_.tolerance =
          std::max(1e-5 * extent(), 0.25 * spacing * rms_slope(given_.surface, scenario_.domain));
    return shared(raster.smooth);
  }

  void note_changes(const SurfaceSpec& spec, const RasterSurface& raster, double wavelength) {
    const std::string name = spec.raster.filename().string();
    if (raster.filled_voids > 0) {
      built_.notes.push_back(
          fmt::format("{}: {} no-data pixels under the domain were filled from their neighbours",
                      name, raster.filled_voids));
    }
    double squares = 0;
    for (std::size_t i = 0; i < raster.raw.values.size(); ++i)
      squares += std::pow(raster.raw.values[i] - raster.smooth.values[i], 2);
    const double change = std::sqrt(squares / static_cast<double>(raster.raw.values.size()));
    if (change > 1e-5 * wavelength) {
      built_.notes.push_back(
          fmt::format("{}: wavelengths under {:.4g} m were smoothed away, which moves the surface "
                      "by {:.3g} m rms (topography.min_wavelength)",
                      name, wavelength, change));
    }
  }

  void require_periodic_surfaces() const {
    const Model& model = built_.model;
    for (int axis = 0; axis < 2; ++axis) {
      for (std::size_t layer = 0; layer < model.layers.size() && model.is_periodic(axis); ++layer) {
        const Surface& top = model.layers[layer].top;
        const Interval& ends = model.domain[axis];
        for_lattice(model.domain, 17, [&](double x, double y) {
          const double step = axis == 0 ? top(ends.low, y) - top(ends.high, y)
                                        : top(x, ends.low) - top(x, ends.high);
          if (std::abs(step) <= 1e-6 * extent()) return;
          throw InputError(
              fmt::format("{}: differs by {:.6g} m between the periodic {} and {} sides",
                          scenario_.layers[layer].top.where, std::abs(step), kFaceNames[2 * axis],
                          kFaceNames[2 * axis + 1]));
        });
      }
    }
  }

  Vec3 place(const Placement& placement) {
    const Model& model = built_.model;
    const auto refuse = [&](const std::string& cause) {
      return InputError(fmt::format("{}: {}", placement.where, cause));
    };
    Vec3 p{placement.x, placement.y, 0};
    for (int axis = 0; axis < 2; ++axis) {
      if (!model.domain[axis].contains(p[axis])) {
        throw refuse(fmt::format("{} = {} is outside the domain, [{}, {}]", "xy"[axis], p[axis],
                                 model.domain[axis].low, model.domain[axis].high));
      }
    }
    const double surface = model.layers[0].top(p[0], p[1]);
    const double given = given_.surface(p[0], p[1]);
    p[2] = placement.z.value_or(surface - placement.depth);
    if (p[2] < model.domain[2].low)
      throw refuse(fmt::format("z = {:.8g} is outside the domain, whose bottom is at {}", p[2],
                               model.domain[2].low));
    if (p[2] > std::max(surface, given) + given_.tolerance) {
      throw refuse(fmt::format(
          "z = {:.8g} is in the air, {:.6g} m above the surface; give two coordinates to lie on it",
          p[2], p[2] - surface));
    }
    if (placement.z && (p[2] > surface || std::abs(p[2] - given) <= given_.tolerance)) {
      if (std::abs(p[2] - surface) > 1e-6 * extent()) {
        built_.notes.push_back(
            fmt::format("{}: moved from z = {:.8g} onto the model's surface at {:.8g}",
                        placement.where, p[2], surface));
      }
      p[2] = surface;
    }
    return p;
  }

  const Scenario& scenario_;
  BuiltModel built_;
  GivenTerrain given_;
};

}  // namespace

BuiltModel build_model(const Scenario& scenario) { return Builder(scenario).build(); }

}  // namespace tremula
