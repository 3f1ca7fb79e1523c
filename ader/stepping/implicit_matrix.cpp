// The kernels themselves give the matrix, a column at a time, so it holds for every medium and
// face. Elements that share no neighbour have one colour, and give their columns at once.
#include "ader/stepping/implicit_matrix.hpp"

#include <numeric>
#include <set>

#include "ader/stepping/batched_solver.hpp"
#include "support/bytes.hpp"

namespace tremula {
namespace {

/// The operator on the elements that are awake.
class OperatorProbe final : public BatchedSolver<double> {
 public:
  explicit OperatorProbe(const Discretisation& d) : BatchedSolver(d, {}) {
    for (const Batch<double>& batch : batches_)
      rates_.push_back(make_unknowns<double>(batch.widths, batch.kind.degrees.nodes()));
  }

  void advance(std::int64_t /*cycles*/) override {
    throw std::logic_error("a probe takes no steps");
  }

  /// The element's unknowns.
  std::vector<double*> values(int element) {
    return addresses(element, batches_[batching_.batch_of(element)].unknowns);
  }
  /// Their rates, as `apply` leaves them.
  std::vector<double*> rates(int element) {
    return addresses(element, rates_[batching_.batch_of(element)]);
  }

  void apply(double scale) {
    for (Unknowns<double>& of_batch : rates_) set_to_zero(of_batch);
    add_own_terms(0, scale, rates_);
    for (int b = 0; b < std::ssize(batches_); ++b) add_face_terms(b, scale, rates_[b]);
    faces_->drain();
  }

 private:
  std::vector<double*> addresses(int element, Unknowns<double>& of_batch) const {
    std::vector<double*> all;
    for_values(element, of_batch, [&](double& value) { all.push_back(&value); });
    return all;
  }

  std::vector<Unknowns<double>> rates_;
};

/// With all other elements asleep, and with the sources' filters but not their terms.
Discretisation part_of(const Discretisation& d, const std::vector<int>& elements) {
  Discretisation part{d.scheme, d.mesh, d.forest.copy(), d.clusters, {}, d.read_band};
  std::ranges::fill(part.clusters.of_element, Clusters::kAsleep);
  part.sources.resize(d.sources.size());
  for (const int e : elements) {
    part.clusters.of_element[e] = 0;
    if (e < std::ssize(d.sources) && d.sources[e] != nullptr)
      part.sources[e] =
          std::make_shared<const CellSources>(CellSources{{}, {}, d.sources[e]->is_filtered});
  }
  share_clusters(part.mesh, part.forest, part.clusters);
  return part;
}

/// The implicit elements of all ranks, which are few.
struct ImplicitGraph {
  struct Element {
    int first_unknown = 0;
    int unknowns = 0;
    std::vector<int> reach;  ///< itself and its neighbours
    int colour = -1;
  };
  std::vector<Element> elements;
  int first_own = 0;
  int colours = 0;

  void colour() {
    for (Element& element : elements) {
      std::set<int> taken;
      for (const int near : element.reach) {
        for (const int far : elements[near].reach) taken.insert(elements[far].colour);
      }
      for (element.colour = 0; taken.contains(element.colour);) ++element.colour;
      colours = std::max(colours, element.colour + 1);
    }
  }
};

ImplicitGraph graph_of(Forest& forest, const std::vector<int>& elements,
                       const std::vector<std::vector<double*>>& values) {
  const Communicator& communicator = forest.communicator();
  ImplicitGraph graph;
  graph.first_own = static_cast<int>(communicator.sum_before(std::ssize(elements)));
  std::vector<int> numbers(forest.topology().cells.size(), -1);
  for (int i = 0; i < std::ssize(elements); ++i) numbers[elements[i]] = graph.first_own + i;
  forest.share_with_ghosts(numbers);
  std::map<int, std::set<int>> reaches;
  for (const Contact& contact : forest.topology().contacts) {
    const auto [minus, plus] = contact.element;
    if (contact.is_boundary() || numbers[minus] < 0 || numbers[plus] < 0) continue;
    reaches[minus].insert(numbers[plus]);
    reaches[plus].insert(numbers[minus]);
  }
  Packer packer;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    std::set<int>& reach = reaches[elements[i]];
    reach.insert(numbers[elements[i]]);
    packer(static_cast<int>(values[i].size()), std::vector<int>(reach.begin(), reach.end()));
  }
  const std::string all = communicator.first_nonempty(communicator.gather(packer.bytes));
  int next = 0;
  for (Unpacker unpacker(all); !unpacker.is_done(); next += graph.elements.back().unknowns) {
    ImplicitGraph::Element& element = graph.elements.emplace_back();
    element.first_unknown = next;
    unpacker(element.unknowns, element.reach);
  }
  graph.colour();
  return graph;
}

class MatrixReader {
 public:
  MatrixReader(const Discretisation& d, const std::vector<int>& elements, double scale)
      : part_(part_of(d, elements)), probe_(part_), scale_(scale) {
    // Data on the boundaries, and body forces, give rates at rest.
    probe_.apply(scale);
    for (const int e : elements) {
      values_.push_back(probe_.values(e));
      std::vector<double>& own = at_rest_.emplace_back();
      for (const double* rate : rates_.emplace_back(probe_.rates(e))) own.push_back(*rate);
    }
    graph_ = graph_of(part_.forest, elements, values_);
  }

  SparseEntries read() {
    const int most =
        std::ranges::max(graph_.elements, {}, &ImplicitGraph::Element::unknowns).unknowns;
    for (int colour = 0; colour < graph_.colours; ++colour) {
      for (int unknown = 0; unknown < most; ++unknown) {
        set(colour, unknown, 1);
        probe_.apply(scale_);
        set(colour, unknown, 0);
        for (std::size_t i = 0; i < values_.size(); ++i) read_rows(i, colour, unknown);
      }
    }
    return std::move(entries_);
  }

 private:
  const ImplicitGraph::Element& own(std::size_t i) const {
    return graph_.elements[graph_.first_own + i];
  }

  void set(int colour, int unknown, double value) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (own(i).colour == colour && unknown < own(i).unknowns) *values_[i][unknown] = value;
    }
  }

  void read_rows(std::size_t i, int colour, int unknown) {
    for (const int near : own(i).reach) {
      const ImplicitGraph::Element& probed = graph_.elements[near];
      if (probed.colour != colour || unknown >= probed.unknowns) continue;
      const int column = probed.first_unknown + unknown;
      if (&probed == &own(i)) entries_.add(column, column, 1);
      for (int row = 0; row < own(i).unknowns; ++row) {
        const double rate = *rates_[i][row] - at_rest_[i][row];
        if (rate != 0) entries_.add(own(i).first_unknown + row, column, -rate);
      }
    }
  }

  Discretisation part_;
  OperatorProbe probe_;
  double scale_;
  std::vector<std::vector<double*>> values_;
  std::vector<std::vector<double*>> rates_;
  std::vector<std::vector<double>> at_rest_;
  ImplicitGraph graph_;
  SparseEntries entries_;
};

}  // namespace

SparseEntries implicit_matrix(const Discretisation& discretisation,
                              const std::vector<int>& elements, double scale) {
  return MatrixReader(discretisation, elements, scale).read();
}

}  // namespace tremula
