// Three-dimensional models in netCDF or HDF5, in the style of the IRIS Earth Model Collaboration.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include "io/readers/projection.hpp"
#include "io/readers/value_summary.hpp"
#include "physics/media/elastic.hpp"

namespace tremula {

enum class DepthDatum { kSurface, kSeaLevel };

bool is_grid_file(const std::filesystem::path& path);

/// Reads blocks of columns as they are first needed, so a rank holds little beyond its own part.
/// Every fault is an InputError.
class VelocityGrid {
 public:
  explicit VelocityGrid(std::filesystem::path path);
  ~VelocityGrid();
  VelocityGrid(const VelocityGrid&) = delete;
  VelocityGrid& operator=(const VelocityGrid&) = delete;

  /// If the file says.
  std::optional<DepthDatum> datum() const { return datum_; }
  double deepest() const;

  /// The counts of longitudes, latitudes and depths.
  std::array<std::size_t, 3> size() const;
  /// Of density, vp and vs, at (longitude, latitude, depth). It reads all, a block at a time.
  std::array<ValueSummary, 3> survey();

  /// Trilinear, and constant above and below the grid. A missing vp or density is 0.
  Isotropic at(const GeographicPoint& point, double depth);

 private:
  struct Axis {
    int dimension = 0;
    std::vector<double> values;
  };
  struct Variable {
    int id = -1;
    std::array<int, 3> axes{};  ///< of each of its dimensions
    double scale = 1;
    double offset = 0;
    std::vector<double> marks;  ///< of missing values
  };
  using Block = std::vector<Isotropic>;  ///< [depth][latitude][longitude]

  [[noreturn]] void fail(const std::string& cause) const;
  void check(int status) const;
  int find(std::initializer_list<std::string_view> names) const;
  std::string text_attribute(int variable, const char* name) const;
  std::optional<double> number_attribute(int variable, const char* name) const;
  Axis read_axis(int variable, const char* what) const;
  Variable open_variable(std::initializer_list<std::string_view> names, bool is_speed) const;
  void read_header();
  const Isotropic& node(const std::array<std::size_t, 3>& index);

  std::filesystem::path path_;
  int file_ = -1;
  std::array<Axis, 3> axes_;           ///< depth, latitude, longitude
  std::array<Variable, 3> variables_;  ///< density, vp, vs
  std::optional<DepthDatum> datum_;
  std::map<std::array<std::size_t, 2>, Block> blocks_;
};

}  // namespace tremula
