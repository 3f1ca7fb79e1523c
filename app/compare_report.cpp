#include "app/compare_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include <cmath>
#include <numeric>
#include "io/writers/station_table.hpp"

namespace tremula {
namespace {

using Json = nlohmann::ordered_json;

double largest(const Vec3& components) { return std::ranges::max(components); }

/// Null if no receiver was compared.
const ReceiverMisfits* worst_of(const CompareReport& report) {
  if (report.receivers.empty()) return nullptr;
  return &*std::ranges::max_element(report.receivers, {}, &ReceiverMisfits::l2);
}

std::string percent(double fraction) {
  const double value = 100 * fraction;
  const bool plain = value == 0 || (value >= 1e-3 && value < 1e5);
  return plain ? fmt::format("{:.4f}", value) : fmt::format("{:.1e}", value);
}

std::string csv_field(const std::string& text) {
  std::string cell = text_cell(text);
  const bool is_plain =
      cell.size() == text.size() + 2 && text.find_first_of(",;\t\n\r") == std::string::npos;
  return is_plain ? text : cell;
}

Json ends(const Interval& interval) { return Json::array({interval.low, interval.high}); }

}  // namespace

double ReceiverMisfits::score() const {
  return std::accumulate(scores.begin(), scores.end(), 0.0) / kScoreNames.size();
}

std::vector<std::string> CompareReport::failed() const {
  if (!threshold) return {};
  std::vector<std::string> names = incomplete;
  for (const ReceiverMisfits& receiver : receivers) {
    if (receiver.l2 > *threshold) names.push_back(receiver.name);
  }
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

std::string as_table(const CompareReport& report) {
  std::size_t width = 8;
  for (const ReceiverMisfits& r : report.receivers) width = std::max(width, r.name.size());
  constexpr std::string_view kRow = "{:<{}} {:>10} {:>10} {:>10} {:>10} {:>10}  {:<16} {}\n";
  std::string text;
  if (report.band)
    text += fmt::format("Band-passed from {} to {} Hz\n", report.band->low, report.band->high);
  text += fmt::format(kRow, "receiver", width, "L2 %", "EM %", "PM %", "TFEM %", "TFPM %",
                      "range (Hz)", "score");
  for (const ReceiverMisfits& r : report.receivers) {
    text += fmt::format(kRow, r.name, width, percent(r.l2), percent(largest(r.em)),
                        percent(largest(r.pm)), percent(largest(r.peak_tfem)),
                        percent(largest(r.peak_tfpm)),
                        fmt::format("{:.3g} to {:.3g}", r.frequencies.low, r.frequencies.high),
                        fmt::format("{:.1f}", r.score()));
  }
  if (const ReceiverMisfits* worst = worst_of(report)) {
    text += fmt::format("Worst receiver: {}, with a relative L2 misfit of {} %\n", worst->name,
                        percent(worst->l2));
  }
  for (const std::string& warning : report.warnings) text += fmt::format("Warning: {}\n", warning);
  if (report.threshold) {
    const std::vector<std::string> failed = report.failed();
    text += fmt::format("Threshold of {:.6g} %: {}{}\n", 100 * *report.threshold,
                        failed.empty() ? "passed" : "failed at ", fmt::join(failed, ", "));
  }
  return text;
}

std::string as_json(const CompareReport& report) {
  Json json;
  json["receivers"] = Json::array();
  for (const ReceiverMisfits& r : report.receivers) {
    Json entry;
    entry["name"] = r.name;
    entry["l2"] = r.l2;
    Json components;
    const auto add = [&](const char* key, const Vec3& values) {
      entry[key] = largest(values);
      components[key] = values;
    };
    add("em", r.em);
    add("pm", r.pm);
    add("peak_tfem", r.peak_tfem);
    add("peak_tfpm", r.peak_tfpm);
    entry["components"] = components;
    entry["score"] = r.score();
    for (std::size_t s = 0; s < kScoreNames.size(); ++s)
      entry["scores"][std::string(kScoreNames[s])] = r.scores[s];
    entry["envelope_fit"] = 10 * std::exp(-largest(r.em));
    entry["phase_fit"] = 10 * (1 - largest(r.pm));
    entry["time_range"] = ends(r.times);
    entry["frequency_range"] = ends(r.frequencies);
    json["receivers"].push_back(entry);
  }
  json["worst"] = nullptr;
  if (const ReceiverMisfits* worst = worst_of(report)) {
    json["worst"]["name"] = worst->name;
    json["worst"]["l2"] = worst->l2;
  }
  json["band"] = report.band ? ends(*report.band) : Json();
  json["threshold"] = report.threshold ? Json(*report.threshold) : Json();
  json["passed"] = report.threshold ? Json(report.failed().empty()) : Json();
  json["failed"] = report.failed();
  json["incomplete"] = report.incomplete;
  json["warnings"] = report.warnings;
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string as_csv(const CompareReport& report) {
  std::string text =
      "receiver,l2,em,pm,peak_tfem,peak_tfpm,start,end,min_frequency,max_frequency,complete\n";
  for (const ReceiverMisfits& r : report.receivers) {
    const std::array values = {
        r.l2,        largest(r.em), largest(r.pm),     largest(r.peak_tfem), largest(r.peak_tfpm),
        r.times.low, r.times.high,  r.frequencies.low, r.frequencies.high};
    text += fmt::format("{},{:.6g},{}\n", csv_field(r.name), fmt::join(values, ","),
                        std::ranges::count(report.incomplete, r.name) == 0);
  }
  for (const std::string& name : report.incomplete) {
    const bool listed = std::ranges::count(report.receivers, name, &ReceiverMisfits::name) > 0;
    if (!listed) text += csv_field(name) + ",,,,,,,,,,false\n";
  }
  return text;
}

}  // namespace tremula
