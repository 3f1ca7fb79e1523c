// One libFuzzer target for each parser. A parser may accept its input or throw InputError.
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <map>

#include "io/readers/event_file.hpp"
#include "io/readers/point_cloud.hpp"
#include "io/readers/profile_file.hpp"
#include "io/readers/station_file.hpp"
#include "io/scenario/scenario.hpp"
#include "io/text/number_table.hpp"
#include "io/text/utc_time.hpp"
#include "io/writers/seismogram_csv.hpp"

namespace tremula {
namespace {

using Path = std::filesystem::path;
using Notes = std::vector<std::string>;
/// Gets the input as a file that is alone in its folder, and as text.
using Target = void (*)(const Path&, const std::string&);

void require(bool holds) {
  if (!holds) std::abort();
}

void fuzz_scenario(const Path& file, const std::string& text) {
  // Without a slash or an escape for one, a scenario can name no file outside its folder.
  if (text.find_first_of("/\\") == std::string::npos) read_scenario(file);
}

void fuzz_formula(const Path&, const std::string& text) {
  require(std::isfinite(Formula(text, Formula::Variables::kSpatial, "formula")({1, -2, 3}, 4)));
}

void fuzz_table(const Path& file, const std::string&) {
  const NumberTable table = read_number_table(file);
  for (const std::vector<double>& row : table.rows) {
    require(row.size() == table.rows[0].size());
    require(table.header.empty() || row.size() == table.header.size());
  }
}

void fuzz_profile(const Path& file, const std::string&) {
  for (const Profile& part : read_profiles(file, 1000).parts) part.at(100);
}

void fuzz_points(const Path& file, const std::string&) {
  RasterRequest request;
  request.files = {file};
  Notes notes;
  const Cloud cloud = read_cloud(request, notes);
  require(cloud.columns[0].size() == cloud.columns[2].size());
}

void fuzz_events(const Path& path, const std::string&) {
  TextLines file(path);
  for (const Event& event : read_events(file)) {
    require(!event.defect.empty() ||
            std::isfinite(scalar_moment(event.moment) + event.depth + event.origin_time));
  }
}

void fuzz_rupture(const Path& path, const std::string&) {
  TextLines file(path);
  Notes notes;
  for (const Subfault& point : read_rupture(file, notes)) {
    for (const Tabulated& rate : point.rates) {
      for (const double value : rate.values) require(std::isfinite(value));
    }
  }
}

void fuzz_stations(const Path& file, const std::string& text) {
  const std::array<StationRequest, 3> requests{
      {{}, {1.2e9, Coordinates::kDegrees}, {{}, Coordinates::kMetres}}};
  Notes notes;
  for (const Station& station : read_stations(file, requests[text.size() % 3], notes))
    require(!station.code.empty() && std::isfinite(station.east + station.north + station.burial));
}

void fuzz_seismogram(const Path& file, const std::string&) {
  require(read_seismograms(file.parent_path()).at(0).interval > 0);
}

void fuzz_time(const Path&, const std::string& text) {
  // Years beyond four digits can only be reached through an offset, and are not read back.
  const std::optional<double> time = parse_utc(text);
  if (time) require(std::abs(parse_utc(format_utc(*time)).value_or(*time) - *time) < 1e-3);
}

/// In the folder for temporary files.
struct InputFile {
  InputFile() { std::filesystem::create_directories(path.parent_path()); }
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() {
    unlink(path.c_str());
    rmdir(path.parent_path().c_str());
  }
  Path path = std::filesystem::temp_directory_path() /
              ("tremula-fuzz-" + std::to_string(getpid())) / "input.csv";
};

}  // namespace
}  // namespace tremula

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tremula;
  static const std::map<std::string, Target> kTargets{
      {"scenario", fuzz_scenario},    {"formula", fuzz_formula},   {"table", fuzz_table},
      {"profile", fuzz_profile},      {"points", fuzz_points},     {"events", fuzz_events},
      {"rupture", fuzz_rupture},      {"stations", fuzz_stations}, {"time", fuzz_time},
      {"seismogram", fuzz_seismogram}};
  static const char* const kName = std::getenv("TREMULA_FUZZ_TARGET");
  static const Target kTarget = kTargets.at(kName != nullptr ? kName : "scenario");
  static const InputFile kInput;
  const std::string text(reinterpret_cast<const char*>(data), size);
  // A file that is cut and written again would be flushed to the disk each time.
  unlink(kInput.path.c_str());
  std::ofstream(kInput.path, std::ios::binary) << text;
  try {
    kTarget(kInput.path, text);
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
