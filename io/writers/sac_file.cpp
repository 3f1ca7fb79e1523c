#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "io/readers/sac_header.hpp"
#include "io/text/utc_time.hpp"
#include "io/writers/waveform_files.hpp"

namespace tremula {
namespace {

using namespace sac;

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
