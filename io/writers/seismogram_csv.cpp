#include "io/writers/seismogram_csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include <cmath>
#include <fstream>
#include <map>

#include "io/text/columns.hpp"
#include "io/text/number_table.hpp"
#include "io/text/text_fields.hpp"
#include "io/text/text_file.hpp"
#include "io/writers/station_table.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

namespace fs = std::filesystem;

constexpr std::array<std::string_view, 4> kColumns = {"time", "vx", "vy", "vz"};

/// Times that were rounded for printing may lie this fraction of an interval off the uniform grid.
constexpr double kTimeTolerance = 0.01;

/// Enough decimals for 1e-9 of an interval, but no more than 14 digits, where round-off begins.
int time_decimals(double start, double interval, std::size_t count) {
  const double largest =
      std::max(std::abs(start), std::abs(start + interval * static_cast<double>(count)));
  const double resolution = std::max({1e-9 * interval, 1e-13 * largest, 1e-30});
  return std::max(1, static_cast<int>(std::ceil(-std::log10(resolution))));
}

std::string format_time(double time, int decimals) {
  std::string text = fmt::format("{:.{}f}", time, decimals);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text == "-0" ? "0" : text;
}

/// The positions of kColumns. A name may carry its unit, as in "vx (m/s)".
std::array<std::size_t, 4> find_columns(const fs::path& file, const NumberTable& table,
                                        std::vector<std::string>& notes) {
  const auto leave_out = [&](const std::string& label) {
    notes.push_back(fmt::format("{}: column '{}' is not compared", file.string(), label));
  };
  const std::size_t missing = table.header.size();
  std::array<std::size_t, 4> positions = {missing, missing, missing, missing};
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    const std::string& label = table.header[column];
    const auto [name, unit] = heading_of(label);
    const std::size_t known =
        std::ranges::find(kColumns, name == "t" ? "time" : name) - kColumns.begin();
    if (known == kColumns.size()) {
      leave_out(label);
      continue;
    }
    const std::string_view si_unit = known == 0 ? "s" : "m/s";
    if (!unit.empty() && unit != si_unit) {
      throw InputError(fmt::format("{}: column '{}' must be in {}", file.string(), label, si_unit));
    }
    if (positions[known] != missing) {
      throw InputError(fmt::format("{}: two columns are named {}", file.string(), kColumns[known]));
    }
    positions[known] = column;
  }
  for (std::size_t i = 0; i < kColumns.size(); ++i) {
    if (positions[i] != missing) continue;
    if (std::ranges::count(table.text_columns, kColumns[i]) > 0) {
      throw InputError(fmt::format("{}: column {} holds no numbers", file.string(), kColumns[i]));
    }
    throw InputError(
        fmt::format("{}: no column is named {}; the line above line {} must be a "
                    "header such as time,vx,vy,vz",
                    file.string(), kColumns[i], table.lines[0]));
  }
  for (const std::string& label : table.text_columns) leave_out(label);
  return positions;
}

void require_uniform(const fs::path& file, const NumberTable& table, std::size_t time_column,
                     const Seismogram& seismogram) {
  const auto time = [&](std::size_t row) { return table.rows[row][time_column]; };
  const auto oddness = [&](std::size_t row) {
    return std::abs(time(row) - time(row - 1) - seismogram.interval);
  };
  bool uniform = seismogram.interval > 0;
  std::size_t oddest = 1;
  for (std::size_t row = 1; row < table.rows.size(); ++row) {
    uniform = uniform &&
              std::abs(time(row) - seismogram.time(row)) <= kTimeTolerance * seismogram.interval;
    if (oddness(row) > oddness(oddest)) oddest = row;
  }
  if (uniform) return;
  throw InputError(fmt::format(
      "{}, line {}: times must increase uniformly, but {} follows {} and "
      "the mean step is {:.6g}",
      file.string(), table.lines[oddest], time(oddest), time(oddest - 1), seismogram.interval));
}

/// By receiver name.
std::map<std::string, fs::path> csv_files(const fs::path& folder) {
  std::error_code error;
  const fs::directory_iterator entries(folder, error);
  if (error) {
    throw InputError(
        fmt::format("cannot read the folder {}: {}", folder.string(), error.message()));
  }
  std::map<std::string, fs::path> files;
  for (const fs::directory_entry& entry : entries) {
    const fs::path& file = entry.path();
    const std::string ending = lower_case(file.extension().string());
    const std::string name = file.stem().string();
    // macOS and Excel keep their own records under these prefixes.
    if (ending != ".csv" || name.starts_with("._") || name.starts_with("~$")) continue;
    if (!files.emplace(name, file).second) {
      throw InputError(fmt::format("{} holds two files for receiver {}", folder.string(), name));
    }
  }
  return files;
}

/// Whether the folder is a run's, and that had no such receiver.
bool was_added_to_run(const fs::path& folder, const std::string& name) {
  std::ifstream table(folder / "stations.csv");
  std::string line;
  if (!std::getline(table, line) || !line.starts_with("name,status,requested_")) return false;
  while (std::getline(table, line)) {
    if (line.starts_with(text_cell(name))) return false;
  }
  return true;
}

}  // namespace

std::string series_csv(std::string_view columns, const UniformTimes& times,
                       const std::function<std::span<const double>(std::size_t)>& row) {
  const int decimals = time_decimals(times.start, times.interval, times.count);
  std::string text = fmt::format("time,{}\n", columns);
  for (std::size_t sample = 0; sample < times.count; ++sample) {
    text += format_time(times.start + times.interval * static_cast<double>(sample), decimals);
    for (const double value : row(sample)) text += fmt::format(",{:.8e}", value);
    text += '\n';
  }
  return text;
}

std::string seismogram_csv(const Seismogram& seismogram) {
  return series_csv(
      "vx,vy,vz", {seismogram.start, seismogram.interval, seismogram.velocity.size()},
      [&](std::size_t sample) { return std::span<const double>(seismogram.velocity[sample]); });
}

Seismogram read_seismogram(const fs::path& file, std::vector<std::string>& notes) {
  const NumberTable table = read_number_table(file);
  const auto [time, x, y, z] = find_columns(file, table, notes);
  if (table.rows.size() < 2) throw InputError(file.string() + " holds only one sample");
  Seismogram seismogram;
  seismogram.name = file.stem().string();
  seismogram.start = table.rows.front()[time];
  seismogram.interval = (table.rows.back()[time] - seismogram.start) / (table.rows.size() - 1);
  for (const auto& row : table.rows) seismogram.velocity.push_back({row[x], row[y], row[z]});
  require_uniform(file, table, time, seismogram);
  return seismogram;
}

std::vector<Seismogram> read_seismograms(const fs::path& folder, std::vector<std::string>* notes) {
  std::vector<std::string> unwanted;
  std::vector<std::string>& remarks = notes != nullptr ? *notes : unwanted;
  std::error_code error;
  const fs::path source =
      fs::is_directory(folder / "seismograms", error) ? folder / "seismograms" : folder;
  std::vector<Seismogram> seismograms;
  for (const auto& [name, file] : csv_files(source)) {
    const bool other_output = (name == "energy" || name == "misfits") &&
                              read_text_file(file).find("vx") == std::string::npos;
    if (other_output) {
      remarks.push_back(file.string() + " is no seismogram and is left out");
      continue;
    }
    try {
      seismograms.push_back(read_seismogram(file, remarks));
    } catch (const InputError& refusal) {
      if (!was_added_to_run(source / "..", name)) throw;
      remarks.push_back(
          fmt::format("a file that is not the run's is left out: {}", refusal.what()));
    }
  }
  if (seismograms.empty()) throw InputError(source.string() + " holds no seismograms (NAME.csv)");
  return seismograms;
}

}  // namespace tremula
