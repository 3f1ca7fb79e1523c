#include "io/model/placer.hpp"

#include <fmt/format.h>

#include "support/input_error.hpp"

namespace tremula {
namespace {

std::string subject(const Placement& placement) {
  return placement.is_from_file() ? placement.name + " at " : "";
}

/// What would bring a source from a file between those heights.
std::string depth_remedy(const Placement& placement, double surface, const Interval& heights) {
  if (!placement.has_datum) return "";
  const double other = (placement.z ? surface : 0) - placement.depth;
  if (heights.contains(other))
    return fmt::format(
        "; its depth counts from {}, and with depths_from = \"{}\" it lies at z = {:.8g}",
        placement.z ? "sea level" : "the surface", placement.z ? "surface" : "sea_level", other);
  if (placement.depth > 1e5 && heights.contains(surface - placement.depth / 1000))
    return "; its depth is read in km, but looks like metres";
  return "";
}

}  // namespace

std::array<double, 2> Placer::on_map(const Placement& placement) const {
  if (!placement.geographic) return {placement.x, placement.y};
  if (!projection_)
    throw InputError(fmt::format(
        "{}: is in degrees, so domain.origin must give the longitude and latitude of x = y = 0{}",
        placement.where,
        placement.is_from_file() ? "; if the file holds x and y, set coordinates = \"metres\""
                                 : ""));
  return projection_->to_local(*placement.geographic);
}

std::string Placer::likely_slip(const Placement& placement) const {
  const auto is_inside = [&](const std::array<double, 2>& p) {
    return model_.domain[0].contains(p[0]) && model_.domain[1].contains(p[1]);
  };
  if (!placement.geographic || !projection_) return "";
  const double east = placement.geographic->longitude;
  const double north = placement.geographic->latitude;
  if (std::abs(east) <= 90 && is_inside(projection_->to_local({north, east})))
    return "; longitude and latitude look swapped";
  if (is_inside(projection_->to_local({-east, north}))) return "; a western longitude is negative";
  if (is_inside(projection_->to_local({east, -north}))) return "; a southern latitude is negative";
  return "";
}

std::optional<std::string> Placer::why_off_map(const Placement& placement) const {
  // The projection puts the far side of the Earth beyond this.
  constexpr double kFar = 1e7;
  const std::array<double, 2> p = on_map(placement);
  for (int axis = 0; axis < 2; ++axis) {
    const Interval& extent = model_.domain[axis];
    if (extent.contains(p[axis])) continue;
    std::string place = fmt::format("{} = {:.8g}", "xy"[axis], p[axis]);
    if (placement.geographic)
      place = fmt::format("longitude {}, latitude {} ({})", placement.geographic->longitude,
                          placement.geographic->latitude,
                          std::abs(p[axis]) > kFar ? "far from domain.origin" : place);
    return fmt::format("{}: {}{} lies outside domain.{} = [{}, {}]{}", placement.where,
                       subject(placement), place, "xy"[axis], extent.low, extent.high,
                       likely_slip(placement));
  }
  return std::nullopt;
}

std::optional<Interval> Placer::water_at(const Placement& placement) const {
  const auto [x, y] = on_map(placement);
  for (int layer = 0; layer < std::ssize(model_.layers); ++layer) {
    if (!is_fluid(model_.layers[model_.filling(layer, x, y)].physics))
      return Interval{model_.layers[layer].top(x, y), model_.surface(x, y)};
  }
  return std::nullopt;
}

PlacedPoint Placer::place(const Placement& placement) const {
  if (const std::optional<std::string> why = why_off_map(placement)) throw InputError(*why);
  const auto [x, y] = on_map(placement);
  const double surface = model_.surface(x, y);
  const double given = given_.surface(x, y);
  double ground = surface;
  if (placement.on_floor) {
    const std::optional<Interval> water = water_at(placement);
    if (!water)
      throw InputError(placement.where + ": is to lie on the floor, but no layer is solid");
    ground = water->low;
  }
  Vec3 p{x, y, placement.z.value_or(ground - placement.depth)};
  const auto refuse = [&](const std::string& cause) {
    return InputError(
        fmt::format("{}: {}z = {:.8g} {}", placement.where, subject(placement), p[2], cause));
  };
  const Interval heights{model_.domain[2].low, std::max(surface, given) + given_.tolerance};
  if (p[2] < heights.low)
    throw refuse(fmt::format("lies outside domain.z, whose bottom is at {}{}", heights.low,
                             depth_remedy(placement, surface, heights)));
  if (p[2] > heights.high) {
    const std::string remedy = depth_remedy(placement, surface, heights);
    throw refuse(
        fmt::format("is in the air, {:.6g} m above the surface{}", p[2] - surface,
                    !remedy.empty() || placement.has_datum
                        ? remedy
                        : (placement.is_from_file()
                               ? "; leave its z empty to lie on it"
                               : "; z counts upward, and two coordinates lie on the surface")));
  }
  if (placement.z && (p[2] > surface || std::abs(p[2] - given) <= given_.tolerance)) {
    if (std::abs(p[2] - surface) >
        1e-6 * std::max(model_.domain[0].length(), model_.domain[1].length())) {
      notes_.push_back(fmt::format("{}: moved from z = {:.8g} onto the model's surface at {:.8g}",
                                   placement.where, p[2], surface));
    }
    p[2] = surface;
  }
  return {p, placement.geographic ? projection_->north_angle(*placement.geographic) : 0};
}

}  // namespace tremula
