// The first release kept no list of its files. They are known by their names and their content.
#pragma once

#include "app/run_folder.hpp"

namespace tremula {

/// Adopts those of the `present` files that the folder's run.json accounts for. A killed run has
/// left none, and is then taken to have had the `coming` run's results.
void adopt_unlisted_run(OutputFolder& folder, const std::vector<std::string>& present,
                        const ResultNames& coming);

/// Adopts a file of `study` or `compare`, if it has the content that goes with its name.
void adopt_unlisted_report(OutputFolder& folder, const std::string& name);

}  // namespace tremula
