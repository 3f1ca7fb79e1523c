// What the parts of the frozen planner pass to each other. Nothing outside format1/ includes this.
#pragma once

#include "format1/format1.hpp"

namespace tremula::format1 {
struct PmlSize {
  int elements = 1;  ///< across the layer, where the mesh is coarsest
  /// In metres; by default the elements are like their neighbours.
  std::optional<double> thickness;
  double stretch_exponent = 1;
};

/// What the mesh must resolve.
struct Sizing {
  int degree = 0;
  double crossing_time = 0;  ///< the longest that a shear wave may take to cross an element
  /// The largest horizontal and vertical sizes between two heights, for a shear speed there.
  std::function<std::array<double, 2>(double speed, const Interval& heights)> wave_sizes;
  double source_tolerance = 0;       ///< for the error of a source's shape along each axis
  double source_modes_per_node = 0;  ///< that the shape may have
  double shortest_period = 0;  ///< waves do not see layers that they cross in a small part of it
  double grading = 2;          ///< metres of size gained for each metre away from slow material
  double separation = 0;       ///< an element's distance from a source or a receiver, over its size
  double slope_tolerance = 0;  ///< for the interpolation of terrain and interfaces
  double most_roughness = kInfinity;  ///< of an element at a receiver
  int spare_levels = 0;  ///< by which a dynamic mesh may be coarser where there are no waves
  StatedSizes stated;
  PmlSize pml;
};

/// A part of a horizon's shape, which fades linearly to nothing over `reach`.
struct Fade {
  int relief = 0;
  double height = 0;  ///< of the horizon
  double reach = 0;
  double amplitude = 0;
  double element_size = 0;  ///< that resolves it; infinite if the waves' own size does
};

struct Stratum {
  int layer = 0;
  Interval heights;
  std::vector<Fade> fades;

  /// The seam at a reference height within the stratum.
  Seam seam(double height) const;
  /// The most by which relief thickens the stratum at that height.
  double stretch(double height) const;
};

/// The speeds between two reference heights. In a fluid, "vs" is that of sound.
struct Slice {
  Interval heights;
  double slowest_vs = 0;
  double design_vs = 0;  ///< the slowest in the column where that is fastest
  double fastest_vp = 0;
  double inverse_q = 0;  ///< the largest
};

struct Strata {
  Slope tilt;
  std::vector<Surface> reliefs;
  std::vector<Stratum> strata;  ///< from the top down
  std::vector<Slice> slices;    ///< likewise
  double rms_slope = 0;         ///< of the steepest horizon
};

/// A range of reference heights within one stratum that one element may span.
struct Band {
  Interval heights;
  int stratum = 0;
  bool is_pml = false;
  double element_size = 0;  ///< the largest horizontal one
  double slowest_vs = 0;
  double design_vs = 0;
  double fastest_vp = 0;
  /// The largest sizes that carry the waves. They are smaller only in a dynamic mesh.
  double wave_size = 0;
  double wave_height = 0;
};

struct Layout {
  BrickLayout brick;
  Strata strata;
  std::vector<Band> bands;  ///< the one that each sheet was cut from
  double elements = 0;
};

/// The largest element sizes allowed at each reference height.
class SizeProfile {
 public:
  /// The sizes that the waves need are doubled `spare_levels` times.
  SizeProfile(const Strata& strata, const Sizing& sizing, int spare_levels = 0);

  double horizontal(const Interval& heights) const;
  double vertical(double height) const;

 private:
  /// Sizes that hold between two heights, and grow away from them.
  struct Need {
    Interval heights;
    double horizontal;
    double vertical;
    double
        vertical_beyond;  ///< waves that leak out of slow rock decay no faster than they oscillate
    double factor = 1;
  };

  std::vector<Need> needs_;
  double grading_;
};

/// The stable step of one-dimensional advection at unit speed on unit elements.
inline double unit_step(const Scheme& scheme) {
  return 2.0 / ((scheme.degree + 1) * (scheme.degree + (scheme.nodes == NodeSet::kGauss ? 2 : 0)));
}

SourceBand band_of_sources(const Model& model, const Request& request);
Strata strata_of(const Model& model);
void fade_reliefs(Strata& strata, const Box& domain, const Sizing& sizing);
/// Sets `crossing_time` and `wave_sizes`.
void size_for_waves(const Model& model, const Strata& strata, const SourceBand& band,
                    const Scheme& scheme, double budget, Sizing& sizing);
std::vector<Band> cut_into_bands(const Model& model, const Strata& strata, const Sizing& sizing);
Layout cheapest_layout(const Model& model, const Strata& strata, const Sizing& sizing,
                       const Scheme& scheme);

Box domain_around_sources(const Model& model, const Strata& strata, const Sizing& sizing);
std::vector<SourceShape> shape_sources(const Model& model, const Layout& layout,
                                       const Sizing& sizing, const SourceBand& band);

PmlSize pml_size_for(const Model& model, const Strata& strata, const Sizing& sizing,
                     const Request& request);
Pml pml_for(const Model& model, const Strata& strata, const SourceBand& band,
            const BrickLayout& brick, const PmlSize& size, const Request& request);

RefinementCriterion criterion_for(const std::vector<Band>& bands, const Sizing& sizing);
double longest_step_of(const MediumMesh& mesh, const Scheme& scheme, const Cell& cell);

}  // namespace tremula::format1
