#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace tremula::sac {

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
enum Enumerated { kItime = 1, kIunkn = 5, kIdisp, kIvel, kIacc, kIo = 11, kImw = 55 };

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

}  // namespace tremula::sac
