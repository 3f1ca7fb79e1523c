#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace tremula {

/// Stands in for the file in the source of a value from the command line.
constexpr std::string_view kOverride = "--set";

/// Parses a file, and applies overrides such as "mesh.degree=4" or "layer[1].vs=3000". Throws
/// InputError.
toml::table parse_with_overrides(const std::filesystem::path& file,
                                 const std::vector<std::string>& overrides);

}  // namespace tremula
