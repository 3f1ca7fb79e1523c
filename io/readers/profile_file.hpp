// One-dimensional models: TauP's .nd and .tvel, and tables with a header.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "io/readers/media_names.hpp"
#include "io/readers/vertical.hpp"

namespace tremula {

/// Values are linear between rows, and constant beyond them. They are as `medium_of` gives them.
struct Profile {
  std::vector<double> depths;
  std::vector<Medium> media;

  Medium at(double depth) const;
};

struct ProfileTable {
  std::vector<Profile> parts;  ///< between jumps, from the top down
  std::array<bool, kMediumFields> has{};
  std::optional<DepthDatum> datum;  ///< if the header says
  bool ends_in_half_space = false;  ///< so that it is meant to go on below its last depth
  std::vector<std::string> notes;
};

/// `depth_unit` is in metres, and serves where the file leaves it open. Throws InputError.
ProfileTable read_profiles(const std::filesystem::path& path, std::optional<double> depth_unit);

}  // namespace tremula
