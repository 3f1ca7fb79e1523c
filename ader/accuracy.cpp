#include "ader/accuracy.hpp"

#include <algorithm>
#include <memory>
#include <numbers>

#include "ader/wave_sizes.hpp"

namespace tremula {
namespace {

double knob(const char* name, double value) {
  const char* t = std::getenv(name);
  return t ? std::atof(t) : value;
}

/// The cosine of incidence of the most grazing echo that a face can send to a receiver.
double most_grazing(const Model& model, const Box& core, int face) {
  const int axis = face / 2;
  const double wall = face % 2 == 0 ? core[axis].low : core[axis].high;
  // Scattered and guided waves come at all angles; and the most grazing ones are the weakest.
  const Interval cosines{0.1, knob("K_COS", 0.5)};
  double cosine = cosines.high;
  for (const PointSource& source : model.sources) {
    Vec3 image = source.position;
    image[axis] = 2 * wall - image[axis];
    for (const Receiver& receiver : model.receivers) {
      const double across = std::abs(receiver.position[axis] - image[axis]);
      cosine = std::min(cosine, across / distance(receiver.position, image));
    }
  }
  return std::max(cosine, cosines.low);
}

}  // namespace

Sizing sizing_for(const Model& model, const Strata& strata, const SourceBand& band,
                  const Scheme& scheme, const Wishes& wishes) {
  const double accuracy = wishes.accuracy;
  const double decades = std::log10(0.01 / accuracy);
  const auto waves =
      std::make_shared<const WaveSizes>(model, strata, band, scheme, knob("K_PATH", 1) * accuracy);
  Sizing sizing;
  sizing.degree = scheme.degree;
  sizing.stated = wishes.sizes;
  sizing.crossing_time = waves->crossing_time();
  sizing.width = [waves](double speed, const Interval& heights) {
    return waves->width(speed, heights);
  };
  sizing.vertical_grading = knob("K_VGRADE", 1.5);
  sizing.source_tolerance = knob("K_SRC", 0.5) * accuracy;
  sizing.source_modes_per_node =
      knob("K_MODES", 0.65) * std::pow(10, -knob("K_MODESP", 0.1) * decades);
  sizing.shortest_period = 2 * std::numbers::pi / band.upper_omega(accuracy);
  sizing.grading = knob("K_GRADE", 9) / std::log(1 / accuracy);
  // A polynomial's error falls with the Bernstein ellipse that reaches the field's pole.
  const double ellipse = std::pow(knob("K_NEAR", 100) / accuracy, 1.0 / (scheme.degree + 1));
  sizing.separation = ((ellipse + 1 / ellipse) / 2 - 1) / 2;
  sizing.slope_tolerance = accuracy;
  const double pml_nodes = knob("K_PMLN", 5.5) + 2.3 * decades;
  sizing.pml.elements = wishes.pml_elements.value_or(
      std::max(1, static_cast<int>(std::ceil(pml_nodes / (scheme.degree + 1)))));
  sizing.pml.thickness = wishes.pml_thickness;
  return sizing;
}

Pml pml_for(const Model& model, const Strata& strata, const SourceBand& band,
            const BrickLayout& brick, const Wishes& wishes) {
  Pml pml;
  pml.core = brick.core;
  pml.outer = {Interval{brick.lines[0].front(), brick.lines[0].back()},
               Interval{brick.lines[1].front(), brick.lines[1].back()},
               Interval{brick.seams.front().reference, brick.seams.back().reference}};
  const double vp = std::ranges::max(strata.slices, {}, &Slice::fastest_vp).fastest_vp;
  for (int face = 0; face < kFaces; ++face) {
    pml.absorption[face] = wishes.pml_reflection
                               ? vp * std::log(1 / *wishes.pml_reflection) / 2
                               : vp * knob("K_ABS", 0.62) * std::log(1 / wishes.accuracy) /
                                     std::sqrt(most_grazing(model, pml.core, face));
  }
  pml.exponent = knob("K_EXP", 1);
  pml.frequency_shift = knob("K_ALPHA", 0.45) * band.mean_omega();
  return pml;
}

}  // namespace tremula
