// The outcome of a comparison, and its three printed forms.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "curvilinear/vec3.hpp"
#include "signal/goodness_of_fit.hpp"

namespace tremula {

/// Misfits are fractions; a Vec3 holds those of vx, vy and vz.
struct ReceiverMisfits {
  std::string name;
  Interval times{};
  Interval frequencies{};
  double l2 = 0;
  Vec3 em{};
  Vec3 pm{};
  Vec3 peak_tfem{};
  Vec3 peak_tfpm{};
  std::array<double, kScoreNames.size()> scores{};

  double score() const;  ///< their mean
};

struct CompareReport {
  std::optional<Interval> band;
  std::optional<double> threshold;
  std::vector<ReceiverMisfits> receivers{};
  std::vector<std::string> warnings{};
  /// Receivers of the reference that were not compared, or not in full.
  std::vector<std::string> incomplete{};

  /// The receivers that are incomplete or over the threshold; none without a threshold.
  std::vector<std::string> failed() const;
};

std::string as_table(const CompareReport& report);
std::string as_json(const CompareReport& report);
std::string as_csv(const CompareReport& report);

}  // namespace tremula
