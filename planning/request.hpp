#pragma once

#include <optional>

#include "ader/plan.hpp"
#include "amr/meshing/stated_sizes.hpp"

namespace tremula {

/// The highest degree that has kernels in this program.
int top_degree_of_build();

/// Of the grid under the elements.
struct GridChoices {
  std::optional<bool> is_wanted;
  std::optional<double> top;
  std::optional<double> spacing;
  std::optional<double> spacing_along_y;  ///< if it differs, as for a case in two dimensions
  std::optional<int> order;
};

/// What the user asks of the numerics. Whatever is left open is chosen for the least work.
struct Request {
  double accuracy = 0.01;
  std::optional<double> max_frequency;
  std::optional<int> degree;
  int top_degree = top_degree_of_build();  ///< which no element may exceed
  std::optional<Precision> precision;
  std::optional<int> predictor_depth;
  NodeSet nodes = NodeSet::kGauss;
  bool local_stepping = true;
  double courant = Scheme().courant;
  std::optional<double> longest_step;
  StatedSizes sizes;
  std::optional<int> pml_elements;
  std::optional<double> pml_thickness;
  std::optional<double> pml_reflection;
  std::optional<Vec3> pml_sponge;
  std::optional<int> mechanisms;
  Flux flux = Flux::kUpwind;
  double penalty = Scheme().penalty;
  Integrator integrator = Integrator::kAder;
  double implicit_unknowns = Scheme().implicit_unknowns;
  std::optional<bool> dynamic;
  Adaptation adaptation;
  GridChoices grid;
};

}  // namespace tremula
