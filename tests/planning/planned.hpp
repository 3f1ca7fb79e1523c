#pragma once

#include "io/model/model_builder.hpp"
#include "planning/planner.hpp"

namespace tremula {

/// `path` counts from the project's root.
inline Plan planned(const std::string& path, const std::vector<std::string>& overrides = {}) {
  const Scenario scenario = read_scenario(TREMULA_SOURCE_DIR "/" + path, overrides);
  return make_plan(build_model(scenario).model, scenario.request);
}

}  // namespace tremula
