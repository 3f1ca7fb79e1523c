// Closed-form solutions of the equations in medium.hpp. Building one does the slow work; the
// result owns its data, and threads may share it. A wave that does not exist is an `InputError`.
#pragma once

#include <functional>

#include "curvilinear/vec3.hpp"
#include "physics/media/medium.hpp"
#include "physics/sources/source.hpp"

namespace tremula {

using ExactSolution = std::function<State(const Vec3& position, double time)>;

/// P moves along the direction n, SH along z x n (along y if n is vertical), SV along n x SH.
/// In an anisotropic solid SV stands for the faster shear wave, and SH for the slower.
enum class Polarisation { kP, kSv, kSh, kSlowP };

struct TravellingWave {
  double speed = 0;  ///< the phase speed; of a plane wave, that without losses
  ExactSolution solution;
};

/// Without losses the velocity is cos(k (n . x - c t)) m/s. With them the wave keeps that
/// frequency, and decays along n. The direction may have any length.
TravellingWave plane_wave(const Medium& medium, Polarisation polarisation, const Vec3& direction,
                          double wavelength, double reference_frequency = 1);

// Harmonic waves along a horizontal plane, towards the horizontal part of a direction. On the
// surface or interface that guides one, the larger component of velocity reaches 1 m/s.
//
// Horizontal stresses jump at an interface. A point exactly on it gets those of the upper side.

TravellingWave rayleigh_wave(const Isotropic& medium, double surface_z, const Vec3& direction,
                             double wavelength);

/// The fundamental mode.
TravellingWave love_wave(const Isotropic& layer, const Isotropic& half_space, double surface_z,
                         double interface_z, const Vec3& direction, double wavelength);

/// Between two welded solids; under a fluid it is the Scholte wave.
TravellingWave stoneley_wave(const Isotropic& upper, const Isotropic& lower, double interface_z,
                             const Vec3& direction, double wavelength);

/// Near and far field; zero at the source itself. The source acts over all of its time function,
/// negative times too. Where that function jumps, the impulse on the wavefront is left out.
ExactSolution whole_space_solution(const Isotropic& medium, const PointSource& source);

}  // namespace tremula
