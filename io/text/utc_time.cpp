#include "io/text/utc_time.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>

#include "io/text/text_fields.hpp"

namespace tremula {
namespace {

namespace chrono = std::chrono;
constexpr double kDay = 86'400;

chrono::year_month_day date_of(const CalendarTime& time) {
  return chrono::year(time.year) / time.month / time.day;
}

std::optional<std::vector<double>> numbers_in(std::string_view text, std::string_view marks) {
  std::vector<double> numbers;
  for (const std::string& field : split(text, marks)) {
    const std::optional<double> value = parse_number(field);
    if (!value || !(*value >= 0 && *value < 10'000)) return std::nullopt;
    numbers.push_back(*value);
  }
  return numbers;
}

}  // namespace

std::optional<double> utc_seconds(const CalendarTime& t) {
  // Catalogues round up to second 60.
  if (t.year < 1000 || t.month > 12 || t.day > 31 || !date_of(t).ok() || t.hour > 23 ||
      t.minute > 59 || t.second >= 61)
    return std::nullopt;
  return kDay * static_cast<double>(chrono::sys_days(date_of(t)).time_since_epoch().count()) +
         3600 * t.hour + 60 * t.minute + t.second;
}

CalendarTime calendar_time(double seconds) {
  const double whole = std::floor(seconds + 5e-7);
  const double days = std::floor(whole / kDay);
  const chrono::year_month_day date{chrono::sys_days(chrono::days(std::llround(days)))};
  const auto rest = static_cast<int>(whole - days * kDay);
  return {static_cast<int>(date.year()),
          static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day())),
          rest / 3600,
          rest / 60 % 60,
          rest % 60 + std::abs(std::round(1e6 * (seconds - whole))) / 1e6};
}

int day_of_year(const CalendarTime& time) {
  return static_cast<int>(
             (chrono::sys_days(date_of(time)) - chrono::sys_days(date_of({time.year}))).count()) +
         1;
}

std::optional<double> parse_utc(std::string_view text) {
  constexpr std::size_t kLongestTime = 100;
  text = trim(text, " \t\nZz");
  if (text.size() > kLongestTime) return std::nullopt;
  if (text.ends_with("UTC") || text.ends_with("GMT")) text = trim(text.substr(0, text.size() - 3));
  const std::size_t middle = std::min(text.find_first_of("Tt "), text.size());
  const std::string_view rest = trim(text.substr(middle), "Tt ");
  const std::size_t sign = std::min(rest.find_first_of("+-"), rest.size());
  const auto date = numbers_in(text.substr(0, middle), "-/.");
  auto clock = numbers_in(rest.substr(0, sign), ":");
  auto zone = numbers_in(trim(rest.substr(sign), "+-"), ":");
  if (!date || !clock || !zone || date->size() != 3 || clock->size() > 3 || zone->size() > 2)
    return std::nullopt;
  clock->resize(3);
  // An offset may lack its colon, as in +0530.
  if (zone->size() == 1 && trim(rest.substr(sign), "+-").size() == 4)
    *zone = {std::floor((*zone)[0] / 100), std::fmod((*zone)[0], 100)};
  zone->resize(2);
  for (const double part : {(*date)[0], (*date)[1], (*date)[2], (*clock)[0], (*clock)[1]}) {
    if (part != std::floor(part)) return std::nullopt;
  }
  const auto whole = [](double value) { return static_cast<int>(value); };
  const std::optional<double> local =
      utc_seconds({whole((*date)[0]), whole((*date)[1]), whole((*date)[2]), whole((*clock)[0]),
                   whole((*clock)[1]), (*clock)[2]});
  if (!local || (*zone)[0] > 14 || (*zone)[1] > 59) return std::nullopt;
  return *local +
         (rest.substr(sign).starts_with('-') ? 1 : -1) * (3600 * (*zone)[0] + 60 * (*zone)[1]);
}

std::string format_utc(double seconds) {
  const CalendarTime t = calendar_time(seconds);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:09.6f}Z", t.year, t.month, t.day, t.hour,
                     t.minute, t.second);
}

}  // namespace tremula
