// From a model and a wanted accuracy to a scheme, a mesh and an absorbing layer.
#pragma once

#include "ader/discretisation.hpp"
#include "ader/wishes.hpp"
#include "amr/source_shape.hpp"
#include "physics/source_band.hpp"

namespace tremula {

struct Plan {
  Model model;  ///< with the domain as it is meshed
  Scheme scheme;
  Sizing sizing;
  Layout layout;
  Pml pml;
  SourceBand band;
  std::vector<SourceShape> shapes;
  Relaxation relaxation{};
  double accuracy = 0;
  Rules rules = Rules::kLatest;
  std::optional<Adaptation> adaptation{};  ///< if the mesh is dynamic
};

/// The frequencies that the seismograms will hold.
SourceBand band_of(const Model& model, const Wishes& wishes);

/// The shortest wavelength that matters at the wanted accuracy, near the top of the model.
double shortest_surface_wavelength(const Model& model, const Wishes& wishes);

Plan make_plan(const Model& model, const Wishes& wishes);

MediumMesh mesh_of(const Plan& plan);

/// Builds the forest, all of it fine enough for the waves, and chooses the steps. Throws
/// InputError, on all ranks, rather than make a mesh that needs more than `memory` bytes over all
/// ranks. Collective.
Discretisation discretise(const Plan& plan, const Communicator& communicator, double memory);

/// The bytes that this rank's solver will need.
double local_memory(const Discretisation& discretisation);

}  // namespace tremula
