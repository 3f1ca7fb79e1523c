#include "app/compare_command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <ostream>

#include "app/compare_plots.hpp"
#include "app/compare_recordings.hpp"
#include "app/compare_report.hpp"
#include "app/unlisted_results.hpp"
#include "io/text/text_file.hpp"
#include "io/writers/seismogram_csv.hpp"
#include "signal/misfit.hpp"
#include "signal/spectrum.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

namespace fs = std::filesystem;

constexpr const char* kTableFile = "misfits.csv";
constexpr const char* kMapFile = "scores.svg";
constexpr const char* kOverlayEnding = "-overlay.svg";
constexpr const char* kTimeFrequencyEnding = "-time-frequency.svg";

const Seismogram* find(const std::vector<Seismogram>& sorted, const std::string& name) {
  const auto found = std::ranges::lower_bound(sorted, name, {}, &Seismogram::name);
  return found != sorted.end() && found->name == name ? &*found : nullptr;
}

Interval span(const Seismogram& seismogram) {
  return {seismogram.start, seismogram.time(seismogram.velocity.size() - 1)};
}

double nyquist(const Seismogram& seismogram) { return 0.5 / seismogram.interval; }

void check_numbers(const CompareOptions& options) {
  if (options.threshold && !(*options.threshold >= 0 && std::isfinite(*options.threshold))) {
    throw InputError(
        fmt::format("--threshold {} is not a fraction such as 0.01", *options.threshold));
  }
  if (options.band && !(options.band->low >= 0 && options.band->length() > 0)) {
    throw InputError(
        fmt::format("--band {} {} needs 0 <= FMIN < FMAX", options.band->low, options.band->high));
  }
}

void check_pairs(const CompareOptions& options, const std::vector<Seismogram>& tests,
                 const std::vector<Seismogram>& references) {
  bool any = false;
  for (const Seismogram& reference : references) {
    const Seismogram* test = find(tests, reference.name);
    if (test == nullptr) continue;
    any = true;
    const double limit = std::min(nyquist(*test), nyquist(reference));
    if (options.band && options.band->high > limit * (1 + 1e-9)) {
      throw InputError(
          fmt::format("--band reaches {} Hz, but the sampling of {} holds only {:.6g} Hz",
                      options.band->high, reference.name, limit));
    }
  }
  if (any) return;
  throw InputError(fmt::format(
      "{} and {} have no receiver in common; their first ones are {} and {}", options.test.string(),
      options.reference.string(), tests[0].name, references[0].name));
}

void prepare_output(OutputFolder& folder, const std::vector<Seismogram>& references,
                    bool overwrite) {
  const bool has_list = folder.read_list();
  std::vector<std::string> names{kTableFile, kMapFile};
  for (const Seismogram& reference : references) {
    names.push_back(reference.name + kOverlayEnding);
    names.push_back(reference.name + kTimeFrequencyEnding);
  }
  for (const std::string& name : names) {
    if (!has_list) adopt_unlisted_report(folder, name);
    folder.require_free(name);
  }
  if (!overwrite && !folder.listed().empty())
    throw InputError(
        folder.path().string() +
        " holds an earlier comparison; choose another --out. --overwrite would discard that one");
  folder.open();
  // An old plot must not pass for that of a receiver which cannot be compared this time.
  folder.clear();
}

void warn_of_unfinished_run(const fs::path& folder, std::vector<std::string>& warnings) {
  std::error_code error;
  const fs::path file = run_record_of(folder);
  if (!fs::exists(file, error)) return;
  try {
    const std::string status = nlohmann::json::parse(read_text_file(file)).at("status");
    if (status == "complete") return;
    warnings.push_back(
        fmt::format("{}: the run is not complete; its status is '{}'", file.string(), status));
  } catch (const std::exception&) {
    warnings.push_back(file.string() + " has no readable status, so the run may not be complete");
  }
}

/// Why the test cannot vouch for the whole reference; empty if it can.
std::string shortfall(const Seismogram& test, const Seismogram& reference, bool band_passed) {
  // Sampling that does not divide the span leaves a gap of less than one interval.
  const double gap = std::max(test.start - reference.start, span(reference).high - span(test).high);
  if (gap > 0.99 * test.interval) {
    return fmt::format("the test covers {:.6g} to {:.6g} s, but the reference {:.6g} to {:.6g} s",
                       test.start, span(test).high, reference.start, span(reference).high);
  }
  const double highest = band_passed ? 0 : energetic_band(reference).high;
  if (highest <= nyquist(test)) return {};
  return fmt::format(
      "the test's sampling holds only {:.3g} Hz, but the reference reaches {:.3g} Hz",
      nyquist(test), highest);
}

Interval wavelet_range(const AlignedPair& pair, const std::optional<Interval>& band) {
  if (!band) return energetic_band(pair.reference);
  if (band->low > 0) return *band;
  return {std::min(energetic_band(pair.reference).low, band->high / 2), band->high};
}

ReceiverMisfits summarise(const AlignedPair& pair, const TimeFrequencyMisfit& misfit) {
  ReceiverMisfits summary{pair.reference.name, span(pair.reference), misfit.frequencies,
                          relative_l2(pair)};
  for (int c = 0; c < 3; ++c) {
    summary.em[c] = misfit.envelope[c].single_valued;
    summary.pm[c] = misfit.phase[c].single_valued;
    summary.peak_tfem[c] = misfit.envelope[c].peak;
    summary.peak_tfpm[c] = misfit.phase[c].peak;
  }
  summary.scores = anderson_scores(pair, misfit.frequencies);
  return summary;
}

/// Adds the receiver's misfits, if it has any, and writes its plots. Returns why the comparison is
/// incomplete, or an empty text.
std::string compare_receiver(const Seismogram& test, const Seismogram& reference,
                             const CompareOptions& options, OutputFolder& folder,
                             std::vector<ReceiverMisfits>& results) {
  const std::optional<AlignedPair> pair = align(test, reference, options.band);
  if (!pair) return "the test and the reference share no span of time";
  if (std::ranges::all_of(pair->reference.velocity, [](const Vec3& v) { return v == Vec3{}; })) {
    return "the reference is zero over the common span, so a relative misfit has no meaning";
  }
  if (relative_l2(*pair) > 1e100) return "the test is over 1e100 times the reference";

  const TimeFrequencyMisfit misfit =
      time_frequency_misfit(*pair, wavelet_range(*pair, options.band));
  results.push_back(summarise(*pair, misfit));
  if (!options.out.empty()) {
    folder.write(reference.name + kOverlayEnding, overlay_plot(*pair));
    folder.write(reference.name + kTimeFrequencyEnding, time_frequency_plot(*pair, misfit));
  }
  return shortfall(test, reference, options.band.has_value());
}

}  // namespace

int compare_command(const CompareOptions& options, std::ostream& output) {
  check_numbers(options);
  CompareReport report{options.band, options.threshold};
  const std::vector<Seismogram> tests = read_seismograms(options.test, &report.warnings);
  std::vector<Seismogram> references = matched_recordings(options, tests, report.warnings);
  if (references.empty()) references = read_seismograms(options.reference, &report.warnings);
  check_pairs(options, tests, references);
  warn_of_unfinished_run(options.test, report.warnings);
  warn_of_unfinished_run(options.reference, report.warnings);
  OutputFolder folder(options.out, "compare");
  if (!options.out.empty()) prepare_output(folder, references, options.overwrite);

  for (const Seismogram& reference : references) {
    const Seismogram* test = find(tests, reference.name);
    const std::string problem =
        test == nullptr ? "missing from the test"
                        : compare_receiver(*test, reference, options, folder, report.receivers);
    if (problem.empty()) continue;
    report.incomplete.push_back(reference.name);
    report.warnings.push_back(fmt::format("{}: {}", reference.name, problem));
  }
  for (const Seismogram& test : tests) {
    if (find(references, test.name) != nullptr) continue;
    report.warnings.push_back(test.name + ": missing from the reference, and not compared");
  }

  if (!options.out.empty()) {
    folder.write(kTableFile, as_csv(report));
    if (const std::string map = score_map(options, report); !map.empty())
      folder.write(kMapFile, map);
  }
  if (!folder.displaced().empty()) throw std::runtime_error(folder.displaced());
  output << (options.json ? as_json(report) : as_table(report));
  return report.failed().empty() ? 0 : 1;
}

}  // namespace tremula
