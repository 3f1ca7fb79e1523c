#include "ader/source_terms.hpp"

#include <algorithm>
#include <map>

#include "ader/lanes.hpp"
#include "ader/source_projection.hpp"

namespace tremula {
namespace {

/// From this many terms in an element a table is faster.
constexpr std::size_t kFewestTermsInTable = 4;

/// Whether the cell is within half its size of the point.
bool is_central(const Cell& cell, const Vec3& brick_point) {
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(cell.local_coordinate(axis, brick_point[axis]) - 0.5) > 1) return false;
  }
  return true;
}

std::vector<SourceTerm> terms_in(const MediumMesh& mesh, const Cell& cell, int element,
                                 const std::vector<SourceShape>& shapes) {
  const int layer = mesh.map().layout().sheets[mesh.map().sheet_of(cell)].layer;
  const unsigned damped = mesh.damped_axes(cell);
  const Box box = mesh.map().reference_box(cell);
  std::vector<SourceTerm> terms;
  for (int s = 0; s < std::ssize(shapes); ++s) {
    // A sheet runs on through the absorbing layers of the sides.
    if (shapes[s].layer != layer || (shapes[s].is_sheet ? damped >> 2 : damped) != 0) continue;
    SourceTerm term{s, element, {}, {}, project(shapes[s], mesh, cell, box)};
    if (term.stress_weights.empty()) continue;
    const PointSource& source = mesh.model().sources[s];
    for (int c = 0; c < 3; ++c) term.amplitude[c] = source.force[c];
    for (int c = 0; c < 6; ++c) term.amplitude[kXx + c] = -source.moment[c];
    terms.push_back(std::move(term));
  }
  if (terms.empty()) return terms;
  const std::vector<double> weights = mesh.sbp().volume_weights();
  const ElementSamples samples = mesh.element(cell);
  for (SourceTerm& term : terms) {
    for (std::size_t node = 0; node < weights.size(); ++node) {
      term.stress_weights[node] /=
          weights[node] *
          samples.map.jacobian(samples.map.columns[node % samples.map.columns.size()]);
      term.force_weights.push_back(term.stress_weights[node] / samples.medium(node).rho);
    }
  }
  return terms;
}

/// The terms' time functions are samples at the same times.
SourceTable tabulate(const std::vector<SourceTerm>& terms, const Model& model) {
  const auto samples_of = [&](const SourceTerm& term) -> const Sampled& {
    return std::get<Sampled>(model.sources[term.source].time_function);
  };
  SourceTable table{terms[0].element, samples_of(terms[0]).t0, samples_of(terms[0]).interval, {}};
  for (const SourceTerm& term : terms) table.t0 = std::min(table.t0, samples_of(term).t0);
  std::vector<float> pattern(6 * terms[0].stress_weights.size());
  for (const SourceTerm& term : terms) {
    for (std::size_t i = 0; i < pattern.size(); ++i)
      pattern[i] = static_cast<float>(term.stress_weights[i / 6] * term.amplitude[kXx + i % 6]);
    const Sampled& function = samples_of(term);
    const std::size_t first = std::lround((function.t0 - table.t0) / table.interval);
    while (table.rates.size() < first + function.values.size())
      table.rates.emplace_back(pattern.size());
    for (std::size_t i = 0; i < function.values.size(); ++i)
      add_scaled(static_cast<float>(function.values[i]), pattern, table.rates[first + i]);
  }
  return table;
}

}  // namespace

LocalSources local_sources(const MediumMesh& mesh, const Topology& topology,
                           const std::vector<SourceShape>& shapes) {
  const Model& model = mesh.model();
  std::vector<Vec3> centres;
  for (const PointSource& source : model.sources) {
    if (!source.is_sheet) centres.push_back(mesh.locate(source.position));
  }
  LocalSources local;
  for (int e = 0; e < topology.local_count; ++e) {
    const Cell& cell = topology.cells[e];

    std::map<double, std::vector<SourceTerm>> by_interval;
    for (SourceTerm& term : terms_in(mesh, cell, e, shapes)) {
      const PointSource& source = model.sources[term.source];

      const auto* sampled = std::get_if<Sampled>(&source.time_function);
      by_interval[sampled != nullptr && norm(source.force) == 0 ? sampled->interval : 0].push_back(
          std::move(term));
    }
    for (auto& [interval, terms] : by_interval) {
      if (interval > 0 && terms.size() >= kFewestTermsInTable) {
        local.tables.push_back(tabulate(terms, model));
      } else {
        std::ranges::move(terms, std::back_inserter(local.terms));
      }
    }
    // Where the waves need all modes the filter would cost more accuracy than it saves.
    if (cell.level > mesh.map().layout().sheets[mesh.map().sheet_of(cell)].level &&
        std::ranges::any_of(centres, [&](const Vec3& centre) { return is_central(cell, centre); }))
      local.filtered_elements.push_back(e);
  }
  return local;
}

void add_scaled(float factor, const std::vector<float>& values, std::vector<float>& sum) {
  using Vector = Lanes<float>;
  std::size_t i = 0;
  for (; i + Vector::size <= values.size(); i += Vector::size)
    (Vector::load_unaligned(&sum[i]) + Vector(factor) * Vector::load_unaligned(&values[i]))
        .store_unaligned(&sum[i]);
  for (; i < values.size(); ++i) sum[i] += factor * values[i];
}

}  // namespace tremula
