#pragma once

#include <filesystem>
#include <iosfwd>

namespace tremula {

struct ImportOptions {
  std::filesystem::path input;  ///< SW4's file, or SPECFEM3D's DATA folder or the one above it
  std::filesystem::path out = "scenario.toml";
};

/// Writes a scenario, and prints what it could not carry over. It replaces no file. Throws
/// InputError.
void import_command(const ImportOptions& options, std::ostream& out);

}  // namespace tremula
