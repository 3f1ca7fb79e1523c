// Grids in text: SW4's pfile and SPECFEM3D's tomography file.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include <span>
#include "io/readers/grid_store.hpp"
#include "io/text/free_format.hpp"

namespace tremula {
namespace {

constexpr double kLongestTextAxis = 1e5;
constexpr std::size_t kMostSharedLevels = 2000;

/// A file's rows, without its comments and its title.
class GridRows {
 public:
  explicit GridRows(const std::filesystem::path& path) : file(path), format_(file) {
    for (const Line& line : file.lines) {
      if (!line.comment) lines_.push_back(&line);
    }
  }

  std::size_t size() const { return lines_.size(); }
  Fields words(std::size_t row) const {
    if (row >= size()) return {};
    const std::string_view text = lines_[row]->text;
    return split_numbers(format_.plain(text.substr(0, text.find('!'))));
  }
  /// The first row from which rows have so many numbers, if it is among the first few.
  std::optional<std::size_t> find(const std::vector<std::size_t>& widths) const {
    for (std::size_t first = 0; first < 4; ++first) {
      std::size_t row = first;
      if (std::ranges::all_of(widths, [&](std::size_t width) {
            const Fields all = words(row++);
            return all.size() == width && std::ranges::all_of(all, is_number);
          }))
        return first;
    }
    return std::nullopt;
  }
  std::vector<double> numbers(std::size_t row, std::size_t least, std::string_view what) {
    const Fields all = words(row);
    if (row >= size()) fail(row, fmt::format("the file ends where {} should follow", what));
    if (all.size() < least) fail(row, fmt::format("{} should stand here", what));
    std::vector<double> values;
    values.reserve(all.size());
    for (const std::string& word : all)
      values.push_back(file.number(word, lines_[row]->number, what));
    return values;
  }
  std::vector<double> even_axis(std::size_t row, double count, double low, double high) const {
    if (count < 2 || count > kLongestTextAxis || count != std::floor(count) || !(high > low))
      fail(row, "each axis needs 2 to 100000 nodes, and an end beyond its start");
    std::vector<double> axis(std::lround(count));
    for (std::size_t i = 0; i < axis.size(); ++i)
      axis[i] = low + (high - low) * static_cast<double>(i) / (count - 1);
    return axis;
  }
  /// The node of an even axis that a row's coordinate stands for.
  std::size_t node(std::size_t row, const std::vector<double>& axis, double place) const {
    const double index = (place - axis[0]) / (axis[1] - axis[0]);
    if (std::abs(index - std::round(index)) > 0.1 || index < -0.5 ||
        index > 0.0 + std::ssize(axis) - 0.5)
      fail(row, fmt::format("{} is not on the lattice that the header gives", place));
    return std::lround(index);
  }
  [[noreturn]] void fail(std::size_t row, const std::string& cause) const {
    reject(file.path, lines_[std::min(row, size() - 1)]->number, cause);
  }

  TextLines file;

 private:
  FreeFormat format_;
  std::vector<const Line*> lines_;
};

/// Columns on a lattice, each with depths of its own.
class ColumnGrid final : public GridStore {
 public:
  struct Column {
    std::vector<double> depths;
    std::vector<FieldValues> values;
  };

  /// From vp, vs, the density, and qp and qs if there are so many.
  void add(Column& column, double depth, std::span<const double> row) {
    const auto inverse = [](double q) { return q > 0 ? 1 / q : (q == 0 ? 0 : NAN); };
    const auto positive = [](double value) { return value > 0 ? value : NAN; };
    column.depths.push_back(depth);
    column.values.push_back({positive(row[2]), positive(row[0]), row[1] < 0 ? NAN : row[1],
                             row.size() > 4 ? inverse(row[3]) : 0,
                             row.size() > 4 ? inverse(row[4]) : 0});
    for (int f = 0; f < (row.size() > 4 ? kQkappaField : kQpField); ++f) {
      if (layout.names[f].empty()) layout.names[f] = kMediumFieldNames[f][0];
    }
    largest_ = {std::max(largest_[0], row[2]), std::max(largest_[1], row[0])};
  }

  void choose_levels() {
    std::set<double> levels;
    for (Column& column : columns) {
      part_repeated(column.depths);
      levels.insert(column.depths.begin(), column.depths.end());
    }
    const std::size_t stride = levels.size() / kMostSharedLevels + 1;
    std::size_t seen = 0;
    for (const double level : levels) {
      if (seen++ % stride == 0 || seen == levels.size()) layout.axes[0].push_back(level);
    }
  }

  Block read_block(const Index& first, const Index& size) const override {
    const double speed = factor_by_size(largest_[1]);
    const FieldValues scales{factor_by_size(largest_[0]), speed, speed, 1, 1, 1};
    Block block(size[0] * size[1] * size[2]);
    for (std::size_t n = 0; n < block.size(); ++n) {
      const Column& column = columns[(first[1] + n / size[2] % size[1]) * layout.axes[2].size() +
                                     first[2] + n % size[2]];
      const auto [k, w] = bracket_among(column.depths, layout.axes[0][n / (size[1] * size[2])]);
      for (int f = 0; f < kMediumFields; ++f)
        block[n][f] = scales[f] * ((w < 1 ? (1 - w) * column.values[k][f] : 0) +
                                   (w > 0 ? w * column.values[k + 1][f] : 0));
    }
    return block;
  }

  std::vector<Column> columns;  ///< [north][east]

 private:
  std::array<double, 2> largest_{};  ///< density and vp
};

/// `row` is that of the spacing, under the model's name.
std::unique_ptr<GridStore> read_pfile(GridRows& rows, std::size_t row) {
  auto grid = std::make_unique<ColumnGrid>();
  GridLayout& layout = grid->layout;
  for (int a = 1; a < 3; ++a) {
    const std::vector<double> range = rows.numbers(row + a, 3, "a count and a range");
    layout.axes[a] = rows.even_axis(row + a, range[0], range[1], range[2]);
    if (std::max(-range[1], range[2]) > (a == 1 ? 90 : 360)) layout.is_geographic = false;
  }
  const Fields flag = rows.words(row + 5);
  const bool has_q = !flag.empty() && trim(lower_case(flag[0]), ".").starts_with('t');
  const std::size_t count = layout.axes[1].size() * layout.axes[2].size();
  if (3 * count > rows.size())
    rows.fail(rows.size(), fmt::format("the file ends before its {} profiles", count));
  grid->columns.resize(count);
  row += 6;
  for (std::size_t profile = 0; profile < count; ++profile) {
    const std::vector<double> head = rows.numbers(row, 3, "a profile's place and count");
    ColumnGrid::Column& column =
        grid->columns[rows.node(row, layout.axes[1], head[0]) * layout.axes[2].size() +
                      rows.node(row, layout.axes[2], head[1])];
    if (!column.depths.empty() || head.size() != 3 || head[2] < 2)
      rows.fail(row, "a profile needs a new place, and a count of 2 or more");
    for (++row; 0.5 + static_cast<double>(column.depths.size()) < head[2]; ++row) {
      const std::vector<double> values = rows.numbers(
          row, has_q ? 7 : 5,
          has_q ? "index, depth, vp, vs, density, qp and qs" : "index, depth, vp, vs and density");
      const double depth = values[1] * (layout.is_geographic ? 1000 : 1);
      if (!column.depths.empty() && depth < column.depths.back())
        rows.fail(row, "depths must not fall");
      grid->add(column, depth, std::span(values).subspan(2, has_q ? 5 : 3));
    }
  }
  if (!rows.words(row).empty()) rows.fail(row, "more profiles follow than the header announces");
  layout.datum = DepthDatum::kSurface;
  layout.notes.push_back(rows.file.path.filename().string() +
                         ": it is linear between the profiles, where SW4 takes a Gaussian mean" +
                         (layout.is_geographic ? "" : "; its x is the scenario's y, and its y x"));
  grid->choose_levels();
  return grid;
}

/// `row` is that of the corners.
std::unique_ptr<GridStore> read_tomography(GridRows& rows, std::size_t row) {
  auto grid = std::make_unique<ColumnGrid>();
  GridLayout& layout = grid->layout;
  const std::vector<double> corners = rows.numbers(row, 6, "the corners");
  const std::vector<double> steps = rows.numbers(row + 1, 3, "the spacings");
  const std::vector<double> counts = rows.numbers(row + 2, 3, "the counts");
  std::array<std::vector<double>, 3> axes;
  for (int a = 0; a < 3; ++a) {
    const auto [low, high] = std::minmax({corners[a], corners[a] + steps[a] * (counts[a] - 1)});
    axes[a] = rows.even_axis(row + 2, counts[a], low, high);
  }
  row += 4;
  const std::size_t columns = axes[0].size() * axes[1].size();
  if (rows.size() - row != columns * axes[2].size())
    rows.fail(row - 2, fmt::format("the header announces {} points, but {} follow",
                                   columns * axes[2].size(), rows.size() - row));
  // The row of each node, from the top down.
  std::vector<std::size_t> order(rows.size() - row);
  const std::size_t width = rows.words(row).size();
  if (width != 6 && width != 8)
    rows.fail(row, "x, y, z, vp, vs and density, and perhaps qp and qs, should stand here");
  for (; row < rows.size(); ++row) {
    const std::vector<double> p = rows.numbers(row, width, "a point");
    std::size_t& seen =
        order[(axes[2].size() - 1 - rows.node(row, axes[2], p[2])) * columns +
              rows.node(row, axes[1], p[1]) * axes[0].size() + rows.node(row, axes[0], p[0])];
    if (seen != 0) rows.fail(row, "this point is repeated");
    seen = row;
  }
  grid->columns.resize(columns);
  for (std::size_t n = 0; n < order.size(); ++n) {
    const std::vector<double> p = rows.numbers(order[n], width, "a point");
    grid->add(grid->columns[n % columns], 0 - axes[2][axes[2].size() - 1 - n / columns],
              std::span(p).subspan(3, width - 3));
  }
  layout.axes = {{{}, axes[1], axes[0]}};
  layout.is_geographic = false;
  layout.datum = DepthDatum::kSeaLevel;
  layout.notes.push_back(rows.file.path.filename().string() +
                         ": its x and y were taken as the scenario's own");
  grid->choose_levels();
  return grid;
}

}  // namespace

std::unique_ptr<GridStore> open_text_grid(const std::filesystem::path& path) {
  GridRows rows(path);
  std::unique_ptr<GridStore> grid;
  if (const auto spacing = rows.find({1, 3, 3, 3, 4})) grid = read_pfile(rows, *spacing);
  if (const auto corners = rows.find({6, 3, 3});
      corners && !grid && rows.words(*corners + 3).size() >= 6)
    grid = read_tomography(rows, *corners);
  if (grid) rows.file.require_certain_marks(kBlanks);
  return grid;
}

}  // namespace tremula
