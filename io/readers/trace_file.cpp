#include <fmt/format.h>
#include <libmseed.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <numbers>
#include <span>

#include "io/readers/recording_file.hpp"
#include "io/readers/sac_header.hpp"
#include "io/text/text_fields.hpp"
#include "io/text/text_file.hpp"
#include "io/text/utc_time.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

void swap_words(std::string& bytes, std::size_t first, std::size_t last) {
  for (std::size_t i = first; i + 4 <= last; i += 4) std::reverse(&bytes[i], &bytes[i] + 4);
}

std::optional<sac::Header> sac_header_of(std::string& bytes) {
  sac::Header header;
  if (bytes.size() < sizeof header) return std::nullopt;
  constexpr std::size_t kNumbers = sizeof header.reals + sizeof header.integers;
  for (const bool swapped : {false, true}) {
    std::string head = bytes.substr(0, sizeof header);
    if (swapped) swap_words(head, 0, kNumbers);
    std::memcpy(static_cast<void*>(&header), head.data(), sizeof header);
    const int version = header.integers[sac::kNvhdr];
    if ((version != 6 && version != 7) || !(header.reals[sac::kDelta] > 0)) continue;
    if (swapped) swap_words(bytes, sizeof header, bytes.size());
    return header;
  }
  return std::nullopt;
}

Trace sac_trace(const sac::Header& header, const std::string& bytes) {
  const auto& [reals, integers, texts] = header;
  const std::size_t count = std::max(integers[sac::kNpts], 0);
  if (bytes.size() < sizeof header + 4 * count) throw InputError("it ends before its last sample");
  if (integers[sac::kIftype] != sac::kItime || integers[sac::kLeven] != 1)
    throw InputError("it is no evenly sampled time series");
  const std::int32_t* t = &integers[sac::kNzyear];
  const std::optional<double> reference =
      utc_seconds({t[0] == sac::kUndefined ? 1970 : t[0], 1, 1, 0, 0, 0});
  if (!reference) throw InputError("its reference time is no date");
  Trace trace;
  trace.start = *reference + reals[sac::kB];
  if (t[0] != sac::kUndefined)
    trace.start += 86400.0 * (t[1] - 1.0) + 3600.0 * t[2] + 60.0 * t[3] + t[4] + t[5] / 1e3;
  // The shortest decimal that gives this float is the interval that was meant.
  trace.interval = std::stod(fmt::format("{}", reals[sac::kDelta]));
  for (int c = 0; c < 4; ++c) {
    const auto& text = texts[std::array{sac::kKnetwk, sac::kKstnm, sac::kKhole, sac::kKcmpnm}[c]];
    trace.codes[c] = trim({text.data(), strnlen(text.data(), text.size())});
    if (trace.codes[c] == "-12345" || trace.codes[c] == "--") trace.codes[c].clear();
  }
  std::vector<float> values(count);
  if (count > 0) std::memcpy(values.data(), &bytes[sizeof header], 4 * count);
  trace.values.assign(values.begin(), values.end());
  if (const int kind = integers[sac::kIdep]; kind >= sac::kIdisp && kind <= sac::kIacc)
    trace.unit = {reals[sac::kScale] == 1e9F ? 1 : 1e-9, kind - sac::kIdisp};
  if (reals[sac::kCmpaz] != sac::kUndefined && reals[sac::kCmpinc] != sac::kUndefined) {
    const double azimuth = reals[sac::kCmpaz] * std::numbers::pi / 180;
    const double tilt = reals[sac::kCmpinc] * std::numbers::pi / 180;
    trace.direction = {std::sin(tilt) * std::sin(azimuth), std::sin(tilt) * std::cos(azimuth),
                       std::cos(tilt)};
  }
  return trace;
}

#ifdef MSF_PACKVER2  // libmseed 3

using SeedRecord = MS3Record;

void free_record(SeedRecord* record) { msr3_free(&record); }

int parse_record(std::span<char> bytes, SeedRecord** record) {
  return msr3_parse(bytes.data(), bytes.size(), record, MSF_UNPACKDATA | MSF_VALIDATECRC, 0);
}

/// Its name is FDSN:NETWORK_STATION_LOCATION_B_S_S.
Trace empty_trace_of(const SeedRecord& record) {
  Trace trace{
      {}, static_cast<double>(record.starttime) / NSTMODULUS, 1 / msr3_sampratehz(&record), {}};
  const std::string_view name = record.sid;
  std::size_t code = 0;
  for (const char letter : name.substr(name.find(':') + 1)) {
    if (letter == '_') code = std::min(code + 1, trace.codes.size() - 1);
    if (letter != '_') trace.codes[code] += letter;
  }
  return trace;
}

#else

using SeedRecord = MSRecord;

void free_record(SeedRecord* record) { msr_free(&record); }

int parse_record(std::span<char> bytes, SeedRecord** record) {
  return msr_parse(bytes.data(), static_cast<int>(bytes.size()), record, -1, 1, 0);
}

Trace empty_trace_of(const SeedRecord& record) {
  return {{record.network, record.station, record.location, record.channel},
          static_cast<double>(record.starttime) / HPTMODULUS,
          1 / record.samprate,
          {}};
}

#endif

/// A record that goes on where another ended joins its trace.
void add_record(const SeedRecord& record, std::vector<Trace>& traces) {
  const Trace next = empty_trace_of(record);
  const bool is_text = record.sampletype == 'a' || record.sampletype == 't';
  if (record.numsamples == 0 || is_text || !(next.interval > 0 && std::isfinite(next.interval)))
    return;
  const auto found = std::ranges::find_if(traces, [&](const Trace& trace) {
    return trace.codes == next.codes &&
           std::abs(trace.start + trace.interval * static_cast<double>(trace.values.size()) -
                    next.start) < next.interval / 2;
  });
  std::vector<double>& values = (found == traces.end() ? traces.emplace_back(next) : *found).values;
  const auto append = [&](const auto* first) {
    values.insert(values.end(), first, first + record.numsamples);
  };
  if (record.sampletype == 'i') append(static_cast<const std::int32_t*>(record.datasamples));
  if (record.sampletype == 'f') append(static_cast<const float*>(record.datasamples));
  if (record.sampletype == 'd') append(static_cast<const double*>(record.datasamples));
}

std::vector<Trace> miniseed_traces(std::string& bytes) {
  constexpr std::size_t kShortestRecord = 64;
  constexpr std::size_t kLongestRecord = 1 << 20;
  std::vector<Trace> traces;
  for (std::size_t at = 0; at + kShortestRecord <= bytes.size();) {
    SeedRecord* parsed = nullptr;
    const int status =
        parse_record({&bytes[at], std::min(bytes.size() - at, kLongestRecord)}, &parsed);
    const std::unique_ptr<SeedRecord, void (*)(SeedRecord*)> record(parsed, free_record);
    if (status != 0 && at == 0) break;
    if (status != 0)
      throw InputError(fmt::format("its miniSEED record at byte {} is cut or damaged", at));
    add_record(*record, traces);
    at += record->reclen;
  }
  return traces;
}

}  // namespace

std::vector<Trace> read_traces(const std::filesystem::path& file) {
  try {
    std::string bytes(std::min<std::uintmax_t>(std::filesystem::file_size(file), kMaxTextFileBytes),
                      0);
    if (!std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes)))
      throw InputError("it cannot be read");
    if (const std::optional<sac::Header> header = sac_header_of(bytes))
      return {sac_trace(*header, bytes)};
    return miniseed_traces(bytes);
  } catch (const InputError& error) {
    throw InputError(file.string() + ": " + error.what());
  }
}

}  // namespace tremula
