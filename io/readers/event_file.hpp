// Earthquakes from catalogues: CMTSOLUTION, NDK and QuakeML; and SPECFEM3D's FORCESOLUTION.
#pragma once

#include <numbers>
#include "io/readers/projection.hpp"
#include "io/text/coordinates.hpp"
#include "physics/sources/source.hpp"

namespace tremula {

/// A centroid moment tensor, in SI units and east, north, up.
struct Event {
  std::string name;
  std::string id;  ///< QuakeML's publicID
  int line = 0;
  double origin_time = 0;  ///< of the hypocentre
  double shift = 0;        ///< from then to the centroid
  double half_duration = 0;
  GeographicPoint centroid;  ///< or x and y, if metres were asked for
  double depth = 0;
  bool is_under_sea_level = false;  ///< the format says that the depth counts from there
  MomentTensor moment{};
  Vec3 force{};  ///< in place of the moment; such an event has no date
  std::optional<TimeFunction> force_function;  ///< none if it is of a kind that we lack
  std::vector<std::string> notes;
  /// Why it cannot be a source. That is a fault only if the event is chosen.
  std::string defect;
  bool lacks_only_size = false;  ///< its moment is then 1 N m
};

/// The Gaussian that best mimics a triangle, as in SPECFEM3D.
constexpr double kSigmaPerHalfDuration = 1 / (1.628 * std::numbers::sqrt2);

struct EventFrame {
  Coordinates coordinates = Coordinates::kDegrees;
  bool depth_is_z = false;  ///< in metres, as with SPECFEM3D's USE_SOURCES_RECEIVERS_Z
};

/// None if the file is in none of the formats. Throws InputError.
std::vector<Event> read_events(TextLines& file, EventFrame frame = {});

// What the formats' readers share.

constexpr double kLongestSourceSeconds = 1e4;
constexpr double kLargestMoment = 1e35;
constexpr std::array<std::string_view, 6> kSphericalComponents{"Mrr", "Mtt", "Mpp",
                                                               "Mrt", "Mrp", "Mtp"};
/// From up, south, east.
MomentTensor from_spherical(const std::array<double, 6>& m, double unit);
/// Throws InputError if there are too many.
Event& add_event(const TextLines& file, int line, std::vector<Event>& events);

}  // namespace tremula
