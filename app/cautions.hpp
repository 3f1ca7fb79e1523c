#pragma once

#include <string>
#include <vector>

#include "app/setup.hpp"

namespace tremula {

/// The ways in which a valid scenario may give something other than what its author expects.
std::vector<std::string> cautions(const Problem& problem);

}  // namespace tremula
