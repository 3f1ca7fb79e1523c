// The readers of a scenario's larger tables. Each throws InputError.
#pragma once

#include "io/scenario/scenario.hpp"
#include "io/scenario/section.hpp"
#include "support/input_error.hpp"

namespace tremula {

/// [topography], [[layer]] and [[basin]].
void read_media(const Section& root, Scenario& scenario);
/// Adds those of a layer that `read_rheology` reads.
Section::Words with_rheology_keys(Section::Words keys);
/// What a layer or basin has beyond vp, vs and rho. True if it stands in place of the speeds.
bool read_rheology(const Section& section, MediumSpec& spec);
/// After [time] and [mesh].
void read_sources(const Section& root, Scenario& scenario);
/// After the sources, whose origin time chooses the stations' epochs.
void read_receivers(const Section& root, Scenario& scenario);
/// After [scheme] and [exact].
void read_faults(const Section& root, Scenario& scenario);
void read_output(const Section& root, Scenario& scenario);

/// Of a source, with the moment that it releases over the tensor's.
struct StatedFunction {
  TimeFunction function;
  double release = 1;
};
StatedFunction read_time_function(const Section& source, bool is_moment_rate, Scenario& scenario);

/// Whether a name can be a file's, on any file system.
bool is_file_name(const std::string& name);
std::optional<Coordinates> read_coordinates(const Section& section);
/// From position, or from longitude and latitude; and depth or z.
Placement read_placement(const Section& section);
Formula read_formula(const Section& section, std::string_view key, Formula::Variables variables);
/// A key whose table names a variable of a grid.
GriddedValue read_gridded_value(const Section& parent, std::string_view key, Dimension dimension);
std::optional<DepthDatum> read_datum(const Section& section);

/// Runs a reader of the file at a key, and puts the key before its faults.
template <class Reader>
auto reading(const Section& section, std::string_view key, const Reader& reader) {
  try {
    return reader();
  } catch (const InputError& error) {
    section.fail(key, error.what());
  }
}

}  // namespace tremula
