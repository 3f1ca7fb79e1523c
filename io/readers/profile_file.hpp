// One-dimensional models: TauP's .nd and .tvel, and tables with a header.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "physics/media/medium.hpp"

namespace tremula {

/// Values are linear between rows, and constant beyond them. A missing vp, density or 1/Q is 0.
struct Profile {
  std::vector<double> depths;
  std::vector<Medium> media;

  Medium at(double depth) const;
};

/// The parts between jumps, from the top down. `depth_unit` is in metres, and serves where the file
/// leaves it open. Throws InputError.
std::vector<Profile> read_profiles(const std::filesystem::path& path,
                                   std::optional<double> depth_unit);

}  // namespace tremula
