// From a model and a wanted accuracy to a scheme, a mesh and an absorbing layer.
#pragma once

#include "ader/plan.hpp"
#include "planning/request.hpp"

namespace tremula {

/// The frequencies that the seismograms will hold.
SourceBand band_of(const Model& model, const Request& request);

/// The shortest wavelength that matters at the wanted accuracy, near the top of the model.
double shortest_surface_wavelength(const Model& model, const Request& request);

Plan make_plan(const Model& model, const Request& request);

}  // namespace tremula
