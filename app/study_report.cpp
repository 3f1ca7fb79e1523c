#include "app/study_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/writers/svg_plot.hpp"

namespace tremula {
namespace {

/// One measure of the error, at each level.
struct Measure {
  std::string name;
  std::vector<double> errors;
};

Measure at_worst_receiver(const std::string& name, const std::vector<std::vector<double>>& table) {
  Measure measure{name, {}};
  for (const std::vector<double>& level : table) measure.errors.push_back(std::ranges::max(level));
  return measure;
}

/// The most trustworthy comes first.
std::vector<Measure> measures_of(const StudyReport& report) {
  std::vector<Measure> measures;
  if (report.runs[0].error) {
    measures = {{"l2_error", {}}, {"energy_error", {}}};
    for (const RunSummary& run : report.runs) {
      measures[0].errors.push_back(run.error->l2);
      measures[1].errors.push_back(run.error->energy);
    }
  }
  if (!report.true_misfits.empty())
    measures.push_back(at_worst_receiver("true_misfit", report.true_misfits));
  if (report.estimates)
    measures.push_back(at_worst_receiver("estimated_misfit", report.estimates->errors));
  return measures;
}

/// In the element size if that is varied, and otherwise in the cube root of the unknowns.
std::optional<double> order_of(const StudyReport& report, const Measure& measure, std::size_t k) {
  if (k == 0) return std::nullopt;
  const RunSummary& coarse = report.runs[k - 1];
  const RunSummary& fine = report.runs[k];
  const double refinement = report.plan.varied == Varied::kSize
                                ? coarse.element_size / fine.element_size
                                : std::cbrt(fine.unknowns / coarse.unknowns);
  const double order = std::log(measure.errors[k - 1] / measure.errors[k]) / std::log(refinement);
  return refinement > 1.05 && std::isfinite(order) ? std::optional(order) : std::nullopt;
}

std::string in_percent(double fraction) { return fmt::format("{:.2g} %", 100 * fraction); }

std::string statement_of(const StudyReport& report) {
  const std::vector<Measure> measures = measures_of(report);
  if (measures.empty()) return "One level gives no estimate of the error.";
  const bool is_estimate = measures.size() == 1 && report.estimates;
  if (is_estimate && !report.estimates->converges) {
    return fmt::format(
        "The levels have not begun to converge: the last change is {:.2g} times the one before. "
        "Add a level.",
        *report.estimates->contraction);
  }
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < report.runs.size(); ++k)
    parts.push_back(fmt::format("level {} is within {}", k + 1, in_percent(measures[0].errors[k])));
  if (!is_estimate) {
    return fmt::format("Against the {}, {}.", report.runs[0].error ? "exact wave" : "reference",
                       fmt::join(parts, ", "));
  }
  return fmt::format("By estimate, at the worst receiver, {}.{}", fmt::join(parts, ", "),
                     report.runs.size() > 2 ? "" : " A third level would check the last figure.");
}

using Json = nlohmann::ordered_json;

/// The columns that the table, the CSV and the JSON share.
Json row_of(const StudyReport& report, std::size_t k) {
  const RunSummary& run = report.runs[k];
  Json row{{"level", k + 1}};
  row[std::string(kVariedNames[static_cast<int>(report.plan.varied)])] =
      report.plan.levels[k].value;
  row["degree"] = run.degree;
  row["elements"] = std::llround(run.elements);
  row["unknowns"] = std::llround(run.unknowns);
  row["node_updates"] = std::llround(run.node_updates);
  row["seconds"] = run.wall_seconds;
  for (const Measure& measure : measures_of(report)) {
    const std::optional<double> order = order_of(report, measure, k);
    row[measure.name] = measure.errors[k];
    row[measure.name.substr(0, measure.name.find('_')) + "_order"] = order ? Json(*order) : Json();
  }
  return row;
}

std::string table_cell(const std::string& key, const Json& value) {
  if (value.is_null()) return "-";
  if (value.is_number_integer()) return value.dump();
  const bool is_fraction = key == "accuracy" || key.ends_with("_misfit");
  return is_fraction ? in_percent(value.get<double>()) : fmt::format("{:.3g}", value.get<double>());
}

std::string receiver_table(const StudyReport& report) {
  const bool is_true = !report.true_misfits.empty();
  if (!is_true && !report.estimates) return {};
  const auto& misfits = is_true ? report.true_misfits : report.estimates->errors;
  std::string text = fmt::format("\n{:<18}", is_true ? "true misfit" : "estimated misfit");
  for (std::size_t k = 0; k < misfits.size(); ++k) text += fmt::format("{:>10} {}", "level", k + 1);
  for (std::size_t r = 0; r < report.receivers.size(); ++r) {
    text += fmt::format("\n{:<18}", report.receivers[r]);
    for (const std::vector<double>& level : misfits)
      text += fmt::format("{:>12}", in_percent(level[r]));
  }
  return text + "\n";
}

}  // namespace

std::string as_table(const StudyReport& report) {
  std::vector<std::string> lines(report.runs.size() + 1);
  const Json first = row_of(report, 0);
  for (const auto& column : first.items()) {
    std::vector<std::string> cells{column.key()};
    for (std::size_t k = 0; k < report.runs.size(); ++k)
      cells.push_back(table_cell(column.key(), row_of(report, k)[column.key()]));
    const std::size_t width = std::ranges::max(cells, {}, &std::string::size).size();
    for (std::size_t i = 0; i < lines.size(); ++i)
      lines[i] += fmt::format("{:>{}}", cells[i], width + (lines[i].empty() ? 0 : 2));
  }
  std::string text = fmt::format("{}\n{}\n", fmt::join(lines, "\n"), receiver_table(report));
  for (const std::string& note : report.runs.back().notes) text += "note: " + note + "\n";
  return text + statement_of(report) + "\n";
}

std::string as_csv(const StudyReport& report) {
  std::string text;
  for (std::size_t k = 0; k < report.runs.size(); ++k) {
    std::vector<std::string> keys;
    std::vector<std::string> cells;
    const Json row = row_of(report, k);
    for (const auto& column : row.items()) {
      keys.push_back(column.key());
      cells.push_back(column.value().is_null() ? "" : column.value().dump());
    }
    if (k == 0) text = fmt::format("{}\n", fmt::join(keys, ","));
    text += fmt::format("{}\n", fmt::join(cells, ","));
  }
  return text;
}

std::string as_json(const StudyReport& report) {
  Json json{{"format", kResultFormat},
            {"status", report.runs.size() == report.plan.levels.size() ? "complete" : "partial"},
            {"varied", kVariedNames[static_cast<int>(report.plan.varied)]},
            {"statement", statement_of(report)},
            {"converges", report.estimates ? Json(report.estimates->converges) : Json()},
            {"notes", report.runs.back().notes}};
  for (std::size_t k = 0; k < report.runs.size(); ++k) {
    Json row = row_of(report, k);
    row["overrides"] = report.plan.levels[k].overrides;
    row["receivers"] = Json::array();
    for (std::size_t r = 0; r < report.receivers.size(); ++r) {
      Json receiver{{"name", report.receivers[r]}};
      if (!report.true_misfits.empty()) receiver["true_misfit"] = report.true_misfits[k][r];
      if (report.estimates) receiver["estimated_misfit"] = report.estimates->errors[k][r];
      row["receivers"].push_back(receiver);
    }
    json["levels"].push_back(row);
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string as_svg(const StudyReport& report) {
  std::vector<PlotPanel> panels;
  for (const auto& [label, cost] : {std::pair("unknowns", &RunSummary::unknowns),
                                    std::pair("wall time (s)", &RunSummary::wall_seconds)}) {
    PlotPanel panel{{}, {label, true}, {"relative error", true}, {}};
    std::vector<double> costs;
    for (const RunSummary& run : report.runs) costs.push_back(run.*cost);
    for (Measure measure : measures_of(report)) {
      std::ranges::replace(measure.name, '_', ' ');
      panel.series.push_back({measure.name, costs, measure.errors, true});
    }
    panels.push_back(panel);
  }
  return svg_line_plot(
      fmt::format("Convergence with {}", kVariedNames[static_cast<int>(report.plan.varied)]),
      panels);
}

}  // namespace tremula
