#include "app/study_command.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>

#include "amr/together.hpp"
#include "app/study_report.hpp"
#include "app/unlisted_results.hpp"
#include "io/writers/seismogram_csv.hpp"
#include "signal/misfit.hpp"

namespace tremula {
namespace {

namespace fs = std::filesystem;

/// Those of the names, in their order.
std::vector<Seismogram> seismograms_in(const fs::path& folder,
                                       const std::vector<std::string>& names) {
  const std::vector<Seismogram> all = read_seismograms(folder);
  std::vector<Seismogram> wanted;
  for (const std::string& name : names) {
    const auto found = std::ranges::find(all, name, &Seismogram::name);
    if (found == all.end())
      throw InputError(fmt::format("{}: has no {}.csv", folder.string(), name));
    wanted.push_back(*found);
  }
  return wanted;
}

/// A run's own; its folder may hold other files too.
std::vector<Seismogram> seismograms_of_run(const fs::path& folder,
                                           const std::vector<std::string>& names) {
  std::vector<Seismogram> seismograms;
  seismograms.reserve(names.size());
  std::vector<std::string> unwanted;
  for (const std::string& name : names)
    seismograms.push_back(read_seismogram(folder / (name + ".csv"), unwanted));
  return seismograms;
}

class Study {
 public:
  Study(const StudyOptions& options, bool is_root)
      : options_(options),
        scenario_(read_scenario(options.run.scenario.file, options.run.scenario.overrides)),
        plan_(plan_study(scenario_, options.request)),
        folder_(options.run.out, "study") {
    const BuiltModel built = build_model(scenario_);
    for (const Receiver& receiver : built.model.receivers) receivers_.push_back(receiver.name);
    if (!options.reference.empty()) reference_ = seismograms_in(options.reference, receivers_);
    for (std::size_t k = 0; k < size(); ++k) is_finished_.push_back(find_finished(k));
    if (is_root) check_room(built);
  }

  void write(const StudyReport& report) {
    folder_.open();
    folder_.write("study.csv", as_csv(report));
    folder_.write("study.json", as_json(report));
    folder_.write("study.svg", as_svg(report));
    if (!folder_.displaced().empty()) throw std::runtime_error(folder_.displaced());
  }

  std::size_t size() const { return plan_.levels.size(); }
  bool is_finished(std::size_t k) const { return is_finished_[k]; }
  const std::vector<std::string>& overrides(std::size_t k) const {
    return plan_.levels[k].overrides;
  }

  RunOptions level(std::size_t k) const {
    RunOptions run = options_.run;
    run.out /= fmt::format("level-{}", k + 1);
    run.resume = !run.overwrite;
    run.may_estimate = false;
    for (const Seismogram& seismogram : reference_) {
      for (const char* inner : {"", "seismograms"})
        run.other_inputs.push_back(options_.reference / inner / (seismogram.name + ".csv"));
    }
    run.scenario.overrides.insert(run.scenario.overrides.end(), overrides(k).begin(),
                                  overrides(k).end());
    return run;
  }

  /// On the first `count` levels.
  StudyReport report(std::size_t count) const {
    StudyReport report{plan_, {}, receivers_, {}, {}};
    std::vector<std::vector<Seismogram>> levels;
    for (std::size_t k = 0; k < count; ++k) {
      report.runs.push_back(read_run_summary(level(k).out).value());
      if (receivers_.empty()) continue;
      levels.push_back(seismograms_of_run(level(k).out / "seismograms", receivers_));
      if (reference_.empty() && !scenario_.exact) continue;
      const std::vector<Seismogram> truth =
          reference_.empty() ? seismograms_of_run(level(k).out / "exact_seismograms", receivers_)
                             : reference_;
      std::vector<double>& misfits = report.true_misfits.emplace_back();
      for (std::size_t r = 0; r < truth.size(); ++r)
        misfits.push_back(relative_l2(levels[k][r], truth[r]));
    }
    if (levels.size() > 1) {
      const double promised = plan_.varied == Varied::kAccuracy ? plan_.levels[count - 2].value : 0;
      report.estimates = estimate_errors(levels, plan_.contraction, promised);
    }
    return report;
  }

 private:
  /// For all levels, before the first is run.
  void check_room(const BuiltModel& built) {
    const bool has_list = folder_.read_list();
    for (const char* name : {"study.csv", "study.json", "study.svg"}) {
      if (!has_list) adopt_unlisted_report(folder_, name);
      folder_.require_free(name);
    }
    for (std::size_t k = 0; k < size(); ++k) {
      OutputFolder folder(level(k).out, "run");
      if (!is_finished(k)) check_room_for_run(level(k), scenario_, built, false, true, folder);
    }
  }

  bool find_finished(std::size_t k) const {
    const RunOptions run = level(k);
    const Scenario scenario = read_scenario(run.scenario.file, run.scenario.overrides);
    if (options_.run.overwrite) return false;
    const std::optional<RunSummary> stored = read_run_summary(run.out);
    if (!stored) return false;
    if (!stored->is_of(scenario)) {
      throw InputError(
          fmt::format("{} holds the result of other input; choose another --out. --overwrite would "
                      "discard that result",
                      run.out.string()));
    }
    return stored->is_complete;
  }

  const StudyOptions& options_;
  Scenario scenario_;
  StudyPlan plan_;
  OutputFolder folder_;
  std::vector<std::string> receivers_;
  std::vector<Seismogram> reference_;
  std::vector<bool> is_finished_;
};

/// The report is whole on the first rank.
StudyReport run_study(const StudyOptions& options, const Communicator& communicator,
                      const Console& console) {
  StudyReport report;
  std::optional<Study> study;
  together(communicator, [&] { study.emplace(options, communicator.is_root()); });
  std::ostream nowhere(nullptr);
  const Console log{options.json ? nowhere : console.out, console.is_terminal};
  for (std::size_t k = 0; k < study->size(); ++k) {
    log.out << fmt::format("level {} of {}: {}{}\n", k + 1, study->size(),
                           fmt::join(study->overrides(k), " "),
                           study->is_finished(k) ? " (finished before, and reused)" : "");
    if (!study->is_finished(k)) run_command(study->level(k), communicator, log);
    log.out << std::endl;
    on_root(communicator, [&] {
      report = study->report(k + 1);
      study->write(report);
    });
  }
  return report;
}

}  // namespace

void study_command(const StudyOptions& options, const Communicator& communicator,
                   const Console& console) {
  const auto text_of_study = [&](const StudyOptions& one) {
    const StudyReport report = run_study(one, communicator, console);
    if (!communicator.is_root()) return std::string();
    return options.json ? as_json(report) : as_table(report);
  };
  if (options.each.empty()) {
    console.out << text_of_study(options);
    return;
  }
  const std::size_t equals = options.each.find('=');
  std::istringstream values(equals == std::string::npos ? "" : options.each.substr(equals + 1));
  std::vector<std::string> texts;
  for (std::string value; std::getline(values, value, ',');) {
    if (value.empty() || value.find_first_of("/\\\"") != std::string::npos || value[0] == '.')
      break;
    StudyOptions one = options;
    one.run.out /= value;
    one.run.scenario.overrides.push_back(options.each.substr(0, equals + 1) + value);
    const std::string text = text_of_study(one);
    texts.push_back(options.json ? fmt::format("\"{}\": {}", value, text)
                                 : fmt::format("{}\n{}", one.run.scenario.overrides.back(), text));
  }
  if (texts.empty() || !values.eof())
    throw InputError("--each: must be KEY=A,B,... with plain words or numbers");
  console.out << (options.json ? fmt::format("{{{}}}\n", fmt::join(texts, ","))
                               : fmt::format("{}", fmt::join(texts, "\n")));
}

}  // namespace tremula
