#include "ader/accuracy.hpp"

#include <algorithm>
#include <limits>
#include <memory>
#include <numbers>

#include "ader/wave_sizes.hpp"
#include "physics/anisotropy.hpp"

namespace tremula {
namespace {

// The shares of the wanted misfit. The errors are independent, and add as squares.
constexpr double kShareOfDispersion = 0.7;
constexpr double kShareOfSourceAlongAxis = 0.3;
constexpr double kShareOfRelaxation = 0.4;
constexpr double kShareOfLeapfrog = 0.5;
/// The sponge at the layer's end, over the share that would just cancel the growth. Over the whole
/// layer it then takes 1.5 times what a backward wave gains.
constexpr double kMarginOfSponge = 4.9;
/// The e-folds by which the little that reaches the layer's end may grow there over a whole run. A
/// short run thus needs no sponge, which costs accuracy.
constexpr double kHarmlessGrowth = 5;
/// A field with a pole outside an element exceeds its value at the receiver by about this.
constexpr double kNearFieldGain = 100;

/// Scattered and guided waves come at all angles, and the most grazing ones are the weakest.
constexpr Interval kCosinesOfIncidence{0.1, 0.5};

/// The cosine of incidence of the most grazing echo that a face can send to a receiver.
double most_grazing(const Model& model, const Box& core, int face) {
  const int axis = face / 2;
  const double wall = face % 2 == 0 ? core[axis].low : core[axis].high;
  double cosine = kCosinesOfIncidence.high;
  for (const PointSource& source : model.sources) {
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

/// The least distance from a source to an absorbing layer.
double clearance(const Model& model, const Box& core) {
  double least = std::numeric_limits<double>::max();
  for (const PointSource& source : model.sources) {
    for (int face = 0; face < kFaces; ++face) {
      const double wall = face % 2 == 0 ? core[face / 2].low : core[face / 2].high;
      if (model.has_pml(face)) least = std::min(least, std::abs(source.position[face / 2] - wall));
    }
  }
  return least;
}

/// Sound runs against its phase where a flow carries it upstream slower than it goes across.
Vec3 backward_shares_of_flow(const Model& model, int layer) {
  constexpr int kIntervals = 8;
  Vec3 shares{};
  for_lattice(model.domain, kIntervals, [&](double x, double y) {
    const Interval column{layer + 1 < std::ssize(model.layers) ? model.layers[layer + 1].top(x, y)
                                                               : model.domain[2].low,
                          model.layers[layer].top(x, y)};
    for (int i = 0; i <= kIntervals; ++i) {
      const Medium medium = model.medium(layer, {x, y, column.at(1.0 * i / kIntervals)});
      for (int axis = 0; axis < 3; ++axis)
        shares[axis] =
            std::max(shares[axis], std::pow(medium.flow[axis], 2) /
                                       (4 * medium.vp * (medium.vp - norm(medium.flow) / 2)));
    }
  });
  return shares;
}

}  // namespace

Sizing sizing_for(const Model& model, const Strata& strata, const SourceBand& band,
                  const Scheme& scheme, const Wishes& wishes) {
  const double accuracy = wishes.accuracy;
  const double decades = std::log10(0.01 / accuracy);
  const auto waves =
      std::make_shared<const WaveSizes>(model, strata, band, scheme, kShareOfDispersion * accuracy);
  Sizing sizing;
  sizing.degree = scheme.degree;
  sizing.stated = wishes.sizes;
  sizing.crossing_time = waves->crossing_time();
  sizing.wave_sizes = [waves](double speed, const Interval& heights) {
    return waves->sizes(speed, heights);
  };
  sizing.source_tolerance = kShareOfSourceAlongAxis * accuracy;
  // No shape has fewer modes than the floor.
  sizing.source_modes_per_node = std::max(0.35, 0.65 * std::pow(1.5, -decades));
  sizing.shortest_period = 2 * std::numbers::pi / band.upper_omega(accuracy);
  // Short waves that leak from slow rock decay exponentially, by the accuracy within this.
  sizing.grading = 9 / std::log(1 / accuracy);
  // A polynomial's error falls with the Bernstein ellipse that reaches the field's pole. What
  // creeps from the source falls more slowly, and shows under 1 %.
  const double ellipse =
      std::pow(kNearFieldGain * std::max(1.0, std::sqrt(0.01 / accuracy)) / accuracy,
               1.0 / (scheme.degree + 1));
  sizing.separation = ((ellipse + 1 / ellipse) / 2 - 1) / 2;
  sizing.slope_tolerance = accuracy;
  // The discrete layer's echo falls about tenfold with every three nodes across it.
  double pml_nodes = 6.2 + 2.7 * decades;
  // Where it is not matched, it must be gentler.
  if (std::ranges::max(wishes.pml_sponge.value_or(Vec3{})) > wishes.accuracy / 4) pml_nodes *= 2;
  sizing.spare_levels = wishes.dynamic.value_or(false) ? wishes.adaptation.levels : 0;
  const double elements = wishes.pml_elements.value_or(std::ceil(pml_nodes / (scheme.degree + 1)));
  sizing.pml.elements = std::max(
      1, static_cast<int>(std::ceil(std::ldexp(elements, std::min(0, 1 - sizing.spare_levels)))));
  if (wishes.pml_thickness)
    sizing.pml.thickness = std::ldexp(*wishes.pml_thickness, sizing.spare_levels > 0 ? 1 : 0);
  return sizing;
}

Vec3 sponge_for(const Model& model) {
  Vec3 sponge{};
  for (int layer = 0; layer < std::ssize(model.layers); ++layer) {
    Vec3 shares{};
    if (model.layers[layer].physics == Physics::kAnisotropic)
      shares = backward_shares(model.medium(layer, {}));
    if (model.layers[layer].physics == Physics::kMovingFluid)
      shares = backward_shares_of_flow(model, layer);
    for (int axis = 0; axis < 3; ++axis) {
      if (model.has_pml(2 * axis) || model.has_pml(2 * axis + 1))
        sponge[axis] = std::max(sponge[axis], kMarginOfSponge * shares[axis]);
    }
  }
  return sponge;
}

double longest_accurate_step(const Model& model, const SourceBand& band, const Wishes& wishes) {
  if (wishes.integrator != Integrator::kLeapfrog || wishes.sizes.everywhere) return kHuge;
  // The phase drifts by omega^3 dt^2 / 24 in each second.
  double squares = 0;
  for (std::size_t i = 0; i < band.omega.size(); ++i)
    squares += band.power[i] * std::pow(band.omega[i], 6);
  return std::sqrt(24 * kShareOfLeapfrog * wishes.accuracy / (std::sqrt(squares) * model.end_time));
}

Relaxation relaxation_for(const Model& model, const Strata& strata, const SourceBand& band,
                          const Wishes& wishes) {
  if (std::ranges::count(model.layers, Loss::kConstantQ, &Layer::loss) == 0) return {};
  double path = model.has_closed_side() || model.receivers.empty() ? kInfinity : 0;
  for (const PointSource& source : model.sources) {
    for (const Receiver& receiver : model.receivers)
      path = std::max(path, source.distance_to(receiver.position));
  }
  const double slowest = std::ranges::min(strata.slices, {}, &Slice::slowest_vs).slowest_vs;
  // The sampling may miss a small lossy body.
  const double inverse_q =
      std::max(std::ranges::max(strata.slices, {}, &Slice::inverse_q).inverse_q, 1e-4);
  return {model.exact_frequency > 0
              ? SourceBand::monochrome(2 * std::numbers::pi * model.exact_frequency)
              : band,
          {model.reference_frequency, inverse_q, std::min(model.end_time, path / slowest),
           kShareOfRelaxation * wishes.accuracy, wishes.mechanisms}};
}

Pml pml_for(const Model& model, const Strata& strata, const SourceBand& band,
            const BrickLayout& brick, const Wishes& wishes) {
  Pml pml;
  pml.core = brick.core;
  pml.outer = {Interval{brick.lines[0].front(), brick.lines[0].back()},
               Interval{brick.lines[1].front(), brick.lines[1].back()},
               Interval{brick.seams.front().reference, brick.seams.back().reference}};
  // A dynamic mesh has room for the layer in its coarse cells. Once split, half of that is enough.
  const int coarsest = std::ranges::min(brick.sheets, {}, &Sheet::wave_level).wave_level();
  for (int face = 0; face < kFaces; ++face) {
    const Sheet& outermost = face == kBottomFace ? brick.sheets.front() : brick.sheets.back();
    const bool is_split =
        face < kBottomFace
            ? wishes.dynamic == true && wishes.adaptation.levels > 0 && coarsest > brick.base_level
            : outermost.spare_levels > 0;
    // A plane wave's mirror must stay at the end of the layer.
    if (!is_split || model.boundaries[face].normal != 0) continue;
    Interval& outer = pml.outer[face / 2];
    (face % 2 == 0 ? outer.low : outer.high) += (face % 2 == 0 ? 0.5 : -0.5) * pml.thickness(face);
  }
  const double vp = std::ranges::max(strata.slices, {}, &Slice::fastest_vp).fastest_vp;
  for (int face = 0; face < kFaces; ++face) {
    // A P wave returns with exp(-2 cos absorption / vp). More absorption needs more nodes, and the
    // best balance lies halfway to making up for the cosine.
    const double reflection = wishes.pml_reflection.value_or(
        std::pow(wishes.accuracy, 1.1 / std::sqrt(most_grazing(model, pml.core, face))));
    pml.absorption[face] = vp * std::log(1 / reflection) / 2;
  }
  pml.exponent = 0.75;
  pml.sponge = wishes.pml_sponge ? *wishes.pml_sponge : sponge_for(model);
  for (int axis = 0; axis < 3 && !wishes.pml_sponge; ++axis) {
    double strongest = 0;
    for (const int face : {2 * axis, 2 * axis + 1}) {
      if (pml.thickness(face) > 0)
        strongest =
            std::max(strongest, (pml.exponent + 1) * pml.absorption[face] / pml.thickness(face));
    }
    if (strongest > 0)
      pml.sponge[axis] = std::max(
          0.0, pml.sponge[axis] - kMarginOfSponge * kHarmlessGrowth / (strongest * model.end_time));
  }
  // The shift lets near fields decay, which reach about a wavelength; it also lets long waves back.
  pml.frequency_shift = std::clamp(vp / clearance(model, pml.core), 0.25 * band.mean_omega(),
                                   0.9 * band.mean_omega());
  return pml;
}

}  // namespace tremula
