#include "io/readers/grid_file.hpp"

#include <fmt/core.h>
#include <netcdf.h>

#include <algorithm>
#include <fstream>

#include "io/text/text_fields.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr std::size_t kBlockWidth = 8;
constexpr std::size_t kLongestAxis = 1'000'000;
constexpr std::array kMembers{&Isotropic::rho, &Isotropic::vp, &Isotropic::vs};

/// The fractional index of x among values that rise or fall; beyond the ends it goes on linearly.
double index_among(const std::vector<double>& values, double x) {
  const auto last = values.end() - 1;
  const std::size_t next =
      (values[0] < values[1] ? std::upper_bound(values.begin() + 1, last, x)
                             : std::upper_bound(values.begin() + 1, last, x, std::greater())) -
      values.begin();
  return static_cast<double>(next) + (x - values[next]) / (values[next] - values[next - 1]);
}

}  // namespace

bool is_grid_file(const std::filesystem::path& path) {
  std::string start(4, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), 4);
  return start == "\x89HDF" || (start.starts_with("CDF") && start[3] < 6);
}

VelocityGrid::VelocityGrid(std::filesystem::path path) : path_(std::move(path)) {
  check(nc_open(std::filesystem::absolute(path_).c_str(), NC_NOWRITE, &file_));
  try {
    read_header();
  } catch (...) {
    nc_close(file_);
    throw;
  }
}

VelocityGrid::~VelocityGrid() { nc_close(file_); }

void VelocityGrid::fail(const std::string& cause) const {
  throw InputError(path_.string() + ": " + cause);
}

void VelocityGrid::check(int status) const {
  if (status != NC_NOERR) fail(nc_strerror(status));
}

int VelocityGrid::find(std::initializer_list<std::string_view> names) const {
  int count = 0;
  check(nc_inq_nvars(file_, &count));
  for (int id = 0; id < count; ++id) {
    std::array<char, NC_MAX_NAME + 1> name{};
    check(nc_inq_varname(file_, id, name.data()));
    if (std::ranges::count(names, lower_case(name.data())) > 0) return id;
  }
  return -1;
}

std::string VelocityGrid::text_attribute(int variable, const char* name) const {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  if (nc_inq_att(file_, variable, name, &type, &length) != NC_NOERR) return {};
  std::string text(length, 0);
  if (type == NC_CHAR) check(nc_get_att_text(file_, variable, name, text.data()));
  if (type == NC_STRING && length == 1) {
    char* value = nullptr;
    check(nc_get_att_string(file_, variable, name, &value));
    text = value == nullptr ? "" : value;
    nc_free_string(1, &value);
  }
  return lower_case(text.substr(0, text.find('\0')));
}

std::optional<double> VelocityGrid::number_attribute(int variable, const char* name) const {
  std::size_t length = 0;
  double value = 0;
  if (nc_inq_attlen(file_, variable, name, &length) != NC_NOERR || length != 1 ||
      nc_get_att_double(file_, variable, name, &value) != NC_NOERR)
    return std::nullopt;
  return value;
}

VelocityGrid::Axis VelocityGrid::read_axis(int variable, const char* what) const {
  int dimensions = 0;
  if (variable >= 0) check(nc_inq_varndims(file_, variable, &dimensions));
  if (dimensions != 1) fail(fmt::format("a one-dimensional variable called {} is needed", what));
  Axis axis;
  std::size_t length = 0;
  check(nc_inq_vardimid(file_, variable, &axis.dimension));
  check(nc_inq_dimlen(file_, axis.dimension, &length));
  if (length < 2 || length > kLongestAxis)
    fail(fmt::format("{} has {} values, not 2 to a million", what, length));
  axis.values.resize(length);
  check(nc_get_var_double(file_, variable, axis.values.data()));
  for (std::size_t i = 1; i < length; ++i) {
    if (!((axis.values[i] - axis.values[i - 1]) * (axis.values[1] - axis.values[0]) > 0))
      fail(fmt::format("{} neither rises nor falls throughout", what));
  }
  return axis;
}

VelocityGrid::Variable VelocityGrid::open_variable(std::initializer_list<std::string_view> names,
                                                   bool is_speed) const {
  Variable variable;
  variable.id = find(names);
  if (variable.id < 0) return variable;
  int count = 0;
  check(nc_inq_varndims(file_, variable.id, &count));
  std::vector<int> dimensions(std::max(count, 3), -1);
  check(nc_inq_vardimid(file_, variable.id, dimensions.data()));
  // Plain HDF5 has no named dimensions, only lengths: there the order is depth, latitude,
  // longitude.
  const bool is_named = std::ranges::all_of(axes_, [&](const Axis& axis) {
    return std::ranges::count(dimensions, axis.dimension) == 1 &&
           std::ranges::count(axes_, axis.dimension, &Axis::dimension) == 1;
  });
  for (int d = 0; d < 3; ++d) {
    variable.axes[d] =
        is_named ? static_cast<int>(std::ranges::find(axes_, dimensions[d], &Axis::dimension) -
                                    axes_.begin())
                 : d;
    std::size_t length = 0;
    if (count == 3) check(nc_inq_dimlen(file_, dimensions[d], &length));
    if (count != 3 || length != axes_[variable.axes[d]].values.size())
      fail(fmt::format("{} must run over depth, latitude and longitude", *names.begin()));
  }
  const std::string unit = text_attribute(variable.id, "units");
  const double factor = si_factor(unit, is_speed ? Dimension::kSpeed : Dimension::kDensity);
  if (factor == 0)
    fail(fmt::format("the units of {} must be {}, not \"{}\"", *names.begin(),
                     is_speed ? "km/s or m/s" : "g/cm3 or kg/m3", unit));
  variable.scale = factor * number_attribute(variable.id, "scale_factor").value_or(1);
  variable.offset = factor * number_attribute(variable.id, "add_offset").value_or(0);
  variable.marks = {NC_FILL_FLOAT};
  for (const char* name : {"_FillValue", "missing_value"}) {
    if (const std::optional<double> mark = number_attribute(variable.id, name))
      variable.marks.push_back(*mark);
  }
  return variable;
}

void VelocityGrid::read_header() {
  const int depth = find({"depth"});
  axes_ = {read_axis(depth, "depth"), read_axis(find({"latitude", "lat"}), "latitude"),
           read_axis(find({"longitude", "lon"}), "longitude")};
  const std::string unit = text_attribute(depth, "units");
  const double factor = si_factor(unit, Dimension::kLength);
  if (factor == 0) fail(fmt::format("the units of depth must be km or m, not \"{}\"", unit));
  for (double& value : axes_[0].values)
    value *= text_attribute(depth, "positive") == "up" ? -factor : factor;
  const std::string meaning = text_attribute(depth, "long_name");
  if (meaning.find("surface") != std::string::npos) datum_ = DepthDatum::kSurface;
  if (meaning.find("sea") != std::string::npos) datum_ = DepthDatum::kSeaLevel;
  variables_ = {open_variable({"rho", "density"}, false), open_variable({"vp"}, true),
                open_variable({"vs"}, true)};
  if (variables_[2].id < 0) fail("a variable called vs is needed");
}

double VelocityGrid::deepest() const { return std::ranges::max(axes_[0].values); }

const Isotropic& VelocityGrid::node(const std::array<std::size_t, 3>& index) {
  const std::array<std::size_t, 3> first{0, index[1] - index[1] % kBlockWidth,
                                         index[2] - index[2] % kBlockWidth};
  std::array<std::size_t, 3> size{};
  for (int a = 0; a < 3; ++a)
    size[a] = std::min(axes_[a].values.size() - first[a], a == 0 ? kLongestAxis : kBlockWidth);
  const std::array<std::size_t, 3> stride{size[1] * size[2], size[2], 1};
  Block& block = blocks_[{first[1], first[2]}];
  if (block.empty()) {
    block.resize(size[0] * stride[0]);
    std::vector<double> values(block.size());
    for (int v = 0; v < 3; ++v) {
      const Variable& variable = variables_[v];
      if (variable.id < 0) continue;
      const auto [a, b, c] = variable.axes;
      check(nc_get_vara_double(file_, variable.id, std::array{first[a], first[b], first[c]}.data(),
                               std::array{size[a], size[b], size[c]}.data(), values.data()));
      for (std::size_t i = 0; i < values.size(); ++i) {
        const double value = variable.scale * values[i] + variable.offset;
        const bool is_missing =
            std::ranges::count(variable.marks, values[i]) > 0 || (v < 2 && value <= 0);
        block[i / (size[b] * size[c]) * stride[a] + i / size[c] % size[b] * stride[b] +
              i % size[c] * stride[c]].*
            kMembers[v] = is_missing ? NAN : value;
      }
    }
  }
  return block[index[0] * stride[0] + (index[1] - first[1]) * stride[1] + index[2] - first[2]];
}

std::array<std::size_t, 3> VelocityGrid::size() const {
  return {axes_[2].values.size(), axes_[1].values.size(), axes_[0].values.size()};
}

std::array<ValueSummary, 3> VelocityGrid::survey() {
  std::array<ValueSummary, 3> summaries;
  const auto [longitudes, latitudes, depths] = size();
  for (std::size_t column = 0; column < longitudes * latitudes; ++column) {
    const std::size_t i = column % longitudes;
    const std::size_t j = column / longitudes;
    if (i == 0 && j % kBlockWidth == 0) blocks_.clear();
    for (std::size_t k = 0; k < depths; ++k) {
      const Isotropic& medium = node({k, j, i});
      for (int v = 0; v < 3; ++v) {
        if (variables_[v].id >= 0)
          summaries[v].add(medium.*kMembers[v],
                           {axes_[2].values[i], axes_[1].values[j], axes_[0].values[k]});
      }
    }
  }
  return summaries;
}

Isotropic VelocityGrid::at(const GeographicPoint& point, double depth) {
  const double middle = (axes_[2].values.front() + axes_[2].values.back()) / 2;
  const Vec3 place{depth, point.latitude, middle + std::remainder(point.longitude - middle, 360)};
  const auto where = [&] {
    return fmt::format("longitude {:.4f}, latitude {:.4f}", point.longitude, point.latitude);
  };
  Vec3 index{};
  for (int a = 0; a < 3; ++a) {
    const double free = index_among(axes_[a].values, place[a]);
    index[a] = std::clamp(free, 0.0, static_cast<double>(axes_[a].values.size()) - 1);
    if (a > 0 && std::abs(free - index[a]) > 1e-3)
      fail("the grid does not cover the domain at " + where());
  }
  Isotropic sum;
  for (int corner = 0; corner < 8; ++corner) {
    std::array<std::size_t, 3> at{};
    double weight = 1;
    for (int a = 0; a < 3; ++a) {
      at[a] = static_cast<std::size_t>(index[a]) + (corner >> a & 1);
      weight *= 1 - std::abs(index[a] - static_cast<double>(at[a]));
    }
    if (weight <= 0) continue;
    const Isotropic& medium = node(at);
    for (const auto member : kMembers) sum.*member += weight * medium.*member;
  }
  if (!std::isfinite(sum.rho + sum.vp + sum.vs))
    fail(fmt::format("the grid has no value at {}, depth {:.0f} m", where(), depth));
  return sum;
}

}  // namespace tremula
