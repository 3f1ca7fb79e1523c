#include "io/model/model_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "format1/format1.hpp"
#include "io/model/basin_builder.hpp"
#include "io/model/coast.hpp"
#include "io/model/exact_builder.hpp"
#include "io/model/fault_builder.hpp"
#include "io/model/layer_builder.hpp"
#include "io/model/model_checks.hpp"
#include "io/model/receiver_builder.hpp"
#include "io/model/source_builder.hpp"
#include "io/readers/raster.hpp"
#include "planning/planner.hpp"
#include "support/fitted.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// Stations would miss the faults of a sketch.
std::vector<FaultSpec> sketched(std::vector<FaultSpec> faults) {
  for (FaultSpec& fault : faults) fault.stations.clear();
  return faults;
}

class Builder {
 public:
  Builder(const Scenario& scenario, const ModelChoices& fixed, bool is_format1, RasterLog* rasters)
      : scenario_(scenario), fixed_(fixed), is_format1_(is_format1), rasters_(rasters) {}

  BuiltModel build() {
    if (scenario_.origin) built_.projection.emplace(*scenario_.origin);
    if (std::ranges::any_of(scenario_.layers,
                            [](const LayerSpec& layer) { return !layer.top.files.empty(); })) {
      built_.terrain_wavelength =
          fixed_.terrain_wavelength ? fixed_.terrain_wavelength : scenario_.terrain_wavelength;
      if (!built_.terrain_wavelength) {
        // The waves set the terrain's detail, and a sketch of the model gives the waves.
        build_medium(extent() / 8);
        built_.model.sources = sketch_sources(scenario_);
        add_faults(sketched(scenario_.faults), built_.model);
        built_.terrain_wavelength =
            is_format1_ ? format1::terrain_wavelength(built_.model, scenario_.request)
                        : shortest_surface_wavelength(built_.model, scenario_.request);
      }
    }
    build_medium(built_.terrain_wavelength.value_or(0));
    require_periodic_surfaces();
    check_flows(built_.model, built_.notes);
    check_integrator(built_.model, scenario_.request.integrator);
    const Placer placer(built_.model, given_, built_.projection, built_.notes);
    place_sources(placer);
    add_faults(scenario_.faults, built_.model);
    place_receivers(scenario_, placer, built_);
    if (scenario_.flow_factor) {
      built_.model.flow_factor = [factor = *scenario_.flow_factor](double time) {
        return factor({}, time);
      };
      check_flow_factor(built_.model, scenario_.request.integrator);
    }
    if (scenario_.exact) attach_exact_solution(*scenario_.exact, built_.model);
    return std::move(built_);
  }

 private:
  double extent() const {
    return std::max(scenario_.domain[0].length(), scenario_.domain[1].length());
  }

  void build_medium(double wavelength) {
    built_.notes = scenario_.notes;
    Model& model = built_.model;
    model = {};
    model.domain = scenario_.domain;
    model.boundaries = scenario_.boundaries;
    model.end_time = scenario_.end_time;
    tops_.clear();
    for (const LayerSpec& layer : scenario_.layers) {
      const Surface surface = build_surface(layer.top, wavelength, false);
      tops_.push_back(layer.top.is_depth ? difference(tops_[0], surface) : surface);
    }
    const LayerContext context{
        model.domain, model.end_time,          built_.projection,
        built_.notes, scenario_.has_sources(), !scenario_.request.sizes.everywhere};
    model.layers = build_layers(scenario_.layers, tops_, context);
    if (is_format1_) {
      build_coast_and_basins_of_format1(context);
    } else {
      build_coast();
      build_basins(context);
    }
    if (model.has_loss(Loss::kConstantQ) && !scenario_.reference_frequency)
      throw InputError(
          "attenuation.reference_frequency: is missing; with qp and qs the speeds depend on "
          "frequency, and hold at that one");
    model.reference_frequency = scenario_.reference_frequency.value_or(1);
    built_.elevation_range = elevation_range(tops_[0], model.domain);
    model.domain[2].high = built_.elevation_range.high;
  }

  /// Frozen, like all of format1/.
  void build_coast_and_basins_of_format1(const LayerContext& context) {
    Model& model = built_.model;
    if (format1::lay_coast(
            scenario_.layers[0].min_depth, [&] { return sketch_sources(scenario_); },
            scenario_.request, model)) {
      tops_[0] = model.layers[0].top;
      given_ = {tops_[0], 1e-5 * extent()};
    }
    for (const BasinSpec& basin : scenario_.basins) {
      const Surface floor = build_surface(basin.floor, 0, basin.floor.is_depth);
      LayerSpec filling;
      filling.medium = basin.medium;
      format1::lay_basin(build_layers({filling}, {Surface()}, context)[0],
                         basin.floor.is_depth ? floor : difference(given_.surface, floor), model);
    }
  }

  Coast coast_for_waves() const {
    Model sketch = built_.model;
    sketch.sources = sketch_sources(scenario_);
    add_faults(sketched(scenario_.faults), sketch);
    const double level = tops_[0](0, 0);
    const double sound = sketch.medium(0, {sketch.domain[0].low, sketch.domain[1].low, level}).vp;
    const double wavelength =
        2 * std::numbers::pi * sound / band_of(sketch, scenario_.request).upper_omega(0.01);
    const double looseness = scenario_.request.accuracy / 0.01;
    return {level,
            scenario_.layers[0].min_depth.value_or(fitted::kCoastDepth * std::cbrt(looseness) *
                                                   wavelength),
            fitted::kCoastContrast / std::sqrt(looseness)};
  }

  void build_coast() {
    Model& model = built_.model;
    const std::optional<double> stated = scenario_.layers[0].min_depth;
    const bool is_sea = model.layers.size() > 1 && is_fluid(model.layers[0].physics) &&
                        tops_[0].is_level() && !is_fluid(model.layers[1].physics) &&
                        !model.has_pml(kTopFace);
    if (stated && !is_sea)
      throw InputError(scenario_.layers[0].medium.where +
                       ".min_depth: belongs to water with a level surface, on a solid");
    if (!is_sea) return;
    const Interval depths =
        elevation_range(difference(tops_[0], model.layers[1].top), model.domain);
    if (depths.high <= 0 || depths.low > stated.value_or(0)) return;
    const Coast coast = fixed_.coast ? *fixed_.coast : coast_for_waves();
    add_coast(coast.least_depth, coast.most_contrast, model);
    tops_[0] = Surface([level = tops_[0](0, 0), floor = model.layers[1].top](double x, double y) {
      return std::max(level, floor(x, y));
    });
    given_ = {tops_[0], 1e-5 * extent()};
  }

  void build_basins(const LayerContext& context) {
    Model& model = built_.model;
    if (const int count = pinch_out_layers(model); count > 0) {
      built_.notes.push_back(
          fmt::format("layers pinch out: where two tops cross, the upper layer holds. {} of them "
                      "are meshed as basins",
                      count));
    }
    const Surface& ground =
        model.ground_layer() == 0 ? given_.surface : model.layers[model.ground_layer()].top;
    for (const BasinSpec& basin : scenario_.basins) {
      const Surface floor = build_surface(basin.floor, 0, basin.floor.is_depth);
      const Surface thickness = basin.floor.is_depth ? floor : difference(ground, floor);
      add_basin(basin_fill(basin, thickness, ground, context), thickness, basin.medium.where,
                model);
    }
  }

  Surface build_surface(const SurfaceSpec& spec, double wavelength, bool is_thickness) {
    const bool is_terrain = tops_.empty();
    if (spec.files.empty()) {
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
      const RasterRequest request{spec.files, spec.crs,     scenario_.domain, built_.projection,
                                  wavelength, is_thickness, spec.is_depth,    spec.meaning};
      raster = rasters_ != nullptr ? rasters_->next(request) : read_raster(request);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}: {}", spec.where, spec.files[0].string(), error.what()));
    }
    note_changes(spec, raster, wavelength);
    const double spacing = raster.raw.spacing[0];
    const auto shared = [is_thickness](ElevationGrid& grid) {
      return Surface(
          [is_thickness, held = std::make_shared<const ElevationGrid>(std::move(grid))](
              double x, double y) { return is_thickness ? held->bilinear(x, y) : (*held)(x, y); });
    };
    if (is_terrain) {
      given_.surface = shared(raster.raw);
      given_.tolerance =
          std::max(1e-5 * extent(), 0.25 * spacing * rms_slope(given_.surface, scenario_.domain));
    }
    return shared(raster.smooth);
  }

  void note_changes(const SurfaceSpec& spec, const RasterSurface& raster, double wavelength) {
    const std::string name = spec.files[0].filename().string();
    for (const std::string& note : raster.notes)
      built_.notes.push_back(fmt::format("{}: {}", name, note));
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
      for (std::size_t layer = 0; layer < tops_.size() && model.is_periodic(axis); ++layer) {
        const Surface& top = tops_[layer];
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

  void place_sources(const Placer& placer) {
    Model& model = built_.model;
    BuiltSources sources = build_sources(scenario_, model, placer);
    model.sources = std::move(sources.sources);
    built_.moment = sources.moment;
    built_.source_points = sources.points;
    std::ranges::move(sources.notes, std::back_inserter(built_.notes));
    model.lead = lead_time(model.sources);
    if (model.lead == 0) return;
    model.end_time += model.lead;
    for (PointSource& source : model.sources) delay(source.time_function, model.lead);
    built_.notes.push_back(fmt::format(
        "the run starts at t = {:.3g} s, since a source does; results start at 0", -model.lead));
  }

  const Scenario& scenario_;
  ModelChoices fixed_;
  bool is_format1_;
  RasterLog* rasters_;
  BuiltModel built_;
  GivenTerrain given_;
  std::vector<Surface> tops_;  ///< of the scenario's layers
};

}  // namespace

BuiltModel build_model(const Scenario& scenario, const ModelChoices& fixed, RasterLog* rasters) {
  Scenario planned = scenario;
  planned.request.accuracy = fixed.accuracy.value_or(scenario.request.accuracy);
  return Builder(planned, fixed, false, rasters).build();
}

BuiltModel build_model_of_format1(const Scenario& scenario) {
  // The run goes on with its points where that release put them.
  Scenario as_begun = scenario;
  for (ReceiverSpec& receiver : as_begun.receivers) receiver.may_sink = false;
  for (SourceSpec& source : as_begun.sources) {
    if (source.has_assumed_datum) source.placement.z.reset();
  }
  return Builder(as_begun, {}, true, nullptr).build();
}

}  // namespace tremula
