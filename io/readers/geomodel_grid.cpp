// The USGS's GeoModelGrids: stacked blocks, stretched under a surface, on a turned map.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>
#include <set>

#include "io/hdf5/hdf5_handles.hpp"
#include "io/readers/grid_store.hpp"
#include "io/readers/projection.hpp"
#include "io/text/columns.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr hssize_t kLongestModelAxis = 100'000;

/// Of an attribute; none if it is missing.
template <class Value>
std::vector<Value> attribute_values(hid_t parent, const std::string& name) {
  if (H5Aexists(parent, name.c_str()) <= 0) return {};
  const Id attribute(H5Aopen(parent, name.c_str(), H5P_DEFAULT));
  const Id space(H5Aget_space(attribute));
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  if (count > kLongestModelAxis) throw InputError("its attribute " + name + " is too long");
  std::vector<Value> values(count);
  if constexpr (std::is_same_v<Value, double>) {
    checked(H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()));
  } else if (const Id type(H5Aget_type(attribute)); H5Tis_variable_str(type) > 0) {
    std::vector<char*> texts(count);
    checked(H5Aread(attribute, type, texts.data()));
    for (hssize_t i = 0; i < count; ++i) {
      if (texts[i] != nullptr) values[i] = texts[i];
      H5free_memory(texts[i]);
    }
  } else {
    const std::size_t size = H5Tget_size(type);
    std::string bytes(size * count, 0);
    checked(H5Aread(attribute, type, bytes.data()));
    for (hssize_t i = 0; i < count; ++i) values[i] = trim(bytes.substr(i * size, size), {" \0", 2});
  }
  return values;
}

template <class Value = double>
Value required_attribute(hid_t parent, const std::string& name) {
  const std::vector<Value> values = attribute_values<Value>(parent, name);
  if (values.size() != 1) throw InputError("it needs the attribute " + name + ", with one value");
  return values[0];
}

/// A block or a surface, as [x][y]...
class ModelDataset {
 public:
  ModelDataset(hid_t file, const std::string& name, int rank)
      : data_(H5Dopen2(file, name.c_str(), H5P_DEFAULT)), shape_(rank) {
    const Id space(H5Dget_space(data_));
    if (H5Sget_simple_extent_ndims(space) != rank)
      throw InputError(fmt::format("{} must have {} dimensions", name, rank));
    H5Sget_simple_extent_dims(space, shape_.data(), nullptr);
    for (int a = 0; a < rank - 1; ++a) axes[a] = read_axis(name, a);
  }

  std::size_t values() const { return shape_.back(); }

  /// The column at a place, between the four around it. A void among them is a void.
  std::vector<double> column(double x, double y) const {
    const auto [i, u] = bracket_among(axes[0], x);
    const auto [j, v] = bracket_among(axes[1], y);
    if (held_at_ != std::array{i, j}) read_columns(i, j);
    const std::array weights{(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v};
    std::vector<double> sum(held_.size() / 4);
    for (std::size_t n = 0; n < held_.size(); ++n) {
      constexpr double kNoData = -1e19;
      if (const double weight = weights[n / sum.size()]; weight > 1e-12)
        sum[n % sum.size()] += held_[n] < kNoData ? NAN : weight * held_[n];
    }
    return sum;
  }

  std::array<std::vector<double>, 3> axes;  ///< x, y and depth

 private:
  std::vector<double> read_axis(const std::string& name, int a) const {
    const std::string letter(1, "xyz"[a]);
    if (shape_[a] < 2 || shape_[a] > kLongestModelAxis)
      throw InputError(fmt::format("{} has {} nodes along {}", name, shape_[a], letter));
    std::vector<double> axis = attribute_values<double>(data_, letter + "_coordinates");
    if (axis.empty()) {
      const double step = required_attribute(data_, letter + "_resolution");
      const double top = a == 2 ? required_attribute(data_, "z_top") : 0;
      for (hsize_t i = 0; i < shape_[a]; ++i)
        axis.push_back(top + (a == 2 ? -step : step) * static_cast<double>(i));
    }
    for (double& place : axis) place = a == 2 ? 0 - place : place;
    std::ranges::sort(axis);
    if (axis.size() != shape_[a] || !(axis.back() > axis[0]) ||
        !std::isfinite(axis.back() - axis[0]))
      throw InputError(fmt::format("the {} coordinates of {} do not fit its size", letter, name));
    return axis;
  }

  void read_columns(std::size_t i, std::size_t j) const {
    std::vector<hsize_t> start(shape_.size());
    std::vector<hsize_t> count = shape_;
    start[0] = i;
    start[1] = j;
    count[0] = count[1] = 2;
    const Id space(H5Dget_space(data_));
    const Id memory(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
    H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
    held_.resize(H5Sget_simple_extent_npoints(memory));
    if (H5Dread(data_, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, held_.data()) < 0)
      throw InputError("a part of a GeoModelGrids file cannot be read");
    held_at_ = {i, j};
  }

  Id data_;
  std::vector<hsize_t> shape_;
  mutable std::optional<std::array<std::size_t, 2>> held_at_;
  mutable std::vector<double> held_;
};

/// All blocks are read on the lattice of all their lines, which leaves each trilinear as it is.
class GeomodelGrid final : public GridStore {
 public:
  GeomodelGrid(hid_t file, const std::string& name, const GridRequest& request)
      : to_map_(to_map(required_attribute<std::string>(file, "crs"))),
        origin_{required_attribute(file, "origin_x"), required_attribute(file, "origin_y")},
        azimuth_(required_attribute(file, "y_azimuth") * std::numbers::pi / 180),
        height_(required_attribute(file, "dim_z")) {
    layout.is_geographic = false;
    layout.has_own_map = true;
    layout.datum = DepthDatum::kSurface;
    const Fields values = attribute_values<std::string>(file, "data_values");
    choose_fields(values, attribute_values<std::string>(file, "data_units"), request);
    read_blocks(file, values.size());
    if (H5Lexists(file, "surfaces", H5P_DEFAULT) > 0 &&
        H5Lexists(file, "surfaces/top_surface", H5P_DEFAULT) > 0)
      top_.emplace(file, "surfaces/top_surface", 3);
    layout.notes.push_back(name +
                           ": its top surface is laid on the scenario's, whose terrain holds");
  }

  Vec3 on_axes(const Vec3& place) const override {
    const auto [east, north] = to_map_({place[2], place[1]});
    const double c = std::cos(azimuth_);
    const double s = std::sin(azimuth_);
    const double x = (east - origin_[0]) * c - (north - origin_[1]) * s;
    const double y = (east - origin_[0]) * s + (north - origin_[1]) * c;
    const double top = top_ ? top_->column(x, y)[0] : 0;
    return {place[0] * height_ / (height_ + (std::isfinite(top) ? top : 0)), y, x};
  }

  Block read_block(const Index& first, const Index& size) const override {
    const std::size_t columns = size[1] * size[2];
    Block nodes(layout.axes[0].size() * columns);
    for (std::size_t column = 0; column < columns; ++column) {
      std::size_t level = 0;
      for (const auto& block : blocks_) {
        const std::vector<double> stored =
            block->column(layout.axes[2][first[2] + column % size[2]],
                          layout.axes[1][first[1] + column / size[2]]);
        for (std::size_t n = 0; n < stored.size(); n += block->values())
          nodes[level++ * columns + column] = fields_of(&stored[n]);
      }
    }
    return nodes;
  }

 private:
  FieldValues fields_of(const double* stored) const {
    FieldValues values{};
    for (int f = 0; f < kMediumFields; ++f) {
      const double value = scales_[f] * stored[places_[f]];
      if (scales_[f] == 0) continue;
      values[f] = value < 0 ? NAN : (is_quality(f) && value > 0 ? 1 / value : value);
    }
    return values;
  }

  void choose_fields(const Fields& values, const Fields& units, const GridRequest& request) {
    if (units.size() != values.size())
      throw InputError("its data_units do not fit its data_values");
    for (int f = 0; f < kQkappaField; ++f) {
      const auto stated = request.variables.find(std::string(kMediumFieldNames[f][0]));
      const bool is_stated = stated != request.variables.end();
      const auto found = std::ranges::find_if(values, [&](const std::string& value) {
        return is_stated ? value == stated->second
                         : std::ranges::count(kMediumFieldNames[f], heading_of(value).name) > 0;
      });
      if (found == values.end() && (is_stated || f == kVsField))
        throw InputError(
            fmt::format("none of its values, {}, is known to be {}; name it in variables",
                        fmt::join(values, ", "), kMediumFieldNames[f][0]));
      if (found == values.end()) continue;
      places_[f] = found - values.begin();
      layout.names[f] = *found;
      std::string unit = lower_case(units[places_[f]]);
      std::erase(unit, '*');
      scales_[f] = is_quality(f) ? 1 : si_factor(unit, dimension_of(f));
      if (scales_[f] == 0)
        throw InputError(fmt::format("\"{}\" is no known unit of {}", units[places_[f]], *found));
    }
  }

  void read_blocks(hid_t file, std::size_t values) {
    const Id group(H5Gopen2(file, "blocks", H5P_DEFAULT));
    H5G_info_t info{};
    checked(H5Gget_info(group, &info));
    for (hsize_t b = 0; b < info.nlinks; ++b) {
      std::array<char, 256> name{};
      checked(H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, b, name.data(),
                                 name.size(), H5P_DEFAULT));
      blocks_.push_back(std::make_unique<ModelDataset>(group, name.data(), 4));
      if (blocks_.back()->values() != values)
        throw InputError(fmt::format("its block {} does not have {} values", name.data(), values));
    }
    if (blocks_.empty()) throw InputError("it has no blocks");
    std::ranges::sort(blocks_, {}, [](const auto& block) { return block->axes[2][0]; });
    std::array<std::set<double>, 2> lines;
    std::vector<double>& depths = layout.axes[0];
    for (const auto& block : blocks_) {
      for (int a = 0; a < 2; ++a) lines[a].insert(block->axes[a].begin(), block->axes[a].end());
      if (!depths.empty() && std::abs(block->axes[2][0] - depths.back()) > 1e-6 * height_)
        throw InputError(fmt::format("its blocks do not meet at a depth of {} m", depths.back()));
      depths.insert(depths.end(), block->axes[2].begin(), block->axes[2].end());
    }
    part_repeated(depths);
    for (int a = 0; a < 2; ++a) layout.axes[2 - a].assign(lines[a].begin(), lines[a].end());
  }

  ToMap to_map_;
  std::array<double, 2> origin_;
  double azimuth_;
  double height_;
  std::array<std::size_t, kMediumFields> places_{};  ///< among the file's values
  FieldValues scales_{};                             ///< 0 for those that it lacks
  std::vector<std::unique_ptr<ModelDataset>> blocks_;
  std::optional<ModelDataset> top_;
};

}  // namespace

std::unique_ptr<GridStore> open_geomodel_grid(const std::filesystem::path& path,
                                              const GridRequest& request) {
  quieten_hdf5();
  const hid_t opened = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  if (opened < 0) return nullptr;
  const Id file(opened);
  if (H5Lexists(file, "blocks", H5P_DEFAULT) <= 0) return nullptr;
  try {
    return std::make_unique<GeomodelGrid>(file, path.filename().string(), request);
  } catch (const std::runtime_error& error) {
    throw InputError(path.string() + ": as a GeoModelGrids file: " + error.what());
  }
}

}  // namespace tremula
