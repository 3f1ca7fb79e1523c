// Station lists: SPECFEM's STATIONS, FDSN text, StationXML, and tables with a header.
#pragma once

#include <optional>

#include "io/text/text_fields.hpp"

namespace tremula {

struct Station {
  std::string network;
  std::string code;
  std::string location;  ///< empty unless the station has sensors in several places
  int line = 0;
  bool is_geographic = true;
  double east = 0;  ///< longitude or x
  double north = 0;
  std::optional<double> z;
  std::optional<double> elevation;  ///< as listed; a station goes on the model's surface
  double burial = 0;
  std::optional<double> start;  ///< of the epoch

  /// NETWORK.CODE.LOCATION, without the parts that are empty.
  std::string name() const;
};

struct StationRequest {
  /// Of several epochs, the last that starts by then is taken; without it, the latest.
  std::optional<double> time;
  /// Whether the latitude and longitude columns of a STATIONS file hold y and x.
  bool in_metres = false;
};

/// One entry for each place of each station, in the file's order. `notes` gains the stations that
/// have moved between epochs. Throws InputError.
std::vector<Station> read_stations(const std::filesystem::path& path, const StationRequest& request,
                                   std::vector<std::string>& notes);

}  // namespace tremula
