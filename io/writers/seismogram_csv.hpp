#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "signal/seismogram.hpp"

namespace tremula {

struct UniformTimes {
  double start;
  double interval;
  std::size_t count;
};

/// The text of a file with the time and then `columns`.
std::string series_csv(std::string_view columns, const UniformTimes& times,
                       const std::function<std::span<const double>(std::size_t)>& row);

/// The same with the header time,vx,vy,vz.
std::string seismogram_csv(const Seismogram& seismogram);

/// One file, named after its receiver. `notes` gains a sentence for each column that was left out.
/// Throws InputError.
Seismogram read_seismogram(const std::filesystem::path& file, std::vector<std::string>& notes);

/// The seismograms of a run's output folder or of a plain folder of CSV files, sorted by name;
/// at least one, each with at least two samples. `notes`, if given, gains a sentence for each file
/// or column that was left out. Throws InputError.
std::vector<Seismogram> read_seismograms(const std::filesystem::path& folder,
                                         std::vector<std::string>* notes = nullptr);

}  // namespace tremula
