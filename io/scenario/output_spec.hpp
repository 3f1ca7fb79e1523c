// What the user wants written.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "signal/recording.hpp"

namespace tremula {

enum Format : int { kCsv, kSac, kMiniSeed, kHdf5, kFormats };

/// A time series of the wave field, for ParaView.
struct View {
  enum class Kind { kVolume, kSurface, kSlice };
  Kind kind = Kind::kVolume;
  std::string name;
  double interval = 0;
  int axis = 0;  ///< across a slice
  double position = 0;
};

struct OutputSpec {
  std::optional<double> sample_interval;
  std::array<bool, kQuantities> quantities{false, true, false, false};
  std::array<bool, kFormats> formats{true, false, false, false};
  bool has_strain = false;
  bool has_rotation = false;
  bool has_radial = false;      ///< also the motion along and across the way from the sources
  std::array<bool, 3> peaks{};  ///< maps of the peak displacement, velocity and acceleration
  std::vector<double> periods;  ///< of the maps of spectral acceleration
  std::optional<double> map_spacing;
  std::vector<View> views;

  bool has_gradient() const { return has_strain || has_rotation; }
  bool has_maps() const { return peaks != std::array<bool, 3>{} || !periods.empty(); }
};

}  // namespace tremula
