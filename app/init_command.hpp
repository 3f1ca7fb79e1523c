#pragma once

#include <filesystem>

namespace tremula {

/// Writes a commented scenario that runs as it is. Throws InputError if the file exists.
void init_command(const std::filesystem::path& file);

}  // namespace tremula
