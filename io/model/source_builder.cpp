#include "io/model/source_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "physics/sources/low_pass.hpp"
#include "physics/subfaults.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// Of the wanted misfit.
constexpr double kShareOfMerging = 0.5;
/// A time function may start from this part of its peak.
constexpr double kNegligible = 1e-5;

constexpr std::size_t kMostSourceNotes = 5;

/// Of a circular crack with that moment and a stress drop of 3 MPa.
double crack_radius(double moment) { return std::cbrt(7 * moment / (16 * 3e6)); }

/// Names what is possible, but more likely a slip of the unit or the datum.
void note_doubts(const SourceSpec& spec, const Vec3& position, const Model& model,
                 std::vector<std::string>& notes) {
  const Placement& placement = spec.placement;
  const auto note = [&](const std::string& text) {
    notes.push_back(placement.where + ": " + text);
  };
  const double surface = model.surface(position[0], position[1]);
  if (spec.has_assumed_datum && std::abs(surface) > 0.01 * std::abs(placement.depth))
    note(fmt::format(
        "the depth of {:.6g} m counts from {}; the surface there is at z = {:.6g} "
        "(depths_from)",
        placement.depth, placement.z ? "sea level, as QuakeML says" : "the surface", surface));
  const double width = std::max(model.domain[0].length(), model.domain[1].length());
  const Medium medium = model.medium(model.layer_at(position), position);
  if (const double pulse = medium.vp * support(spec.source.time_function).length();
      pulse > 200 * width && model.end_time * medium.vp > 200 * width)
    note(
        fmt::format("its pulse is {:.3g} m long, and the domain only {:.6g} m wide; lengths are in "
                    "metres, and those of [domain] look like km",
                    pulse, width));

  const double moment = spec.release * scalar_moment(spec.source.moment);
  if (moment == 0 || spec.source.extends[0] || spec.source.extends[1]) return;
  const bool is_z = placement.z && !placement.has_datum;
  const double given = is_z ? -position[2] : placement.depth;
  const bool fits_as_km = (is_z ? 0 : surface) - 1000 * given >= model.domain[2].low;
  const bool is_too_shallow = moment > 1e12 && surface - position[2] < crack_radius(moment) / 5;
  if (given > 0 && given <= 50 && (fits_as_km || is_too_shallow))
    note(fmt::format("{0} = {1:.6g} is in metres, but looks like km; in m that is {2:.6g}",
                     is_z ? "z" : "depth", is_z ? -given : given, (is_z ? -1000 : 1000) * given));
  if (!placement.has_datum && moment > 1e18 && crack_radius(moment) > 2 * width)
    note(
        fmt::format("a moment of {:.4g} N m is Mw {:.1f}, whose fault is far larger than the "
                    "domain; it looks like dyne cm, which is 1e-7 N m",
                    moment, moment_magnitude(moment)));
}

PointSource placed_source(const SourceSpec& spec, const Model& model, const Placer& placer) {
  const auto [position, angle] = placer.place(spec.placement);
  PointSource source = spec.source;
  source.position = position;
  source.force = turned(source.force, angle);
  source.moment = turned(source.moment, angle);
  if (source.is_sheet()) {
    // A sheet of force f sends the velocity (2 Z)^-1 f both ways.
    const Medium medium = model.medium(model.layer_at(position), position);
    if (medium.pores || medium.physics == Physics::kMovingFluid ||
        (is_fluid(medium.physics) && std::hypot(source.force[0], source.force[1]) > 0))
      throw InputError(spec.placement.where +
                       ": a plane wave starts in a solid, or as a P wave in a fluid at rest");
    const Matrix face = medium.face_velocities({0, 0, 1});
    const Matrix force = 2 * sandwich(face, medium.impedance({0, 0, 1})) *
                         medium.velocities_of({source.force[0], source.force[1], source.force[2]});
    for (int c = 0; c < 3; ++c) source.force[c] = force(c, 0);
  }
  return source;
}

/// Adds a source for each component of slip, and returns the scalar moment of their sum.
double add_subfault(const Subfault& part, const RuptureSpec& rupture, const Model& model,
                    const Placer& placer, std::vector<PointSource>& sources) {
  if (part.slips == std::array<double, 3>{}) return 0;
  Placement placement =
      listed_placement(part.place, rupture.coordinates,
                       fmt::format("{}, line {}", rupture.file, part.line), "the point");
  placement.depth = part.depth;
  placement.has_datum = true;
  if (rupture.datum == DepthDatum::kSeaLevel) placement.z = -part.depth;
  const auto [position, angle] = placer.place(placement);
  const Medium medium = model.medium(model.layer_at(position), position);
  if (is_fluid(medium.physics))
    throw InputError(
        fmt::format("{}: the point at z = {:.8g} lies in a fluid; its depth counts from the top of "
                    "the water, or "
                    "from sea level (depths_from)",
                    placement.where, position[2]));
  const double mu = part.rigidity > 0 ? part.rigidity : medium.mu();
  MomentTensor sum{};
  for (int c = 0; c < 3; ++c) {
    if (part.slips[c] == 0) continue;
    const double potency = part.area * part.slips[c];
    const MomentTensor moment =
        c < 2 ? double_couple(part.strike, part.dip, part.rake + 90 * c, mu * potency)
              : opening(part.strike, part.dip, potency, medium.lambda() * mu / medium.mu(), mu);
    sources.push_back({position, {}, turned(moment, angle), part.rates[c]});
    for (int i = 0; i < 6; ++i) sum[i] += moment[i];
  }
  return scalar_moment(sum);
}

}  // namespace

BuiltSources build_sources(const Scenario& scenario, const Model& model, const Placer& placer) {
  BuiltSources built;
  for (const SourceSpec& spec : scenario.sources) {
    built.sources.push_back(placed_source(spec, model, placer));
    built.moment += spec.release * scalar_moment(spec.source.moment);
    // The parts of a finite fault would all say the same.
    if (built.notes.size() < kMostSourceNotes)
      note_doubts(spec, built.sources.back().position, model, built.notes);
  }
  built.points = built.sources.size();
  for (const RuptureSpec& rupture : scenario.ruptures) {
    std::vector<PointSource> parts;
    for (const Subfault& part : *rupture.subfaults)
      built.moment += add_subfault(part, rupture, model, placer, parts);
    built.points += rupture.subfaults->size();
    std::ranges::move(
        merge_subfaults(parts, model, rupture.corner, kShareOfMerging * scenario.request.accuracy),
        std::back_inserter(built.sources));
  }
  return built;
}

std::vector<PointSource> sketch_sources(const Scenario& scenario) {
  std::vector<PointSource> sources;
  for (const SourceSpec& spec : scenario.sources) sources.push_back(spec.source);
  for (const RuptureSpec& rupture : scenario.ruptures)
    sources.push_back({{}, {}, {}, LowPass(rupture.corner)(Triangle{0.1 / rupture.corner, 0})});
  return sources;
}

double lead_time(const std::vector<PointSource>& sources) {
  constexpr int kPoints = 200;
  double lead = 0;
  for (const PointSource& source : sources) {
    const Interval active = support(source.time_function);
    if (-active.low <= lead) continue;
    double peak = 0;
    double before = 0;
    for (int i = 0; i <= kPoints; ++i) {
      peak = std::max(peak, std::abs(value_at(source.time_function, active.at(1.0 * i / kPoints))));
      before = std::max(before, std::abs(value_at(source.time_function, active.low * i / kPoints)));
    }
    if (before > kNegligible * peak) lead = -active.low;
  }
  return lead;
}

}  // namespace tremula
