// Times as seconds since 1970 in UTC, without leap seconds.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tremula {

struct CalendarTime {
  int year = 1970;
  int month = 1;
  int day = 1;
  int hour = 0;
  int minute = 0;
  double second = 0;
};

/// Nothing if there is no such date or time.
std::optional<double> utc_seconds(const CalendarTime& time);
CalendarTime calendar_time(double seconds);
int day_of_year(const CalendarTime& time);

/// Reads YYYY-MM-DD, optionally with hh:mm:ss.s and Z or an offset. Slashes or dots may part
/// the date.
std::optional<double> parse_utc(std::string_view text);
std::string format_utc(double seconds);

}  // namespace tremula
