// Each guided wave is a sum of harmonic waves that share a horizontal wavenumber k and a speed c.
// One whose own speed v exceeds c decays away from the guide as exp(-k sqrt(1 - c^2 / v^2) |z|).
#include <algorithm>
#include <cmath>
#include <complex>

#include "physics/exact/exact_solution.hpp"
#include "physics/exact/harmonic_wave.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

using Complex = std::complex<double>;
constexpr Complex kI(0, 1);

// The side of a plane that a half-space fills.
constexpr double kBelow = -1;
constexpr double kAbove = 1;

void require_solid(const Isotropic& medium) {
  if (medium.rho > 0 && medium.vs > 0 && medium.lambda() + 2 * medium.mu() / 3 > 0) return;
  throw InputError("a guided wave needs solids: rho > 0, vs > 0 and vp > 1.155 vs");
}

double decay_rate(double speed, double own_speed) {
  return std::sqrt((own_speed - speed) * (own_speed + speed)) / own_speed;
}

/// Where a function turns from positive to negative, by bisection. The ends are not evaluated.
double falling_root(const std::function<double(double)>& function, Interval bracket) {
  for (int i = 0; i < 52; ++i) {
    const double middle = bracket.at(0.5);
    (function(middle) > 0 ? bracket.low : bracket.high) = middle;
  }
  return bracket.low;
}

/// The axes along the path, across it to the left, and up.
class Path {
 public:
  Path(const Vec3& direction, double wavelength) : k_(wavenumber_of(wavelength)) {
    const double length = std::hypot(direction[0], direction[1]);
    if (!std::isnormal(length)) {
      throw InputError("the direction of a guided wave needs a finite, nonzero horizontal part");
    }
    east_ = direction[0] / length;
    north_ = direction[1] / length;
  }

  double wavenumber() const { return k_; }

  /// The velocity is given in these axes at height z0, and varies as exp(k growth (z - z0)).
  HarmonicWave wave(const Isotropic& medium, double speed, const ComplexVec3& v, Complex growth,
                    double z0) const {
    return {medium,
            {east_ * v[0] - north_ * v[1], north_ * v[0] + east_ * v[1], v[2]},
            {k_ * east_, k_ * north_, -kI * k_ * growth},
            k_ * speed,
            {0, 0, z0}};
  }

 private:
  double k_;
  double east_ = 0;
  double north_ = 0;
};

auto superposed(const HarmonicWave& first, const HarmonicWave& second) {
  return [first, second](const Vec3& position, double time) {
    State sum = first(position, time);
    const State other = second(position, time);
    for (int f = 0; f < kFields; ++f) sum[f] += other[f];
    return sum;
  };
}

template <class Upper, class Lower>
ExactSolution joined(const Upper& upper, const Lower& lower, double interface_z) {
  return [upper, lower, interface_z](const Vec3& position, double time) {
    return position[2] < interface_z ? lower(position, time) : upper(position, time);
  };
}

/// P-SV motion of a plane: the velocity is (i along, 0, up).
struct PlaneMotion {
  double along = 0;
  double up = 0;
};

/// The symmetric matrix that gives the force on a plane, over k, from its displacement. A guided
/// wave needs no force. The eigenvalues are positive at rest and fall with speed, and only one can
/// reach zero (Barnett and Lothe), so the determinant changes sign once at most.
struct Stiffness {
  double along = 0;
  double up = 0;
  double coupling = 0;

  Stiffness operator+(const Stiffness& other) const {
    return {along + other.along, up + other.up, coupling + other.coupling};
  }
  double determinant() const { return along * up - coupling * coupling; }
  PlaneMotion free_motion() const {
    const double larger = std::max(along, std::abs(coupling));
    return {-coupling / larger, along / larger};
  }
};

Stiffness stiffness(const Isotropic& medium, double side, double speed) {
  const double p = decay_rate(speed, medium.vp);
  if (medium.vs == 0) return {0, -medium.rho * speed * speed / p, 0};
  const double s = decay_rate(speed, medium.vs);
  const double inertia = medium.rho * speed * speed / (1 - p * s);
  return {p * inertia, s * inertia, side * (inertia - 2 * medium.mu())};
}

/// The P and SV waves in a half-space whose face, at height z0, has the given motion.
auto p_sv_field(const Isotropic& medium, double side, const Path& path, double speed,
                const PlaneMotion& motion, double z0) {
  const double p = -side * decay_rate(speed, medium.vp);
  const bool slips = medium.vs == 0;
  const double s = slips ? 0 : -side * decay_rate(speed, medium.vs);
  const double p_part = slips ? motion.up / p : (motion.along - s * motion.up) / (1 - p * s);
  const double s_part = slips ? 0 : (motion.up - p * motion.along) / (1 - p * s);
  return superposed(path.wave(medium, speed, {kI * p_part, 0, p * p_part}, p, z0),
                    path.wave(medium, speed, {kI * s * s_part, 0, s_part}, s, z0));
}

}  // namespace

TravellingWave rayleigh_wave(const Isotropic& medium, double surface_z, const Vec3& direction,
                             double wavelength) {
  require_solid(medium);
  const Path path(direction, wavelength);
  const double speed = falling_root(
      [&](double c) { return stiffness(medium, kBelow, c).determinant(); }, {0, medium.vs});
  const PlaneMotion motion = stiffness(medium, kBelow, speed).free_motion();
  return {speed, p_sv_field(medium, kBelow, path, speed, motion, surface_z)};
}

TravellingWave stoneley_wave(const Isotropic& upper, const Isotropic& lower, double interface_z,
                             const Vec3& direction, double wavelength) {
  if (upper.vs != 0) require_solid(upper);
  require_solid(lower);
  const Path path(direction, wavelength);
  const auto welded = [&](double c) {
    return stiffness(upper, kAbove, c) + stiffness(lower, kBelow, c);
  };
  const double limit = std::min(upper.vs != 0 ? upper.vs : upper.vp, lower.vs);
  if (upper.vs != 0 && welded(limit).determinant() >= 0) {
    throw InputError(
        "these media carry no Stoneley wave; it needs similar shear speeds and unlike densities");
  }
  const double speed = falling_root([&](double c) { return welded(c).determinant(); }, {0, limit});
  const PlaneMotion motion = welded(speed).free_motion();
  return {speed, joined(p_sv_field(upper, kAbove, path, speed, motion, interface_z),
                        p_sv_field(lower, kBelow, path, speed, motion, interface_z), interface_z)};
}

TravellingWave love_wave(const Isotropic& layer, const Isotropic& half_space, double surface_z,
                         double interface_z, const Vec3& direction, double wavelength) {
  require_solid(layer);
  require_solid(half_space);
  if (layer.vs >= half_space.vs) {
    throw InputError("a Love wave needs a layer whose vs is slower than that of the half-space");
  }
  if (interface_z >= surface_z) {
    throw InputError("a Love wave needs an interface that lies below the surface");
  }
  const Path path(direction, wavelength);
  const double kh = path.wavenumber() * (surface_z - interface_z);
  // In the layer v ~ cos(k q depth). Traction is continuous if tan(k h q) = mu' decay / (mu q),
  // and the fundamental mode is on the tangent's first branch.
  const auto q = [&](double c) { return std::sqrt((c - layer.vs) * (c + layer.vs)) / layer.vs; };
  const auto phase_left = [&](double c) {
    return std::atan2(half_space.mu() * decay_rate(c, half_space.vs), layer.mu() * q(c)) -
           kh * q(c);
  };
  const double speed = falling_root(phase_left, {layer.vs, half_space.vs});
  const auto standing = superposed(path.wave(layer, speed, {0, 0.5, 0}, kI * q(speed), surface_z),
                                   path.wave(layer, speed, {0, 0.5, 0}, -kI * q(speed), surface_z));
  const auto tail = path.wave(half_space, speed, {0, std::cos(kh * q(speed)), 0},
                              decay_rate(speed, half_space.vs), interface_z);
  return {speed, joined(standing, tail, interface_z)};
}

}  // namespace tremula
