#include "amr/meshing/strata.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kSlicesOfVaryingLayer = 24;
constexpr int kSampledColumns = 12;
/// A fade is this many amplitudes deep, so it changes thicknesses by a quarter at most.
constexpr double kReachPerAmplitude = 4;
/// The mesh reaches down so many times as far as a basin.
constexpr double kMeshUnderBasin = 1.5;

/// How many layers the mesh takes in.
int layers_in_reach(const Model& model) {
  const Vec3 centre{model.domain[0].at(0.5), model.domain[1].at(0.5), model.domain[2].low};
  double above = model.domain[2].low;
  double echo_time = 0;
  int count = 1;
  for (; count < std::ssize(model.layers); ++count) {
    const double top = elevation_range(model.layers[count].top, model.domain).high;
    if (top > model.domain[2].low) continue;
    if (!model.has_pml(kBottomFace)) break;
    echo_time += 2 * (above - top) /
                 model.layer_medium(count - 1, {centre[0], centre[1], (above + top) / 2}).fastest();
    if (echo_time > model.end_time) break;
    above = top;
  }
  return count;
}

/// The terrain's slope, if tilting the whole mesh by it leaves far less relief. An absorbing layer
/// matches only a model that continues unchanged through it, and a slope that levels off scatters.
Slope regional_slope(const Model& model, int layers) {
  if (!model.has_pml(kBottomFace) || model.is_periodic(0) || model.is_periodic(1)) return {};
  const Slope slope = mean_slope(model.layers[0].top, model.domain);
  double level_relief = 0;
  double tilted_relief = 0;
  for (int layer = 0; layer < layers && !slope.is_level(); ++layer) {
    level_relief += elevation_range(model.layers[layer].top, model.domain).length();
    tilted_relief += elevation_range(model.layers[layer].top, model.domain, slope).length();
  }
  return tilted_relief < 0.5 * level_relief ? slope : Slope{};
}

void require_order(const Model& model, int layers) {
  const auto top_name = [&](int layer) {
    const std::string name = model.name_of(layer);
    return name.ends_with(']') ? name + ".top" : "the top of " + name;
  };
  for (int layer = 1; layer <= layers; ++layer) {
    const bool is_floor = layer == layers;
    if (is_floor && layers > 1 && model.has_pml(kBottomFace)) return;
    const Surface lower = is_floor ? Surface(model.domain[2].low) : model.layers[layer].top;
    const double thinnest =
        elevation_range(difference(model.layers[layer - 1].top, lower), model.domain).low;
    if (thinnest > 0) continue;
    const std::string upper = layer == 1 ? "the top of the model" : top_name(layer - 1);
    throw InputError(fmt::format("{}: must lie below {} everywhere, but comes {:.6g} m above it",
                                 is_floor ? "domain.z" : top_name(layer), upper,
                                 std::abs(thinnest)));
  }
}

std::vector<Slice> slices_of(const Model& model, const Strata& all, std::size_t index) {
  const Stratum& stratum = all.strata[index];
  const Layer& layer = model.layers[stratum.layer];
  if (layer.uniform && !layer.is_absent) {
    const Medium medium = model.layer_medium(stratum.layer, {});
    return {{stratum.heights, medium.slowest(), medium.slowest(), medium.fastest(),
             std::max(medium.inverse_qp, medium.inverse_qs)}};
  }
  std::vector<Slice> slices;
  // Speeds change fastest near the top of a layer.
  const auto fraction = [](double i) { return 1 - std::pow(i / kSlicesOfVaryingLayer, 2); };
  for (int i = 0; i < kSlicesOfVaryingLayer; ++i) {
    Slice slice{
        {stratum.heights.at(fraction(i + 1)), stratum.heights.at(fraction(i))}, kInfinity, 0, 0};
    for_lattice(model.domain, kSampledColumns, [&](double x, double y) {
      const bool is_last = index + 1 == all.strata.size();
      const Interval column{is_last ? stratum.heights.low + all.tilt(x, y)
                                    : model.layers[stratum.layer + 1].top(x, y),
                            layer.top(x, y)};
      const int filling = model.filling(stratum.layer, x, y);
      const Medium upper = model.layer_medium(filling, {x, y, column.at(fraction(i))});
      const Medium lower = model.layer_medium(filling, {x, y, column.at(fraction(i + 1))});
      const double slowest = std::min(upper.slowest(), lower.slowest());
      slice.slowest_vs = std::min(slice.slowest_vs, slowest);
      slice.design_vs = std::max(slice.design_vs, slowest);
      slice.fastest_vp = std::max({slice.fastest_vp, upper.fastest(), lower.fastest()});
      slice.inverse_q = std::max({slice.inverse_q, upper.inverse_qp, upper.inverse_qs,
                                  lower.inverse_qp, lower.inverse_qs});
    });
    if (layer.is_absent) {
      // The lattice may miss the layer itself, and its sheets are not refined by columns.
      const Vec3 middle{model.domain[0].at(0.5), model.domain[1].at(0.5), slice.heights.at(0.5)};
      slice.design_vs = slice.slowest_vs =
          std::min(slice.slowest_vs, model.layer_medium(stratum.layer, middle).slowest());
    }
    slices.push_back(slice);
  }
  return slices;
}

/// A horizon's relief as one fade, or as two if it is rougher than elements of `wave_size` can
/// follow: the rough part is low, and so fades within a few fine sheets.
std::vector<Fade> split_relief(const Fade& whole, Strata& all, const Model& model,
                               const Sizing& sizing, double wave_size) {
  const Box& domain = model.domain;
  const Surface relief = surface_of(all.reliefs[whole.relief], model, all.tilt);
  double size = wave_size;
  // Kinks and cliffs are never resolved; the search stops at an eighth of the waves' size.
  while (!sizing.stated.everywhere && size > wave_size / 8 &&
         interpolation_error(relief, domain, sizing.degree, size) > sizing.slope_tolerance)
    size *= 0.917;
  if (size == wave_size) return {whole};
  std::vector<Fade> parts;
  for (const auto& [part, part_size] :
       {std::pair(Relief::Part::kRough, size), std::pair(Relief::Part::kSmooth, kInfinity)}) {
    const Relief own{all.reliefs[whole.relief].layer, whole.height, part, 2 * wave_size};
    const Interval range = elevation_range(surface_of(own, model, all.tilt), domain);
    parts.push_back({static_cast<int>(all.reliefs.size()), whole.height, 0,
                     std::max(-range.low, range.high), part_size});
    all.reliefs.push_back(own);
  }
  return parts;
}

}  // namespace

Seam Stratum::seam(double height) const {
  Seam seam{height, {}};
  for (const Fade& fade : fades) {
    const double weight = 1 - std::abs(height - fade.height) / fade.reach;
    if (weight > 1e-9) seam.shares.push_back({fade.relief, weight});
  }
  return seam;
}

double Stratum::stretch(double height) const {
  double factor = 1;
  for (const Fade& fade : fades) {
    if (std::abs(height - fade.height) <= fade.reach) factor += fade.amplitude / fade.reach;
  }
  const bool is_linear =
      std::ranges::all_of(fades, [&](const Fade& fade) { return fade.reach == heights.length(); });
  // Horizons that run side by side thicken nothing. The factor still tells that there is relief.
  return is_linear ? std::min(factor, std::max(1 + 1e-6, thickest / heights.length())) : factor;
}

Strata flatten(const Model& model) {
  const int layers = layers_in_reach(model);
  require_order(model, layers);
  Strata all;
  all.tilt = regional_slope(model, layers);
  const double extent = std::max(model.domain[0].length(), model.domain[1].length());
  double lowest = kInfinity;
  for (int layer = 0; layer < layers; ++layer) {
    const Surface& top = model.layers[layer].top;
    const Interval range = elevation_range(top, model.domain, all.tilt);
    const double height = range.at(0.5);
    all.strata.push_back({layer, {0, height}, {}});
    if (layer > 0) {
      Stratum& above = all.strata[layer - 1];
      above.heights.low = height;
      above.thickest =
          elevation_range(difference(model.layers[layer - 1].top, top), model.domain).high;
      above.has_coast = layer == 1 && model.coast;
    }
    all.rms_slope = std::max(all.rms_slope, rms_slope(top, model.domain));
    lowest = range.low - range.length() / 2;
    // Less relief than this is the round-off of a raster in single precision.
    if (range.length() <= 1e-6 * extent) continue;
    const Fade fade{static_cast<int>(all.reliefs.size()), height, 0, range.length() / 2, kInfinity};
    all.reliefs.push_back({layer, height});
    for (int beside = std::max(layer - 1, 0); beside <= layer; ++beside)
      all.strata[beside].fades.push_back(fade);
  }
  double& floor = all.strata.back().heights.low;
  floor = elevation_range(Surface(model.domain[2].low), model.domain, all.tilt).low;
  if (model.has_pml(kBottomFace)) floor = std::min(floor, lowest - 1e-3 * extent);
  for (const Basin& basin : model.basins) {
    if (!model.has_pml(kBottomFace)) break;
    floor = std::min(
        floor, elevation_range(model.layers[model.ground_layer()].top, model.domain, all.tilt).low -
                   kMeshUnderBasin * elevation_range(basin.thickness, model.domain).high);
  }
  for (std::size_t i = 0; i < all.strata.size(); ++i) {
    for (const Slice& slice : slices_of(model, all, i)) all.slices.push_back(slice);
  }
  return all;
}

void fade_reliefs(Strata& all, const Model& model, const Sizing& sizing) {
  std::vector<std::vector<Fade>> parts_of(all.reliefs.size());
  for (Stratum& stratum : all.strata) {
    std::vector<Fade> fades;
    for (const Fade& whole : stratum.fades) {
      std::vector<Fade>& parts = parts_of[whole.relief];
      double vs = kInfinity;
      for (const Slice& slice : all.slices) {
        if (slice.heights.contains(whole.height)) vs = std::min(vs, slice.design_vs);
      }
      // The sea's top bends at the coast, but has no detail of its own to resolve.
      if (stratum.has_coast && whole.height == stratum.heights.high) parts = {whole};
      if (parts.empty()) parts = split_relief(whole, all, model, sizing, sizing.crossing_time * vs);
      fades.insert(fades.end(), parts.begin(), parts.end());
    }
    double reaches = 0;
    for (const Fade& whole : stratum.fades) reaches += kReachPerAmplitude * whole.amplitude;
    // In a stratum too thin for that, interpolating between its horizons cannot fold.
    const double thickness = stratum.heights.length();
    for (Fade& fade : fades)
      fade.reach = reaches > 2 * thickness || stratum.has_coast
                       ? thickness
                       : std::min(kReachPerAmplitude * fade.amplitude, thickness);
    stratum.fades = fades;
  }
}

}  // namespace tremula
