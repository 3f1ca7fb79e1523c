#include "planning/pml_rules.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

#include "physics/media/anisotropy.hpp"
#include "support/fitted.hpp"

namespace tremula {
namespace {

/// Scattered and guided waves come at all angles, and the most grazing ones are the weakest.
constexpr Interval kCosinesOfIncidence{0.1, 0.5};

/// How long a wave can stay in a layer. Hanging faces across the layer turn it back.
double time_along_layers(const Model& model, const Strata& strata, const Request& request) {
  if (model.has_closed_side() || request.dynamic.value_or(false)) return model.end_time;
  const double vs = std::ranges::max(strata.slices, {}, &Slice::design_vs).design_vs;
  return std::min(model.end_time,
                  std::ranges::max(model.domain, {}, &Interval::length).length() / vs);
}

/// The cosine of incidence of the most grazing echo that a face can send to a receiver.
double most_grazing(const Model& model, const Box& core, int face) {
  const int axis = face / 2;
  const double wall = face % 2 == 0 ? core[axis].low : core[axis].high;
  double cosine = kCosinesOfIncidence.high;
  for (const PointSource& source : model.some_sources()) {
    if (axis < 2 && source.extends[axis]) continue;
    Vec3 image = source.position;
    image[axis] = 2 * wall - image[axis];
    for (const Receiver& receiver : model.receivers) {
      const double across = std::abs(receiver.position[axis] - image[axis]);
      cosine = std::min(cosine, across / distance(receiver.position, image));
    }
  }
  return std::max(cosine, kCosinesOfIncidence.low);
}

/// The least distance from a source or a fault to an absorbing layer.
double clearance(const Model& model, const Box& core) {
  double least = std::numeric_limits<double>::max();
  for (const PointSource& source : model.sources) {
    for (int face = 0; face < kFaces; ++face) {
      const double wall = face % 2 == 0 ? core[face / 2].low : core[face / 2].high;
      if (model.has_pml(face)) least = std::min(least, std::abs(source.position[face / 2] - wall));
    }
  }
  for (const Fault& fault : model.faults) {
    for (int face = 0; face < kFaces; ++face) {
      const double gap = face % 2 == 0 ? fault.bounds[face / 2].low - core[face / 2].low
                                       : core[face / 2].high - fault.bounds[face / 2].high;
      if (model.has_pml(face)) least = std::min(least, gap);
    }
  }
  return least;
}

/// Sound runs against its phase where a flow carries it upstream slower than it goes across.
Vec3 backward_shares_of_flow(const Medium& medium) {
  Vec3 shares{};
  for (int axis = 0; axis < 3; ++axis)
    shares[axis] =
        std::pow(medium.flow[axis], 2) / (4 * medium.vp * (medium.vp - norm(medium.flow) / 2));
  return shares;
}

/// Samples of those that may carry such waves. An anisotropic one takes milliseconds to judge.
std::vector<Medium> media_with_backward_waves(const Model& model) {
  std::vector<Medium> media;
  for (int layer = 0; layer < std::ssize(model.layers); ++layer) {
    const Physics physics = model.layers[layer].physics;
    if (physics == Physics::kAnisotropic || physics == Physics::kMovingFluid)
      std::ranges::move(model.media_of(layer, is_fluid(physics) ? 8 : 3),
                        std::back_inserter(media));
  }
  for (const Basin& basin : model.basins) {
    if (basin.fill.physics != Physics::kAnisotropic) continue;
    for_lattice(model.domain, 8, [&](double x, double y) {
      const double depth = basin.thickness(x, y) / 2;
      const bool is_within =
          std::abs(x - model.domain[0].at(0.5)) < 0.49 * model.domain[0].length() &&
          std::abs(y - model.domain[1].at(0.5)) < 0.49 * model.domain[1].length();
      if (depth > 0 && !is_within)
        media.push_back(basin.fill.medium({x, y, model.ground(x, y) - depth}, depth));
    });
  }
  return media;
}

Pml::Drag drag_for(const Model& model, const Strata& strata, const SourceBand& band,
                   const Box& core) {
  if (!model.is_driven()) return {};
  const double vs = std::ranges::max(strata.slices, {}, &Slice::design_vs).design_vs;
  double first = model.faults.empty() ? std::numeric_limits<double>::max() : 0;
  for (const PointSource& source : model.sources) {
    // A plane P wave fills the side layers at its full strength, and must not be held back there.
    if (source.is_sheet() && source.force[2] != 0) return {};
    first = std::min(first, support(source.time_function).low);
  }
  const double period = 2 * std::numbers::pi / band.upper_omega(0.01);
  const double start = first + clearance(model, core) / vs + fitted::kPeriodsBeforeDrag * period;
  return {fitted::kDrag,
          vs / fitted::kContrastOfBackwardWaves,
          {start, start + fitted::kPeriodsOfOnset * period}};
}

}  // namespace

Vec3 sponge_for(const Model& model) {
  Vec3 sponge{};
  for (const Medium& medium : media_with_backward_waves(model)) {
    const Vec3 shares =
        medium.anisotropy ? backward_shares(medium) : backward_shares_of_flow(medium);
    for (int axis = 0; axis < 3; ++axis) {
      if (model.has_pml(2 * axis) || model.has_pml(2 * axis + 1))
        sponge[axis] = std::max(sponge[axis], fitted::kMarginOfSponge * shares[axis]);
    }
  }
  return sponge;
}

PmlSize pml_size_for(const Model& model, const Strata& strata, const Sizing& sizing,
                     const Request& request) {
  double cosine = fitted::kGrazingCosine;
  for (int face = 0; face < kFaces; ++face) {
    if (model.has_pml(face)) cosine = std::min(cosine, most_grazing(model, model.domain, face));
  }
  const double periods = time_along_layers(model, strata, request) / sizing.shortest_period;
  // The discrete layer's echo falls about tenfold with every three nodes across it.
  double nodes =
      fitted::kPmlNodes + fitted::kPmlNodesForDecade * (std::log10(0.01 / request.accuracy) +
                                                        std::log2(fitted::kGrazingCosine / cosine));
  // Where it is not matched, it must be gentler.
  if (std::ranges::max(request.pml_sponge.value_or(Vec3{})) > request.accuracy / 4) nodes *= 2;
  double elements = std::ceil(nodes / (sizing.degree + 1));
  if (elements > 1 &&
      periods > (request.accuracy < fitted::kTightAccuracy ? fitted::kPeriodsOfLongRun
                                                           : fitted::kPeriodsOfVeryLongRun))
    ++elements;
  elements = request.pml_elements.value_or(elements);

  PmlSize size;
  size.sponge = request.pml_sponge.value_or(Vec3{});
  size.is_grazed = std::ranges::any_of(std::array{kBottomFace, kTopFace}, [&](int face) {
    return model.has_pml(face) && most_grazing(model, model.domain, face) < fitted::kGrazingCosine;
  });
  size.elements = std::max(
      1, static_cast<int>(std::ceil(std::ldexp(elements, std::min(0, 1 - sizing.spare_levels)))));
  if (request.pml_thickness)
    size.thickness = std::ldexp(*request.pml_thickness, sizing.spare_levels > 0 ? 1 : 0);
  size.stretch_exponent = elements > 1 && periods > fitted::kPeriodsOfLongRun
                              ? fitted::kEarlyStretch
                              : fitted::kSteepStretch;
  return size;
}

Pml pml_for(const Model& model, const Strata& strata, const SourceBand& band,
            const BrickLayout& brick, const PmlSize& size, const Request& request) {
  Pml pml;
  pml.core = brick.core;
  pml.outer = {Interval{brick.lines[0].front(), brick.lines[0].back()},
               Interval{brick.lines[1].front(), brick.lines[1].back()},
               Interval{brick.seams.front().reference, brick.seams.back().reference}};
  // A dynamic mesh has room for the layer in its coarse cells. Once split, half of that is enough.
  const int coarsest = std::ranges::min(brick.sheets, {}, &Sheet::wave_level).wave_level();
  for (int face = 0; face < kFaces; ++face) {
    const Sheet& outermost = face == kBottomFace ? brick.sheets.front() : brick.sheets.back();
    const bool is_split = face < kBottomFace
                              ? request.dynamic == true && request.adaptation.levels > 0 &&
                                    coarsest > brick.base_level
                              : outermost.spare_levels > 0;
    // A plane wave's mirror must stay at the end of the layer.
    if (!is_split || !model.faults.empty() || model.boundaries[face].normal != 0) continue;
    Interval& outer = pml.outer[face / 2];
    (face % 2 == 0 ? outer.low : outer.high) += (face % 2 == 0 ? 0.5 : -0.5) * pml.thickness(face);
  }
  const double vp = std::ranges::max(strata.slices, {}, &Slice::fastest_vp).fastest_vp;
  for (int face = 0; face < kFaces; ++face) {
    // A P wave returns with exp(-2 cos absorption / vp). More absorption needs more nodes, and the
    // best balance lies halfway to making up for the cosine.
    const double reflection = request.pml_reflection.value_or(
        std::pow(request.accuracy, 1.1 / std::sqrt(most_grazing(model, pml.core, face))));
    pml.absorption[face] = vp * std::log(1 / reflection) / 2;
  }
  pml.exponent = 0.75;
  pml.stretch = fitted::kStretch;
  pml.stretch_exponent = size.stretch_exponent;
  pml.sponge = size.sponge;
  for (int axis = 0; axis < 3 && !request.pml_sponge; ++axis) {
    double strongest = 0;
    for (const int face : {2 * axis, 2 * axis + 1}) {
      if (pml.thickness(face) > 0)
        strongest =
            std::max(strongest, (pml.exponent + 1) * pml.absorption[face] / pml.thickness(face));
    }
    if (strongest > 0)
      pml.sponge[axis] =
          std::max(0.0, pml.sponge[axis] - fitted::kMarginOfSponge * fitted::kHarmlessGrowth /
                                               (strongest * model.end_time));
  }
  if (request.pml_sponge != Vec3{}) pml.drag = drag_for(model, strata, band, pml.core);

  // The shift lets near fields decay, which reach about a wavelength; it also lets long waves back.
  pml.frequency_shift = std::clamp(vp / clearance(model, pml.core), 0.25 * band.mean_omega(),
                                   0.9 * band.mean_omega());
  return pml;
}

}  // namespace tremula
