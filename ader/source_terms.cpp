#include "ader/source_terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "ader/lanes.hpp"
#include "ader/source_projection.hpp"
#include "curvilinear/input_error.hpp"

namespace tremula {
namespace {

/// From this many terms in an element a table is faster.
constexpr std::size_t kFewestTermsInTable = 4;

/// Whether the cell is within half its size of the point.
bool is_central(const Cell& cell, const Vec3& brick_point, const SourceShape& shape) {
  if (shape.extends[0] && shape.extends[1]) return false;
  for (int axis = 0; axis < 3; ++axis) {
    if (axis < 2 && shape.extends[axis]) continue;
    if (std::abs(cell.local_coordinate(axis, brick_point[axis]) - 0.5) > 1) return false;
  }
  return true;
}

void fit_to_medium(SourceTerm& term, const PointSource& source, const Medium& medium) {
  if (medium.pores) {
    // A force acts on the total momentum. The fluid lags, until the drag takes it along.
    const double lag = medium.pores->rho_fluid / medium.pores->reduced_inertia(medium.rho);
    for (int c = 0; c < 3; ++c) {
      term.dragged[kWx + c] = -lag * source.force[c];
      term.dragged[c] = lag * source.force[c] * medium.pores->rho_fluid / medium.rho;
    }
  }
  if (!is_fluid(medium.physics)) return;
  MomentTensor shear = source.moment;
  for (int c = 0; c < 3; ++c) shear[c] -= source.moment[0];
  if (scalar_moment(shear) <= 1e-9 * scalar_moment(source.moment)) return;
  throw InputError(
      fmt::format("the source at ({:.6g}) lies in a fluid, or reaches into one, and a fluid takes "
                  "no shear: its "
                  "moment must be an explosion",
                  fmt::join(source.position, ", ")));
}

std::vector<SourceTerm> terms_in(const MediumMesh& mesh, const Cell& cell,
                                 const std::vector<SourceShape>& shapes) {
  const int layer = mesh.map().layout().sheets[mesh.map().sheet_of(cell)].layer;
  const unsigned damped = mesh.damped_axes(cell);
  const Box box = mesh.map().reference_box(cell);
  std::vector<SourceTerm> terms;
  for (int s = 0; s < std::ssize(shapes); ++s) {
    // A sheet runs on through the absorbing layers of the sides.
    if (shapes[s].layer != layer ||
        (mesh.model().sources[s].is_sheet() ? damped >> 2 : damped) != 0)
      continue;
    SourceTerm term{s, {}, {}, {}, project(shapes[s], mesh, cell, box)};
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
    fit_to_medium(term, mesh.model().sources[term.source], samples.medium(0));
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
  SourceTable table{samples_of(terms[0]).t0, samples_of(terms[0]).interval, {}};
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
      add_scaled(static_cast<float>(function.values[i]), pattern.data(),
                 table.rates[first + i].data(), pattern.size());
  }
  return table;
}

}  // namespace

SourceProjector::SourceProjector(const MediumMesh& mesh, const std::vector<SourceShape>& shapes)
    : mesh_(mesh), shapes_(shapes) {
  for (const PointSource& source : mesh.model().sources)
    centres_.push_back(mesh.locate(source.position));
}

std::shared_ptr<const CellSources> SourceProjector::operator()(const Cell& cell) const {
  const Model& model = mesh_.model();
  const bool has_frame = !is_fluid(mesh_.layer(cell).physics);
  std::map<double, std::vector<SourceTerm>> by_interval;
  for (SourceTerm& term : terms_in(mesh_, cell, shapes_)) {
    const PointSource& source = model.sources[term.source];
    const auto* sampled = std::get_if<Sampled>(&source.time_function);
    const bool fits_table = sampled != nullptr && norm(source.force) == 0 && has_frame;
    by_interval[fits_table ? sampled->interval : 0].push_back(std::move(term));
  }
  CellSources found;
  for (auto& [interval, terms] : by_interval) {
    if (interval > 0 && terms.size() >= kFewestTermsInTable) {
      found.tables.push_back(tabulate(terms, model));
    } else {
      std::ranges::move(terms, std::back_inserter(found.terms));
    }
  }
  // Where the waves need all modes the filter would cost more accuracy than it saves.
  const bool may_filter = has_frame && cell.level > mesh_.map().sheet(cell).wave_level();
  for (std::size_t s = 0; s < shapes_.size() && may_filter && !found.is_filtered; ++s)
    found.is_filtered = is_central(cell, centres_[s], shapes_[s]);
  if (by_interval.empty() && !found.is_filtered) return nullptr;
  return std::make_shared<const CellSources>(std::move(found));
}

}  // namespace tremula
