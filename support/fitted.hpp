// The constants that were fitted to runs rather than derived. Each group says what it was fitted
// on, and which command measures it again.
#pragma once

#include <array>

namespace tremula::fitted {

// ---- The request's shares, and the waves: on validation/accuracy.py, and on seeds to 2290 of
// validation/drawn_cases.py.

/// The shares of the wanted misfit, for a bound on each error. Few errors come near their bounds.
constexpr double kShareOfDispersion = 0.9;
constexpr double kShareOfDispersionInLayers = 1.1;
/// Their floors and rims take more of the request than flat layers do.
constexpr double kShareOfDispersionWithBasins = 0.7;
constexpr double kShareOfSourceAlongAxis = 0.55;
constexpr double kShareOfRelaxation = 0.6;
constexpr double kShareOfLeapfrog = 0.5;
constexpr double kShareOfVerlet = 0.6;
constexpr double kShareOfRoughness = 0.5;
constexpr double kShareOfRoundOff = 0.6;
/// The first neglected mode of a near field in an element, over the signal at a receiver there.
constexpr double kNearFieldGain = 12;
/// That gain grows with a receiver's distance from so many depths of the source on, up to this.
constexpr double kDepthsOfWeakSource = 4.5;
constexpr double kMostWeakness = 4;
/// Many elements have a lowered degree, so each gets only this share of the request.
constexpr double kShareOfLoweredDegree = 0.2;
/// A shape's field converges like one with poles out to this part of the shape's bounds.
constexpr double kPoleInShape = 0.6;
/// Guided waves spread in two dimensions, and outgrow the rest of a seismogram by up to this.
constexpr double kGuidedGain = 4;
/// Surface and interface waves travel at about 0.92 of the shear speed, and the flux damps their
/// motion along the path as it does a P wave's. Together that is like a shear wave this slow.
constexpr double kGuidedSpeed = 0.87;
/// Likewise, the slowest wave along layers is like a shear wave with this part of Love's speed.
constexpr double kRayleighOverLove = 0.8;
/// What a receiver in flat layers reads wrong, over the worst point's error for the slowest wave.
constexpr double kShareOfWorstPoint = 0.5;
/// Round-off over the signal, for a moment at the depth vs / omega. It scatters by a factor of 3.
constexpr double kNoiseOfShallowSource = 1e-4;
/// It grows once vs / omega of the rock spans more than so many of the elements at the source.
constexpr double kElementsOfPlainNoise = 4.5;
/// `Scheme::springs`.
constexpr double kSprings = 0.6;

// ---- The shapes of sources: on the same cases.

/// Once the shape is smooth horizontally, each wavenumber is a problem in one dimension, where
/// upwind elements take a rough source well.
constexpr double kVerticalRoughness = 1.6;
/// The errors that a shape leaves in the elements around it fade within a few of them. It may be
/// rougher by kFarRoughness if the nearest receiver is kFar element widths away, and not kNear.
constexpr double kNear = 2;
constexpr double kFar = 6;
constexpr double kFarRoughness = 1.5;
/// The largest radius, over the distance to the nearest receiver.
constexpr double kReach = 0.65;
/// What a shape gets wrong of the near field, over the estimate for a field without lobes.
constexpr double kShapeGain = 2;
/// The modes that a shape may have for each node, at a request of 1 % and at any request.
constexpr double kSourceModes = 0.65;
constexpr double kFewestSourceModes = 0.35;

// ---- The absorbing layer: on the same cases, validation/quiet.py and validation/late_growth.py.

/// Its nodes at a request of 1 %, and those more for each tenfold tightening. With six, one drawn
/// case in twenty misses, and with seven one in fifty.
constexpr double kPmlNodes = 7.2;
constexpr double kPmlNodesForDecade = 2.7;
/// Under this cosine the layer needs more nodes, since more damping alone makes it echo more.
constexpr double kGrazingCosine = 0.2;
/// `Pml::stretch`. With the steep exponent it costs no accuracy, and waves along a layer of one
/// element hardly grow. At a face within a thicker layer they still do, unless it rises early.
constexpr double kStretch = 50;
constexpr double kSteepStretch = 8;
constexpr double kEarlyStretch = 5;
/// The shortest periods for which a wave may run along a layer before it needs the early stretch,
/// and before it needs another element too.
constexpr double kPeriodsOfLongRun = 40;
constexpr double kPeriodsOfVeryLongRun = 250;
/// Under this the early stretch's own echo calls for that element, and degree 4 does not pay.
constexpr double kTightAccuracy = 0.005;
/// The sponge at the layer's end, over the share that would just cancel the growth. Over the whole
/// layer it then takes 1.5 times what a backward wave gains.
constexpr double kMarginOfSponge = 4.9;
/// The e-folds by which the little that reaches the layer's end may grow there over a whole run. A
/// short run thus needs no sponge, which costs accuracy.
constexpr double kHarmlessGrowth = 5;
/// One layer on a half-space guides backward waves once the ratio of their S speeds passes this.
/// They gain up to 0.15 d (1 - (that ratio / theirs)^2), for any Vp/Vs from 3 up.
constexpr double kContrastOfBackwardWaves = 2.3;
/// `Pml::Drag::share`. It is so much more because those waves move the ground mostly sideways.
constexpr double kDrag = 2;
/// The shortest periods before the drag sets in, and over which it does. The fastest growth seen is
/// an e-fold in four.
constexpr double kPeriodsBeforeDrag = 12;
constexpr double kPeriodsOfOnset = 24;

// ---- Rough terrain: on steep-ridges and a raster of the Alps, by tests/app/test_terrain.py.

/// A rough element spoils a receiver this far outside it, as a part of its size.
constexpr double kTerrainReach = 0.25;
/// What a rough element gets wrong in the highest modes, over its roughness.
constexpr double kErrorOverRoughness = 2;
/// The error runs along the rows of elements, and so much of it reaches the next one.
constexpr double kShareOfNeighbour = 0.3;

// ---- Basins and coasts: on bowl, saucer and island, by validation/ground.py. The rim is from
// examples/grenoble-elastic.toml.

/// Of the request, for the error in the slope of the terrain and the interfaces. A basin rides on
/// the ground's seam, and rings for long enough to show what that gets wrong.
constexpr double kShareOfSlopeWithBasins = 0.2;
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
/// A receiver's error where a floor cuts its element, over the square of the phase across the
/// wedge.
constexpr double kErrorOnRim = 0.06;
/// That reaches so far, as a part of the element's width.
constexpr double kReachOfRim = 0.25;
/// A coast's least depth at a request of 1 %, over the shortest wavelength in the water.
constexpr double kCoastDepth = 0.08;
/// Likewise its most contrast.
constexpr double kCoastContrast = 16;

// ---- Lowered degrees: on those, and on the layered cases above.

/// Far from all receivers, a source's near field is resolved to the request over this.
constexpr double kPoleOverRequest = 10;
/// Of the request, for what a lowered degree leaves of an element's shape.
constexpr double kShareOfGeometry = 0.5;

// ---- The grid: on loh1, examples/crust.toml, and seeds 1 to 40 of validation/drawn_cases.py.

/// Of the request, for its dispersion and interpolations along an axis.
constexpr double kShareOfGrid = 0.5;
/// Its spacing grows away from slow ground so much more slowly than an element's size.
constexpr double kGradingOfGrid = 0.5;
/// In spacings at a request of 1 %: a source's distance from the seam, and from a receiver if
/// either lies in the grid.
constexpr double kSeamFromSource = 3;
constexpr double kGridNearField = 9;
/// The rate at which an upwind seam damps the grid's top, in Vp over the top point's weight.
constexpr double kDampingOfSeam = 0.5;
/// The absorbing layers: their points at a request of 1 %, and those more for a tenfold tightening.
/// They never have fewer: with 4 points waves grow in them within 30,000 steps.
constexpr double kGridPmlPoints = 10;
constexpr double kGridPmlPointsForDecade = 5;
/// Their profile.
constexpr double kGridPmlExponent = 2;
constexpr double kGridPmlStretch = 10;
constexpr double kGridPmlStretchExponent = 8;
/// `GridPlan::drag`, and the spacings that a P wave crosses at least before it sets in.
constexpr double kDragOfGrid = 0.05;
constexpr double kSpacingsBeforeDrag = 600;

// ---- Faults: on TPV3, by validation/rupture.py.

/// The nodes' mean spacing over the cohesive zone at rest, at a request of 1 %, and the power of
/// the request that it goes with.
constexpr double kSpacingInCohesiveZone = 0.2;
constexpr double kPowerOfFaultSize = 0.25;
/// Fewer nodes than this across a moving front's zone get a warning.
constexpr double kFewestNodesInZone = 1.5;
/// Unless a frequency is stated, the mesh carries S waves of which so many span a fault's
/// width. Half of that is enough for the rupture itself.
constexpr double kWavelengthsInFault = 4;
/// Of the request, for the error in a rough fault's slope; on TPV28. Slip over a false bend changes
/// the normal stress in proportion to it.
constexpr double kShareOfSlopeOnFault = 0.02;
/// A cell within so many of its sizes of a fault is split, but for the last split.
constexpr double kReachOfFault = 0.01;
/// From a fault's edges to an absorbing layer, over the fault's width; and twice that across it.
constexpr double kRoomAroundFault = 0.2;
/// A dynamic mesh is fine from where the stress has come so near to failure, until the slip is so
/// many times that of the breakdown.
constexpr double kNearnessOfFront = 0.7;
constexpr double kSlipBehindFront = 2;

// ---- The estimate of the misfit: on seeds 2001 to 2290 and 2531 to 2560 of
// validation/drawn_cases.py, and on bowl, saucer and island.

/// The companion's error over the run's, for each degree up to 4. It scatters by a factor of 2.
constexpr double kGainOfCompanion = 2;
/// Likewise for the upper half of the band in flat layers.
constexpr double kGainOfCompanionForWaves = 3.4;
/// There both grow under this request: the first with this power of the tightening.
constexpr double kAccuracyOfPlainGain = 0.05;
constexpr double kPowerOfCompanionGain = 0.18;
/// Beyond this the absorbing layer and the elements of a lowered degree hold the gains back.
constexpr double kMostTighteningOfGain = 5;
/// The error that the fit of Q leaves, over its bound.
constexpr double kErrorOfRelaxation = 0.4;
/// The error that a coast leaves with a least depth of `kCoastDepth`. It goes with the cube.
constexpr double kErrorOfCoast = 0.0015;

// ---- Costs: timed by bench/kernels.cpp, bench/dynamic.py and bench/forecasts.py.

/// Measured time for a node's step at each degree, relative to the fastest. Low degrees are mostly
/// faces, and a batch of a high one outgrows the second-level cache.
inline constexpr std::array kNodeCost{0.0, 2.5, 1.5, 1.2, 1.0, 1.0, 1.1, 1.3, 1.4};
/// The time of a step with Verlet's predictor, over that with Horner's form of depth 2.
constexpr double kCostOfVerlet = 0.65;
/// A step of one node of a fault: with slip weakening, and with rate and state.
inline constexpr std::array kCostOfFriction{2.0, 8.0};
/// A step of one of the grid's points.
constexpr double kCostOfGridPoint = 0.5;
/// A node on an element's face costs this much of one within it.
constexpr double kCostOfFaceNode = 1;
/// Around a source, keeping neighbours within 2:1 and their hanging faces add about this.
constexpr double kBalanceFactor = 1.4;
/// The cost of a hanging face, in elements of its coarse side.
constexpr double kCostOfHangingFace = 0.5;
/// In a dynamic mesh: the part of its time that a sheet is expected to spend split, and the excess
/// in height that is not worth a split.
constexpr double kShareOfSplitCells = 0.7;
constexpr double kHeightSlack = 1.15;
/// A face between clusters costs about this many element steps of the slower one.
constexpr double kCostOfClusterFace = 0.12;
/// Between regrids the fastest wave crosses about this many of the elements that do most of the
/// work.
constexpr double kElementsBetweenRegrids = 1.7;
/// Unasked, a mesh is dynamic only for requests like those on which it was checked, in a run long
/// enough to matter, and if it should take at most this part of the static mesh's time.
constexpr double kTightestDynamicAccuracy = 0.01;
constexpr double kLeastWorkOfDynamicMesh = 1e9;
constexpr double kMostTimeOfDynamicMesh = 0.7;

}  // namespace tremula::fitted
