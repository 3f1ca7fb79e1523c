#include "app/launch.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include "app/stop_request.hpp"

namespace tremula {
namespace {

constexpr const char* kTerminalVariable = "TREMULA_TERMINAL";
constexpr const char* kLauncherVariable = "TREMULA_LAUNCHER";

/// Open MPI's settings go in the environment, which other MPIs ignore and where the user's win.
void set_default(const char* name, const char* value) { setenv(name, value, 0); }

}  // namespace

std::optional<int> launched_ranks() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name)) return std::atoi(value);
  }
  return std::nullopt;
}

int launch_ranks(int ranks, char** arguments) {
  set_default("OMPI_ALLOW_RUN_AS_ROOT", "1");
  set_default("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
  set_default("OMPI_MCA_rmaps_base_oversubscribe", "1");
  set_default("OMPI_MCA_hwloc_base_binding_policy", "none");  // or two jobs share the first cores
  set_default("OMPI_MCA_orte_execute_quiet", "1");
  set_default("OMPI_MCA_odls_base_sigkill_timeout", "0");
  if (output_is_terminal()) set_default(kTerminalVariable, "1");
  std::vector<std::string> words{TREMULA_MPIEXEC, "-n", std::to_string(ranks),
                                 std::filesystem::read_symlink("/proc/self/exe")};
  for (char** argument = arguments + 1; *argument != nullptr; ++argument)
    words.emplace_back(*argument);
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  set_default(kLauncherVariable, "1");
  relay_stop_to_children();
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child == 0) {
    // In a group of its own mpirun does not hear Ctrl-C, which it would answer by killing the
    // ranks.
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(1);
    std::signal(SIGTTOU, SIG_IGN);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    execvp(pointers[0], pointers.data());
  }
  int status = 0;
  if (child <= 0 || waitpid(child, &status, 0) < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start " + words[0]);
  if (WIFEXITED(status) && WEXITSTATUS(status) < 128) return WEXITSTATUS(status);
  throw std::runtime_error(
      "a rank was killed by signal " +
      std::to_string(WIFEXITED(status) ? WEXITSTATUS(status) - 128 : WTERMSIG(status)) +
      ", and the others were ended; --resume goes on from the last checkpoint");
}

void prepare_launched_rank() {
  if (std::getenv(kLauncherVariable) != nullptr) prctl(PR_SET_PDEATHSIG, SIGKILL);
  // Open MPI's own MPI-IO holds a semaphore that outlives a killed job, and blocks the next.
  set_default("OMPI_MCA_sharedfp", "^sm,lockedfile");
}

void prepare_single_rank() {
  if (std::getenv("PMIX_RANK") != nullptr) return;  // a launcher that does not say its size
  set_default("OMPI_MCA_ess_singleton_isolated", "1");
  set_default("OMPI_MCA_pml", "ob1");
  set_default("OMPI_MCA_btl", "self");
  set_default("OMPI_MCA_osc", "pt2pt");
  set_default("HWLOC_COMPONENTS", "-opencl,-cuda,-nvml,-gl,-pci");
}

bool output_is_terminal() {
  return launched_ranks() ? std::getenv(kTerminalVariable) != nullptr : isatty(STDOUT_FILENO) != 0;
}

}  // namespace tremula
