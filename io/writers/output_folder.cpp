#include "io/writers/output_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <vector>

#include "support/input_error.hpp"

namespace tremula {
namespace {

namespace fs = std::filesystem;

// run.json is first, so that it never describes results that are gone.
constexpr std::array kResults{"run.json",       "energy.csv",  "seismograms",  "exact_seismograms",
                              "snapshots",      "report.html", "stations.csv", "displacement",
                              "acceleration",   "stress",      "sac",          "mseed",
                              "seismograms.h5", "maps",        "pressure",     "filtration",
                              "elements.csv",   "checkpoints"};

}  // namespace

void check_output_folder(const fs::path& folder, bool overwrite) {
  std::error_code error;
  fs::path existing = fs::absolute(folder);
  while (!fs::exists(existing, error)) existing = existing.parent_path();
  if (!fs::is_directory(existing, error))
    throw InputError(
        fmt::format("--out {}: {} is not a folder", folder.string(), existing.string()));
  if (access(existing.c_str(), W_OK) != 0)
    throw InputError(
        fmt::format("--out {}: {} is not writable", folder.string(), existing.string()));
  for (const char* name : kResults) {
    if (!overwrite && fs::exists(folder / name, error)) {
      throw InputError(
          fmt::format("{} already exists; choose another --out, or add --overwrite or --resume",
                      (folder / name).string()));
    }
  }
}

void open_output_folder(const fs::path& folder) {
  fs::create_directories(folder);
  for (const char* name : kResults) fs::remove_all(folder / name);
  fs::create_directory(folder / "seismograms");
}

void remove_partial_files(const fs::path& folder) {
  std::vector<fs::path> found;
  const auto collect = [&](const auto& entries) {
    for (const fs::directory_entry& entry : entries) {
      if (entry.path().extension() == ".part") found.push_back(entry.path());
    }
  };
  for (const char* name : kResults) {
    if (fs::is_directory(folder / name)) collect(fs::recursive_directory_iterator(folder / name));
  }
  for (const fs::path& file : found) fs::remove(file);
}

FolderLock::~FolderLock() {
  if (handle_ >= 0) close(handle_);
}

void FolderLock::take(const fs::path& folder, bool creates) {
  if (handle_ >= 0) return;
  if (creates) fs::create_directories(folder);
  handle_ = open((folder / ".lock").c_str(), O_RDWR | O_CLOEXEC | (creates ? O_CREAT : 0), 0666);
  // The ranks of a job that was killed may take a moment to go. A file system without locks gives
  // another error, and no protection.
  for (int tenths = 0;
       handle_ >= 0 && flock(handle_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; ++tenths) {
    if (tenths == 10)
      throw InputError(
          fmt::format("--out {}: another job is writing to this folder", folder.string()));
    usleep(100'000);
  }
}

}  // namespace tremula
