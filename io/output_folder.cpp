#include "io/output_folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>

#include "curvilinear/input_error.hpp"

namespace tremula {
namespace {

namespace fs = std::filesystem;

// run.json is first, so that it never describes results that are gone.
constexpr std::array kResults{"run.json",       "energy.csv",  "seismograms",  "exact_seismograms",
                              "snapshots",      "report.html", "stations.csv", "displacement",
                              "acceleration",   "stress",      "sac",          "mseed",
                              "seismograms.h5", "maps"};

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
      throw InputError(fmt::format("{} already exists; choose another --out, or add --overwrite",
                                   (folder / name).string()));
    }
  }
}

void open_output_folder(const fs::path& folder) {
  fs::create_directories(folder);
  for (const char* name : kResults) fs::remove_all(folder / name);
  fs::create_directory(folder / "seismograms");
}

}  // namespace tremula
