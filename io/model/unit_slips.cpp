// A model may be dimensionless or of a laboratory's size, so a value is judged by those beside it.
#include <fmt/format.h>

#include <algorithm>

#include "io/model/layer_parts.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// In SI. What is under them is a usual number in km/s or g/cm3, and what is over them is no
/// matter's.
constexpr Interval kUsualVp{14, 20'000};
constexpr Interval kUsualVs{7.5, 14'000};
constexpr Interval kUsualRho{20, 25'000};
/// A gas is as light as rock is in g/cm3, but slower than this.
constexpr double kFastestGas = 1400;
/// A smaller domain may be dimensionless.
constexpr double kFieldScale = 200;

std::optional<std::string> slip_of(double value, Dimension dimension, const Interval& usual) {
  return unit_slip(value, dimension, usual.low, usual.high);
}

double width_of(const Box& domain) { return std::max(domain[0].length(), domain[1].length()); }

}  // namespace

std::string speed_hint(const Isotropic& medium) {
  const auto of_vp = slip_of(medium.vp, Dimension::kSpeed, kUsualVp);
  const auto of_vs = slip_of(medium.vs, Dimension::kSpeed, kUsualVs);
  if (of_vp && !of_vs) return "; vp = " + *of_vp;
  return of_vs && !of_vp ? "; vs = " + *of_vs : "";
}

void check_units(const Layer& layer, const Vec3& position, double depth, const MediumSpec& spec,
                 const LayerContext& context) {
  Medium m;
  try {
    m = layer.medium(position, depth);
  } catch (const InputError&) {
    // The mesh may never ask for this point.
    return;
  }
  std::vector<std::string> slips;
  const auto see = [&](std::string_view key, double value, Dimension dimension,
                       const Interval& usual) {
    if (const auto slip = slip_of(value, dimension, usual))
      slips.push_back(fmt::format("{} = {}", key, *slip));
  };
  const double width = width_of(context.domain);
  if (m.vp < kUsualVp.low && !context.has_sources) return;
  if (m.pores || (m.anisotropy && m.vp < 1)) {
    if (m.vp < kUsualVp.low)
      slips.push_back(
          fmt::format("the waves travel at {:.3g} m/s; moduli are in Pa, and not GPa", m.vp));
  } else {
    see("vp", m.vp, Dimension::kSpeed, kUsualVp);
    see("vs", m.vs, Dimension::kSpeed, kUsualVs);
  }
  const double speed = is_fluid(m.physics) ? m.vp : m.vs;
  const bool stalls = !slips.empty() && speed < kUsualVs.low && width >= kFieldScale &&
                      20 * speed * context.end_time < width && context.follows_waves;
  if (!is_fluid(m.physics) || m.vp > kFastestGas || (m.vp < kUsualVp.low && m.rho < 1.1)) {
    if (m.vp >= kUsualVp.low || width >= kFieldScale)
      see("rho", m.rho, Dimension::kDensity, kUsualRho);
  }
  if (m.vs > 10 * kUsualVs.low) see("min_vs", spec.min_vs, Dimension::kSpeed, kUsualVs);
  if (slips.empty()) return;
  std::string text = spec.where +
                     (spec.file.empty() ? "" : ".file: " + spec.file.filename().string()) +
                     ": all units are SI";
  for (const std::string& slip : slips) text += ". " + slip;
  if (stalls)
    throw InputError(
        fmt::format("{}. As it is, a wave travels {:.3g} m by time.end; if that is meant, set "
                    "mesh.element_size",
                    text, speed * context.end_time));
  context.notes.push_back(std::move(text));
}

void check_length(const SurfaceSpec& spec, const Surface& surface, const LayerContext& context) {
  const Box& domain = context.domain;
  if (width_of(domain) < 5 * kFieldScale) return;
  const Interval range = elevation_range(surface, domain);
  const double largest = -range.low > range.high ? range.low : range.high;
  if (largest == 0 || 1000 * std::abs(largest) > 1.5 * domain[2].length()) return;
  context.notes.push_back(fmt::format(
      "{}: is at most {:.6g} m in size; if that is meant as km, {}", spec.where, std::abs(largest),
      spec.files.empty() ? fmt::format("write {:.6g}", 1000 * largest) : "set unit = \"km\""));
}

}  // namespace tremula
