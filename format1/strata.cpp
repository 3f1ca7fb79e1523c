#include <algorithm>

#include "curvilinear/elevation_grid.hpp"
#include "format1/parts.hpp"

namespace tremula::format1 {
namespace {

constexpr int kSlicesOfVaryingLayer = 24;
constexpr int kSampledColumns = 12;
/// A fade is this many amplitudes deep, so it changes thicknesses by a quarter at most.
constexpr double kReachPerAmplitude = 4;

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
                 model.medium(count - 1, {centre[0], centre[1], (above + top) / 2}).fastest();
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

std::vector<Slice> slices_of(const Model& model, const Strata& all, std::size_t index) {
  const Stratum& stratum = all.strata[index];
  const Layer& layer = model.layers[stratum.layer];
  if (layer.uniform && !layer.is_absent) {
    const Medium medium = model.medium(stratum.layer, {});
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
      const Medium upper = model.medium(filling, {x, y, column.at(fraction(i))});
      const Medium lower = model.medium(filling, {x, y, column.at(fraction(i + 1))});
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
          std::min(slice.slowest_vs, model.medium(stratum.layer, middle).slowest());
    }
    slices.push_back(slice);
  }
  return slices;
}

Surface smoothed(const Surface& surface, const Box& domain, double wavelength) {
  ElevationGrid grid;
  for (int axis = 0; axis < 2; ++axis) {
    const int intervals =
        static_cast<int>(std::clamp(12 * domain[axis].length() / wavelength, 8.0, 2000.0));
    grid.origin[axis] = domain[axis].low;
    grid.size[axis] = intervals + 1;
    grid.spacing[axis] = domain[axis].length() / intervals;
  }
  for (int j = 0; j < grid.size[1]; ++j) {
    for (int i = 0; i < grid.size[0]; ++i) {
      grid.values.push_back(
          surface(domain[0].at(i / (grid.size[0] - 1.0)), domain[1].at(j / (grid.size[1] - 1.0))));
    }
  }
  return Surface(grid.low_passed(wavelength));
}

/// A horizon's relief as one fade, or as two if it is rougher than elements of `wave_size` can
/// follow: the rough part is low, and so fades within a few fine sheets.
std::vector<Fade> split_relief(const Fade& whole, std::vector<Surface>& reliefs, const Box& domain,
                               const Sizing& sizing, double wave_size) {
  const Surface relief = reliefs[whole.relief];
  double size = wave_size;
  // Kinks and cliffs are never resolved; the search stops at an eighth of the waves' size.
  while (!sizing.stated.everywhere && size > wave_size / 8 &&
         interpolation_error(relief, domain, sizing.degree, size) > sizing.slope_tolerance)
    size *= 0.917;
  if (size == wave_size) return {whole};
  const Surface smooth = smoothed(relief, domain, 2 * wave_size);
  std::vector<Fade> parts;
  for (const auto& [part, part_size] :
       {std::pair(difference(relief, smooth), size), std::pair(smooth, kInfinity)}) {
    const Interval range = elevation_range(part, domain);
    parts.push_back({static_cast<int>(reliefs.size()), whole.height, 0,
                     std::max(-range.low, range.high), part_size});
    reliefs.push_back(part);
  }
  return parts;
}

}  // namespace

Seam Stratum::seam(double height) const {
  Seam seam{.reference = height};
  for (const Fade& fade : fades) {
    const double weight = 1 - std::abs(height - fade.height) / fade.reach;
    if (weight > 1e-9) seam.shares.push_back({.relief = fade.relief, .weight = weight});
  }
  return seam;
}

double Stratum::stretch(double height) const {
  double factor = 1;
  for (const Fade& fade : fades) {
    if (std::abs(height - fade.height) <= fade.reach) factor += fade.amplitude / fade.reach;
  }
  return factor;
}

Strata strata_of(const Model& model) {
  const int layers = layers_in_reach(model);
  Strata all;
  all.tilt = regional_slope(model, layers);
  const double extent = std::max(model.domain[0].length(), model.domain[1].length());
  double lowest = kInfinity;
  for (int layer = 0; layer < layers; ++layer) {
    const Surface& top = model.layers[layer].top;
    const Interval range = elevation_range(top, model.domain, all.tilt);
    const double height = range.at(0.5);
    all.strata.push_back({layer, {0, height}, {}});
    if (layer > 0) all.strata[layer - 1].heights.low = height;
    all.rms_slope = std::max(all.rms_slope, rms_slope(top, model.domain));
    lowest = range.low - range.length() / 2;
    // Less relief than this is the round-off of a raster in single precision.
    if (range.length() <= 1e-6 * extent) continue;
    const Fade fade{static_cast<int>(all.reliefs.size()), height, 0, range.length() / 2, kInfinity};
    all.reliefs.emplace_back([top, tilt = all.tilt, height](double x, double y) {
      return top(x, y) - tilt(x, y) - height;
    });
    for (int beside = std::max(layer - 1, 0); beside <= layer; ++beside)
      all.strata[beside].fades.push_back(fade);
  }
  double& floor = all.strata.back().heights.low;
  floor = elevation_range(Surface(model.domain[2].low), model.domain, all.tilt).low;
  if (model.has_pml(kBottomFace)) floor = std::min(floor, lowest - 1e-3 * extent);
  for (std::size_t i = 0; i < all.strata.size(); ++i) {
    for (const Slice& slice : slices_of(model, all, i)) all.slices.push_back(slice);
  }
  return all;
}

void fade_reliefs(Strata& all, const Box& domain, const Sizing& sizing) {
  std::vector<std::vector<Fade>> parts_of(all.reliefs.size());
  for (Stratum& stratum : all.strata) {
    std::vector<Fade> fades;
    for (const Fade& whole : stratum.fades) {
      std::vector<Fade>& parts = parts_of[whole.relief];
      double vs = kInfinity;
      for (const Slice& slice : all.slices) {
        if (slice.heights.contains(whole.height)) vs = std::min(vs, slice.design_vs);
      }
      if (parts.empty())
        parts = split_relief(whole, all.reliefs, domain, sizing, sizing.crossing_time * vs);
      fades.insert(fades.end(), parts.begin(), parts.end());
    }
    double reaches = 0;
    for (const Fade& whole : stratum.fades) reaches += kReachPerAmplitude * whole.amplitude;
    // In a stratum too thin for that, interpolating between its horizons cannot fold.
    const double thickness = stratum.heights.length();
    for (Fade& fade : fades)
      fade.reach = reaches > 2 * thickness
                       ? thickness
                       : std::min(kReachPerAmplitude * fade.amplitude, thickness);
    stratum.fades = fades;
  }
}

}  // namespace tremula::format1
