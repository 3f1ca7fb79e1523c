#include "io/model/source_builder.hpp"

#include <fmt/core.h>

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
  const auto [position, angle] = placer.place(
      {0, 0, part.place,
       rupture.datum == DepthDatum::kSeaLevel ? std::optional(-part.depth) : std::nullopt,
       part.depth, fmt::format("{}: the point on line {}", rupture.file, part.line)});
  const Medium medium = model.medium(model.layer_at(position), position);
  if (is_fluid(medium.physics))
    throw InputError(
        fmt::format("{}: the point on line {} lies in a fluid", rupture.file, part.line));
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
    built.moment += scalar_moment(spec.source.moment);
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
