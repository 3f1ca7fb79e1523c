// Which of a netCDF file's variables are a velocity model's axes and fields, and in what units.
#pragma once

#include <map>
#include <optional>

#include "io/readers/media_names.hpp"
#include "io/readers/netcdf_file.hpp"
#include "io/readers/vertical.hpp"

namespace tremula {

/// What a scenario says of a grid.
struct GridRequest {
  std::map<std::string, std::string> variables;  ///< the file's names for ours, such as "vs"
  std::optional<double> depth_unit;  ///< in metres, where the file has none that is known
};

struct StoredField {
  const NetcdfFile::Variable* variable = nullptr;  ///< null if the file lacks it
  std::vector<int> axes;                           ///< of each dimension; -1 for one of length 1
  double scale = 1;                                ///< from stored values to SI
  double offset = 0;
  NoData no_data;
};

struct GridLayout {
  /// Depth in metres, north and east. Each rises or falls throughout.
  std::array<std::vector<double>, 3> axes;
  bool is_geographic = true;  ///< or else in the scenario's metres
  std::array<StoredField, kMediumFields> fields;
  std::optional<DepthDatum> datum;
  std::vector<std::string> notes;
};

/// It points into `file`. Throws InputError.
GridLayout read_grid_layout(const NetcdfFile& file, const GridRequest& request);

}  // namespace tremula
