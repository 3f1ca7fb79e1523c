// What must happen before MPI starts.
#pragma once

#include <optional>

namespace tremula {

/// Under `srun --pty` the task is the shell, and not what is typed in it. Takes the variables of
/// its step out of the environment, where they would make MPI look for the other tasks.
void leave_slurm_shell();

/// The number of ranks, if mpirun, srun or the like started this process.
std::optional<int> launched_ranks();

/// Starts the program again on that many ranks, through mpirun, and returns their exit status.
int launch_ranks(int ranks, char** arguments);

/// Sets what a rank needs of Open MPI, and ties it to the life of this program's launcher.
void prepare_launched_rank();

/// Lets a lone process start MPI without a daemon or a search for networks.
void prepare_single_rank();

/// Under a launcher the output always looks like a terminal, so only `launch_ranks` can vouch for
/// one.
bool output_is_terminal();

}  // namespace tremula
