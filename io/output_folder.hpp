#pragma once

#include <filesystem>

namespace tremula {

/// Throws InputError if a run could not write to the folder, or if that holds results and
/// `overwrite` is not set. It changes nothing.
void check_output_folder(const std::filesystem::path& folder, bool overwrite);

/// Makes the folder, and removes a former run's results from it; other files stay.
void open_output_folder(const std::filesystem::path& folder);

}  // namespace tremula
