#include "io/readers/grid_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/readers/longitude.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// Blocks are cubes, since some callers go through the grid by columns and others by levels. They
/// are small, since in a grid that is finer than the mesh each serves one sample.
constexpr std::size_t kBlockWidth = 4;
constexpr std::size_t kMostNodesInBlocks = (24 << 20) / sizeof(FieldValues);
/// The planner asks for the same scattered places again and again.
constexpr std::size_t kMostKeptSamples = 50'000;
constexpr double kMostNodesInSurvey = 4e9;
/// A column's top value is carried up this far, or by one level if that is more.
constexpr double kMostRise = 1000;

/// The fractional index of x among values that rise or fall; beyond the ends it goes on linearly.
double index_among(const std::vector<double>& values, double x) {
  const auto last = values.end() - 1;
  const std::size_t next =
      (values[0] < values[1] ? std::upper_bound(values.begin() + 1, last, x)
                             : std::upper_bound(values.begin() + 1, last, x, std::greater())) -
      values.begin();
  return static_cast<double>(next) + (x - values[next]) / (values[next] - values[next - 1]);
}

Interval span_of(const std::vector<double>& axis) {
  return {std::min(axis.front(), axis.back()), std::max(axis.front(), axis.back())};
}

}  // namespace

VelocityGrid::VelocityGrid(std::filesystem::path path, std::unique_ptr<GridStore> store)
    : path_(std::move(path)), store_(std::move(store)), layout_(store_->layout) {}

void VelocityGrid::fail(const std::string& cause) const {
  throw InputError(path_.string() + ": " + cause);
}

Interval VelocityGrid::depths() const { return span_of(layout_.axes[0]); }

std::array<std::size_t, 3> VelocityGrid::size() const {
  return {layout_.axes[2].size(), layout_.axes[1].size(), layout_.axes[0].size()};
}

const FieldValues& VelocityGrid::node(const std::array<std::size_t, 3>& index) {
  GridStore::Index first{};
  GridStore::Index size{};
  std::size_t place = 0;
  for (int a = 0; a < 3; ++a) {
    const std::size_t all = layout_.axes[a].size();
    const std::size_t width = a == 0 && store_->reads_whole_columns() ? all : kBlockWidth;
    first[a] = index[a] - index[a] % width;
    size[a] = std::min(all - first[a], width);
    place = place * size[a] + index[a] - first[a];
  }
  GridStore::Block& block = blocks_[first];
  if (block.empty()) {
    block = store_->read_block(first, size);
    nodes_in_blocks_ += block.size();
    ++reads_;
  }
  return block[place];
}

void VelocityGrid::forget_blocks() {
  blocks_.clear();
  nodes_in_blocks_ = 0;
}

std::array<ValueSummary, kMediumFields> VelocityGrid::survey() {
  std::array<ValueSummary, kMediumFields> summaries;
  const auto [columns, rows, levels] = size();
  if (static_cast<double>(columns * rows * levels) > kMostNodesInSurvey)
    fail("it has over 4 billion nodes, too many to read all of them");
  for (std::size_t column = 0; column < columns * rows; ++column) {
    const std::size_t i = column % columns;
    const std::size_t j = column / columns;
    if (i == 0 && j % kBlockWidth == 0) forget_blocks();
    for (std::size_t k = 0; k < levels; ++k) {
      const FieldValues& values = node({k, j, i});
      for (int f = 0; f < kMediumFields; ++f) {
        const double value = is_quality(f) && std::isfinite(values[f]) ? 1 / values[f] : values[f];
        if (has(f))
          summaries[f].add(std::isfinite(value) ? value : NAN,
                           {layout_.axes[2][i], layout_.axes[1][j], layout_.axes[0][k]});
      }
    }
  }
  return summaries;
}

std::optional<VelocityGrid::Bracket> VelocityGrid::bracket(int axis, double place) const {
  const std::vector<double>& values = layout_.axes[axis];
  const std::size_t last = values.size() - 1;
  if (axis == 2 && layout_.is_geographic) {
    const Interval span = span_of(values);
    place = longitude_near(place, span.at(0.5));
    // A grid that goes around the Earth closes between its last column and its first.
    const double gap = kFullTurn - span.length();
    const double step =
        std::max(std::abs(values[1] - values[0]), std::abs(values[last] - values[last - 1]));
    if (!span.contains(place) && gap < 1.5 * step)
      return Bracket{{last, 0}, std::abs(longitude_near(place, values[last]) - values[last]) / gap};
  }
  const double free = index_among(values, place);
  const double index = std::clamp(free, 0.0, static_cast<double>(last));
  if (axis > 0 && !(std::abs(free - index) <= 1e-3)) return std::nullopt;
  const std::size_t low = std::min(static_cast<std::size_t>(index), last - 1);
  return Bracket{{low, low + 1}, index - static_cast<double>(low)};
}

std::size_t VelocityGrid::level_with_value(std::array<std::size_t, 3> index, double depth,
                                           const Cover& cover) {
  const std::vector<double>& levels = layout_.axes[0];
  const auto is_cover = [&](std::size_t level) {
    const FieldValues& values = node({level, index[1], index[2]});
    const double sum = values[kRhoField] + values[kVpField] + values[kVsField];
    const bool is_blank = std::isnan(sum) || (cover.zero_is_void && values[kVsField] == 0);
    return levels[level] < 0 ? is_blank || std::isinf(sum) : is_blank && cover.has_sea;
  };
  if (!is_cover(index[0])) return index[0];
  const auto from_top = [&](std::size_t n) {
    return levels[0] < levels[1] ? n : levels.size() - 1 - n;
  };
  std::size_t n = 0;
  while (n < levels.size() && is_cover(from_top(n))) ++n;
  if (n == levels.size() || n < from_top(index[0])) return index[0];
  const double top = levels[from_top(n)];
  return top - depth <= std::max(kMostRise, top - levels[from_top(n - 1)]) ? from_top(n) : index[0];
}

std::string VelocityGrid::place_name(double east, double north) const {
  return layout_.is_geographic ? fmt::format("longitude {:.4f}, latitude {:.4f}", east, north)
                               : fmt::format("{}x = {:.7g}, y = {:.7g}",
                                             layout_.has_own_map ? "its own " : "", east, north);
}

VelocityGrid::Sample VelocityGrid::at(double east, double north, double depth, const Cover& cover) {
  const SampleKey key{east, north, depth, cover.has_sea, cover.zero_is_void, cover.needs_q};
  if (const auto found = samples_.find(key); found != samples_.end()) return found->second;
  const std::size_t before = reads_;
  Sample sample = interpolated(east, north, depth, cover);
  if (reads_ == before) return sample;
  if (samples_.size() == kMostKeptSamples) samples_.clear();
  return samples_[key] = std::move(sample);
}

VelocityGrid::Sample VelocityGrid::interpolated(double east, double north, double depth,
                                                const Cover& cover) {
  // A sample may need eight.
  if (nodes_in_blocks_ > kMostNodesInBlocks && blocks_.size() > 8) forget_blocks();
  const Vec3 place = store_->on_axes({depth, north, east});
  std::array<Bracket, 3> brackets;
  for (int a = 0; a < 3; ++a) {
    const std::optional<Bracket> found = bracket(a, place[a]);
    if (!found) {
      const std::array spans{span_of(layout_.axes[2]), span_of(layout_.axes[1])};
      fail(
          fmt::format("the grid does not cover the domain at {}: it runs from {} to {}; check "
                      "domain.x, domain.y and domain.origin",
                      place_name(place[2], place[1]), place_name(spans[0].low, spans[1].low),
                      place_name(spans[0].high, spans[1].high)));
    }
    brackets[a] = *found;
  }
  FieldValues sum{};
  double rise = 0;
  for (int corner = 0; corner < 8; ++corner) {
    std::array<std::size_t, 3> index{};
    double weight = 1;
    for (int a = 0; a < 3; ++a) {
      const int side = corner >> a & 1;
      index[a] = brackets[a].index[side];
      weight *= side == 1 ? brackets[a].fraction : 1 - brackets[a].fraction;
    }
    if (weight <= 1e-12) continue;
    const std::size_t level = level_with_value(index, place[0], cover);
    if (level != index[0]) rise = std::max(rise, layout_.axes[0][level] - place[0]);
    const FieldValues& values = node({level, index[1], index[2]});
    for (int f = 0; f < kMediumFields; ++f) sum[f] += weight * values[f];
  }
  for (int f = 0; f < kMediumFields; ++f) {
    if (std::isfinite(sum[f]) || (is_quality(f) && !cover.needs_q)) continue;
    fail(
        fmt::format("the grid has no value of {} at {}, depth {:.0f} m, but {}; fill it there, or "
                    "keep the layer off that place with domain.x, domain.y, top or depths_from",
                    layout_.names[f], place_name(place[2], place[1]), depth + 0.0,
                    std::isnan(sum[f]) ? "a mark for no data" : "one outside its valid range"));
  }
  return {medium_of(sum, has(kQpField)), rise};
}

}  // namespace tremula
