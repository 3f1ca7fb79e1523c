#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "physics/seismogram.hpp"

namespace tremula {

/// Writes folder/NAME.csv with the header time,vx,vy,vz, and creates the folder if needed.
void write_seismogram(const std::filesystem::path& folder, const Seismogram& seismogram);

/// The seismograms of a run's output folder or of a plain folder of CSV files, sorted by name;
/// at least one, each with at least two samples. `notes`, if given, gains a sentence for each file
/// or column that was left out. Throws InputError.
std::vector<Seismogram> read_seismograms(const std::filesystem::path& folder,
                                         std::vector<std::string>* notes = nullptr);

}  // namespace tremula
