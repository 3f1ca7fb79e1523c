#include <gtest/gtest.h>

#include "io/model/model_builder.hpp"
#include "planning/planner.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

TEST(Planner, KeepsToTheDegreesThatHaveKernels) {
  const Scenario scenario = read_scenario(TREMULA_SOURCE_DIR "/tests/data/scenarios/lamb.toml");
  const Model model = build_model(scenario).model;
  Request request;
  request.accuracy = 0.05;
  request.top_degree = 3;
  EXPECT_EQ(make_plan(model, request).scheme.degree, 3);
  request.sizes.everywhere = 1000;
  EXPECT_EQ(make_plan(model, request).scheme.degree, 3);
  request.degree = 4;
  EXPECT_THROW(make_plan(model, request), InputError);
}

}  // namespace
}  // namespace tremula
