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

/// Higher numbers stand for special steps, such as the shell of `salloc`.
constexpr long long kLastSlurmStep = 0xfffffff0;

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

long long number_in(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? 0 : std::atoll(value);
}

/// Whether Slurm's variables describe a shell or a script, of which this program is one command.
bool is_command_in_slurm_task() {
  if (!is_set("SLURM_STEP_NUM_TASKS") || is_set("OMPI_COMM_WORLD_SIZE") ||
      is_set("MPI_LOCALNRANKS"))
    return false;
  const auto task = static_cast<pid_t>(number_in("SLURM_TASK_PID"));
  if (task == getpid()) return false;
  const bool has_peers = is_set("PMIX_RANK") || is_set("PMI_RANK");
  if (!is_set("SLURM_PROCID")) return !has_peers;
  if (task > 0 && number_in("SLURM_STEP_NUM_TASKS") == 1) return true;
  // An `srun` that is typed in such a shell hands the shell's variables on to its tasks. A wrapper
  // script there keeps us in its process group, which a shell at a terminal does not.
  if (has_peers && task > 0 && getpgid(task) == getpgrp()) return false;
  return is_set("SLURM_PTY_PORT") || number_in("SLURM_STEP_ID") > kLastSlurmStep;
}

}  // namespace

void leave_slurm_shell() {
  if (!is_command_in_slurm_task()) return;
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    for (const char* start : {"SLURM_STEP", "SLURM_PROCID=", "SLURM_LOCALID=", "PMI_", "PMIX_"}) {
      if (text.starts_with(start) && !text.starts_with("PMIX_MCA_"))
        names.emplace_back(text.substr(0, text.find('=')));
    }
  }
  for (const std::string& name : names) unsetenv(name.c_str());
}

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
  // The same two under the names of version 5.
  set_default("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe");
  set_default("PRTE_MCA_hwloc_default_binding_policy", "none");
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
}

void prepare_single_rank() {
  if (std::getenv("PMIX_RANK") != nullptr) return;  // a launcher that does not say its size
  // Open MPI 4 would start a daemon for a process that never talks to another, and needs ssh for
  // it.
  set_default("OMPI_MCA_ess_singleton_isolated", "1");
}

bool output_is_terminal() {
  return launched_ranks() ? std::getenv(kTerminalVariable) != nullptr : isatty(STDOUT_FILENO) != 0;
}

}  // namespace tremula
