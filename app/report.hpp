#pragma once

#include "app/results.hpp"

namespace tremula {

/// report.html: one page that needs no other file.
std::string report_page(const Setup& setup, const Results& results, const RunOutcome& outcome);

/// SVG of the shaded terrain with the peak velocity, the sources and the receivers.
std::string map_figure(const Setup& setup, const Results& results);

}  // namespace tremula
