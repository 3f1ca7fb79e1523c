// What a run leaves, gathered on the first rank, and its files.
#pragma once

#include <map>

#include "app/mesh_section.hpp"
#include "app/records.hpp"
#include "app/sample_store.hpp"
#include "io/writers/map_files.hpp"

namespace tremula {

struct Results {
  SampleStore samples;  ///< for each receiver, along the axes of its site
  /// For each axis and then receiver, the derivative of that displacement; or none.
  SampleStore gradients;
  std::vector<std::array<double, 2>> energies;        ///< time and joules
  std::vector<std::array<double, 3>> element_counts;  ///< time, all, and those awake
  std::vector<GroundMap> maps;
  MeshSection section;
  std::vector<Rupture> ruptures;             ///< one for each fault
  std::map<std::string, std::string> files;  ///< further ones: their names and contents
};

/// Hands the first rank the samples up to `until` of each of `count` recorders, a few at a time.
/// Collective.
void gather_samples(const Setup& setup, const Recorders& recorders, double until, std::size_t count,
                    const std::function<void(std::size_t, SampleSeries)>& take);

/// Adds those, and the section, on the first rank. Collective.
void gather_results(const Setup& setup, const Recorders& recorders, double until,
                    const std::filesystem::path& folder, Results& results);

/// A warning with its remedy, if a receiver is already moving at time 0.
std::optional<std::string> missed_onset(const Setup& setup, const Results& results);

/// Everything but run.json and the report. Not collective.
void write_results(const Setup& setup, const Results& results, OutputFolder& folder);

/// Sources count by their moments, or alike if they are forces. Without any it is the origin.
Vec3 source_centre(const BuiltModel& built);
/// From a site's east, north and up. Transverse is a quarter turn clockwise from radial, which
/// points away from the centre, or north over it.
Vec3 radial_transverse_up(const Vec3& motion, const Vec3& centre, const Site& site);

}  // namespace tremula
