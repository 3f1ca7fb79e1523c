// What every reader of the ground takes for "no data".
#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// What a file declares, in terms of its stored values.
struct NoData {
  std::vector<double> marks;
  Interval valid{-HUGE_VAL, HUGE_VAL};

  /// Takes in an attribute of CF's: _FillValue, missing_value, valid_range, valid_min or valid_max.
  void declare(std::string_view attribute, const std::vector<double>& values);
  /// Marks and values may differ in precision. What is not finite is always a mark.
  bool is_mark(double stored) const;
  bool is_in_range(double stored) const;
  bool is_void(double stored) const { return is_mark(stored) || !is_in_range(stored); }
};

inline constexpr std::array<const char*, 5> kNoDataAttributes{
    "_FillValue", "missing_value", "valid_range", "valid_min", "valid_max"};

/// Such as -9999 and -32768, which files use without saying so. It may still be a true value.
bool is_customary_mark(double stored);

/// Tells the customary marks on a surface from true elevations of the same value: the ground leads
/// down to a trench, but ends at a void in a cliff.
class MarkFinder {
 public:
  /// Appends the indices of the values next to one.
  using Neighbours = std::function<void(std::size_t index, std::vector<std::size_t>&)>;

  /// Turns the voids among stored values into NaN. `metres` is the size of their unit. A patch with
  /// no ground around it is judged by `others`, a sample of the whole file.
  void clear(std::vector<double>& values, double metres, const Neighbours& neighbours,
             const std::function<std::vector<double>()>& others = {});
  void add_notes(std::vector<std::string>& notes) const;

 private:
  std::map<double, std::int64_t> cleared_;
  std::int64_t kept_ = 0;
};

/// Notes that a surface's voids under the domain were filled. Throws InputError, with the notes so
/// far, if they are over half of `all`.
void note_voids(std::int64_t voids, std::int64_t all, std::string_view what,
                std::vector<std::string>& notes);

}  // namespace tremula
