#include "app/study_levels.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/model/model_builder.hpp"
#include "planning/planner.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr double kAccuracyRatio = 3;
constexpr double kSizeRatio = 2;

void set(StudyLevel& level, std::string_view key, double value) {
  level.overrides.push_back(fmt::format("{}={}", key, value));
}

void set_sizes(StudyLevel& level, const StatedSizes& sizes, double divisor) {
  for (const auto& [key, size] : {std::pair("mesh.element_size", sizes.everywhere),
                                  std::pair("mesh.surface_size", sizes.surface),
                                  std::pair("mesh.interface_size", sizes.interfaces),
                                  std::pair("mesh.source_size", sizes.sources),
                                  std::pair("mesh.independent_sea.element_size", sizes.sea)}) {
    if (size) set(level, key, *size / divisor);
  }
  for (std::size_t i = 0; i < sizes.boxes.size(); ++i)
    set(level, fmt::format("mesh.box[{}].element_size", i), sizes.boxes[i].element_size / divisor);
}

/// The request, with the degree and size that the program would choose made explicit.
Request pinned(const Scenario& scenario) {
  Request request = scenario.request;
  const Plan plan = make_plan(build_model(scenario).model, request);
  request.degree = plan.scheme.degree;
  if (!request.sizes.everywhere) {
    request.sizes.everywhere = plan.finest_size;
  }
  return request;
}

}  // namespace

StudyPlan plan_study(const Scenario& scenario, const StudyRequest& study) {
  const bool is_wave = !scenario.has_sources();
  if (!is_wave && scenario.receivers.empty())
    throw InputError(scenario.file.string() + ": a study needs a [[receiver]] or an [exact] wave");
  if (!scenario.output.formats[kCsv])
    throw InputError(scenario.file.string() + ": a study needs \"csv\" among output.formats");
  const bool has_size = scenario.request.sizes.everywhere.has_value();
  StudyPlan plan;
  plan.varied = study.varied.value_or(is_wave || has_size ? Varied::kSize : Varied::kAccuracy);
  if (plan.varied == Varied::kAccuracy && has_size)
    throw InputError("--vary accuracy: mesh.element_size fixes the mesh; vary the size or degree");
  if (plan.varied == Varied::kDegree && study.ratio)
    throw InputError("--ratio: the degree rises by one with each level");

  const Request request = plan.varied == Varied::kAccuracy ? scenario.request : pinned(scenario);
  const double ratio =
      study.ratio.value_or(plan.varied == Varied::kSize ? kSizeRatio : kAccuracyRatio);
  // Sources and absorbing layers follow the accuracy. It tightens in every kind of study, or their
  // errors would be the same at all levels, and go unseen.
  const double tightening = plan.varied == Varied::kSize ? ratio * ratio : ratio;
  plan.contraction = 1 / tightening;
  for (int k = 0; k < study.levels; ++k) {
    StudyLevel& level = plan.levels.emplace_back();
    level.value = request.accuracy / std::pow(tightening, k);
    if (!is_wave || plan.varied == Varied::kAccuracy) set(level, "mesh.accuracy", level.value);
    if (plan.varied == Varied::kAccuracy) continue;
    const double divisor = plan.varied == Varied::kSize ? std::pow(ratio, k) : 1;
    const int degree = *request.degree + (plan.varied == Varied::kDegree ? k : 0);
    if (degree > kMaxDegree) {
      throw InputError(fmt::format(
          "--levels {}: the degree would pass {}; start lower, as with --set mesh.degree=3",
          study.levels, kMaxDegree));
    }
    level.value = plan.varied == Varied::kSize ? *request.sizes.everywhere / divisor : degree;
    set(level, "mesh.degree", degree);
    set_sizes(level, request.sizes, divisor);
    // An order of convergence needs both.
    if (is_wave && !request.predictor_depth) set(level, "time.predictor_depth", degree);
    if (is_wave && !request.precision) level.overrides.emplace_back("mesh.precision=\"double\"");
  }
  return plan;
}

}  // namespace tremula
