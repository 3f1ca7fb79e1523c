// Fills a batch's geometry and media.
#include "ader/kernels/batching.hpp"
#include "ader/kernels/medium_kernel.hpp"

namespace tremula {
namespace {

template <class Real>
class LaneFiller {
 public:
  LaneFiller(Batch<Real>& batch, int lane, const Discretisation& d, const Cell& cell,
             const ElementSamples& element)
      : batch_(batch), lane_(lane), mesh_(d.mesh), cell_(cell), element_(element) {}

  void fill(double step) const {
    fill_geometry();
    fill_media();
    kernel_of(batch_).fill(
        {batch_, lane_, mesh_, cell_, element_, {area(0), area(1), area(2)}, step});
    fill_damping();
    if (mesh_.pml().drag.share > 0 && !is_fluid(batch_.kind.physics)) fill_ground_drag();
  }

 private:
  void set(Lanes<Real>& vector, double value) const {
    scalars(&vector)[lane_] = static_cast<Real>(value);
  }

  double area(int axis) const { return size((axis + 1) % 3) * size((axis + 2) % 3); }
  double size(int axis) const {
    const ElementMap& map = element_.map;
    if (map.bend) return 1;
    return axis == 0 ? map.width_x
                     : (axis == 1 ? map.width_y : (map.is_box ? map.columns[0].height : 1));
  }

  void fill_geometry() const {
    for (int axis = 0; axis < 3; ++axis) {
      set(batch_.inverse_size[axis], 1 / size(axis));
      set(batch_.area[axis], area(axis));
    }
    if (element_.map.bend) {
      Lanes<Real>* next = batch_.metrics.data();
      for (const MapPoint& point : element_.map.bend(mesh_.basis(cell_).vertical.nodes)) {
        for (int i = 0; i < 9; ++i) set(*next++, point.areas[i / 3][i % 3]);
        set(*next++, 1 / point.jacobian);
      }
    }
    for (std::size_t i = 0; i < batch_.columns.size(); ++i) {
      const Column& column = element_.map.columns[i];
      ColumnMetric<Real>& metric = batch_.columns[i];
      set(metric.height, column.height);
      set(metric.inverse_height, 1 / column.height);
      set(metric.bottom_slope[0], column.bottom_slope.dx);
      set(metric.bottom_slope[1], column.bottom_slope.dy);
      set(metric.height_slope[0], column.height_slope.dx);
      set(metric.height_slope[1], column.height_slope.dy);
    }
  }

  void fill_media() const {
    const std::size_t nodes =
        batch_.media_stride == 0 ? 1 : batch_.media.size() / batch_.media_stride;
    for (std::size_t node = 0; node < nodes; ++node) {
      const Medium& medium = element_.medium(node);
      Lanes<Real>* at = &batch_.media[batch_.media_stride * node];
      set(at[kInverseRho], 1 / medium.rho);
      set(at[kLambda], medium.lambda());
      set(at[kMu], medium.mu());
      if (batch_.kind.loss == Loss::kKosloff) set(at[kFirstOfLoss], medium.kosloff);
      if (batch_.kind.mechanisms == 0) continue;
      const auto mechanisms = mesh_.relaxation().mechanisms(medium);
      for (int l = 0; l < batch_.kind.mechanisms; ++l) {
        set(at[kFirstOfLoss + 2 * l], mechanisms[l].share);
        set(at[kFirstOfLoss + 2 * l + 1], mechanisms[l].bulk);
      }
    }
  }

  void fill_damping() const {
    const Box box = mesh_.map().reference_box(cell_);
    for (int axis = 0; axis < 3; ++axis) {
      for (std::size_t i = 0; i < batch_.damping[axis].size(); ++i) {
        const Pml::Rates rates =
            mesh_.pml().rates(axis, box[axis], mesh_.basis(cell_)[axis].nodes[i]);
        // Rising late, the sponge meets only what the matched part has already weakened.
        const double sponge = mesh_.pml().sponge[axis] * std::pow(rates.depth, 4) * rates.damping;
        set(batch_.damping[axis][i], rates.damping);
        set(batch_.inverse_stretch[axis][i], 1 / rates.stretch);
        set(batch_.shift[axis][i], rates.shift + sponge);
        if (batch_.kind.has_sponge) set(batch_.sponge[axis * batch_.size + i], sponge);
      }
    }
  }

  void fill_ground_drag() const {
    if ((mesh_.damped_axes(cell_) & 0b011U) == 0) return;
    const Pml& pml = mesh_.pml();
    const Box box = mesh_.map().reference_box(cell_);
    std::array<std::vector<double>, 2> along;
    for (int axis = 0; axis < 2; ++axis) {
      for (const double node : mesh_.basis(cell_).horizontal.nodes) {
        const Pml::Rates rates = pml.rates(axis, box[axis], node);
        along[axis].push_back(rates.depth * rates.damping / rates.stretch);
      }
    }
    const std::size_t n = along[0].size();
    const std::size_t nodes = batch_.kind.degrees.nodes();
    for (std::size_t node = 0; node < nodes; ++node) {
      const double share = pml.drag.share_in(element_.medium(node).vs);
      if (share == 0) continue;
      if (batch_.ground_drag.empty()) batch_.ground_drag = LaneArray<Real>(nodes);
      set(batch_.ground_drag[node], share * (along[0][node % n] + along[1][node / n % n]));
    }
  }

  Batch<Real>& batch_;
  int lane_;
  const MediumMesh& mesh_;
  const Cell& cell_;
  const ElementSamples& element_;
};

}  // namespace

const MediumCost& medium_cost(Physics physics) {
  return listed<MediumKernel<float>>(physics).cost();
}

template <class Real>
Batch<Real> make_batch(const Discretisation& d, const Batching::Group& group) {
  const std::vector<Cell>& cells = d.topology().cells;
  const ElementKind& kind = group.kind;
  const int n = kind.degrees.line_nodes(0);
  const int nodes = kind.degrees.nodes();
  bool uniform = true;
  unsigned damped = 0;
  for (const int element : group.elements) {
    uniform = uniform && d.mesh.is_uniform(cells[element]);
    damped |= d.mesh.damped_axes(cells[element]);
  }
  Batch<Real> batch{};
  batch.elements = group.elements;
  batch.kind = kind;
  batch.size = n;
  batch.trace_layout = TraceLayout<Real>(kind);
  batch.widths = part_widths(kind, damped);
  batch.unknowns = make_unknowns<Real>(batch.widths, nodes);
  batch.first_constant = kFirstOfLoss + (kind.loss == Loss::kKosloff ? 1 : 2 * kind.mechanisms);
  const int coefficients = batch.first_constant + kernel_of(batch).constants(d.scheme);
  batch.media_stride = uniform ? 0 : coefficients;
  batch.media = LaneArray<Real>(coefficients * (uniform ? 1 : nodes));
  batch.rates.assign(d.mesh.relaxation().rates().begin(), d.mesh.relaxation().rates().end());
  kernel_of(batch).allocate(batch, d.scheme);
  batch.columns.resize(kind.is_box || kind.is_bent ? 0 : n * n);
  batch.metrics = LaneArray<Real>(kind.is_bent ? kBentMetrics * nodes : 0);
  for (int axis = 0; axis < 3; ++axis) {
    if ((damped >> axis & 1) != 0)
      batch.damping[axis] = batch.shift[axis] = batch.inverse_stretch[axis] =
          LaneArray<Real>(kind.degrees.line_nodes(axis));
  }
  batch.sponge = LaneArray<Real>(kind.has_sponge ? 2 * n + kind.degrees.line_nodes(2) : 0);

  // The spare lanes repeat the last element.
  ElementSamples element;
  for (int lane = 0; lane < kWidth<Real>; ++lane) {
    const Cell& cell = cells[group.elements[std::min<int>(lane, std::ssize(group.elements) - 1)]];
    if (lane < std::ssize(group.elements)) element = d.mesh.element(cell);
    LaneFiller<Real>(batch, lane, d, cell, element).fill(d.clusters.step_of(group.cluster));
  }
  return batch;
}

template Batch<float> make_batch(const Discretisation&, const Batching::Group&);
template Batch<double> make_batch(const Discretisation&, const Batching::Group&);

}  // namespace tremula
