// Station lists: SPECFEM's STATIONS, FDSN text, StationXML, and tables with a header.
#pragma once

#include <optional>

#include "io/text/coordinates.hpp"

namespace tremula {

struct Station {
  std::string network;
  std::string code;
  std::string location;  ///< empty unless the station has sensors in several places
  std::string channel;   ///< empty unless a location has
  int line = 0;
  bool is_geographic = true;
  double east = 0;  ///< longitude or x
  double north = 0;
  std::optional<double> z;
  std::optional<double> elevation;  ///< as listed; a station goes on the model's ground
  std::optional<double> ground;     ///< the elevation of the ground that follows from the list
  double burial = 0;                ///< negative above the ground
  std::optional<double> start;      ///< of the epoch
  std::optional<double> end;
  bool has_unknown_start = false;  ///< one is given, but is no time

  /// NETWORK.CODE.LOCATION.CHANNEL, without the parts that are empty.
  std::string name() const;
};

constexpr std::size_t kMostStationRows = 1'000'000;
constexpr double kDeepestStation = 1e6;

struct StationRequest {
  /// Of several epochs, the last that starts by then is taken; without it, the latest.
  std::optional<double> time;
  /// Without it a header decides, and a STATIONS file is in degrees.
  std::optional<Coordinates> coordinates{};
};

/// One entry for each place of each station, in the file's order. `notes` gains what is not used,
/// and the stations that have moved between epochs. Throws InputError.
std::vector<Station> read_stations(const std::filesystem::path& path, const StationRequest& request,
                                   std::vector<std::string>& notes);

}  // namespace tremula
