// The planner of release 0.1.0, frozen.
//
// A checkpoint of format 1 holds a field but no geometry, so its model and plan must be made again
// exactly as that release made them. Nothing here may be improved, and no new run comes here. The
// scenario has run before, so nothing is checked either.
#pragma once

#include "planning/request.hpp"

namespace tremula::format1 {

/// The header's "rules" in every checkpoint of that release, and its default of time.courant.
constexpr int kRules = 3;
constexpr double kCourant = 0.95;

/// What a checkpoint says itself, and so need not be chosen again.
struct Choices {
  int degree = 0;
  int predictor_depth = 0;
  bool is_dynamic = false;
  double courant = kCourant;
};

Plan plan_again(const Model& model, Request request, const Choices& choices);

/// Under which rasters were smoothed, from a sketch of the model.
double terrain_wavelength(const Model& sketch, const Request& request);

/// Ends the first layer at a wall, if it is a sea with a coast. Returns whether it is.
bool lay_coast(std::optional<double> stated_min_depth,
               const std::function<std::vector<PointSource>()>& sketch_sources,
               const Request& request, Model& model);

/// Lays a basin, as a region of the layers that it reaches, where its thickness is positive.
void lay_basin(const Layer& filling, const Surface& thickness, Model& model);

}  // namespace tremula::format1
