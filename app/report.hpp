#pragma once

#include "app/results.hpp"
#include "signal/seismogram.hpp"

namespace tremula {

/// report.html: one page that needs no other file.
std::string report_page(const Setup& setup, const Results& results, const RunOutcome& outcome);

/// What `check --preview` writes: the same kind of page, from what is known before a run.
std::string preview_page(const Problem& problem, const std::vector<SummaryLine>& lines,
                         const MeshSection& section);

// Figures in SVG, which are empty where there is nothing to show.

/// The terrain, and the basins or the sea, with the sources and the receivers.
std::vector<std::string> model_maps(const Problem& problem);
/// The lower hemisphere of the sources' summed moment tensor.
std::string mechanism_figure(const Model& model);
std::string source_figure(const Problem& problem);
/// The seismograms by their distance from the sources, turned to radial and transverse.
std::string record_section(const Setup& setup, const Results& results);
/// The Fourier and response spectra at those receivers.
std::string spectra_figure(const Setup& setup, const Results& results,
                           const std::vector<std::size_t>& receivers);
Seismogram seismogram_of(const Setup& setup, const Results& results, std::size_t receiver);

/// SVG of the shaded terrain with the peak velocity, the sources and the receivers.
std::string map_figure(const Setup& setup, const Results& results);

}  // namespace tremula
