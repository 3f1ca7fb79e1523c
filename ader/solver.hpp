#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ader/discretisation.hpp"
#include "ader/faults/fault_patches.hpp"
#include "ader/points/recorder.hpp"
#include "grid/grid.hpp"

namespace tremula {

/// How an element's field is spread over the Legendre modes, with stresses scaled to velocities.
struct ModeContent {
  double fastest = 0;  ///< the largest component of a velocity
  /// For each degree, the root mean square of the modes that have at least that degree.
  struct Tails {
    using ByDegree = std::array<double, kMaxDegree + 1>;
    ByDegree any{};  ///< along some axis
    ByDegree horizontal{};
    ByDegree vertical{};
  };
  Tails of_velocity{};
  Tails of_stress{};
};

struct Traffic {
  double messages = 0;  ///< that this rank sends in a cycle
  double bytes = 0;
  double waiting_seconds = 0;  ///< so far
};

/// The wave field on one rank. Between calls every element is at the same time. Elements are the
/// local ones; those that sleep are zero, and cannot be set.
class Solver {
 public:
  virtual ~Solver() = default;

  /// Takes that many steps of the slowest cluster. Leapfrog alone can take fewer than none, and
  /// then records nothing. Collective.
  virtual void advance(std::int64_t cycles) = 0;
  virtual std::int64_t cycles() const = 0;
  virtual double time() const = 0;

  /// An element's nodes, with q varying fastest.
  virtual std::vector<State> state(int element) const = 0;
  virtual void set_state(int element, std::span<const State> nodes) = 0;

  /// All of an element's unknowns, part by part, in the solver's precision. Empty stands for zero.
  virtual std::string pack(int element) const = 0;
  virtual void unpack(int element, std::string_view bytes) = 0;
  /// Packs every element, and frees the field as it goes. Nothing may follow but destruction.
  virtual std::vector<std::string> dismantle() = 0;

  /// In joules. With leapfrog it is the energy that the scheme conserves, from the first step on.
  virtual std::vector<double> energies() const = 0;
  virtual std::vector<double> kinetic_energies() const = 0;
  virtual std::vector<ModeContent> mode_contents() const = 0;
  virtual Traffic traffic() const = 0;
  /// All that the faults' prestress has given, on this rank.
  virtual double work_of_prestress() const = 0;

  /// The grid under the elements, or null. Its readings exchange ghosts, and so are not const.
  virtual Grid* grid() const = 0;
};

struct SolverStart {
  std::int64_t cycles = 0;
  std::vector<std::string> elements{};  ///< packed; none at all for a field at rest
  Recorders* recorders = nullptr;       ///< of the receivers in this rank's elements
  FaultPatches* faults = nullptr;       ///< without them the solver keeps its own
};

/// The discretisation and the recorders must outlive it. Collective only with a grid.
std::unique_ptr<Solver> make_solver(const Discretisation& discretisation, SolverStart start = {});

}  // namespace tremula
