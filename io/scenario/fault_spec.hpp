#pragma once

#include <string>

#include "physics/faults/fault.hpp"

namespace tremula {

/// A fault before the model gives it a surface.
struct FaultSpec {
  struct Station {
    std::string name;
    std::vector<double> position;  ///< x, y and z; or along the strike, and depth
    std::string where;
  };

  Fault fault;        ///< with its trace, dip, depths and fields
  FaultField offset;  ///< to the right of the strike, and level
  std::vector<Station> stations;
  std::string where;
};

}  // namespace tremula
