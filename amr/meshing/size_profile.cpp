#include "amr/meshing/size_profile.hpp"

#include <algorithm>

#include <numbers>

namespace tremula {
namespace {

double gap(const Interval& a, const Interval& b) {
  return std::max({0.0, a.low - b.high, b.low - a.high});
}

}  // namespace

double guiding_speed(const std::vector<Slice>& slices, int centre, double time) {
  int above = centre - 1;
  int below = centre + 1;
  double thickness = slices[centre].heights.length();
  double elapsed = thickness / slices[centre].design_vs;
  const auto speed = [&](int i) {
    return i >= 0 && i < std::ssize(slices) ? slices[i].design_vs : kInfinity;
  };
  while (elapsed < time * (1 - 1e-9) && (above >= 0 || below < std::ssize(slices))) {
    const Slice& next = slices[speed(above) < speed(below) ? above-- : below++];
    const double spent = std::min(time - elapsed, next.heights.length() / next.design_vs);
    elapsed += spent;
    thickness += spent * next.design_vs;
  }
  return std::max(slices[centre].design_vs, thickness / elapsed);
}

SizeProfile::SizeProfile(const Strata& strata, const Sizing& sizing, int spare_levels)
    : grading_(sizing.grading) {
  const double factor = std::ldexp(1, spare_levels);
  // Along a slope an element is longer than it is wide.
  const double foreshortening = 1 / std::hypot(1, strata.rms_slope);
  for (int i = 0; i < std::ssize(strata.slices); ++i) {
    const Slice& slice = strata.slices[i];
    const double speed = guiding_speed(strata.slices, i, sizing.shortest_period / 3);
    if (const std::optional<double> size = sizing.stated.everywhere) {
      needs_.push_back({slice.heights, *size, *size, *size, factor});
    } else {
      const auto [width, height] = sizing.wave_sizes(speed, slice.heights);
      needs_.push_back(
          {slice.heights, foreshortening * width, height, std::max(width, height), factor});
    }
  }
  for (const Stratum& stratum : strata.strata) {
    const double top = stratum.heights.high;
    // A size that grows as fast as the distance gives a first sheet e - 1 times as thick.
    if (const auto size = stratum.layer == 0 ? sizing.stated.surface : sizing.stated.interfaces) {
      const double first = *size / (std::numbers::e - 1);
      needs_.push_back({{top, top}, *size, first, first});
    }
    for (const Fade& fade : stratum.fades) {
      const double reach = fade.height == top ? -fade.reach : fade.reach;
      const auto [low, high] = std::minmax({fade.height, fade.height + reach / 2});
      needs_.push_back({{low, high}, fade.element_size, fade.element_size, fade.element_size});
    }
  }
}

double SizeProfile::horizontal(const Interval& heights) const {
  double size = kInfinity;
  for (const Need& need : needs_)
    size = std::min(size, need.factor * (need.horizontal + grading_ * gap(heights, need.heights)));
  return size;
}

double SizeProfile::vertical(double height) const {
  double size = kInfinity;
  for (const Need& need : needs_) {
    const double away = gap({height, height}, need.heights);
    size = std::min(
        size, away > 0 ? need.factor * need.vertical_beyond + away : need.factor * need.vertical);
  }
  return size;
}

}  // namespace tremula
