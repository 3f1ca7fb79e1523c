#include <fmt/format.h>
#include <libmseed.h>

#include <algorithm>
#include <set>

#include "io/writers/waveform_files.hpp"

namespace tremula {
namespace {

constexpr int kRecordBytes = 4096;

bool fits(const std::string& code, std::size_t shortest, std::size_t longest) {
  return code.size() >= shortest && code.size() <= longest &&
         std::ranges::all_of(code, [](unsigned char c) { return c < 128 && std::isalnum(c) != 0; });
}

void append_record(char* data, int length, void* to) {
  static_cast<std::string*>(to)->append(data, length);
}

/// What both versions of libmseed name alike.
template <class Record>
void describe_samples(const Waveform& waveform, std::vector<float>& values, Record& record) {
  record.samprate = 1 / waveform.interval;
  record.reclen = kRecordBytes;
  record.encoding = DE_FLOAT32;
  record.sampletype = 'f';
  record.datasamples = values.data();
  record.numsamples = std::ssize(values);
}

#ifdef MSF_PACKVER2  // libmseed 3

/// Returns how many of the values it took.
std::int64_t pack_channel(const Waveform& waveform, const std::string& channel, double start,
                          std::vector<float>& values, std::string& bytes) {
  const std::unique_ptr<MS3Record, void (*)(MS3Record*)> record(msr3_init(nullptr),
                                                                [](MS3Record* held) {
                                                                  held->datasamples = nullptr;
                                                                  msr3_free(&held);
                                                                });
  const auto& [network, station, location] = waveform.codes;
  ms_nslc2sid(record->sid, LM_SIDLEN, 0, network.c_str(), station.c_str(), location.c_str(),
              channel.c_str());
  record->pubversion = 2;  // the quality D
  record->starttime = 1000 * std::llround(start * 1e6);
  describe_samples(waveform, values, *record);
  std::int64_t packed = 0;
  return msr3_pack(record.get(), append_record, &bytes, &packed, MSF_FLUSHDATA | MSF_PACKVER2, 0) <
                 0
             ? -1
             : packed;
}

#else

template <class Blockette>
void add_blockette(MSRecord& record, int type) {
  Blockette blockette{};
  msr_addblockette(&record, reinterpret_cast<char*>(&blockette), sizeof blockette, type, 0);
}

std::int64_t pack_channel(const Waveform& waveform, const std::string& channel, double start,
                          std::vector<float>& values, std::string& bytes) {
  const std::unique_ptr<MSRecord, void (*)(MSRecord*)> record(msr_init(nullptr),
                                                              [](MSRecord* held) {
                                                                held->datasamples = nullptr;
                                                                msr_free(&held);
                                                              });
  waveform.codes[0].copy(record->network, 2);
  waveform.codes[1].copy(record->station, 5);
  waveform.codes[2].copy(record->location, 2);
  channel.copy(record->channel, 3);
  record->dataquality = 'D';
  record->starttime = std::llround(start * HPTMODULUS);
  record->byteorder = 1;
  describe_samples(waveform, values, *record);
  // These hold the microseconds, and a rate that is no simple fraction.
  add_blockette<blkt_1001_s>(*record, 1001);
  add_blockette<blkt_100_s>(*record, 100);
  std::int64_t packed = 0;
  return msr_pack(record.get(), append_record, &bytes, &packed, 1, 0) < 0 ? -1 : packed;
}

#endif

}  // namespace

std::vector<std::array<std::string, 3>> seed_codes(const std::vector<Site>& sites) {
  std::vector<std::array<std::string, 3>> all;
  std::set<std::array<std::string, 3>> taken;
  for (const Site& site : sites) {
    auto [network, station, location] = site.requested.codes;
    if (station.empty()) station = site.requested.name;
    if (network.empty()) network = "XX";
    const bool is_fit = fits(network, 1, 2) && fits(station, 1, 5) && fits(location, 0, 2) &&
                        taken.insert({network, station, location}).second;
    all.push_back({network, is_fit ? station : "", location});
  }
  int number = 0;
  for (std::array<std::string, 3>& codes : all) {
    while (codes[1].empty()) {
      const std::array<std::string, 3> candidate{"XX", fmt::format("{:05X}", ++number), ""};
      if (!taken.contains(candidate)) codes = candidate;
    }
  }
  return all;
}

std::string channel_code(Quantity quantity, std::size_t component, double interval) {
  if (quantity == kStress) return std::array{"SEE", "SNN", "SZZ", "SNZ", "SEZ", "SEN"}[component];
  const double rate = 1 / interval * (1 + 1e-9);
  const int band = (rate > 1.5) + (rate >= 10) + (rate >= 80) + (rate >= 250) + (rate >= 1000);
  if (quantity == kPressure) return {"LMBHCF"[band], 'D', 'H'};
  if (quantity == kFiltration) return {"LMBHCF"[band], 'Y', "ENZ"[component]};
  return {"LMBHCF"[band], 'X', "ENZ"[component]};
}

void write_miniseed(OutputFolder& folder, const Waveform& waveform, Quantity quantity,
                    const EventHeader& event) {
  std::string bytes;
  for (std::size_t c = 0; c < Sample()[quantity].size() && !waveform.samples.empty(); ++c) {
    std::vector<float> values = component_of(waveform.samples, quantity, c);
    if (pack_channel(waveform, channel_code(quantity, c, waveform.interval), event.origin_time,
                     values, bytes) != std::ssize(values))
      throw std::runtime_error(
          fmt::format("{} cannot be packed as miniSEED", waveform.site.requested.name));
  }
  folder.write(
      fmt::format("mseed/{}/{}.mseed", kQuantityNames[quantity], waveform.site.requested.name),
      bytes);
}

}  // namespace tremula
