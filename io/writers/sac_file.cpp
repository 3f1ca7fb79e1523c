#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "io/text/utc_time.hpp"
#include "io/writers/waveform_files.hpp"

namespace tremula {
namespace {

// Places in a header of version 6, by SAC's own names.
enum Real {
  kDelta = 0,
  kDepmin,
  kDepmax,
  kScale,
  kB = 5,
  kE,
  kO,
  kStla = 31,
  kStlo,
  kStel,
  kStdp,
  kEvla,
  kEvlo,
  kEvdp = 38,
  kMag,
  kUser0,
  kDepmen = 56,
  kCmpaz,
  kCmpinc,
  kReals = 70
};
enum Integer {
  kNzyear = 0,
  kNvhdr = 6,
  kNpts = 9,
  kIftype = 15,
  kIdep,
  kIztype,
  kImagtyp = 25,
  kLeven = 35,
  kLpspol,
  kLovrok,
  kLcalda,
  kIntegers = 40
};
enum Text { kKstnm = 0, kKevnm, kKhole = 3, kKcmpnm = 20, kKnetwk, kTexts = 24 };
enum Enumerated { kItime = 1, kIunkn = 5, kIdisp, kIo = 11, kImw = 55 };

constexpr int kUndefined = -12345;

struct Header {
  std::array<float, kReals> reals{};
  std::array<std::int32_t, kIntegers> integers{};
  std::array<std::array<char, 8>, kTexts> texts{};

  Header() {
    reals.fill(kUndefined);
    integers.fill(kUndefined);
    for (int i = 0; i < kTexts; ++i) set(i, i == kKevnm + 1 ? "" : std::to_string(kUndefined));
  }
  void set(int text, const std::string& value) {
    texts[text].fill(' ');
    value.copy(texts[text].data(), 8);
  }
};
static_assert(sizeof(Header) == 632);

Header header_for(const Waveform& waveform, const EventHeader& event) {
  Header header;
  const auto set = [&](int real, double value) { header.reals[real] = static_cast<float>(value); };
  // The reference time has whole milliseconds; the rest goes into the offsets.
  const double reference = std::round(1000 * event.origin_time) / 1000;
  const double start = std::round(1e6 * (event.origin_time - reference)) / 1e6;
  const CalendarTime t = calendar_time(reference);
  const auto milliseconds = static_cast<int>(std::lround(1000 * t.second));
  std::ranges::copy(std::array{t.year, day_of_year(t), t.hour, t.minute, milliseconds / 1000,
                               milliseconds % 1000},
                    &header.integers[kNzyear]);
  set(kDelta, waveform.interval);
  set(kB, start);
  set(kO, start);
  set(kE, start + waveform.interval * static_cast<double>(std::ssize(waveform.samples) - 1));

  const Site& site = waveform.site;
  if (site.geographic) {
    set(kStla, site.geographic->latitude);
    set(kStlo, site.geographic->longitude);
  }
  set(kStel, site.position[2] + site.depth);
  set(kStdp, site.depth);
  for (int axis = 0; axis < 3; ++axis) set(kUser0 + axis, site.position[axis]);
  if (event.place) {
    set(kEvla, event.place->latitude);
    set(kEvlo, event.place->longitude);
  }
  set(kEvdp, event.depth / 1000);
  if (event.magnitude) {
    set(kMag, *event.magnitude);
    header.integers[kImagtyp] = kImw;
  }
  header.integers[kNvhdr] = 6;
  header.integers[kNpts] = static_cast<int>(waveform.samples.size());
  header.integers[kIftype] = kItime;
  header.integers[kIztype] = kIo;
  header.integers[kLeven] = header.integers[kLpspol] = header.integers[kLovrok] = 1;
  header.integers[kLcalda] = site.geographic && event.place ? 1 : 0;
  header.set(kKnetwk, waveform.codes[0]);
  header.set(kKstnm, waveform.codes[1]);
  if (!waveform.codes[2].empty()) header.set(kKhole, waveform.codes[2]);
  return header;
}

}  // namespace

void write_sac(OutputFolder& folder, const Waveform& waveform, Quantity quantity,
               const EventHeader& event) {
  for (std::size_t c = 0; c < Sample()[quantity].size() && !waveform.samples.empty(); ++c) {
    const std::vector<float> values = component_of(waveform.samples, quantity, c);
    const std::string channel = channel_code(quantity, c, waveform.interval);
    Header header = header_for(waveform, event);
    header.set(kKcmpnm, channel);
    header.reals[kDepmin] = std::ranges::min(values);
    header.reals[kDepmax] = std::ranges::max(values);
    header.reals[kDepmen] = static_cast<float>(std::accumulate(values.begin(), values.end(), 0.0) /
                                               static_cast<double>(values.size()));
    header.integers[kIdep] = quantity >= kStress ? kIunkn : kIdisp + static_cast<int>(quantity);
    if (quantity < kStress) {
      header.reals[kScale] = 1e9;  // from metres to SAC's nanometres
      header.reals[kCmpaz] = c == 0 ? 90 : 0;
      header.reals[kCmpinc] = c == 2 ? 0 : 90;
    }
    std::string bytes(reinterpret_cast<const char*>(&header), sizeof header);
    bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float));
    folder.write(fmt::format("sac/{}/{}.{}.sac", kQuantityNames[quantity],
                             waveform.site.requested.name, channel),
                 bytes);
  }
}

}  // namespace tremula
