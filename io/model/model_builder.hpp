#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/model/raster_log.hpp"
#include "io/scenario/scenario.hpp"

namespace tremula {

/// A receiver as it was asked for, and as it was placed.
struct Site {
  ReceiverSpec requested;
  Vec3 position{};
  std::optional<GeographicPoint> geographic;  ///< of the position, if there is a projection
  double depth = 0;
  double north_angle = 0;  ///< from the y axis to the north of its seismograms
};

struct BuiltModel {
  Model model;
  std::optional<Projection> projection;
  Interval elevation_range;
  std::optional<double> terrain_wavelength;  ///< at which rasters were smoothed, if there are any
  std::vector<Site> sites;                   ///< one for each of the model's receivers
  std::vector<ReceiverSpec> skipped;
  double moment = 0;               ///< the sum of the scalar moments
  std::size_t source_points = 0;   ///< as given, before any sub-faults are merged
  std::vector<std::string> notes;  ///< whatever the user should know was done
};

/// What follows from the waves and the request, unless a checkpoint has fixed it.
struct ModelChoices {
  std::optional<double> terrain_wavelength;
  std::optional<Coast> coast;
  std::optional<double> accuracy;  ///< in place of the request
};

/// Reads the surfaces and media, places sources and receivers, and checks what that reveals. The
/// model's media throw InputError wherever they are impossible. Throws InputError.
/// With a log, rasters come through that.
BuiltModel build_model(const Scenario& scenario, const ModelChoices& fixed = {},
                       RasterLog* rasters = nullptr);

/// The same with terrain, coasts, basins and points as a checkpoint of format 1 has them.
BuiltModel build_model_of_format1(const Scenario& scenario);

}  // namespace tremula
