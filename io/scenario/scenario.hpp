#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/readers/grid_file.hpp"
#include "io/readers/raster.hpp"
#include "io/readers/rupture_file.hpp"
#include "io/scenario/fault_spec.hpp"
#include "io/scenario/formula.hpp"
#include "io/scenario/output_spec.hpp"
#include "physics/exact/exact_solution.hpp"
#include "physics/model.hpp"
#include "planning/request.hpp"

namespace tremula {

// In these, `where` is the file, line and key, for faults that show only once the model is built.

struct SurfaceSpec {
  Formula formula;
  std::vector<std::filesystem::path> files;  ///< in place of the formula, unless empty
  std::string crs;
  bool is_depth = false;  ///< under the terrain, and not an elevation
  std::string where;
  SurfaceMeaning meaning{};
};

/// One variable of a grid, in place of a formula.
struct GriddedValue {
  std::filesystem::path file;
  GridRequest request;
  std::optional<DepthDatum> datum;
  std::string where;
};

/// Makes an anisotropic or a porous medium of an isotropic one, or without one.
struct Rheology {
  struct Place {
    Vec3 position{};
    double depth = 0;
    bool stands_for_all = false;       ///< in a uniform layer
    double duration = 0;               ///< of the run
    std::vector<double> from_grids{};  ///< the value of each of `grids`
  };
  Physics physics = Physics::kAnisotropic;
  bool is_uniform = true;
  bool takes_speeds = false;  ///< the layer's vp, vs and rho
  std::function<Medium(const Isotropic&, const Place&)> medium;
  std::vector<GriddedValue> grids;
};

/// Formulas, or a file. A vp or density that is missing follows from Brocher's relations.
struct MediumSpec {
  std::optional<Formula> vp;
  Formula vs;
  std::optional<Formula> rho;
  std::filesystem::path file;
  std::optional<DepthDatum> datum;
  std::optional<double> depth_unit;
  std::map<std::string, std::string> variables;
  double min_vs = 0;
  std::optional<Formula> qp;
  std::optional<Formula> qs;
  bool takes_q_from_file = false;
  std::optional<Formula> kosloff;
  std::vector<Formula> flow;  ///< three components, or none
  std::optional<Rheology> rheology;
  std::string where;
};

struct LayerSpec {
  SurfaceSpec top;
  MediumSpec medium;
  std::optional<Formula> presence{};  ///< the layer is absent where this is not positive
  std::optional<double> min_depth{};  ///< of a sea with a coast
};

/// Replaces the layers between the terrain and its floor, which need not lie on element faces.
struct BasinSpec {
  SurfaceSpec floor;
  MediumSpec medium;
};

struct Placement {
  double x = 0;
  double y = 0;
  /// In place of x and y. Vectors at such a point are given along true east and north.
  std::optional<GeographicPoint> geographic;
  std::optional<double> z;
  double depth = 0;  ///< under the surface, if there is no z
  std::string where;
  bool on_floor = false;   ///< the surface is then that of the ground under any water
  std::string name{};      ///< of a point from a file, for messages
  bool has_datum = false;  ///< depths_from applies; `depth` is then the file's, even with a z

  bool is_from_file() const { return !name.empty(); }
};

/// Of a point from a file, whose longitude and latitude may hold x and y.
Placement listed_placement(const GeographicPoint& point, Coordinates coordinates, std::string where,
                           std::string name);

struct SourceSpec {
  Placement placement;
  PointSource source;  ///< but for its position; a sheet's force is the wave's velocity
  double release = 1;  ///< the moment that its time function releases, over the tensor's
  bool has_assumed_datum = false;
};

struct RuptureSpec {
  std::shared_ptr<const std::vector<Subfault>> subfaults;
  DepthDatum datum = DepthDatum::kSurface;
  double corner = 0;  ///< of its low-pass filter
  std::string file;
  Coordinates coordinates = Coordinates::kDegrees;
};

struct ReceiverSpec {
  Placement placement;
  std::string name;
  std::array<std::string, 3> codes{};  ///< network, station and location, from a catalogue
  std::optional<double> listed_elevation{};
  bool may_be_skipped = false;  ///< if it lies outside the domain
  /// A listed station for which `on` does not say whether it lies on a floor, and its ground's
  /// elevation in the list.
  bool may_sink = false;
  std::optional<double> listed_ground{};
};

struct ExactSpec {
  enum class Type { kPlane, kRayleigh, kLove, kStoneley, kPointSource, kScholte, kFormula };
  Type type = Type::kPlane;
  Polarisation polarisation = Polarisation::kP;
  Vec3 direction{1, 0, 0};
  double wavelength = 0;
  std::string where;
  std::array<Formula, kFields> fields;  ///< as in a `State`, but with the pressure for its negative
  std::optional<std::array<Formula, kFields>> forces;  ///< as in `Model::forcing`
};

/// A scenario file as a value, checked as far as is possible without building the model.
struct Scenario {
  std::filesystem::path file;
  Box domain;
  std::optional<GeographicPoint> origin;
  std::array<Boundary, kFaces> boundaries;
  std::vector<LayerSpec> layers;
  std::optional<double> terrain_wavelength;
  std::vector<BasinSpec> basins;
  std::vector<SourceSpec> sources;
  std::vector<RuptureSpec> ruptures;
  std::vector<ReceiverSpec> receivers;
  std::vector<FaultSpec> faults;
  std::optional<ExactSpec> exact;
  double end_time = 0;
  std::optional<Formula> flow_factor;
  bool goes_back = false;  ///< from the end to the start, to show how exactly it gets there
  std::optional<double> reference_frequency;
  std::optional<double>
      checkpoint_interval;  ///< in seconds of wall time; set if there is the table
  Request request;
  bool estimates_misfit = true;
  int retries = 0;                    ///< on finer meshes, while the estimate is over the request
  std::optional<double> origin_time;  ///< the UTC of time 0
  OutputSpec output;
  std::vector<std::string> notes;

  std::string json;                           ///< the file's keys, with the overrides
  std::vector<std::filesystem::path> inputs;  ///< the other files that it names

  bool has_sources() const { return !sources.empty() || !ruptures.empty() || !faults.empty(); }
};

constexpr double kUsualCheckpointInterval = 1800;

/// The key of each face in [boundary], in the order of the faces.
constexpr std::array<std::string_view, kFaces> kFaceNames{"west",  "east",   "south",
                                                          "north", "bottom", "top"};

/// Each override is KEY=VALUE. Throws InputError.
Scenario read_scenario(const std::filesystem::path& file,
                       const std::vector<std::string>& overrides = {});

}  // namespace tremula
