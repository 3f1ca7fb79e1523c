// The constants that were fitted to runs rather than derived. Each group says what it was fitted on,
// and which command measures it again.
#pragma once

namespace tremula::fitted {

// Basins and coasts: on bowl, saucer and island, by validation/ground.py.

/// Sediment is left out where omega d / vs of the rock is under this part of the request.
constexpr double kNegligibleSediment = 0.03;
/// omega h / vs of the sediment at a request of 1 %, for the least depth h of a basin's seam.
constexpr double kPhaseOfWedge = 0.55;
/// omega e / vs of the sediment over the request, for a seam's r.m.s. distance e from its floor.
constexpr double kMisplacedFloor = 2;
/// Rock that is Z times as stiff to waves as the sediment on it moves 1 / Z as much. Its elements
/// may be larger by Z to the power of this, over the order of the dispersion.
constexpr double kLeakExponent = 2.8;
/// The least vertical degree of an element that a floor cuts.
constexpr int kDegreeAcrossCut = 3;
/// A coast's least depth at a request of 1 %, over the shortest wavelength in the water.
constexpr double kCoastDepth = 0.08;
/// Likewise its most contrast.
constexpr double kCoastContrast = 16;

// Lowered degrees: on those, and on the layered cases of validation/accuracy.py.

/// A source's near field is resolved to the request over this.
constexpr double kPoleOverRequest = 10;
/// Of the request, for what a lowered degree leaves of an element's shape.
constexpr double kShareOfGeometry = 0.5;

}  // namespace tremula::fitted
