#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "ader/clusters.hpp"
#include "ader/source_terms.hpp"
#include "physics/recording.hpp"

namespace tremula {

/// The mesh and its steps: all that a solver is built on.
struct Discretisation {
  Scheme scheme;
  MediumMesh mesh;
  Forest forest;
  Clusters clusters;
  LocalSources sources;
};

/// The wave field on one rank. Between calls every element is at the same time.
class Solver {
 public:
  virtual ~Solver() = default;

  /// Takes that many steps of the slowest cluster. Collective.
  virtual void advance(std::int64_t cycles) = 0;
  virtual std::int64_t cycles() const = 0;
  virtual double time() const = 0;

  /// A local element's nodes, with q varying fastest.
  virtual std::vector<State> state(int element) const = 0;
  virtual void set_state(int element, std::span<const State> nodes) = 0;

  /// The energy of each local element, in joules.
  virtual std::vector<double> energies() const = 0;

  /// The samples so far of the receivers on this rank.
  virtual std::vector<Recording> recordings() const = 0;
};

/// A solver at time 0, at rest or on the model's exact solution. `discretisation` must outlive it.
/// Not collective.
std::unique_ptr<Solver> make_solver(const Discretisation& discretisation, double sample_interval,
                                    bool records_stress = false);

/// The bytes that a solver needs for an element that is damped along `damped_axes` axes.
double bytes_per_element(const Scheme& scheme, bool is_box, bool is_uniform, int damped_axes);

}  // namespace tremula
