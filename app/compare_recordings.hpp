// The part of `compare` that knows a run's stations and its time.
#pragma once

#include "app/compare_command.hpp"
#include "app/compare_report.hpp"
#include "signal/seismogram.hpp"

namespace tremula {

/// The reference's recordings, named as the test's receivers, on their clock, and cut to their
/// span. None if it has no SAC or miniSEED. Throws InputError if it has, and none can be compared.
std::vector<Seismogram> matched_recordings(const CompareOptions& options,
                                           const std::vector<Seismogram>& tests,
                                           std::vector<std::string>& warnings);

/// SVG of the stations, coloured by their mean score. Empty if the test is no run's folder.
std::string score_map(const CompareOptions& options, const CompareReport& report);

/// The run.json of a run's folder, or of its seismograms'.
std::filesystem::path run_record_of(const std::filesystem::path& folder);

}  // namespace tremula
