// The nodes of a three-dimensional velocity model, whatever its format.
#pragma once

#include <filesystem>
#include <map>
#include <memory>

#include "io/readers/media_names.hpp"
#include "io/readers/vertical.hpp"

namespace tremula {

/// A variable that is no speed. It is read alone, into the field of vs.
struct PlainVariable {
  std::string name;
  Dimension dimension = Dimension::kRatio;
  std::optional<double> factor;  ///< to SI, in place of the file's unit
};

/// What a scenario says of a grid.
struct GridRequest {
  std::map<std::string, std::string> variables;  ///< the file's names for ours, such as "vs"
  std::optional<double> depth_unit;      ///< in metres, where the file has none that is known
  std::optional<PlainVariable> plain{};  ///< only netCDF and HDF5 have any
};

struct GridLayout {
  /// Depth in metres, north and east. Each rises or falls throughout.
  std::array<std::vector<double>, 3> axes;
  bool is_geographic = true;  ///< or else in metres
  /// Its metres are those of a map of its own, which is reached through degrees.
  bool has_own_map = false;
  std::array<std::string, kMediumFields> names;  ///< of its fields; empty for those that it lacks
  std::optional<DepthDatum> datum;
  std::vector<std::string> notes;

  bool takes_degrees() const { return is_geographic || has_own_map; }
};

/// Every fault is an InputError that names the file.
class GridStore {
 public:
  using Index = std::array<std::size_t, 3>;
  /// [depth][north][east]. NaN is a mark for no data, and infinity a value outside the valid range.
  using Block = std::vector<FieldValues>;

  virtual ~GridStore() = default;
  virtual Block read_block(const Index& first, const Index& size) const = 0;
  /// Whether a block must span all depths.
  virtual bool reads_whole_columns() const { return true; }
  /// From depth, latitude and longitude, or y and x, to the layout's axes.
  virtual Vec3 on_axes(const Vec3& place) const { return place; }

  GridLayout layout;
};

/// Null if the file is a one-dimensional table.
std::unique_ptr<GridStore> open_grid(const std::filesystem::path& path, const GridRequest& request);

// The formats. Those but netCDF return null for a file that is not theirs.

std::unique_ptr<GridStore> open_netcdf_grid(const std::filesystem::path& path,
                                            const GridRequest& request);
std::unique_ptr<GridStore> open_geomodel_grid(const std::filesystem::path& path,
                                              const GridRequest& request);
/// SW4's pfile, or SPECFEM3D's tomography file.
std::unique_ptr<GridStore> open_text_grid(const std::filesystem::path& path);

/// Where x lies among rising values: the index under it, and its share of the way to the next. It
/// is held at the ends.
std::pair<std::size_t, double> bracket_among(const std::vector<double>& rising, double x);
/// Moves each depth that repeats the one before it down by a hair, so that a jump has two levels.
void part_repeated(std::vector<double>& depths);

}  // namespace tremula
