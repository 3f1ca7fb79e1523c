#include "app/run_folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <regex>

#include "app/unlisted_results.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

namespace fs = std::filesystem;

constexpr std::array kResultFolders{"seismograms",  "exact_seismograms",
                                    "displacement", "acceleration",
                                    "stress",       "sac",
                                    "mseed",        "maps",
                                    "snapshots",    "checkpoints",
                                    "fault",        "rupture",
                                    "radial",       "strain",
                                    "rotation"};

/// What lies in the folder itself, and at the depths where results do.
std::vector<std::string> names_among_results(const fs::path& folder) {
  std::vector<std::string> names;
  const auto add_entries = [&](const fs::path& inner) {
    std::error_code missing;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder / inner, missing))
      names.push_back(inner / entry.path().filename());
  };
  for (const char* inner : kResultFolders) add_entries(inner);
  for (const std::string& inner : std::vector(names)) add_entries(inner);
  add_entries("");
  std::ranges::sort(names);
  return names;
}

void require_inputs_apart(const OutputFolder& folder, const std::string& name,
                          const std::set<fs::path>& inputs) {
  std::error_code error;
  if (inputs.contains(fs::weakly_canonical(folder.path() / name, error)))
    throw InputError(
        fmt::format("{} is an input, and lies among the results to be replaced; choose another "
                    "--out, or read a copy that lies elsewhere",
                    (folder.path() / name).string()));
}

}  // namespace

ResultNames::ResultNames(const nlohmann::json& keys, const std::vector<std::string>& receivers,
                         bool is_dynamic)
    : files_{"run.json", "report.html", "energy.csv", "stations.csv"},
      folders_{"seismograms", "snapshots/pieces"} {
  const nlohmann::json output = keys.value("output", nlohmann::json::object());
  const auto list = [&](const char* key, const nlohmann::json& usual = nlohmann::json::array()) {
    const nlohmann::json value = output.value(key, usual);
    return value.is_array() ? value : nlohmann::json::array({value});
  };
  const auto add = [&](std::set<std::string>& names, const std::string& inner,
                       const std::string& file) {
    names.insert(fmt::format("{}/{}", inner, file));
    folders_.insert(inner);
  };
  const std::set<std::string> formats = list("formats", "csv");
  std::set<std::string> quantities = list("quantities");
  quantities.insert("velocity");
  for (const std::string& receiver : receivers) {
    for (const std::string& quantity : quantities) {
      const bool is_only_csv = quantity == "strain" || quantity == "rotation";
      if (formats.contains("csv") || is_only_csv)
        add(files_, quantity == "velocity" ? "seismograms" : quantity, receiver + ".csv");
      if (is_only_csv) continue;
      if (formats.contains("sac")) add(sac_stems_, "sac/" + quantity, receiver);
      if (formats.contains("mseed")) add(files_, "mseed/" + quantity, receiver + ".mseed");
    }
    if (output.value("radial", false)) add(files_, "radial", receiver + ".csv");
    for (const char* of_fluids : {"pressure", "filtration"}) {
      if (formats.contains("sac")) sac_stems_.insert(fmt::format("sac/{}/{}", of_fluids, receiver));
      if (formats.contains("mseed"))
        files_.insert(fmt::format("mseed/{}/{}.mseed", of_fluids, receiver));
    }
    if (keys.contains("exact")) add(files_, "exact_seismograms", receiver + ".csv");
  }
  for (const nlohmann::json& fault : keys.value("fault", nlohmann::json::array())) {
    files_.insert("moment.csv");
    for (const char* ending : {".csv", ".srf", ".vtu"})
      add(files_, "rupture", fault.at("name").get<std::string>() + ending);
    for (const nlohmann::json& station : fault.value("station", nlohmann::json::array()))
      add(files_, "fault", station.at("name").get<std::string>() + ".csv");
  }
  if (formats.contains("hdf5")) files_.insert("seismograms.h5");
  if (is_dynamic) files_.insert("elements.csv");
  for (const nlohmann::json& peak : list("maps"))
    add(files_, "maps", peak.get<std::string>() + ".tif");
  for (const nlohmann::json& period : list("periods"))
    add(files_, "maps", fmt::format("sa-{:g}s.tif", period.get<double>()));
  files_.insert({"snapshots/mesh.pvtu", "snapshots/pieces/mesh.vtu"});
  if (output.contains("snapshot_interval")) views_.insert("wavefield");
  if (output.contains("movie_interval")) views_.insert("surface");
  for (const nlohmann::json& slice : list("slice")) {
    for (const char* axis : {"x", "y", "z"}) {
      if (slice.contains(axis))
        views_.insert(fmt::format("slice-{}{}", axis, slice[axis].get<double>()));
    }
  }
}

bool ResultNames::contains(const fs::path& name) const {
  static const std::regex sac(R"((.*)\.([LMBHCF]([XY][ENZ]|DH)|S[ENZ][ENZ])\.sac)");
  static const std::regex view(
      R"(snapshots/(?:(.*)\.pvd|(.*)-\d{5,6}\.pvtu|pieces/(.*)-\d{5,6}\.vtu))");
  const std::string text = name;
  if (files_.contains(text)) return true;
  std::smatch parts;
  if (std::regex_match(text, parts, sac)) return sac_stems_.contains(parts.str(1));
  return std::regex_match(text, parts, view) &&
         views_.contains(parts.str(1) + parts.str(2) + parts.str(3));
}

bool is_checkpoint_name(const std::string& name) {
  static const std::regex form(R"((cycle-\d{12}|before-release)(_\d+)?\.h5)");
  return std::regex_match(name, form);
}

void check_run_folder(OutputFolder& folder, const ResultNames& results,
                      const std::vector<fs::path>& inputs, bool may_replace) {
  const bool has_list = folder.read_list();
  const std::vector<std::string> present = names_among_results(folder.path());
  if (!has_list) adopt_unlisted_run(folder, present, results);
  const std::vector<std::string> earlier = folder.listed();

  std::set<fs::path> whole_inputs;
  for (const fs::path& input : inputs) whole_inputs.insert(fs::weakly_canonical(input));
  for (const std::string& name : present) {
    if (folder.is_listed(name) || results.contains(name))
      require_inputs_apart(folder, name, whole_inputs);
  }
  for (const std::string& name : present) {
    if (results.contains(name)) folder.require_free(name);
  }
  for (const std::string& inner : results.folders()) folder.require_room_in(inner);
  folder.require_room_in("checkpoints");

  const bool is_of_a_run = has_list || !earlier.empty() || is_taken(folder.path() / ".lock");
  for (const std::string& name : present) {
    if (!is_of_a_run && fs::path(name).has_parent_path())
      throw InputError(fmt::format(
          "{} is not from `tremula run`, and lies where results go; choose another --out",
          (folder.path() / name).string()));
  }
  if (earlier.empty() || may_replace) return;
  const bool has_checkpoint = std::ranges::any_of(
      earlier, [](const fs::path& name) { return is_checkpoint_name(name.filename()); });
  throw InputError(fmt::format(
      "{} holds an earlier run; choose another --out{}. --overwrite would discard that run",
      folder.path().string(), has_checkpoint ? ", or go on with --resume" : ""));
}

}  // namespace tremula
