// What tells whether an input has changed.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace tremula {

/// As "CRC 0123abcd".
std::string file_checksum(const std::filesystem::path& file);

/// The other files that form a data set with this one: the sources of a VRT, however deeply nested,
/// and headers, projections and the like.
std::vector<std::filesystem::path> companion_files(const std::filesystem::path& file);

/// By names that stay the same when the inputs are moved together.
using Checksums = std::map<std::string, std::string>;

/// The statistics that a viewer leaves beside a raster do not count.
Checksums companion_checksums(const std::vector<std::filesystem::path>& inputs);

}  // namespace tremula
