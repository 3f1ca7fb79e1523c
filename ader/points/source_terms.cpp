#include "ader/points/source_terms.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "ader/points/row_sums.hpp"
#include "ader/points/source_projection.hpp"
#include "physics/media/porous.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

/// From this many terms in an element a table is faster.
constexpr std::size_t kFewestTermsInTable = 4;
/// A run of so many stays in the first-level cache.
constexpr std::size_t kTermsAtOnce = 32;

/// Whether the cell is within half its size of the point.
bool is_central(const Cell& cell, const Vec3& brick_point, const SourceShape& shape) {
  if (shape.extends[0] && shape.extends[1]) return false;
  for (int axis = 0; axis < 3; ++axis) {
    if (axis < 2 && shape.extends[axis]) continue;
    if (std::abs(cell.local_coordinate(axis, brick_point[axis]) - 0.5) > 1) return false;
  }
  return true;
}

void fit_to_medium(SourceTerm& term, const PointSource& source, const ElementSamples& element) {
  const bool lags = element.medium(0).pores && norm(source.force) > 0;
  for (std::size_t node = 0; lags && node < term.stress_weights.size(); ++node) {
    // A force acts on the total momentum. The fluid lags, until the drag takes it along.
    const Medium& medium = element.medium(node);
    const double lag = medium.pores->rho_fluid / medium.pores->reduced_inertia(medium.rho);
    term.lags.push_back({-lag, lag * medium.pores->rho_fluid / medium.rho});
  }
  if (!is_fluid(element.medium(0).physics)) return;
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
  // The warp moves the solid layers' seams off their interfaces.
  const auto may_reach = [&](int from) {
    return mesh.map().warped_row(cell) ? from >= mesh.model().ground_layer() : from == layer;
  };
  std::vector<SourceTerm> terms;
  for (int s = 0; s < std::ssize(shapes); ++s) {
    // A sheet runs on through the absorbing layers of the sides.
    if (!may_reach(shapes[s].layer) ||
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
  if (mesh.map().is_bent(cell))
    throw InputError(fmt::format(
        "the source at ({:.6g}) lies where a fault bends the mesh, and bent elements take none",
        fmt::join(mesh.model().sources[terms[0].source].position, ", ")));
  const std::vector<double> volumes = mesh.volumes(cell);
  std::vector<double> densities;
  const ElementSamples samples = mesh.element(cell);
  densities.reserve(volumes.size());
  for (std::size_t node = 0; node < volumes.size(); ++node)
    densities.push_back(samples.medium(node).rho);
  for (SourceTerm& term : terms) {
    fit_to_medium(term, mesh.model().sources[term.source], samples);
    term.force_weights.resize(volumes.size());
    for (std::size_t node = 0; node < volumes.size(); ++node) {
      term.stress_weights[node] /= volumes[node];
      term.force_weights[node] = term.stress_weights[node] / densities[node];
    }
  }
  return terms;
}

/// The phase is rounded, so that round-off does not part functions with the same times.
Ticks ticks_of(const Sampled& function) {
  constexpr double kPhases = 1 << 24;
  const double samples = std::round(kPhases * function.t0 / function.interval) / kPhases;
  return {function.interval, samples - std::floor(samples)};
}

int first_sample(const Sampled& function) {
  return static_cast<int>(std::lround(ticks_of(function).index_at(function.t0)));
}

const Sampled& samples_of(const SourceTerm& term, const Model& model) {
  return std::get<Sampled>(model.sources[term.source].time_function);
}

void add_to_table(std::span<const SourceTerm> terms, const Model& model, SourceTable& table) {
  const int size = padded_to_runs(table.count);
  std::vector<std::vector<float>> patterns(terms.size(), std::vector<float>(size));
  std::vector<std::vector<ScaledRow<float>>> rows;  // at each time
  for (std::size_t t = 0; t < terms.size(); ++t) {
    float* pattern = patterns[t].data();
    for (const double weight : terms[t].stress_weights) {
      for (int c = kXx; c < kXx + 6; ++c)
        *pattern++ = static_cast<float>(weight * terms[t].amplitude[c]);
    }
    const Sampled& function = samples_of(terms[t], model);
    const std::size_t first = first_sample(function) - table.first;
    rows.resize(std::max(rows.size(), first + function.values.size()));
    for (std::size_t i = 0; i < function.values.size(); ++i)
      rows[first + i].push_back({static_cast<float>(function.values[i]), patterns[t].data()});
  }
  while (table.rates.size() < rows.size()) table.rates.emplace_back(size);
  for (int start = 0; start < size; start += kRun) {
    for (std::size_t time = 0; time < rows.size(); ++time)
      add_run<float>(rows[time], start, &table.rates[time][start], kWidth<float>);
  }
}

/// The terms' time functions share their ticks.
SourceTable tabulate(std::span<const SourceTerm> terms, const Model& model) {
  const Sampled& any = samples_of(terms[0], model);
  SourceTable table{
      ticks_of(any), first_sample(any), 6 * static_cast<int>(terms[0].stress_weights.size()), {}};
  for (const SourceTerm& term : terms)
    table.first = std::min(table.first, first_sample(samples_of(term, model)));
  for (std::size_t t = 0; t < terms.size(); t += kTermsAtOnce)
    add_to_table(terms.subspan(t, std::min(kTermsAtOnce, terms.size() - t)), model, table);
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
  const bool has_frame = !is_fluid(mesh_.physics(cell));
  std::map<Ticks, std::vector<SourceTerm>> by_ticks;
  for (SourceTerm& term : terms_in(mesh_, cell, shapes_)) {
    const PointSource& source = model.sources[term.source];
    const auto* sampled = std::get_if<Sampled>(&source.time_function);
    const bool fits_table = sampled != nullptr && norm(source.force) == 0 && has_frame;
    by_ticks[fits_table ? ticks_of(*sampled) : Ticks()].push_back(std::move(term));
  }
  CellSources found;
  for (auto& [ticks, terms] : by_ticks) {
    if (ticks != Ticks() && terms.size() >= kFewestTermsInTable) {
      found.tables.push_back(tabulate(terms, model));
    } else {
      std::ranges::move(terms, std::back_inserter(found.terms));
    }
  }
  // Where the waves need all modes the filter would cost more accuracy than it saves.
  const bool may_filter = has_frame && cell.level > mesh_.map().wave_level(cell);
  for (std::size_t s = 0; s < shapes_.size() && may_filter && !found.is_filtered; ++s)
    found.is_filtered = is_central(cell, centres_[s], shapes_[s]);
  if (by_ticks.empty() && !found.is_filtered) return nullptr;
  return std::make_shared<const CellSources>(std::move(found));
}

}  // namespace tremula
