#include "grid/grid_measures.hpp"

#include "grid/grid_media.hpp"
#include "physics/sources/time_function_calculus.hpp"

namespace tremula {
namespace {

/// Twice the energy density of a field, or of all normal stresses.
template <class Real>
Lanes<Real> twice_the_density(const GridRows<Real>& values, const GridRows<Real>& media, int f,
                              int j, int k, int v) {
  using Vector = Lanes<Real>;
  const Vector own = values.row(f, j, k)[v];
  const Vector coefficient = media.row(f, j, k)[v];
  if (f != kXx) return own / coefficient * own;
  std::array<Vector, kSolidFields> q;
  q.fill(Vector(0));
  for (int normal = kXx; normal <= kZz; ++normal) q[normal] = values.row(normal, j, k)[v];
  return Vector(2) * energy_density(q.data(), Vector(0), coefficient, media.row(kRowOfMu, j, k)[v]);
}

}  // namespace

template <class Real>
GridEnergy grid_energy(const GridPlan& layout, const GridField<Real>& field,
                       const GridRows<Real>& values, int fields) {
  [[maybe_unused]] const FlushDenormals flush;
  const Tiling::Tile& tile = field.tile();
  const Box& core = layout.pml.core;
  const double area = layout.axes[0].spacing() * layout.axes[1].spacing();
  GridEnergy energy;
  LaneArray<Real> sums(vectors_for<Real>(tile.size[0]));
  for (int f = 0; f < fields; f += f == kXx ? 3 : 1) {
    const auto is_in_core = [&](int axis, int i) {
      return core[axis].contains(
          layout.axes[axis].point(stagger_of(f, axis), tile.first[axis] + i));
    };
    const std::vector<double>& weights = field.vertical().weights(stagger_of(f, 2));
    for (int k = 0; k < field.heights_of(f); ++k) {
      const bool is_deep = field.vertical().points(stagger_of(f, 2))[k] < core[2].low;
      for (const bool of_core : {false, true}) {
        std::fill_n(sums.data(), sums.size(), Lanes<Real>(0));
        for (int j = 0; j < tile.size[1]; ++j) {
          if (is_in_core(1, j) != of_core) continue;
          prefetch(values.row(f, std::min(j + 3, tile.size[1] - 1), k), sums.size());
          for (int v = 0; v < std::ssize(sums); ++v)
            sums[v] += twice_the_density(values, field.media(), f, j, k, v);
        }
        for (int i = 0; i < tile.size[0]; ++i) {
          const double joules = area * weights[k] * scalars(sums.data())[i] / 2;
          energy.whole += joules;
          if (f < kXx) energy.kinetic += joules;
          if (of_core && !is_deep && is_in_core(0, i)) energy.in_core += joules;
        }
      }
    }
  }
  return energy;
}

template GridEnergy grid_energy(const GridPlan&, const GridField<float>&, const GridRows<float>&,
                                int);
template GridEnergy grid_energy(const GridPlan&, const GridField<double>&, const GridRows<double>&,
                                int);

double grid_driven_root(const GridPlan& layout, const StaggeredAxis& vertical, const Model& model) {
  double root = 0;
  for (const PointSource& source : model.sources) {
    if (!layout.holds(source.position)) continue;
    // The integral of the delta's square; no horizontal interpolation has a norm over 1.
    double square = 0;
    for (const Stagger at : {kWhole, kHalf}) {
      const PointWeights values = vertical.interpolation(at, source.position[2]);
      for (int k = values.first; k < values.end(); ++k)
        square += values.at(k) * values.at(k) / vertical.weights(at)[k];
    }
    for (int axis = 0; axis < 2; ++axis) {
      const EvenAxis& even = layout.axes[axis];
      square *= source.extends[axis] ? even.extent.length() : 1 / even.spacing();
    }
    const Medium medium = model.layer_medium(model.stratum_at(source.position), source.position);
    State q{};
    for (int c = 0; c < 3; ++c) q[c] = source.force[c] / medium.rho;
    std::ranges::copy(source.moment, &q[kXx]);
    root += std::sqrt(square * EnergyForm(medium)(q)) * integral_of_modulus(source.time_function);
  }
  return root;
}

void AxisWindow::add(Stagger at, PointWeights row) {
  const int end = size == 0 ? row.end() : std::max(first + size, row.end());
  first = size == 0 ? row.first : std::min(first, row.first);
  size = end - first;
  rows[at].push_back(std::move(row));
}

std::vector<std::optional<GridColumn>> columns_in(const GridPlan& layout, const AxisWindow& along_x,
                                                  const AxisWindow& along_y) {
  std::vector<std::optional<GridColumn>> columns;
  for (int n = 0; n < along_x.size * along_y.size; ++n) {
    const std::optional<int> i = layout.axes[0].holder(along_x.first + n % along_x.size);
    const std::optional<int> j = layout.axes[1].holder(along_y.first + n / along_x.size);
    columns.push_back(i && j ? std::optional(GridColumn{*i, *j}) : std::nullopt);
  }
  return columns;
}

std::vector<State> sample_grid(const GridPlan& layout, const StaggeredAxis& vertical,
                               const Tiling& tiling,
                               const std::array<std::vector<double>, 3>& points,
                               const Communicator& communicator, const ColumnReader& read) {
  using Columns = Subscription<GridColumn, float>;
  std::array<AxisWindow, 3> windows;
  for (int axis = 0; axis < 3; ++axis) {
    for (const double x : points[axis]) {
      for (const Stagger at : {kWhole, kHalf})
        windows[axis].add(
            at, axis == 2 ? vertical.interpolation(at, x) : layout.axes[axis].interpolation(at, x));
    }
  }
  const auto& [along_x, along_y, along_z] = windows;
  const auto columns = columns_in(layout, along_x, along_y);
  std::vector<Columns::Item> items;
  for (const std::optional<GridColumn>& column : columns) {
    if (column) items.push_back({tiling.owner(*column), *column});
  }
  const std::size_t width = kSolidFields * points[2].size();
  Columns subscription(communicator, kTagOfSamples, Columns::Direction::kToNamer, items, width);
  for (std::size_t s = 0; s < subscription.heard().size(); ++s) {
    for (std::size_t n = 0; n < width; ++n) {
      const int f = static_cast<int>(n % kSolidFields);
      subscription.of_heard(s)[n] = static_cast<float>(
          read(subscription.heard()[s], f, along_z.rows[stagger_of(f, 2)][n / kSolidFields]));
    }
  }
  subscription.exchange();
  std::vector<const float*> values(columns.size());
  for (std::size_t n = 0, item = 0; n < columns.size(); ++n)
    values[n] = columns[n] ? subscription.of_named(item++) : nullptr;

  const std::size_t row = points[0].size();
  std::vector<State> states(row * points[1].size() * points[2].size());
  std::vector<double> lines(along_y.size);
  for (std::size_t n = 0; n < width * row; ++n) {
    const std::size_t value = n % width;
    const int f = static_cast<int>(value % kSolidFields);
    const PointWeights& x = along_x.rows[stagger_of(f, 0)][n / width];
    for (int j = 0; j < along_y.size; ++j) {
      lines[j] = 0;
      for (int i = x.first; i < x.end(); ++i) {
        if (const float* column = values[j * along_x.size + i - along_x.first])
          lines[j] += x.at(i) * column[value];
      }
    }
    for (std::size_t b = 0; b < points[1].size(); ++b) {
      const PointWeights& y = along_y.rows[stagger_of(f, 1)][b];
      double& sum = states[(value / kSolidFields * points[1].size() + b) * row + n / width][f];
      for (int j = y.first; j < y.end(); ++j) sum += y.at(j) * lines[j - along_y.first];
    }
  }
  return states;
}

}  // namespace tremula
