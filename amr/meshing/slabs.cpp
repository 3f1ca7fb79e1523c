#include "amr/meshing/slabs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "amr/meshing/fault_layout.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr int kStepsPerElement = 16;
constexpr double kMostSlabs = 20'000;
/// An outer stratum grows into an absorbing side until its elements are this near to full size,
/// since a sliver would set the time step.
constexpr double kFullness = 0.8;

/// The depth in elements, as a table over heights that descend from the stratum's top.
struct Ruler {
  std::vector<double> heights;

  double elements() const {
    return (static_cast<double>(heights.size()) - 2 + last_share) / kStepsPerElement;
  }
  double height_at(double element) const {
    const double step = element * kStepsPerElement;
    const auto i = std::min(static_cast<std::size_t>(step), heights.size() - 2);
    return std::lerp(heights[i], heights[i + 1], step - static_cast<double>(i));
  }
  double last_share = 0;  ///< of the last step, that lies within the stratum
};

Ruler measure(const Stratum& stratum, const SizeProfile& profile, bool stretched) {
  const auto step_at = [&](double height) {
    return profile.vertical(height) / (stretched ? stratum.stretch(height) : 1) / kStepsPerElement;
  };
  Ruler ruler{{stratum.heights.high}};
  while (ruler.heights.back() > stratum.heights.low) {
    const double height = ruler.heights.back();
    const double step = step_at(std::max(height - step_at(height) / 2, stratum.heights.low));
    ruler.heights.push_back(height - step);
    ruler.last_share = (height - stratum.heights.low) / step;
    if (ruler.elements() > kMostSlabs) {
      throw InputError(
          fmt::format("mesh: elements of {:.3g} m cannot fit in memory; there would be over {} "
                      "from top to bottom",
                      profile.vertical(height), kMostSlabs));
    }
  }
  return ruler;
}

Slab slab_of(const Interval& heights, int index, const Strata& all, const SizeProfile& profile) {
  // Beyond its ends a stratum continues as it is there.
  const Interval& within = all.strata[index].heights;
  const double margin = 1e-6 * within.length();
  const auto inside = [&](double z) {
    return std::clamp(z, within.low + margin, within.high - margin);
  };
  const Interval sampled{inside(heights.low), inside(heights.high)};
  Slab slab{heights, index, false, profile.horizontal(heights), kHuge, kHuge, 0};
  for (const Slice& slice : all.slices) {
    if (slice.heights.low > sampled.high || slice.heights.high < sampled.low) continue;
    slab.slowest_vs = std::min(slab.slowest_vs, slice.slowest_vs);
    slab.design_vs = std::min(slab.design_vs, slice.design_vs);
    slab.fastest_vp = std::max(slab.fastest_vp, slice.fastest_vp);
  }
  return slab;
}

/// The slabs of the absorbing layer beyond `last`, from the inside out; `sign` is +1 upward.
std::vector<Slab> pml_slabs(const Slab& last, int sign, const SizeProfile& profile,
                            const PmlSize& size) {
  const double edge = sign > 0 ? last.heights.high : last.heights.low;
  const double step = size.thickness ? *size.thickness / size.elements : profile.vertical(edge);
  std::vector<Slab> slabs(size.elements, last);
  for (int i = 0; i < size.elements; ++i) {
    const auto [low, high] = std::minmax({edge + sign * i * step, edge + sign * (i + 1) * step});
    slabs[i].heights = {low, high};
    slabs[i].is_pml = true;
    if (!size.is_grazed) slabs[i].element_size = profile.horizontal(slabs[i].heights);
  }
  return slabs;
}

void set_wave_sizes(const Strata& all, const Sizing& sizing, std::vector<Slab>& slabs) {
  const SizeProfile profile(all, sizing);
  for (Slab& slab : slabs) {
    slab.wave_size = profile.horizontal(slab.heights);
    if (slab.is_pml) {
      if (sizing.pml.is_grazed)
        slab.wave_size = std::ldexp(slab.element_size, -sizing.spare_levels);
      slab.wave_height = std::ldexp(slab.heights.length(), -sizing.spare_levels);
      continue;
    }
    // Halves are equal, so the one nearer to slow rock decides.
    const Stratum& stratum = all.strata[slab.stratum];
    for (const double fraction : {0.25, 0.75}) {
      const double height = slab.heights.at(fraction);
      slab.wave_height =
          std::min(slab.wave_height, profile.vertical(height) /
                                         (sizing.stated.everywhere ? 1 : stratum.stretch(height)));
    }
  }
}

/// Within one stratum, from the top down.
std::vector<Interval> heights_of_trees(const Stratum& stratum, const FaultTrees& trees) {
  const std::vector<double> edges = pinned_edges(stratum.heights, trees, 2);
  std::vector<Interval> heights;
  for (std::size_t e = edges.size() - 1; e > 0; --e) {
    const int count = trees_between(edges[e] - edges[e - 1], trees.size[2]);
    const auto at = [&](int i) { return std::lerp(edges[e], edges[e - 1], 1.0 * i / count); };
    for (int i = 0; i < count; ++i) heights.push_back({at(i + 1), at(i)});
  }
  return heights;
}

}  // namespace

std::vector<Slab> cut_into_slabs(const Model& model, const Strata& all, const Sizing& sizing,
                                 int least_in_ground) {
  Sizing of_slabs = sizing;
  if (sizing.trees) of_slabs.stated = {sizing.trees->size[2], {}, {}, {}, {}};
  const SizeProfile profile(all, of_slabs, sizing.spare_levels);
  std::vector<Slab> slabs;
  for (int index = 0; index < std::ssize(all.strata); ++index) {
    const Stratum& stratum = all.strata[index];
    if (sizing.trees) {
      for (const Interval& heights : heights_of_trees(stratum, *sizing.trees))
        slabs.push_back(slab_of(heights, index, all, profile));
      continue;
    }
    const Ruler ruler = measure(stratum, profile, !sizing.stated.everywhere);
    const int count = std::max(stratum.layer == model.ground_layer() ? least_in_ground : 1,
                               static_cast<int>(std::ceil(ruler.elements() - 1e-6)));
    // A medium that varies is followed beyond the domain only to avoid a sliver.
    const bool may_grow = model.layers[stratum.layer].uniform || (count == 1 && index > 0);
    const double shortfall = may_grow ? std::max(0.0, kFullness * count - ruler.elements()) : 0;
    Interval heights = stratum.heights;
    double first = 0;
    double last = ruler.elements();
    if (index + 1 == std::ssize(all.strata) && model.has_pml(kBottomFace) && shortfall > 0) {
      last += shortfall;
      heights.low = ruler.height_at(last);
    } else if (index == 0 && model.has_pml(kTopFace) && shortfall > 0) {
      first -= shortfall;
    }
    const auto height = [&](int i) {
      const double element = std::lerp(first, last, 1.0 * i / count);
      if (element < 0) return heights.high - element * profile.vertical(heights.high);
      return i == count ? heights.low : ruler.height_at(element);
    };
    for (int i = 0; i < count; ++i)
      slabs.push_back(slab_of({height(i + 1), height(i)}, index, all, profile));
  }
  if (model.has_pml(kBottomFace)) {
    for (const Slab& slab : pml_slabs(slabs.back(), -1, profile, sizing.pml)) slabs.push_back(slab);
  }
  if (model.has_pml(kTopFace)) {
    for (const Slab& slab : pml_slabs(slabs.front(), 1, profile, sizing.pml))
      slabs.insert(slabs.begin(), slab);
  }
  for (Slab& slab : slabs) {
    slab.wave_size = slab.element_size;
    slab.wave_height = slab.heights.length();
  }
  const SizeProfile of_waves(all, sizing);
  for (Slab& slab : slabs) {
    slab.largest_height = std::min(of_waves.vertical(slab.heights.at(0.01)),
                                   of_waves.vertical(slab.heights.at(0.99)));
  }
  if (sizing.spare_levels > 0 || sizing.trees) set_wave_sizes(all, sizing, slabs);
  return slabs;
}

}  // namespace tremula
