#pragma once

#include <array>
#include <filesystem>
#include <ostream>
#include <string>

namespace tremula {

/// In the order in which they are tried.
constexpr std::array kFileKinds{"sources", "stations", "media", "surface"};

struct InspectOptions {
  std::filesystem::path file;
  std::string kind;  ///< any, if empty
  bool json = false;
};

/// Prints what an input file holds, as a scenario would read it. Throws InputError.
void inspect_command(const InspectOptions& options, std::ostream& out);

}  // namespace tremula
