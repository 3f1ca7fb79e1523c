#include "io/readers/no_data.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/input_error.hpp"

namespace tremula {
namespace {

/// No planet has more relief.
constexpr double kMostElevation = 32'000;
/// The one customary mark at which the Earth has so little ground that keeping it is worth a note.
constexpr double kEsriMark = -9999;
/// A cliff is this part of the mark's size, and that many times the steps in the ground beside it.
constexpr double kCliffPerMark = 0.4;
constexpr double kCliffPerStep = 4;

bool agree_as_floats(double a, double b) { return std::abs(a - b) <= 1.2e-7 * std::abs(b); }

bool is_ground(double value) { return !std::isnan(value) && !is_customary_mark(value); }

bool is_far_from(double mark, double value) {
  return std::abs(value - mark) > kCliffPerMark * std::abs(mark);
}

/// Connected values that all equal a mark.
struct MarkedPatch {
  std::vector<std::size_t> members;
  std::size_t edges = 0;
  std::size_t cliffs = 0;
};

MarkedPatch patch_at(std::size_t start, const std::vector<double>& values,
                     const MarkFinder::Neighbours& neighbours, std::vector<bool>& is_seen) {
  const double mark = values[start];
  MarkedPatch patch{{start}};
  is_seen[start] = true;
  std::vector<std::size_t> near;
  std::vector<std::size_t> beyond;
  for (std::size_t done = 0; done < patch.members.size(); ++done) {
    near.clear();
    neighbours(patch.members[done], near);
    for (const std::size_t i : near) {
      if (values[i] == mark && !is_seen[i]) {
        is_seen[i] = true;
        patch.members.push_back(i);
      }
      if (!is_ground(values[i])) continue;
      beyond.clear();
      neighbours(i, beyond);
      double step = 0;
      for (const std::size_t j : beyond) {
        if (is_ground(values[j])) step = std::max(step, std::abs(values[j] - values[i]));
      }
      // However rough, no ground falls ten kilometres in one step.
      const double gap = std::abs(values[i] - mark);
      ++patch.edges;
      if (is_far_from(mark, values[i]) &&
          (gap > kCliffPerStep * step || gap >= std::abs(kEsriMark)))
        ++patch.cliffs;
    }
  }
  return patch;
}

}  // namespace

void NoData::declare(std::string_view attribute, const std::vector<double>& values) {
  if (values.empty()) return;
  if (!attribute.starts_with("valid")) marks.insert(marks.end(), values.begin(), values.end());
  if (attribute == "valid_range" || attribute == "valid_min") valid.low = values.front();
  if (attribute == "valid_range" || attribute == "valid_max") valid.high = values.back();
}

bool NoData::is_mark(double stored) const {
  return !std::isfinite(stored) || std::ranges::any_of(marks, [&](double mark) {
    return std::isfinite(mark) && agree_as_floats(stored, mark);
  });
}

bool NoData::is_in_range(double stored) const {
  return valid.contains(stored) || agree_as_floats(valid.low, stored) ||
         agree_as_floats(valid.high, stored);
}

bool is_customary_mark(double stored) {
  constexpr std::array kMarks{-999.0,   -999.25,  -999.9,  -999.99,   -8888.0,  -9999.0,  -9999.9,
                              -9999.99, 9999.0,   9999.9,  9999.99,   -32767.0, -32768.0, 32767.0,
                              65535.0,  -99999.0, 99999.0, -999999.0, 999999.0};
  if (!(stored <= -999 || stored >= 9999)) return false;
  return std::abs(stored) > 1e9 ||
         std::ranges::any_of(kMarks, [&](double mark) { return agree_as_floats(stored, mark); });
}

void MarkFinder::clear(std::vector<double>& values, double metres, const Neighbours& neighbours,
                       const std::function<std::vector<double>()>& others) {
  std::vector<bool> is_seen(values.size());
  const auto is_unlike_file = [&](double mark) {
    std::vector<double> sample = others ? others() : values;
    std::erase_if(sample, [](double value) { return !is_ground(value); });
    return !sample.empty() &&
           std::ranges::all_of(sample, [&](double value) { return is_far_from(mark, value); });
  };
  std::map<double, bool> lone_verdicts;
  for (std::size_t start = 0; start < values.size(); ++start) {
    const double mark = values[start];
    if (std::abs(mark * metres) >= kMostElevation) {
      ++cleared_[is_customary_mark(mark) && std::abs(mark) <= 1e9 ? mark : HUGE_VAL];
      values[start] = NAN;
      continue;
    }
    if (is_seen[start] || !is_customary_mark(mark)) continue;
    const MarkedPatch patch = patch_at(start, values, neighbours, is_seen);
    if (patch.edges == 0 && !lone_verdicts.contains(mark))
      lone_verdicts[mark] = is_unlike_file(mark);
    if (patch.edges == 0 ? lone_verdicts[mark] : 2 * patch.cliffs > patch.edges) {
      cleared_[mark] += std::ssize(patch.members);
      for (const std::size_t i : patch.members) values[i] = NAN;
    } else if (mark == kEsriMark) {
      kept_ += std::ssize(patch.members);
    }
  }
}

void MarkFinder::add_notes(std::vector<std::string>& notes) const {
  for (const auto& [mark, count] : cleared_) {
    notes.push_back(
        std::isinf(mark)
            ? fmt::format(
                  "{} value(s) beyond {:g} m were taken for voids; if they are in cm or mm, "
                  "set unit",
                  count, kMostElevation)
            : fmt::format("{} value(s) of {:g} were taken for voids, though the file does not "
                          "declare that mark; no_data = [] keeps them",
                          count, mark));
  }
  if (kept_ > 0)
    notes.push_back(
        fmt::format("{0} value(s) of {1:g} fit the ground around them, and were kept; no_data = "
                    "{1:g} drops them",
                    kept_, kEsriMark));
}

void note_voids(std::int64_t voids, std::int64_t all, std::string_view what,
                std::vector<std::string>& notes) {
  if (2 * voids > all) {
    std::string cause =
        fmt::format("{} % of its {} under the domain have no data", 100 * voids / all, what);
    for (const std::string& note : notes) cause += "; " + note;
    throw InputError(cause);
  }
  if (voids > 0)
    notes.push_back(fmt::format("{} no-data {} under the domain were filled from their neighbours",
                                voids, what));
}

}  // namespace tremula
