#include "io/model/file_depths.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/input_error.hpp"

namespace tremula {
namespace {

/// Of its range of depths: how far a grid is continued down into the domain, with a note.
constexpr double kGridReach = 0.1;
constexpr int kGridLattice = 32;

}  // namespace

FileDepths::FileDepths(std::filesystem::path file, std::optional<DepthDatum> datum,
                       const LayerRoom& room, const LayerContext& context,
                       const std::vector<Layer>& above)
    : file_(std::move(file)),
      stated_(datum),
      room_(room),
      context_(context),
      above_(above),
      floor_(room.bottom.value_or(Surface(context.domain[2].low))) {}

void FileDepths::note(const std::string& text) const {
  context_.notes.push_back(file_.filename().string() + ": " + text);
}

void FileDepths::take_in(const std::vector<std::string>& notes, std::optional<DepthDatum> in_file) {
  context_.notes.insert(context_.notes.end(), notes.begin(), notes.end());
  const auto solid = std::ranges::find_if_not(above_, is_fluid, &Layer::physics);
  const bool is_under_water = !above_.empty() && solid != above_.begin();
  // Under level ground at z = 0 the surface is sea level.
  if (!stated_ && !in_file && !(room_.terrain.is_level() && room_.terrain(0, 0) == 0))
    throw InputError(
        "does not say where its depths start; set depths_from = \"surface\", \"sea_level\" or "
        "\"sea_floor\"");
  datum_ = stated_.value_or(in_file.value_or(DepthDatum::kSurface));
  if (!stated_ && datum_ == DepthDatum::kSurface && is_under_water)
    note(
        "its depths are counted from the top of the water; depths_from = \"sea_floor\" counts "
        "them from the ground");
  if (datum_ == DepthDatum::kSeaFloor && !is_under_water) datum_ = DepthDatum::kSurface;
  if (datum_ == DepthDatum::kSurface) zero_ = room_.terrain;
  if (datum_ == DepthDatum::kSeaFloor) zero_ = solid == above_.end() ? room_.top : solid->top;
}

std::function<double(const Vec3&, double)> FileDepths::depth_function() const {
  if (datum_ == DepthDatum::kSurface) return [](const Vec3&, double depth) { return depth; };
  return [zero = zero_](const Vec3& p, double) { return zero(p[0], p[1]) - p[2]; };
}

Interval FileDepths::depths_of(const Surface& surface) const {
  return elevation_range(difference(zero_, surface), context_.domain);
}

void FileDepths::require_depth(const Interval& given) const {
  const double needed =
      std::min(depths_of(floor_).high, depths_of(Surface(context_.domain[2].low)).high);
  if (needed - given.high <= kGridReach * given.length()) return;
  throw InputError(
      fmt::format("{}: ends at a depth of {:.6g} m, but its layer reaches a depth of {:.6g} m; {}",
                  file_.string(), given.high, needed,
                  room_.bottom ? "raise the next layer's top, or a basin's floor"
                               : "add a layer under it, or raise the bottom of domain.z"));
}

void FileDepths::note_reach(const Interval& given, bool ends_in_half_space) const {
  const double reach = silent_reach(given);
  const double above = given.low - depths_of(room_.top).low;
  const double below = depths_of(floor_).high - given.high;
  if (above > reach)
    note(fmt::format(
        "it starts at a depth of {:.6g} m, and its top values are carried up by up to {:.6g} m",
        given.low, above));
  if (below > reach && !ends_in_half_space)
    note(fmt::format(
        "it ends at a depth of {:.6g} m, and its last values are carried down by up to {:.6g} m",
        given.high, below));
  if (given.high > 0 && below > 20 * given.high)
    note(
        fmt::format("its depths reach only {:.6g} m; if they are meant as km, say so in the file "
                    "or in depth_unit",
                    given.high));
}

MediumAt FileDepths::sampler(const std::shared_ptr<VelocityGrid>& grid, bool is_rock_only,
                             bool needs_q) const {
  const GridLayout& layout = grid->layout();
  if (layout.takes_degrees() && !context_.projection)
    throw InputError(
        "is in degrees, so domain.origin must give the longitude and latitude of x = y = 0");
  require_depth(grid->depths());
  note_reach(grid->depths(), false);
  const VelocityGrid::Cover cover{datum_ == DepthDatum::kSeaLevel,
                                  datum_ == DepthDatum::kSeaLevel && is_rock_only, needs_q};
  const auto sample = [grid, cover, depth_of = depth_function(),
                       projection = layout.takes_degrees() ? context_.projection : std::nullopt](
                          const Vec3& p, double depth) {
    const auto [east, north] =
        projection ? projection->to_geographic(p[0], p[1]) : GeographicPoint{p[0], p[1]};
    return grid->at(east, north, depth_of(p, depth), cover);
  };
  double rise = 0;
  for_lattice(context_.domain, kGridLattice, [&](double x, double y) {
    const double z = room_.top(x, y);
    rise = std::max(rise, sample({x, y, z}, std::max(room_.terrain(x, y) - z, 0.0)).rise);
  });
  if (rise > 0)
    note(
        fmt::format("where it has no rock in the air or the sea, each column's top value is "
                    "carried up to the ground, by up to {:.4g} m",
                    rise));
  return [sample](const Vec3& p, double depth) { return sample(p, depth).medium; };
}

}  // namespace tremula
