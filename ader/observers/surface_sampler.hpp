#pragma once

#include "ader/solver.hpp"
#include "signal/shaking.hpp"

namespace tremula {

/// Square pixels on the map, numbered from the south-west with x varying fastest.
struct PixelGrid {
  Horizontal corner{};
  double spacing = 0;
  std::array<int, 2> size{};

  double centre(int axis, int index) const { return corner[axis] + (index + 0.5) * spacing; }
  std::size_t count() const { return static_cast<std::size_t>(size[0]) * size[1]; }
};

/// Whether the cell lies at the top of the domain, outside the absorbing layers. With a coast that
/// is the top of the water or of the ground; `top_of` says which part of it shows.
bool is_at_surface(const MediumMesh& mesh, const Cell& cell);

/// Reads the horizontal velocity of the ground, under any water, at those pixels that this rank
/// holds.
class SurfaceSampler {
 public:
  SurfaceSampler(const Discretisation& discretisation, const PixelGrid& grid);

  const std::vector<std::size_t>& pixels() const { return pixels_; }
  /// Brick coordinates within the element that reads each of them.
  const std::vector<Vec3>& addresses() const { return addresses_; }
  /// In the order of `pixels`.
  std::vector<Horizontal> velocities(const Solver& solver) const;

 private:
  struct Patch {
    int element;
    bool is_awake;
    std::size_t size;                                       ///< the nodes along a horizontal edge
    std::vector<double> top;                                ///< the basis at its top
    std::array<std::vector<std::vector<double>>, 2> bases;  ///< at its columns and rows of pixels
    std::vector<bool> is_ground;                            ///< at each of them
    bool is_scattered = false;
  };

  void scatter(const Discretisation& d, const PixelGrid& grid);

  std::vector<Patch> patches_;
  std::vector<std::size_t> pixels_;
  std::vector<Vec3> addresses_;
};

}  // namespace tremula
