// Grids in netCDF or HDF5, in the style of the IRIS Earth Model Collaboration or of ASAGI.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/readers/grid_store.hpp"
#include "io/readers/longitude.hpp"
#include "io/readers/netcdf_file.hpp"
#include "io/text/columns.hpp"

namespace tremula {
namespace {

constexpr std::size_t kLongestAxis = 1'000'000;
constexpr std::size_t kMostLevels = 100'000;

struct StoredField {
  const NetcdfFile::Variable* variable = nullptr;  ///< null if the file lacks it
  std::vector<int> axes;                           ///< of each dimension; -1 for one of length 1
  double scale = 1;                                ///< from stored values to SI
  double offset = 0;
  NoData no_data;
  bool is_modulus = false;  ///< whose values are as large as some marks
  bool is_signed = false;

  double value_from(int index, double stored) const {
    const double value = scale * stored + offset;
    const bool is_in_pascals = is_modulus && 1e9 <= std::abs(stored) && std::abs(stored) < 1e13;
    if (no_data.is_mark(stored) || (value < 0 && !is_signed) || (index < kVsField && value == 0) ||
        (offset == 0 && !is_in_pascals && is_undeclared_void(index, stored, value)))
      return NAN;
    if (!no_data.is_in_range(stored)) return HUGE_VAL;
    return is_quality(index) && value > 0 ? 1 / value : value;
  }
};

struct NetcdfLayout : GridLayout {
  std::array<StoredField, kMediumFields> fields;
  bool has_moduli = false;  ///< lambda and mu stand for vp and vs
};

/// Which variables are the axes and the fields, and in what units.
class LayoutReader {
 public:
  using Variable = NetcdfFile::Variable;

  LayoutReader(const NetcdfFile& file, const GridRequest& request)
      : file_(file), request_(request) {
    for (const Variable& variable : file.variables()) {
      if (!variable.shape.empty()) unused_.push_back(&variable);
    }
  }

  NetcdfLayout read() {
    // Those that the scenario names are spoken for.
    for (const auto& [ours, theirs] : request_.variables) {
      if (file_.find(theirs) == nullptr)
        refuse(fmt::format("it has no variable '{}'", theirs), ours);
      std::erase(unused_, file_.find(theirs));
    }
    layout_.has_moduli = !request_.plain && request_.variables.empty() &&
                         file_.find("vs") == nullptr &&
                         std::ranges::all_of(std::array{"rho", "lambda", "mu"},
                                             [&](const char* n) { return file_.find(n); });
    is_asagi_ = layout_.has_moduli ||
                std::ranges::any_of(unused_, [](const Variable* v) { return v->member >= 0; });
    read_depths();
    read_places();
    if (is_asagi_ && !layout_.datum) layout_.datum = DepthDatum::kSeaLevel;
    if (request_.plain) {
      read_plain(*request_.plain);
      return std::move(layout_);
    }
    for (int field = 0; field < kMediumFields; ++field) {
      if (field != kQkappaField || layout_.fields[kQpField].variable == nullptr) read_field(field);
    }
    if (layout_.fields[kVsField].variable == nullptr) refuse("no variable is known to be vs", "vs");
    if (!unused_.empty()) note(fmt::format("variable(s) {} are not used", unused_names()));
    return std::move(layout_);
  }

 private:
  void note(const std::string& text) {
    layout_.notes.push_back(file_.path().filename().string() + ": " + text);
  }

  std::string unused_names() const {
    Fields names;
    for (const Variable* variable : unused_) names.push_back("'" + variable->name + "'");
    return fmt::format("{:.400}", fmt::format("{}", fmt::join(names, ", ")));
  }

  [[noreturn]] void refuse(const std::string& cause, std::string_view ours) const {
    file_.fail(fmt::format("{}; name it with variables = {{ {} = \"...\" }}{}", cause, ours,
                           unused_.empty() ? "" : ", among " + unused_names()));
  }

  /// The variable that the scenario names, or else by its name, or else the one that `fits`.
  template <class Test>
  const Variable* take(const std::vector<std::string_view>& names, const Test& fits) {
    const auto stated = request_.variables.find(std::string(names[0]));
    if (stated != request_.variables.end()) return file_.find(stated->second);
    std::vector<const Variable*> found;
    for (const std::string_view name : names) {
      for (const Variable* variable : unused_) {
        if (found.empty() && heading_of(variable->name).name == name) found.push_back(variable);
      }
    }
    if (found.empty())
      std::ranges::copy_if(unused_, std::back_inserter(found),
                           [&](const Variable* v) { return fits(*v); });
    if (found.size() != 1) return nullptr;
    std::erase(unused_, found[0]);
    return found[0];
  }

  void read_axis(int axis, const Variable* variable, std::string_view what) {
    if (variable == nullptr || variable->shape.size() != 1)
      refuse(fmt::format("no one-dimensional variable is known to be the {}", what), what);
    const std::size_t most = axis == 0 ? kMostLevels : kLongestAxis;
    if (variable->shape[0] < 2 || variable->shape[0] > most)
      file_.fail(
          fmt::format("{} has {} values, not 2 to {}", variable->name, variable->shape[0], most));
    dimensions_[axis] = variable->dimensions[0];
    std::vector<double>& values = layout_.axes[axis] = file_.read(*variable, {0}, variable->shape);
    const double scale = file_.number_or(*variable, "scale_factor", 1);
    const double offset = file_.number_or(*variable, "add_offset", 0);
    for (double& value : values) value = scale * value + offset;
    if (axis == 2 && layout_.is_geographic) unwrap_axis(values);
    for (std::size_t i = 1; i < values.size(); ++i) {
      if (!std::isfinite(values[i] - values[0]) ||
          !((values[i] - values[i - 1]) * (values[1] - values[0]) > 0))
        file_.fail(fmt::format("{} neither rises nor falls throughout", variable->name));
    }
  }

  void read_depths() {
    const Variable* depth = take(
        {"depth", "dep", "depths", "elevation", "altitude", "height", "z"}, [&](const Variable& v) {
          return v.shape.size() == 1 &&
                 (file_.text(v, "axis") == "z" || !file_.text(v, "positive").empty());
        });
    read_axis(0, depth, "depth");
    std::string unit = file_.text(*depth, "units");
    if (unit.empty()) unit = heading_of(depth->name).unit;
    if (unit.empty() && is_asagi_ && !request_.depth_unit) unit = "m";
    double metres = vertical_unit(unit);
    if (metres > 0 && request_.depth_unit.value_or(metres) != metres)
      note(fmt::format("depth_unit is not used, since {} is in {}", depth->name, unit));
    if (metres == 0 && !request_.depth_unit)
      file_.fail(fmt::format(
          "the units of {} are \"{}\", no known length; set depth_unit = \"m\" or \"km\"",
          depth->name, unit));
    if (metres == 0) metres = request_.depth_unit.value_or(1);

    const std::string standard = file_.text(*depth, "standard_name");
    const Fields sayings{file_.text(*depth, "positive"), unit, standard,
                         file_.text(*depth, "long_name"), depth->name};
    std::optional<bool> is_down;
    if (is_asagi_ && sayings[0].empty() && depth->name == "z") is_down = false;
    for (const std::string& words : sayings) {
      if (!is_down) is_down = points_down(words);
    }
    // CF's plain depth and height count from the surface, unless the free text knows better.
    for (const std::string& words : sayings) {
      if (!layout_.datum) layout_.datum = datum_in(words);
    }
    if (!layout_.datum && (standard == "depth" || standard == "height"))
      layout_.datum = DepthDatum::kSurface;
    const auto [low, high] = std::ranges::minmax(layout_.axes[0]);
    if (!is_down || (*is_down && high <= 0 && sayings[0].empty())) {
      is_down = high > -low;
      note(fmt::format("{} has no attribute positive, and by its values was taken to point {}",
                       depth->name, *is_down ? "down" : "up"));
    }
    for (double& value : layout_.axes[0]) value = (*is_down ? metres : -metres) * value + 0.0;
  }

  void read_places() {
    const auto angle = [&](std::string_view standard, char side) {
      return [=, this](const Variable& v) {
        std::string unit = file_.text(v, "units");
        std::erase(unit, '_');
        return v.shape.size() == 1 && (file_.text(v, "standard_name") == standard ||
                                       unit.starts_with(fmt::format("degrees{}", side)) ||
                                       unit.starts_with(fmt::format("degree{}", side)));
      };
    };
    std::array found{take({"latitude", "lat", "lats"}, angle("latitude", 'n')),
                     take({"longitude", "lon", "long", "lons"}, angle("longitude", 'e'))};
    const auto never = [](const Variable&) { return false; };
    if (found[0] == nullptr && found[1] == nullptr) {
      found = {take({"y", "northing"}, never), take({"x", "easting"}, never)};
      layout_.is_geographic =
          found[1] == nullptr || file_.text(*found[1], "units").starts_with("degree");
    }
    for (int i = 0; i < 2; ++i) {
      read_axis(i + 1, found[i], i == 0 ? "latitude" : "longitude");
      if (layout_.is_geographic) continue;
      const std::string unit = file_.text(*found[i], "units");
      const double metres = unit.empty() && is_asagi_ ? 1 : si_factor(unit, Dimension::kLength);
      if (metres == 0)
        file_.fail(
            fmt::format("{} needs the attribute units, as a length or as degrees", found[i]->name));
      for (double& value : layout_.axes[i + 1]) value *= metres;
    }
    if (!layout_.is_geographic) note("its x and y were taken as the scenario's own");
  }

  /// By its long_name, such as "S-velocity in km/s".
  bool is_described_as(int field, const Variable& variable) const {
    if (variable.shape.size() < 3 || is_quality(field) ||
        si_factor(file_.text(variable, "units"), dimension_of(field)) == 0)
      return false;
    const Fields words = split(
        file_.text(variable, "long_name") + " " + file_.text(variable, "standard_name"), " _-,()");
    const auto says = [&](std::initializer_list<std::string_view> any) {
      return std::ranges::find_first_of(words, any) != words.end();
    };
    if (says({"perturbation", "anomaly", "uncertainty", "error", "deviation", "std", "difference",
              "reference", "residual"}))
      return false;
    if (field == kRhoField) return says({"density"});
    const bool is_p = says({"p", "vp", "compressional"});
    return field == kVpField ? is_p : !is_p && says({"s", "vs", "shear"});
  }

  std::vector<int> axes_of(const Variable& variable) const {
    // Plain HDF5 has no named dimensions, only lengths: there the order is depth, north, east.
    const bool is_named = std::ranges::all_of(dimensions_, [&](int dimension) {
      return std::ranges::count(variable.dimensions, dimension) == 1 &&
             std::ranges::count(dimensions_, dimension) == 1;
    });
    std::vector<int> axes;
    int seen = 0;
    bool fits = true;
    for (std::size_t d = 0; d < variable.shape.size(); ++d) {
      const int named = static_cast<int>(std::ranges::find(dimensions_, variable.dimensions[d]) -
                                         dimensions_.begin());
      const int axis = axes.emplace_back(variable.shape[d] == 1 ? -1 : (is_named ? named : seen));
      if (axis < 0) continue;
      ++seen;
      fits = fits && axis < 3 && variable.shape[d] == layout_.axes[axis].size();
    }
    if (!fits || seen != 3)
      file_.fail(fmt::format("{} must run over depth, latitude and longitude", variable.name));
    return axes;
  }

  /// From the size of the values in the middle column.
  double guessed_factor(const StoredField& field) {
    const Variable& variable = *field.variable;
    std::vector<std::size_t> first = variable.shape;
    std::vector<std::size_t> count = variable.shape;
    for (std::size_t d = 0; d < first.size(); ++d) {
      first[d] = field.axes[d] == 0 ? 0 : first[d] / 2;
      if (field.axes[d] != 0) count[d] = 1;
    }
    double largest = 0;
    for (const double value : file_.read(variable, first, count)) {
      if (!field.no_data.is_void(value) && !is_customary_mark(value))
        largest = std::max(largest, field.scale * value + field.offset);
    }
    return largest > 0 ? factor_by_size(largest) : 0;
  }

  void scale_modulus(StoredField& field) const {
    field.is_modulus = true;
    const std::string unit = file_.text(*field.variable, "units");
    if (unit != "gpa" && unit != "pa" && !unit.empty())
      file_.fail(
          fmt::format("the units of {} must be Pa or GPa, not \"{}\"", field.variable->name, unit));
    if (unit != "gpa") return;
    field.scale *= 1e9;
    field.offset *= 1e9;
  }

  StoredField& start_field(int index, const Variable& variable) {
    layout_.names[index] = variable.name;
    return layout_.fields[index] = {
               &variable, axes_of(variable), file_.number_or(variable, "scale_factor", 1),
               file_.number_or(variable, "add_offset", 0), file_.no_data(variable)};
  }

  void read_plain(const PlainVariable& plain) {
    const Variable* variable = file_.find(plain.name);
    if (variable == nullptr)
      file_.fail(fmt::format("it has no variable '{}'; name it with variable = \"...\", among {}",
                             plain.name, unused_names()));
    const std::string unit = file_.text(*variable, "units");
    const double factor = plain.factor.value_or(si_factor(unit, plain.dimension));
    if (factor == 0)
      file_.fail(fmt::format("the units of {} are \"{}\", none of its kind; set unit, such as {}",
                             variable->name, unit, usual_units(plain.dimension)));
    StoredField& field = start_field(kVsField, *variable);
    field.is_signed = true;
    field.is_modulus =
        plain.dimension == Dimension::kStress || plain.dimension == Dimension::kResistance;
    field.scale *= factor;
    field.offset *= factor;
  }

  void read_field(int index) {
    const bool is_modulus = layout_.has_moduli && (index == kVpField || index == kVsField);
    const std::vector<std::string_view> names =
        is_modulus ? std::vector<std::string_view>{index == kVpField ? "lambda" : "mu"}
                   : kMediumFieldNames[index];
    const Variable* variable =
        take(names, [&](const Variable& v) { return is_described_as(index, v); });
    if (variable == nullptr) return;
    const Heading heading = heading_of(variable->name);
    if (heading.name != names[0] && heading.name != "density" &&
        !request_.variables.contains(std::string(names[0])))
      note(fmt::format("variable '{}' was taken as {}", variable->name, names[0]));
    StoredField& field = start_field(index, *variable);
    if (is_quality(index)) return;
    if (is_modulus) return scale_modulus(field);
    std::string unit = file_.text(*variable, "units");
    if (unit.empty()) unit = heading.unit;
    const double factor =
        unit.empty() ? guessed_factor(field) : si_factor(unit, dimension_of(index));
    const std::array<std::string_view, 2> usual =
        index == kRhoField ? std::array<std::string_view, 2>{"g/cm3", "kg/m3"}
                           : std::array<std::string_view, 2>{"km/s", "m/s"};
    if (factor == 0)
      file_.fail(fmt::format("the units of {} must be such as {} or {}, not \"{}\"", variable->name,
                             usual[0], usual[1], unit));
    if (unit.empty())
      note(fmt::format("{} has no units, and by its size was taken as {}", variable->name,
                       usual[factor == 1 ? 1 : 0]));
    field.scale *= factor;
    field.offset *= factor;
  }

  const NetcdfFile& file_;
  const GridRequest& request_;
  NetcdfLayout layout_;
  bool is_asagi_ = false;  ///< whose axes are in metres, and have no attributes
  std::array<int, 3> dimensions_{};
  std::vector<const Variable*> unused_;
};

class NetcdfGrid final : public GridStore {
 public:
  NetcdfGrid(const std::filesystem::path& path, const GridRequest& request)
      : file_(path), stored_(LayoutReader(file_, request).read()) {
    layout = static_cast<const GridLayout&>(stored_);
  }

  bool reads_whole_columns() const override { return false; }
  Block read_block(const Index& first, const Index& size) const override {
    const Index stride{size[1] * size[2], size[2], 1};
    Block block(size[0] * stride[0]);
    for (int f = 0; f < kMediumFields; ++f) {
      const StoredField& field = stored_.fields[f];
      if (field.variable == nullptr) continue;
      std::vector<std::size_t> start;
      std::vector<std::size_t> count;
      std::vector<int> order;
      for (const int axis : field.axes) {
        start.push_back(axis < 0 ? 0 : first[axis]);
        count.push_back(axis < 0 ? 1 : size[axis]);
        if (axis >= 0) order.push_back(axis);
      }
      const std::vector<double> stored = file_.read(*field.variable, start, count);
      const auto [a, b, c] = std::array{order[0], order[1], order[2]};
      for (std::size_t i = 0; i < stored.size(); ++i) {
        block[i / (size[b] * size[c]) * stride[a] + i / size[c] % size[b] * stride[b] +
              i % size[c] * stride[c]][f] = field.value_from(f, stored[i]);
      }
    }
    if (!stored_.has_moduli) return block;
    for (FieldValues& v : block) {
      v[kVpField] = std::sqrt((v[kVpField] + 2 * v[kVsField]) / v[kRhoField]);
      v[kVsField] = std::sqrt(v[kVsField] / v[kRhoField]);
    }
    return block;
  }

 private:
  NetcdfFile file_;
  NetcdfLayout stored_;
};

}  // namespace

std::unique_ptr<GridStore> open_netcdf_grid(const std::filesystem::path& path,
                                            const GridRequest& request) {
  return std::make_unique<NetcdfGrid>(path, request);
}

}  // namespace tremula
