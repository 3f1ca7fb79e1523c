// Finite faults in Graves's Standard Rupture Format, versions 1.0 and 2.0, and in FSP files.
#pragma once

#include "io/readers/projection.hpp"
#include "io/text/coordinates.hpp"
#include "physics/sources/time_function.hpp"

namespace tremula {

/// In SI units and degrees.
struct Subfault {
  int line = 0;
  GeographicPoint place;  ///< or x and y, if metres were asked for
  double depth = 0;
  double strike = 0;
  double dip = 0;
  double rake = 0;
  double area = 0;
  double rigidity = 0;  ///< 0 if the file has none
  /// Along the rake, at right angles to it in the plane, and opening.
  std::array<double, 3> slips{};
  std::array<Tabulated, 3> rates;  ///< of unit area; empty where there is no slip
};

bool is_rupture(const TextLines& file);

/// `notes` gains whatever was mended or did not agree. Throws InputError.
std::vector<Subfault> read_rupture(TextLines& file, std::vector<std::string>& notes,
                                   Coordinates coordinates = Coordinates::kDegrees);

// What those two call for an FSP file.
bool is_fsp(const TextLines& file);
std::vector<Subfault> read_fsp(TextLines& file, std::vector<std::string>& notes);

}  // namespace tremula
