#include "io/model/placer.hpp"

#include <fmt/format.h>

#include "support/input_error.hpp"

namespace tremula {

std::array<double, 2> Placer::on_map(const Placement& placement) const {
  if (!placement.geographic) return {placement.x, placement.y};
  if (!projection_)
    throw InputError(
        placement.where +
        ": is in degrees, so domain.origin must give the longitude and latitude of x = y = 0");
  return projection_->to_local(*placement.geographic);
}

bool Placer::is_on_map(const Placement& placement) const {
  const auto [x, y] = on_map(placement);
  return model_.domain[0].contains(x) && model_.domain[1].contains(y);
}

PlacedPoint Placer::place(const Placement& placement) const {
  const auto refuse = [&](const std::string& cause) {
    return InputError(fmt::format("{}: {}", placement.where, cause));
  };
  const auto [x, y] = on_map(placement);
  Vec3 p{x, y, 0};
  for (int axis = 0; axis < 2; ++axis) {
    if (model_.domain[axis].contains(p[axis])) continue;
    const std::string degrees = placement.geographic ? fmt::format(" (longitude {}, latitude {})",
                                                                   placement.geographic->longitude,
                                                                   placement.geographic->latitude)
                                                     : "";
    throw refuse(fmt::format("{} = {:.8g}{} is outside the domain, [{}, {}]", "xy"[axis], p[axis],
                             degrees, model_.domain[axis].low, model_.domain[axis].high));
  }
  const double surface = model_.layers[0].top(p[0], p[1]);
  const double given = given_.surface(p[0], p[1]);
  int ground = 0;
  while (placement.on_floor && is_fluid(model_.layers[model_.filling(ground, x, y)].physics)) {
    if (++ground == std::ssize(model_.layers))
      throw refuse("is to lie on the floor, but no layer is solid");
  }
  p[2] = placement.z.value_or(model_.layers[ground].top(x, y) - placement.depth);
  if (p[2] < model_.domain[2].low)
    throw refuse(fmt::format("z = {:.8g} is outside the domain, whose bottom is at {}", p[2],
                             model_.domain[2].low));
  if (p[2] > std::max(surface, given) + given_.tolerance) {
    throw refuse(fmt::format(
        "z = {:.8g} is in the air, {:.6g} m above the surface; give two coordinates to lie on it",
        p[2], p[2] - surface));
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
