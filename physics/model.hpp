#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "curvilinear/cell.hpp"
#include "curvilinear/surface.hpp"
#include "physics/faults/fault.hpp"
#include "physics/media/medium.hpp"
#include "physics/sources/source.hpp"

namespace tremula {

struct Boundary {
  enum class Kind {
    kReflecting,  ///< by `normal` and `tangential`
    kPml,         ///< an absorbing layer outside the domain, closed by an absorbing face
    kPeriodic,
    kExact,  ///< the incoming wave is that of the exact solution
    kGrid,   ///< the seam to a grid, at the bottom of a plan's model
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
  std::function<Medium(const Vec3& position, double depth)> medium;
  bool uniform = true;
  Physics physics = Physics::kSolid;
  Loss loss = Loss::kNone;
  /// Only format1/ sets this, for its basins: a number that differs between the two sides of a
  /// floor.
  std::function<int(const Vec3& position, double depth)> region{};
  /// If set: where on the map the next layer takes this one's place, as land does the sea's.
  std::function<bool(double x, double y)> is_absent{};
  /// For messages, as the scenario has it; a table's jumps make layers that have no key.
  std::string name{};

  static Layer of(const Surface& top, const Medium& medium) {
    return {top, [medium](const Vec3&, double) { return medium; }, true, medium.physics};
  }
};

/// A body that replaces the solid layers from the ground down, and may thin to nothing.
struct Basin {
  Surface thickness;
  Layer fill;  ///< its depths count from the ground
};

/// A sea, in the first layer, whose floor rises through its surface.
///
/// Elements cannot thin to nothing, so the layer goes on over the shallows and the land, at least
/// `least_depth` thick, and lighter there by as much as it is too thick. Water that is shallow
/// against a wavelength acts by its mass alone, and that is kept.
struct Coast {
  double sea_level = 0;
  double least_depth = 0;
  double most_contrast = 1;  ///< of the densities within an element, which shortens its step
};

struct Receiver {
  std::string name;
  Vec3 position{};
  bool is_under_interface = false;  ///< if it lies on one; by default it is over it
};

/// The physical problem, free of any choice of mesh or scheme.
struct Model {
  Box domain;  ///< the upper z is that of the first layer's top, at its highest
  std::array<Boundary, kFaces> boundaries;
  std::vector<Layer> layers;  ///< from the top down
  std::vector<Basin> basins;  ///< later ones lie over earlier ones
  std::optional<Coast> coast;
  std::vector<PointSource> sources;
  std::vector<Receiver> receivers;
  std::vector<Fault> faults;
  /// If known: the data on exact boundaries, and the initial state of a model without sources.
  std::function<State(const Vec3& position, double time)> exact;
  /// If set: the force on each volume at `kVx`, that on the pores' fluid at `kWx`, and at
  /// `kSuction` the rate at which fluid is let into each volume.
  std::function<State(const Vec3& position, double time)> forcing;
  /// If set: every flow is multiplied by it, from -1 to 1, at a time of the seismograms.
  std::function<double(double time)> flow_factor;
  bool is_exact_by_formula = false;  ///< it may then grow, and any memory starts from 0
  double exact_frequency = 0;        ///< of a harmonic exact solution, in Hz
  double reference_frequency = 1;    ///< at which attenuating media have their stated speeds
  double end_time = 0;
  /// The time of the seismograms' start. The run begins earlier if a source does.
  double lead = 0;

  bool is_driven() const { return !sources.empty() || !faults.empty(); }
  bool has_pml(int face) const { return boundaries[face].kind == Boundary::Kind::kPml; }
  bool is_periodic(int axis) const {
    return boundaries[2 * axis].kind == Boundary::Kind::kPeriodic;
  }

  /// The first layer goes on up to an absorbing top.
  void widen_to(const Box& wider) {
    domain = wider;
    if (has_pml(kTopFace)) layers[0].top = Surface(domain[2].high);
  }

  /// Level and uniform layers of isotropic solid or still fluid, in which the paths are known.
  bool has_only_flat_layers() const {
    return basins.empty() && std::ranges::all_of(layers, [](const Layer& layer) {
             return layer.top.is_level() && layer.uniform && !layer.is_absent &&
                    (layer.physics == Physics::kSolid || layer.physics == Physics::kFluid);
           });
  }
  /// Whether waves come back from one of the four sides.
  bool has_closed_side() const {
    for (int face = 0; face < kBottomFace; ++face) {
      if (is_periodic(face / 2) || boundaries[face].normal != 0 || boundaries[face].tangential != 0)
        return true;
    }
    return false;
  }
  std::string name_of(int layer) const {
    return layers[layer].name.empty() ? "layer[" + std::to_string(layer) + "]" : layers[layer].name;
  }
  bool has_loss(Loss loss) const {
    return std::ranges::count(layers, loss, &Layer::loss) > 0 ||
           std::ranges::any_of(basins, [&](const Basin& basin) { return basin.fill.loss == loss; });
  }

  /// The elevation of the land, or of the water.
  double surface(double x, double y) const {
    return coast ? std::max(coast->sea_level, layers[1].top(x, y)) : layers[0].top(x, y);
  }
  double depth_at(const Vec3& p) const { return surface(p[0], p[1]) - p[2]; }

  /// The first layer that is no fluid, or the last.
  int ground_layer() const;
  double ground(double x, double y) const { return layers[ground_layer()].top(x, y); }

  /// The basin that holds a point under the ground, if any does.
  const Basin* basin_at(const Vec3& p) const;

  /// Without the basins.
  Medium layer_medium(int layer, const Vec3& p) const {
    return layers[layer].medium(p, layers[layer].uniform ? 0 : depth_at(p));
  }
  /// At a point of a layer, or of a basin that replaces it there.
  Medium medium(int layer, const Vec3& p) const;

  /// On a lattice of so many intervals along each axis of a layer; one for a uniform layer.
  std::vector<Medium> media_of(int layer, int intervals) const;

  /// With a coast: the density of the first layer over that of its water.
  double share_of_water(double x, double y) const;

  /// The layer between whose horizons a point lies.
  int stratum_at(const Vec3& p) const {
    int layer = coast && layers[1].top(p[0], p[1]) >= coast->sea_level ? 1 : 0;
    while (layer + 1 < std::ssize(layers) && p[2] < layers[layer + 1].top(p[0], p[1])) ++layer;
    return layer;
  }

  /// The layer that fills a stratum at a place on the map.
  int filling(int stratum, double x, double y) const {
    while (layers[stratum].is_absent && layers[stratum].is_absent(x, y)) ++stratum;
    return stratum;
  }
  int layer_at(const Vec3& p) const { return filling(stratum_at(p), p[0], p[1]); }
  int region_at(int layer, const Vec3& p) const { return layers[layer].region(p, depth_at(p)); }
  /// For estimates: all of a few sources, or a few hundred from all over a long list.
  std::vector<PointSource> some_sources() const {
    std::vector<PointSource> some;
    for (std::size_t s = 0; s < sources.size(); s += 1 + sources.size() / 300)
      some.push_back(sources[s]);
    return some;
  }
  double distance_to_nearest_receiver(const Vec3& p) const {
    double nearest = std::numeric_limits<double>::max();
    for (const Receiver& receiver : receivers)
      nearest = std::min(nearest, distance(receiver.position, p));
    return nearest;
  }
  /// No mesh resolves the field at such a receiver.
  bool is_on_source(const Receiver& receiver) const {
    for (const PointSource& source : sources) {
      if (!source.is_sheet() && source.distance_to(receiver.position) == 0) return true;
    }
    return false;
  }
};

}  // namespace tremula
