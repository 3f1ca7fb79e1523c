// What must happen before MPI starts.
#pragma once

#include <optional>

namespace tremula {

/// The number of ranks, if mpirun, srun or the like started this process.
std::optional<int> launched_ranks();

/// Replaces this process with mpirun, which starts it again on that many ranks.
[[noreturn]] void relaunch(int ranks, char** arguments);

/// Lets a lone process start MPI without a daemon or a search for networks.
void prepare_single_rank();

/// Under a launcher the output always looks like a terminal, so only `relaunch` can vouch for one.
bool output_is_terminal();

}  // namespace tremula
