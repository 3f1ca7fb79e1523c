#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "ader/wishes.hpp"
#include "io/formula.hpp"
#include "io/raster.hpp"
#include "physics/exact_solution.hpp"
#include "physics/model.hpp"

namespace tremula {

// In these, `where` is the file, line and key, for faults that show only once the model is built.

struct SurfaceSpec {
  Formula formula;
  std::filesystem::path raster;  ///< in place of the formula, unless empty
  std::string where;
};

struct LayerSpec {
  SurfaceSpec top;
  Formula vp;
  Formula vs;
  Formula rho;
  std::string where;
};

struct Placement {
  double x = 0;
  double y = 0;
  std::optional<double> z;
  double depth = 0;  ///< under the surface, if there is no z
  std::string where;
};

struct SourceSpec {
  Placement placement;
  PointSource source;  ///< but for its position
};

struct ReceiverSpec {
  Placement placement;
  std::string name;
};

struct ExactSpec {
  enum class Type { kPlane, kRayleigh, kLove, kStoneley, kPointSource };
  Type type = Type::kPlane;
  Polarisation polarisation = Polarisation::kP;
  Vec3 direction{1, 0, 0};
  double wavelength = 0;
  std::string where;
};

/// A scenario file as a value, checked as far as is possible without building the model.
struct Scenario {
  std::filesystem::path file;
  Box domain;
  std::optional<GeographicPoint> origin;
  std::array<Boundary, kFaces> boundaries;
  std::vector<LayerSpec> layers;
  std::optional<double> terrain_wavelength;
  std::vector<SourceSpec> sources;
  std::vector<ReceiverSpec> receivers;
  std::optional<ExactSpec> exact;
  double end_time = 0;
  Wishes wishes;
  std::optional<double> sample_interval;
  std::optional<double> snapshot_interval;

  std::string json;                           ///< the file's keys, with the overrides
  std::vector<std::filesystem::path> inputs;  ///< the other files that it names
};

/// The key of each face in [boundary], in the order of the faces.
constexpr std::array<std::string_view, kFaces> kFaceNames{"west",  "east",   "south",
                                                          "north", "bottom", "top"};

/// Each override is KEY=VALUE. Throws InputError.
Scenario read_scenario(const std::filesystem::path& file,
                       const std::vector<std::string>& overrides = {});

}  // namespace tremula
