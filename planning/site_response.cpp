#include "planning/site_response.hpp"

#include <algorithm>
#include <complex>
#include <numbers>
#include <numeric>

namespace tremula {

double site_gain(const std::vector<Slice>& slices, double source_height, bool is_force,
                 double omega) {
  using Number = std::complex<double>;
  // From a free surface down, at one density: the displacement, and the traction over omega.
  Number motion = 1;
  Number traction = 0;
  double at_source = 0;
  const double rock = slices.back().design_vs;
  for (const Slice& slice : slices) {
    const Number speed = slice.design_vs * Number(1, slice.inverse_q / 2);
    if (at_source == 0 && (source_height > slice.heights.low || &slice == &slices.back())) {
      at_source = std::hypot(std::abs(motion), std::abs(traction / speed)) *
                  (is_force ? 1 : rock / slice.design_vs);
    }
    if (&slice == &slices.back()) break;
    const Number phase = omega * slice.heights.length() / speed;
    std::tie(motion, traction) =
        std::pair(motion * std::cos(phase) + traction / speed * std::sin(phase),
                  traction * std::cos(phase) - motion * speed * std::sin(phase));
  }
  // Twice the wave that comes up.
  return at_source / std::norm(motion - Number(0, 1) * traction / rock);
}

double love_speed(const std::vector<Slice>& slices, double omega) {
  // By Sturm's theorem a speed lies over the first mode's if the motion has a node at some depth.
  const auto has_node = [&](double speed) {
    double slope = 0;  // traction over motion
    for (const Slice& slice : slices) {
      const double mu = slice.slowest_vs * slice.slowest_vs;
      const double square = omega * omega * (1 / mu - 1 / (speed * speed));
      const double k = std::max(std::sqrt(std::abs(square)), 1e-12);
      const double ratio = slope / (mu * k);
      if (&slice == &slices.back()) return ratio < -1;
      const double phase = k * slice.heights.length();
      if (square > 0) {
        if (phase - std::atan(ratio) >= std::numbers::pi / 2) return true;
        slope = mu * k * std::tan(std::atan(ratio) - phase);
      } else {
        if (ratio * std::tanh(phase) <= -1) return true;
        slope = mu * k * (ratio + std::tanh(phase)) / (1 + ratio * std::tanh(phase));
      }
    }
    return false;
  };
  Interval speeds{std::ranges::min(slices, {}, &Slice::slowest_vs).slowest_vs,
                  slices.back().slowest_vs};
  while (speeds.length() > 1e-3 * speeds.low)
    (has_node(speeds.at(0.5)) ? speeds.high : speeds.low) = speeds.at(0.5);
  return speeds.low;
}

std::vector<Slice> solid_slices(const Model& model, const Strata& strata) {
  std::vector<Slice> solid = strata.slices;
  const double ground = strata.strata[model.ground_layer()].heights.high;
  std::erase_if(solid, [&](const Slice& slice) { return slice.heights.low >= ground; });
  return solid;
}

SourceBand band_at_site(SourceBand band, const Model& model, const Strata& strata) {
  if (model.sources.empty() || model.boundaries[kTopFace].normal <= 0) return band;
  const PointSource& source = *std::ranges::min_element(
      model.sources, {}, [&](const PointSource& s) { return model.depth_at(s.position); });
  const std::vector<Slice> solid = solid_slices(model, strata);
  if (solid.empty()) return band;
  const double ground = strata.strata[model.ground_layer()].heights.high;
  const double height =
      ground + source.position[2] - model.ground(source.position[0], source.position[1]);
  // Above a resonance the layer guides waves, which keep its gain.
  double gain = 0;
  for (std::size_t i = 0; i < band.omega.size(); ++i) {
    gain = std::max(gain, site_gain(solid, height, norm(source.force) > 0, band.omega[i]));
    band.power[i] *= gain * gain;
  }
  const double sum = std::accumulate(band.power.begin(), band.power.end(), 0.0);
  for (double& power : band.power) power /= sum;
  return band;
}

}  // namespace tremula
