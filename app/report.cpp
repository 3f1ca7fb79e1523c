#include "app/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/misfit_estimate.hpp"
#include "io/writers/svg_frame.hpp"
#include "io/writers/svg_plot.hpp"
#include "signal/calculus.hpp"

namespace tremula {
namespace {

constexpr std::size_t kMostSeismograms = 8;
constexpr std::size_t kMostSamples = 2000;

constexpr std::string_view kStyle =
    "body{font:15px/1.45 sans-serif;max-width:920px;margin:2em auto;padding:0 1em;color:#222}"
    "svg{max-width:100%;height:auto}th{text-align:left;vertical-align:top;padding-right:1.5em}"
    "td,li{overflow-wrap:anywhere}.failure{background:#fdd;padding:.7em}";

std::string inline_svg(const std::string& file) {
  return file.empty() ? file : file.substr(file.find("<svg")) + "\n";
}

std::vector<std::size_t> shown_receivers(std::size_t count) {
  std::vector<std::size_t> shown(std::min(count, kMostSeismograms));
  for (std::size_t i = 1; i < shown.size(); ++i) shown[i] = i * (count - 1) / (shown.size() - 1);
  return shown;
}

std::string seismogram_figure(const Setup& setup, const Results& results) {
  const std::size_t count = results.samples.size();
  std::vector<PlotPanel> panels;
  for (const std::size_t r : shown_receivers(count)) {
    const SampleSeries samples = results.samples[r];
    PlotPanel panel{setup.built.sites[r].requested.name,
                    {"time (s)"},
                    {"velocity (m/s)"},
                    {{"east"}, {"north"}, {"up"}}};
    for (std::size_t s = 0; s < samples.size(); s += 1 + samples.size() / kMostSamples) {
      for (int c = 0; c < 3; ++c) {
        panel.series[c].x.push_back(setup.sample_interval * static_cast<double>(s));
        panel.series[c].y.push_back(samples[s].motion[kVelocity][c]);
      }
    }
    panels.push_back(std::move(panel));
  }
  return panels.empty()
             ? ""
             : svg_line_plot(fmt::format("{} of {} receivers", panels.size(), count), panels);
}

std::string peak_table(const Setup& setup, const Results& results) {
  constexpr std::size_t kMostRows = 200;
  std::string table =
      "<h2>Peaks</h2>\n<p>Of the horizontal vector, within the simulated band.</p>\n<table>\n"
      "<tr><th>receiver</th><th>PGD (m)</th><th>PGV (m/s)</th><th>PGA (m/s\u00B2)</th></tr>\n";
  for (std::size_t r = 0; r < results.samples.size(); r += 1 + results.samples.size() / kMostRows) {
    const Seismogram own = seismogram_of(setup, results, r);
    table += fmt::format("<tr><th>{}</th>", escaped(own.name));
    for (const Seismogram& motion : {integrated(own), own, differentiated(own)}) {
      double peak = 0;
      for (const Vec3& value : motion.velocity)
        peak = std::max(peak, std::hypot(value[0], value[1]));
      table += fmt::format("<td>{:.3g}</td>", peak);
    }
    table += "</tr>\n";
  }
  return table + "</table>\n";
}

std::string page_head(const Problem& problem) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head><meta charset=\"utf-8\"><meta name=\"viewport\" "
      "content=\"width=device-width\">"
      "<title>{0}</title><style>{1}</style></head>\n<body>\n<h1>{0}</h1>\n",
      escaped(problem.scenario.file.filename().string()), kStyle);
}

std::string summary_and_notes(const std::vector<SummaryLine>& lines,
                              const std::vector<std::string>& notes) {
  std::string page = "<table>\n";
  for (const auto& [topic, text] : lines)
    page += fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", topic, escaped(text));
  page += "</table>\n";
  if (notes.empty()) return page;
  page += "<h2>Notes and warnings</h2>\n<ul>\n";
  for (const std::string& note : notes) page += fmt::format("<li>{}</li>\n", escaped(note));
  return page + "</ul>\n";
}

std::string source_part(const Problem& problem) {
  if (problem.built.model.sources.empty()) return {};
  return "<h2>Sources</h2>\n" + inline_svg(mechanism_figure(problem.built.model)) +
         inline_svg(source_figure(problem));
}

std::string misfit_table(const Setup& setup, const std::vector<double>& estimates) {
  std::string table = fmt::format("<h2>Estimated misfit</h2>\n<p>It is {}.</p>\n<table>\n",
                                  escaped(verdict_on(setup, estimates)));
  for (std::size_t r = 0; r < estimates.size(); ++r)
    table += fmt::format("<tr{}><th>{}</th><td>{:.2g} %</td></tr>\n",
                         estimates[r] > setup.scenario.request.accuracy ? " class=\"failure\"" : "",
                         escaped(setup.built.sites[r].requested.name), 100 * estimates[r]);
  return table + "</table>\n";
}

}  // namespace

std::string preview_page(const Problem& problem, const std::vector<SummaryLine>& lines,
                         const MeshSection& section) {
  std::string page =
      page_head(problem) + summary_and_notes(lines, problem.notes) +
      "<h2>Ground</h2>\n<p>Blue dots are sources, and triangles are receivers.</p>\n";
  for (const std::string& map : model_maps(problem)) page += inline_svg(map);
  return page + "<h2>Medium and mesh</h2>\n" +
         inline_svg(section_figure(problem.plan.model, section)) + source_part(problem) +
         "</body>\n</html>\n";
}

std::string report_page(const Setup& setup, const Results& results, const RunOutcome& outcome) {
  std::string page = page_head(setup);
  if (!outcome.stop.empty())
    page += fmt::format("<p class=\"failure\">Stopped by {} at t = {:.6g} s</p>\n", outcome.stop,
                        outcome.time_reached);
  if (!outcome.failure.empty())
    page += fmt::format("<p class=\"failure\">Failed: {}</p>\n", escaped(outcome.failure));
  std::vector<SummaryLine> lines = summary_of(setup, setup.discretisation.communicator().size());
  lines.push_back({"cost", fmt::format("{:.3g} s, of which {:.2g} s set-up; {:.0f} MB; Tremula {}",
                                       outcome.wall_seconds, outcome.setup_seconds,
                                       outcome.peak_memory / 1e6, TREMULA_VERSION)});
  page += summary_and_notes(lines, setup.notes);
  if (!results.ruptures.empty()) {
    page += "<h2>Rupture</h2>\n";
    for (const std::string& picture : rupture_pictures(setup, results.ruptures))
      page += inline_svg(picture);
  }
  page += "<h2>Shaking</h2>\n<p>Blue dots are sources, and triangles are receivers.</p>\n" +
          inline_svg(map_figure(setup, results));
  if (!results.samples.empty())
    page += "<h2>Seismograms</h2>\n" + inline_svg(seismogram_figure(setup, results)) +
            inline_svg(record_section(setup, results)) +
            inline_svg(spectra_figure(setup, results, shown_receivers(results.samples.size()))) +
            peak_table(setup, results);
  if (!outcome.estimated_misfits.empty()) page += misfit_table(setup, outcome.estimated_misfits);
  page += source_part(setup) + "<h2>Mesh</h2>\n" +
          inline_svg(section_figure(setup.plan.model, results.section));
  if (setup.plan.adaptation) {
    PlotPanel counts{"", {"time (s)"}, {"elements"}, {{"in the forest"}, {"awake"}}};
    for (const std::array<double, 3>& row : results.element_counts) {
      for (int i = 0; i < 2; ++i) {
        counts.series[i].x.push_back(row[0]);
        counts.series[i].y.push_back(row[1 + i]);
      }
    }
    page += inline_svg(svg_line_plot("As it followed the waves", {counts}));
  }
  PlotPanel energy{"", {"time (s)"}, {"energy (J)"}, {{""}}};
  for (const auto& [time, joules] : results.energies) {
    energy.series[0].x.push_back(time);
    energy.series[0].y.push_back(joules);
  }
  page += "<h2>Energy</h2>\n" + inline_svg(svg_line_plot("Within the domain", {energy}));
  return page + "</body>\n</html>\n";
}

}  // namespace tremula
