#include "io/readers/profile_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "io/readers/profile_rows.hpp"
#include "io/text/columns.hpp"
#include "physics/media/brocher.hpp"

namespace tremula {
namespace {

constexpr double kEarthsRadius = 6'371'000;
constexpr std::size_t kMostJumps = 2000;

/// What the vertical column gives for each row.
enum class RowKind { kSample, kLayerTop, kLayerBottom, kLayerThickness };

class ProfileReader {
 public:
  ProfileReader(const std::filesystem::path& path, std::optional<double> depth_unit)
      : path_(path),
        depth_unit_(depth_unit),
        rows_(read_profile_rows(path, result_.notes)),
        table_(rows_.table),
        line_(rows_.header_line > 0 ? rows_.header_line : table_.lines[0]),
        columns_(table_.header, path, line_),
        values_(table_.rows.size()) {}

  ProfileTable read() {
    for (const int field : {kVsField, kVpField, kRhoField, kQsField, kQpField}) read_field(field);
    if (!result_.has[kQpField]) read_field(kQkappaField);
    read_ratio();
    if (!result_.has[kVsField]) refuse_header("a vs column with values");
    fill_gaps();
    read_depths();
    split_at_jumps();
    columns_.note_unused(result_.notes, table_.text_columns);
    return std::move(result_);
  }

 private:
  void note(const std::string& text) {
    result_.notes.push_back(path_.filename().string() + ": " + text);
  }

  [[noreturn]] void refuse_header(std::string_view wanted) const {
    reject(path_, line_,
           fmt::format("the header needs {}, but has '{:.200}'", wanted,
                       fmt::format("{}", fmt::join(table_.header, "', '"))));
  }

  std::optional<NamedColumn> take(const std::vector<std::string_view>& names) {
    for (const std::string_view name : names) {
      if (std::optional<NamedColumn> column = columns_.take({name})) return column;
    }
    return std::nullopt;
  }

  std::vector<double> numbers_in(const NamedColumn& column) const {
    std::vector<double> numbers;
    numbers.reserve(table_.rows.size());
    for (const std::vector<double>& row : table_.rows) numbers.push_back(row[column.index]);
    return numbers;
  }

  double factor_of(int field, const NamedColumn& column, const std::vector<double>& numbers) const {
    if (is_quality(field)) return 1;
    double largest = 0;
    for (const double number : numbers) {
      if (number > largest && !is_customary_mark(number)) largest = number;
    }
    const std::string& unit = column.heading.unit;
    const double factor =
        unit.empty() ? factor_by_size(largest) : si_factor(unit, dimension_of(field));
    if (factor == 0) reject(path_, line_, fmt::format("the unit of '{}' is unknown", column.label));
    return factor;
  }

  /// A void is left as NaN.
  void read_field(int field) {
    for (const std::string& label : table_.text_columns) {
      if (std::ranges::count(kMediumFieldNames[field], heading_of(label).name) > 0)
        reject(path_, table_.lines[0],
               fmt::format("column '{}' holds no number; write numbers without blanks, units or "
                           "thousands separators",
                           label));
    }
    const std::optional<NamedColumn> column = take(kMediumFieldNames[field]);
    if (!column) return;
    std::vector<double> numbers = numbers_in(*column);
    const double factor = factor_of(field, *column, numbers);
    if (field == kVsField) speeds_are_in_km_ = factor == 1000;
    for (double& number : numbers)
      number = is_undeclared_void(field, number, factor * number) ? NAN : factor * number;
    const auto is_blank = [&](double number) {
      return std::isnan(number) || (field != kVsField && number <= 0);
    };
    result_.has[field] = !std::ranges::all_of(numbers, is_blank);
    if (!result_.has[field])
      note(fmt::format("column '{}' has no values, and is not used", column->label));
    for (std::size_t r = 0; r < numbers.size() && result_.has[field]; ++r) {
      if (std::isnan(numbers[r]) && field >= kVsField &&
          !(is_quality(field) && values_[r][kVsField] == 0))
        reject(path_, table_.lines[r],
               fmt::format("column '{}' has no value, or a mark for none", column->label));
      if (numbers[r] < 0 || (numbers[r] == 0 && field < kVsField))
        reject(path_, table_.lines[r], fmt::format("column '{}' must be positive", column->label));
      values_[r][field] = !is_quality(field) ? numbers[r] : (numbers[r] > 0 ? 1 / numbers[r] : 0);
    }
  }

  /// Vp/Vs stands in for the one of the two that is missing.
  void read_ratio() {
    if (result_.has[kVpField] == result_.has[kVsField]) return;
    const std::optional<NamedColumn> column = take({"vp/vs", "vpvs", "vpvsratio", "vp/vsratio"});
    if (!column) return;
    for (std::size_t r = 0; r < values_.size(); ++r) {
      const double ratio = table_.rows[r][column->index];
      FieldValues& row = values_[r];
      if (result_.has[kVsField]) row[kVpField] = row[kVsField] * ratio;
      row[kVsField] = row[kVpField] / ratio;
      if (!(ratio > 1 && row[kVsField] >= 0))
        reject(path_, table_.lines[r], "this row needs a speed, and a Vp/Vs over 1");
    }
    result_.has[kVpField] = result_.has[kVsField] = true;
  }

  void fill_gaps() {
    std::vector<int> lines;
    for (std::size_t r = 0; r < values_.size(); ++r) {
      FieldValues& row = values_[r];
      if (!std::isnan(row[kVpField] + row[kRhoField])) continue;
      if (row[kVsField] == 0 || (std::isnan(row[kVpField]) && row[kVsField] > kFastestForBrocher))
        reject(path_, table_.lines[r],
               "vp or the density is missing, and Brocher's relations are for crustal rock");
      if (std::isnan(row[kVpField])) row[kVpField] = brocher_vp(row[kVsField]);
      if (std::isnan(row[kRhoField]))
        row[kRhoField] =
            brocher_density(result_.has[kVpField] ? row[kVpField] : brocher_vp(row[kVsField]));
      lines.push_back(table_.lines[r]);
    }
    if (!lines.empty())
      note(fmt::format(
          "a missing vp or density follows from Brocher's relations in {} row(s), from line {}",
          lines.size(), lines[0]));
  }

  double metres_in(const NamedColumn& column) {
    const std::string& unit = column.heading.unit;
    if (!unit.empty()) {
      const double metres = vertical_unit(unit);
      if (metres == 0)
        reject(path_, line_, fmt::format("the unit of '{}' is unknown", column.label));
      if (depth_unit_ && *depth_unit_ != metres)
        note(fmt::format("depth_unit is not used, since '{}' has a unit", column.label));
      return metres;
    }
    if (depth_unit_) return *depth_unit_;
    // TauP's formats are in kilometres.
    const bool has_header = rows_.header_line > 0;
    if (!speeds_are_in_km_ || (has_header && column.heading.name == "depth"))
      reject(path_, line_,
             fmt::format(
                 "the column '{0}' may be in metres or kilometres; head it \"{0} (m)\", or set "
                 "depth_unit = \"m\" or \"km\"",
                 column.label));
    if (has_header)
      note(
          fmt::format("column '{}' has no unit, and was taken as km, like the speeds; depth_unit = "
                      "\"m\" changes that",
                      column.label));
    return 1000;
  }

  NamedColumn vertical_column() {
    std::optional<NamedColumn> column = take(kVerticalNames);
    for (const NamedColumn& other : columns_.unused()) {
      if (!column && other.heading.name.starts_with("depth"))
        column = columns_.take({other.heading.name});
    }
    const std::optional<NamedColumn> thickness = take(kThicknessNames);
    if (thickness) kind_ = RowKind::kLayerThickness;
    if (thickness && !column) return *thickness;
    if (!column) refuse_header("a depth or a thickness column");
    const std::string& name = column->heading.name;
    const bool is_top = name.find("top") != kNowhere && name.find("topo") == kNowhere;
    const bool is_bottom = name.find("bottom") != kNowhere && !datum_in(column->label);
    // Beside thicknesses, depths that start at the first thickness are the layers' bottoms.
    if (is_top || thickness) kind_ = RowKind::kLayerTop;
    if (is_bottom ||
        (thickness && !is_top && table_.rows[0][column->index] == table_.rows[0][thickness->index]))
      kind_ = RowKind::kLayerBottom;
    if (kind_ == RowKind::kLayerTop) take({"bottom", "depthbottom", "bottomdepth", "zbottom"});
    return *column;
  }

  void read_depths() {
    const NamedColumn column = vertical_column();
    const std::string& name = column.heading.name;
    const double metres = metres_in(column);
    result_.datum = datum_in(column.label);
    depths_ = numbers_in(column);
    const bool is_up = name.starts_with("elev") ||
                       (name == "z" && depths_.back() < std::min(depths_.front(), 0.0));
    for (std::size_t r = 0; r < depths_.size(); ++r) {
      const bool is_open_end = r + 1 == depths_.size() && (kind_ == RowKind::kLayerThickness ||
                                                           kind_ == RowKind::kLayerBottom);
      if (std::isnan(depths_[r]) && !is_open_end)
        reject(path_, table_.lines[r], fmt::format("column '{}' has no value", column.label));
      depths_[r] *= is_up ? -metres : metres;
      if (name == "radius") depths_[r] = kEarthsRadius - depths_[r];
    }
    if (kind_ == RowKind::kSample && rows_.header_line > 0 && depths_.front() > depths_.back()) {
      std::ranges::reverse(depths_);
      std::ranges::reverse(values_);
      std::ranges::reverse(table_.lines);
    }
    if (kind_ == RowKind::kLayerThickness || kind_ == RowKind::kLayerBottom) convert_to_tops();
    if (kind_ != RowKind::kSample)
      note(fmt::format("by its column '{}', each row is a uniform layer, and the last a half-space",
                       column.label));
  }

  void convert_to_tops() {
    double top = 0;
    for (std::size_t r = 0; r < depths_.size(); ++r) {
      const double bottom = depths_[r] + (kind_ == RowKind::kLayerThickness ? top : 0);
      if (bottom < top && r + 1 < depths_.size())
        reject(path_, table_.lines[r], "a layer's thickness must not be negative");
      depths_[r] = std::exchange(top, bottom);
    }
  }

  void add_sample(double depth, const Medium& medium, int line) {
    std::vector<Profile>& parts = result_.parts;
    if (parts.empty()) {
      parts.emplace_back();
    } else if (depth < parts.back().depths.back()) {
      reject(path_, line,
             "depths must not decrease; if they are layers' thicknesses, head their column "
             "\"thickness\"");
    } else if (depth == parts.back().depths.back()) {
      if (medium == parts.back().media.back()) return;
      if (parts.back().depths.size() == 1) parts.pop_back();
      if (parts.size() > kMostJumps) reject(path_, line, "a table may have at most 2000 jumps");
      parts.emplace_back();
    }
    parts.back().depths.push_back(depth);
    parts.back().media.push_back(medium);
  }

  void split_at_jumps() {
    for (std::size_t r = 0; r < depths_.size(); ++r) {
      if (!std::isfinite(depths_[r])) reject(path_, table_.lines[r], "the depth is too large");
      if (kind_ != RowKind::kSample && r > 0)
        add_sample(depths_[r], medium_of(values_[r - 1], result_.has[kQpField]), table_.lines[r]);
      add_sample(depths_[r], medium_of(values_[r], result_.has[kQpField]), table_.lines[r]);
    }
    result_.ends_in_half_space =
        kind_ != RowKind::kSample || result_.parts.back().depths.size() == 1;
  }

  const std::filesystem::path& path_;
  std::optional<double> depth_unit_;
  ProfileTable result_;
  ProfileRows rows_;
  NumberTable& table_;
  int line_;  ///< of the header, or else of the first row
  Columns columns_;
  std::vector<FieldValues> values_;
  std::vector<double> depths_;
  RowKind kind_ = RowKind::kSample;
  bool speeds_are_in_km_ = false;
};

}  // namespace

Medium Profile::at(double depth) const {
  if (depth <= depths.front()) return media.front();
  if (depth >= depths.back()) return media.back();
  const std::size_t below = std::ranges::upper_bound(depths, depth) - depths.begin();
  const double fraction = (depth - depths[below - 1]) / (depths[below] - depths[below - 1]);
  const auto between = [&](double Medium::*value) {
    return std::lerp(media[below - 1].*value, media[below].*value, fraction);
  };
  return {{between(&Medium::rho), between(&Medium::vp), between(&Medium::vs)},
          Physics::kSolid,
          between(&Medium::inverse_qp),
          between(&Medium::inverse_qs)};
}

ProfileTable read_profiles(const std::filesystem::path& path, std::optional<double> depth_unit) {
  return ProfileReader(path, depth_unit).read();
}

}  // namespace tremula
