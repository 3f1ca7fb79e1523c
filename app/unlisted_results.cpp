#include "app/unlisted_results.hpp"

#include <algorithm>
#include <cstring>
#include <fstream>
#include <functional>
#include <optional>

namespace tremula {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kHdf5Signature = "\x89HDF";

/// The first and the last bytes of a plain file.
struct FileEnds {
  std::uintmax_t size = 0;
  std::string head;
  std::string tail;

  explicit FileEnds(const fs::path& file) {
    if (!fs::is_regular_file(fs::symlink_status(file))) return;
    size = fs::file_size(file);
    head.resize(std::min<std::uintmax_t>(size, 1 << 16));
    tail = head;
    std::ifstream stream(file, std::ios::binary);
    stream.read(head.data(), std::ssize(head));
    stream.seekg(-std::ssize(tail), std::ios::end).read(tail.data(), std::ssize(tail));
  }
  bool has(std::string_view text) const {
    return head.find(text) != std::string::npos || tail.find(text) != std::string::npos;
  }
  bool are(std::string_view start, std::string_view end) const {
    return head.starts_with(start) && tail.ends_with(end);
  }
};

using RowTest = std::function<bool(const std::string&)>;

/// Whether the header starts so, and every row passes and has as many cells.
bool is_table_of(const fs::path& file, std::string_view header, const RowTest& passes) {
  if (!FileEnds(file).are(header, "\n")) return false;
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  const auto commas = std::ranges::count(line, ',');
  while (std::getline(stream, line)) {
    if (std::ranges::count(line, ',') < commas || !passes(line)) return false;
  }
  return true;
}

bool holds_only_numbers(const std::string& row) {
  return std::strspn(row.c_str(), "0123456789+-.e,") == row.size();
}

/// A time, and values such as -1.23456789e-01.
bool is_row_of_samples(const std::string& row) {
  for (std::size_t at = row.find(','); at != std::string::npos; at = row.find(',', at + 1)) {
    const std::size_t first = at + (row[at + 1] == '-' ? 2 : 1);
    if (first + 14 > row.size() || row[first + 1] != '.' || row[first + 10] != 'e') return false;
  }
  return holds_only_numbers(row);
}

bool is_as_a_run_wrote_it(const fs::path& folder, const fs::path& name) {
  const fs::path file = folder / name;
  const FileEnds ends(file);
  const std::string ending = name.extension();
  if (name == "report.html")
    return ends.are("<!DOCTYPE html>\n<html lang=\"en\">\n", "</body>\n</html>\n") &&
           ends.has("; Tremula ");
  if (name == "energy.csv") return is_table_of(file, "time,energy\n", holds_only_numbers);
  if (name == "elements.csv") return is_table_of(file, "time,elements,awake\n", holds_only_numbers);
  if (name == "stations.csv")
    return ends.has(",seed_id\n") &&
           is_table_of(file, "name,status,requested_longitude,",
                       [](const std::string& row) { return row.starts_with('"'); });
  if (name == "seismograms.h5") return ends.are(kHdf5Signature, "") && ends.has("origin_time");
  if (ending == ".csv") return is_table_of(file, "time,", is_row_of_samples);
  if (ending == ".tif") return ends.has("TREMULA_FORMAT");
  if (ending == ".mseed")
    return ends.head.starts_with("000001D") && ends.size % 512 == 0 &&
           std::string_view("XYDENZ").find(ends.head[16]) != std::string::npos;
  if (ending == ".sac") {
    constexpr std::size_t kHeaderBytes = 632;
    constexpr std::size_t kPlaceOfCount = 316;
    constexpr std::size_t kPlaceOfChannel = 600;
    if (ends.size < kHeaderBytes) return false;
    std::uint32_t count = 0;
    std::memcpy(&count, &ends.head[kPlaceOfCount], sizeof count);
    return ends.size == kHeaderBytes + sizeof(float) * count &&
           name.stem().extension() == "." + ends.head.substr(kPlaceOfChannel, 3);
  }
  // Several ranks wrote a piece in place, so a kill may have cut it short.
  if (ending == ".vtu" && !is_taken(folder / "snapshots" / (name.stem() += ".pvtu")))
    return ends.head.empty() || ends.head[0] == 0 || ends.has("vtkLZ4DataCompressor");
  return ends.are("<?xml version=\"1.0\"?>\n<VTKFile ", "</VTKFile>\n");
}

bool is_unlisted_checkpoint(const fs::path& folder, const fs::path& name) {
  if (name.parent_path() != "checkpoints" || !is_checkpoint_name(name.stem() += ".h5"))
    return false;
  const FileEnds ends(folder / name);
  if (name.extension() == ".part")
    return ends.head.empty() || ends.head[0] == 0 || ends.are(kHdf5Signature, "");
  return name.extension() == ".h5" && ends.are(kHdf5Signature, "") && ends.has("header_checksum");
}

struct UnlistedRecord {
  ResultNames names;
  /// When the run wrote its last file, unless copying has spoilt the files' times.
  std::optional<fs::file_time_type> end;
};

std::optional<UnlistedRecord> unlisted_record(const fs::path& folder) {
  if (!FileEnds(folder / "run.json").are("{\n  \"status\"", "}\n")) return std::nullopt;
  try {
    const auto json = nlohmann::json::parse(std::ifstream(folder / "run.json"));
    if (!json.contains("input_fingerprint")) return std::nullopt;
    std::vector<std::string> receivers;
    for (const nlohmann::json& receiver : json.at("receivers"))
      receivers.push_back(receiver.at("name"));
    UnlistedRecord record{{json.at("scenario"), receivers, json.at("dynamic")}, std::nullopt};
    std::error_code missing;
    const auto start = fs::last_write_time(folder / ".lock", missing);
    const auto end = fs::last_write_time(folder / "run.json");
    const std::chrono::duration<double> stepping(json.at("stepping_seconds").get<double>());
    if (!missing && end - start >= 0.9 * stepping) record.end = end;
    return record;
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

}  // namespace

void adopt_unlisted_run(OutputFolder& folder, const std::vector<std::string>& present,
                        const ResultNames& coming) {
  const fs::path& path = folder.path();
  for (const std::string& name : present) {
    if (is_unlisted_checkpoint(path, name)) folder.adopt(name);
  }
  const std::vector<std::string> checkpoints = folder.listed();
  const std::optional<UnlistedRecord> record = unlisted_record(path);
  const auto is_newer = [&](const std::string& name) {
    return record && record->end && fs::last_write_time(path / name) > *record->end;
  };
  // A job that resumed and was killed has written snapshots, and results after its last checkpoint.
  const bool was_resumed = std::ranges::any_of(checkpoints, is_newer);
  if (record) {
    folder.adopt("run.json");
  } else if (checkpoints.empty() && !is_taken(path / ".lock")) {
    return;
  }
  for (const std::string& name : present) {
    if (!(record ? record->names : coming).contains(name) || !is_as_a_run_wrote_it(path, name))
      continue;
    const bool may_be_newer =
        was_resumed || (!checkpoints.empty() && name.starts_with("snapshots/"));
    if (may_be_newer || !is_newer(name)) folder.adopt(name);
  }
}

void adopt_unlisted_report(OutputFolder& folder, const std::string& name) {
  const fs::path file = folder.path() / name;
  const FileEnds ends(file);
  const auto is_plot_with = [&](std::string_view title) {
    return ends.are("<svg xmlns='http://www.w3.org/2000/svg' width=", "</svg>\n") &&
           ends.has(title);
  };
  const auto ends_in_verdict = [](const std::string& row) {
    return row.ends_with(",true") || row.ends_with(",false");
  };
  bool is_ours = false;
  if (name == "study.json") {
    is_ours = ends.are("{\n  \"format\": 1,", "]\n}\n") && ends.has("\"varied\"");
  } else if (name == "study.csv") {
    is_ours = ends.has(",unknowns,node_updates,seconds") &&
              is_table_of(file, "level,", holds_only_numbers);
  } else if (name == "study.svg") {
    is_ours = is_plot_with("Convergence with");
  } else if (name == "misfits.csv") {
    is_ours = is_table_of(file, "receiver,l2,em,pm,peak_tfem,peak_tfpm,", ends_in_verdict);
  } else {
    is_ours = is_plot_with(": relative L2 misfit") || is_plot_with(": red where the test is") ||
              is_plot_with("Goodness of fit; crosses");
  }
  if (is_ours) folder.adopt(name);
}

}  // namespace tremula
