// One-dimensional models: TauP's .nd and .tvel, and tables with a header.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "physics/elastic.hpp"

namespace tremula {

/// Values are linear between rows, and constant beyond them. A missing vp or density is 0.
struct Profile {
  std::vector<double> depths;
  std::vector<Isotropic> media;

  Isotropic at(double depth) const;
};

/// The parts between jumps, from the top down. `depth_unit` is in metres, and serves where the file
/// leaves it open. Throws InputError.
std::vector<Profile> read_profiles(const std::filesystem::path& path,
                                   std::optional<double> depth_unit);

}  // namespace tremula
