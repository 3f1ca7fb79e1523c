// Where a grid can lie under the elements, and how fine it must be.
#pragma once

#include <string>

#include "amr/meshing/strata.hpp"
#include "grid/grid_plan.hpp"
#include "planning/request.hpp"

namespace tremula {

/// The grids that would serve a model. The arguments must outlive the object.
class GridRule {
 public:
  /// The strata have their fades.
  GridRule(const Model& model, const Strata& strata, const SourceBand& band, const Sizing& sizing,
           const Request& request);

  /// The heights that are worth trying for the seam. Throws InputError, with the reason, if there
  /// is none.
  std::vector<double> seams() const;
  /// But for the extent of its axes, and its absorbing layers.
  GridPlan layout_under(double seam) const;

  /// The thickness of the absorbing layers that its spacing needs.
  double pml_thickness(const GridPlan& layout) const;

 private:
  struct Resolution {
    double crossing_time = 0;  ///< of a horizontal cell
    double block_time = 0;
    std::vector<double> differences;
  };

  Resolution resolution() const;
  double highest_seam() const;
  double spacing_under(double seam) const;
  Slice speeds_within(const Interval& heights) const;
  bool is_clear_of_points(double seam) const;
  void stack_blocks(double seam, GridPlan& layout) const;
  double stable_step(const GridPlan& layout) const;

  const Model& model_;
  const Strata& strata_;
  const SourceBand& band_;
  const Sizing& sizing_;
  const Request& request_;
  bool is_of_fourth_order_;
  Resolution resolution_;
};

/// The model that the elements over a seam are meshed for.
Model model_over(Model model, double seam);

/// Spans the grid under a mesh, with the same absorbing layers at the sides.
void span_grid(const Pml& of_elements, GridPlan& layout);

/// The same grid for a companion run, whose error is so many times as large.
GridPlan coarsened(GridPlan layout, double gain);

/// For each second, in node updates of a plain element.
double grid_work(const GridPlan& layout, int mechanisms);

/// Gives the elements and the grid one profile that suits both, and the grid its drag.
void fit_pml_to_grid(const Model& model, const Strata& strata, Pml& pml, GridPlan& layout);

}  // namespace tremula
