// The element sizes at which the scheme's dispersion, over the paths from the sources to the
// receivers, stays within a budget.
#pragma once

#include <vector>

#include "amr/meshing/strata.hpp"
#include "planning/dispersion.hpp"

namespace tremula {

class WaveSizes {
 public:
  WaveSizes(const Model& model, const Strata& strata, SourceBand band, const Scheme& scheme,
            double budget);

  double duration() const { return duration_; }
  /// The longest that a wave is under way to a receiver.
  double travel_time() const { return travel_time_; }
  /// The longest that a wave may take to cross an element along an axis.
  double crossing_time() const { return crossing_time_; }
  /// The same for waves that stay to the end of the run.
  double lasting_crossing_time() const { return crossing_time_for(table_, duration_); }
  /// For each degree under the scheme's, its crossing time over the scheme's.
  const std::vector<double>& size_ratios() const { return size_ratios_; }

  /// The largest horizontal and vertical sizes between two reference heights, for a shear speed.
  std::array<double, 2> sizes(double speed, const Interval& heights) const;

 private:
  struct Path {
    double length;
    double alignment;  ///< the largest component of its direction on the map
  };

  void find_paths(const Model& model);
  void find_guided_speeds(const Model& model, const Strata& strata);
  double tunnelling_time(double speed, const Interval& heights) const;
  double width(double speed, const Interval& heights) const;
  double crossing_time_for(const DispersionTable& table, double travel_time) const;
  double width_for(double speed, double tunnelling_time, bool is_in_ground) const;

  DispersionTable table_;
  SourceBand band_;
  std::vector<Slice> slices_;
  double budget_;
  double duration_;
  std::vector<Path> paths_;
  /// Empty unless the layers are flat and uniform, so that waves keep their horizontal slowness.
  std::vector<double> source_heights_;
  /// The heights of the layers that waves cross once, on their way into an absorbing layer.
  std::vector<Interval> exits_;
  /// For each of the band's frequencies, the least speed of a wave along the layers under
  /// `ground_`.
  std::vector<double> guided_speeds_;
  double ground_ = -kHuge;
  double travel_time_ = 0;
  double crossing_time_ = 0;
  std::vector<double> size_ratios_;
};

}  // namespace tremula
