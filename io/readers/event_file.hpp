// Earthquakes from catalogues: CMTSOLUTION, NDK and QuakeML.
#pragma once

#include "io/readers/projection.hpp"
#include "io/text/text_fields.hpp"
#include "physics/sources/source.hpp"

namespace tremula {

/// A centroid moment tensor, in SI units and east, north, up.
struct Event {
  std::string name;
  int line = 0;
  double origin_time = 0;  ///< of the hypocentre
  double shift = 0;        ///< from then to the centroid
  double half_duration = 0;
  GeographicPoint centroid;
  double depth = 0;
  MomentTensor moment{};
};

/// None if the file is in none of the three formats. Throws InputError.
std::vector<Event> read_events(TextLines& file);

}  // namespace tremula
