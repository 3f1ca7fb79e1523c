// The levels of a refinement study, each as overrides of the scenario's keys.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/scenario/scenario.hpp"

namespace tremula {

enum class Varied { kAccuracy, kSize, kDegree };
constexpr std::array<std::string_view, 3> kVariedNames{"accuracy", "size", "degree"};

struct StudyRequest {
  int levels = 3;
  std::optional<Varied> varied;
  std::optional<double> ratio;  ///< of the accuracies or sizes of successive levels
};

struct StudyLevel {
  double value = 0;  ///< of what is varied
  std::vector<std::string> overrides;
};

struct StudyPlan {
  Varied varied = Varied::kAccuracy;
  std::vector<StudyLevel> levels;
  double contraction = 0;  ///< the factor by which the error is meant to fall with each level
};

/// The first level is the scenario as it stands. Throws InputError.
StudyPlan plan_study(const Scenario& scenario, const StudyRequest& request);

}  // namespace tremula
