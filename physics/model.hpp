#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "curvilinear/cell.hpp"
#include "curvilinear/surface.hpp"
#include "physics/elastic.hpp"
#include "physics/source.hpp"

namespace tremula {

struct Boundary {
  enum class Kind {
    kReflecting,  ///< by `normal` and `tangential`
    kPml,         ///< an absorbing layer outside the domain, closed by an absorbing face
    kPeriodic,
    kExact,  ///< the incoming wave is that of the exact solution
  };
  Kind kind = Kind::kPml;
  /// Reflection coefficients for velocity: 1 free, 0 absorbing, -1 clamped.
  double normal = 0;
  double tangential = 0;

  static Boundary reflecting(double gamma) { return {Kind::kReflecting, gamma, gamma}; }
};

struct Layer {
  Surface top;
  /// The medium at a point that lies `depth` under the model's top.
  std::function<Isotropic(const Vec3& position, double depth)> medium;
  bool uniform = true;
  /// If the medium jumps within the layer, a number that differs between the two sides.
  std::function<int(const Vec3& position, double depth)> region{};

  static Layer of(const Surface& top, const Isotropic& medium) {
    return {top, [medium](const Vec3&, double) { return medium; }, true};
  }
};

struct Receiver {
  std::string name;
  Vec3 position{};
};

/// The physical problem, free of any choice of mesh or scheme.
struct Model {
  Box domain;  ///< the upper z is that of the first layer's top, at its highest
  std::array<Boundary, kFaces> boundaries;
  std::vector<Layer> layers;  ///< from the top down
  std::vector<PointSource> sources;
  std::vector<Receiver> receivers;
  /// If known: the data on exact boundaries, and the initial state of a model without sources.
  std::function<State(const Vec3& position, double time)> exact;
  double exact_frequency = 0;  ///< of a harmonic exact solution, in Hz
  double end_time = 0;
  /// The time of the seismograms' start. The run begins earlier if a source does.
  double lead = 0;

  bool has_pml(int face) const { return boundaries[face].kind == Boundary::Kind::kPml; }
  bool is_periodic(int axis) const {
    return boundaries[2 * axis].kind == Boundary::Kind::kPeriodic;
  }

  Isotropic medium(int layer, const Vec3& p) const {
    return layers[layer].medium(p, layers[layer].uniform ? 0 : layers[0].top(p[0], p[1]) - p[2]);
  }

  int layer_at(const Vec3& p) const {
    int layer = 0;
    while (layer + 1 < std::ssize(layers) && p[2] < layers[layer + 1].top(p[0], p[1])) ++layer;
    return layer;
  }
};

}  // namespace tremula
