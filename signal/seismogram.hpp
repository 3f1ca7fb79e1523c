#pragma once

#include <string>
#include <vector>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// Particle velocity at one receiver, in m/s, at uniformly spaced times.
struct Seismogram {
  std::string name;
  double start = 0;
  double interval = 0;
  std::vector<Vec3> velocity;

  double time(std::size_t sample) const { return start + interval * static_cast<double>(sample); }
};

}  // namespace tremula
