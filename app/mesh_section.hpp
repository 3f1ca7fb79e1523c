// A vertical section of the mesh, for `check` and for the report.
#pragma once

#include <string>
#include <vector>

#include "ader/plan.hpp"

namespace tremula {

/// The plane on which coordinate `axis`, x or y, is `position`.
struct SectionPlane {
  int axis = 1;
  double position = 0;

  std::string name() const;
  Vec3 point(double along, double z) const {
    return axis == 0 ? Vec3{position, along, z} : Vec3{along, position, z};
  }
};

/// From "x=1200" or "y=-5e3". Throws InputError.
SectionPlane parse_plane(const std::string& text);

/// The depth of the deepest basin's floor or, without basins, of the sea at a coast.
double hollow_depth(const Model& model, double x, double y);

/// Through the deepest basin, or the highest land at a coast, and across its slopes; without
/// either, along x through a source.
SectionPlane telling_plane(const Model& model);

/// An element in the plane.
struct Outline {
  static constexpr int kIntervals = 12;

  Interval along;
  std::array<Interval, kIntervals + 1> heights;  ///< at equal steps along it
  Degrees degrees;
  double speed = 0;  ///< of its material: vs, or that of sound
  bool is_fluid = false;
  bool is_cut = false;
  bool is_damped = false;

  double place(int column) const { return along.at(1.0 * column / kIntervals); }
};

struct MeshSection {
  SectionPlane plane;
  std::vector<Outline> outlines;
  bool is_balanced = true;
};

/// On the first rank. Collective.
MeshSection gather_section(const Discretisation& discretisation, const SectionPlane& plane);

/// Of a mesh that is too large to build. It lacks the splits that keep neighbours within one level.
/// Throws InputError if even the section is too large.
MeshSection planned_section(const Plan& plan, const SectionPlane& plane);

/// SVG of the elements' materials and degrees, with a close-up of a basin's rim or of the shore.
/// Empty if the section is.
std::string section_figure(const Model& model, const MeshSection& section);

}  // namespace tremula
