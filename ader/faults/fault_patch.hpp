// The state of a fault on one face of the finest cells along it. Coarser cells solve their friction
// on these same nodes, so that no regrid changes the state.
#pragma once

#include <string>

#include "ader/elements/medium_mesh.hpp"

namespace tremula {

/// A point has ruptured once it slips faster than this, in m/s.
constexpr double kRateOfRupture = 1e-3;

struct FaultNode {
  /// Its bytes are part of the checkpoints' format.
  struct History {
    Friction::State state;
    Vec3 velocity{};  ///< of the slip, in the last step
    Vec3 traction{};  ///< the whole, likewise
    Vec3 slip{};
    double path = 0;
    double peak_rate = 0;
    double rupture_time = -1;
    double breakdown_time = -1;  ///< at which it has lost its strength
  };

  bool is_free = false;  ///< or else beyond the fault's edge, and welded
  Vec3 position{};
  double area = 0;
  FaultPoint point;
  History history;

  /// `change` is the traction that a welded face would have gained.
  void step(const Vec3& change, double eta, const Interval& time);
};

/// A station is one more node, which feels the waves and does not act on them. Interpolating the
/// nodes' slip rates would instead spread a front over the whole face. Its slip is theirs, since
/// nothing would hold its own from drifting.
struct StationNode {
  static constexpr std::string_view kColumns =
      "slip,slip_rate,shear_stress,normal_stress,strike_slip,dip_slip,state";
  using Row = std::array<double, 7>;

  int number = 0;  ///< among the fault's
  std::vector<double> weights;
  FaultNode node;
  double last_time = 0;  ///< the middle of the last step
  Row last{};
  std::vector<Row> samples;
};

/// Sums over a patch, since time 0.
struct SlipSample {
  double along_strike = 0;  ///< potency, in m3
  double up_dip = 0;
  double moment = 0;
  double work_of_prestress = 0;
  double work_of_friction = 0;
};

struct FaultSampling {
  double of_stations = 1;  ///< the intervals between samples
  double of_slip = 1;
};

class FaultPatch {
 public:
  /// It is the upper face of `cell` across the fault's axis.
  FaultPatch(const MediumMesh& mesh, int fault, const Cell& cell, const FaultSampling& sampling);

  int fault() const { return fault_; }
  const Cell& cell() const { return cell_; }
  const std::vector<FaultNode>& nodes() const { return nodes_; }
  const std::vector<StationNode>& stations() const { return stations_; }
  const std::vector<SlipSample>& slip_samples() const { return slip_samples_; }
  const SlipSample& sums() const { return sums_; }
  double rigidity() const { return rigidity_; }
  /// Whether a front is on it, or about to be before `until`.
  bool is_breaking(double until) const;

  /// Both sides of a face may ask for the same step, which is taken once.
  void step(std::span<const Vec3> changes, std::span<const double> etas, const Interval& time);

  std::string pack() const;
  void unpack(std::string_view bytes);

 private:
  void place_stations(const MediumMesh& mesh);
  void step_station(StationNode& station, std::span<const Vec3> changes, double eta,
                    const Interval& time) const;
  template <class Self, class Archive>
  static void exchange(Self& self, Archive& archive);

  int fault_;
  Cell cell_;
  FaultSampling sampling_;
  double rigidity_ = 0;
  double time_ = 0;
  std::vector<FaultNode> nodes_;
  std::vector<StationNode> stations_;
  SlipSample sums_;
  std::vector<SlipSample> slip_samples_{{}};
};

}  // namespace tremula
