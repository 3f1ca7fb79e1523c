// Fills a batch's geometry and media.
#include "ader/kernels/batching.hpp"

namespace tremula {
namespace {

/// n integral of (1 - t)^(n - 1) exp(-z t) over [0, 1], and exp(-z) for n = 0.
double decay_moment(int n, double z) {
  if (n == 0) return std::exp(-z);
  if (z > 10) return n * (1 - decay_moment(n - 1, z)) / z;
  double sum = 1;
  for (int k = 60; k > 0; --k) sum = 1 - sum * z / (n + k);
  return sum;
}

template <class Real>
class LaneFiller {
 public:
  LaneFiller(Batch<Real>& batch, int lane, const Discretisation& d, const Cell& cell,
             const ElementSamples& element)
      : batch_(batch), lane_(lane), mesh_(d.mesh), cell_(cell), element_(element) {}

  void fill(double step) const {
    fill_geometry();
    fill_media();
    if (!batch_.constants.empty()) fill_constants(step);
    if (!batch_.carriers.empty()) fill_flow();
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
    return axis == 0 ? map.width_x
                     : (axis == 1 ? map.width_y : (map.is_box ? map.columns[0].height : 1));
  }

  void fill_geometry() const {
    for (int axis = 0; axis < 3; ++axis) {
      set(batch_.inverse_size[axis], 1 / size(axis));
      set(batch_.area[axis], area(axis));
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
      set(at[kLambda], medium.pores ? medium.pores->lambda : medium.lambda());
      set(at[kMu], medium.pores ? medium.pores->mu : medium.mu());
      if (batch_.kind.loss == Loss::kKosloff) set(at[kFirstOfLoss], medium.kosloff);
      if (batch_.kind.mechanisms == 0) continue;
      const auto mechanisms = mesh_.relaxation().mechanisms(medium);
      for (int l = 0; l < batch_.kind.mechanisms; ++l) {
        set(at[kFirstOfLoss + 2 * l], mechanisms[l].share);
        set(at[kFirstOfLoss + 2 * l + 1], mechanisms[l].bulk);
      }
    }
  }

  void fill_constants(double step) const {
    const Medium& medium = element_.medium(0);
    const Matrix stiffness = medium.stiffness();
    const Matrix compliance = inverse(stiffness);
    const int n = stiffness.rows();
    for (int i = 0; i < n * n; ++i) {
      set(batch_.compliance[i], compliance(i / n, i % n));
      if (!medium.pores) set(batch_.constants[i], stiffness(i / n, i % n));
    }
    if (!medium.pores) return;
    const Pores& pores = *medium.pores;
    set(batch_.constants[kBiotModulus], pores.modulus);
    set(batch_.constants[kBeta], pores.beta);
    set(batch_.constants[kRecoil], pores.rho_fluid / medium.rho);
    set(batch_.constants[kInverseReducedInertia], 1 / pores.reduced_inertia(medium.rho));
    for (int moment = 0; moment < std::ssize(batch_.drag_decay); ++moment)
      set(batch_.drag_decay[moment],
          decay_moment(moment, step * pores.drag / pores.reduced_inertia(medium.rho)));
  }

  void fill_flow() const {
    const std::size_t plane = element_.map.columns.size();
    for (std::size_t node = 0; node < batch_.carriers.size() / 6; ++node) {
      const Medium& medium = element_.medium(node);
      for (int axis = 0; axis < 3; ++axis) {
        const Vec3 through =
            element_.map.area_vector(axis, element_.map.columns[node % plane],
                                     mesh_.basis(cell_).vertical.nodes[node / plane]);
        const double half = -dot(medium.flow, through) / area(axis) / 2;
        set(batch_.carriers[6 * node + 2 * axis], half * medium.rho);
        set(batch_.carriers[6 * node + 2 * axis + 1], half / medium.p_modulus());
      }
    }
    if (mesh_.is_uniform(cell_)) return;
    const std::vector<std::array<Vec3, 3>> gradients = mesh_.flow_gradients(cell_);
    for (std::size_t i = 0; i < batch_.shear.size(); ++i)
      set(batch_.shear[i], gradients[i / 9][i / 3 % 3][i % 3]);
  }

  void fill_damping() const {
    const Box box = mesh_.map().reference_box(cell_);
    for (int axis = 0; axis < 3; ++axis) {
      for (std::size_t i = 0; i < batch_.damping[axis].size(); ++i) {
        const Pml::Rates rates =
            mesh_.pml().rates(axis, box[axis], mesh_.basis(cell_)[axis].nodes[i]);
        // Rising late, the sponge meets only what the matched part has already weakened.
        const double soaking = mesh_.pml().sponge[axis] * std::pow(rates.depth, 4) * rates.damping;
        set(batch_.damping[axis][i], rates.damping);
        set(batch_.squeeze[axis][i], 1 / rates.stretch);
        set(batch_.shift[axis][i], rates.shift + soaking);
        if (batch_.kind.has_sponge) set(batch_.sponge[axis * batch_.size + i], soaking);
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
  const int coefficients = kFirstOfLoss + (kind.loss == Loss::kKosloff ? 1 : 2 * kind.mechanisms);
  batch.media_stride = uniform ? 0 : coefficients;
  batch.media = LaneArray<Real>(coefficients * (uniform ? 1 : nodes));
  batch.rates.assign(d.mesh.relaxation().rates().begin(), d.mesh.relaxation().rates().end());
  if (kind.physics == Physics::kAnisotropic)
    batch.constants = batch.compliance = LaneArray<Real>(6 * 6);
  if (kind.physics == Physics::kPorous) {
    batch.constants = LaneArray<Real>(kPoreConstants);
    batch.compliance = LaneArray<Real>(7 * 7);
    batch.drag_decay = LaneArray<Real>(d.scheme.predictor_depth + 2);
  }
  if (kind.physics == Physics::kMovingFluid) {
    batch.carriers = LaneArray<Real>(6 * nodes);
    batch.shear = LaneArray<Real>(uniform ? 0 : 9 * nodes);
  }
  batch.columns.resize(kind.is_box ? 0 : n * n);
  for (int axis = 0; axis < 3; ++axis) {
    if ((damped >> axis & 1) != 0)
      batch.damping[axis] = batch.shift[axis] = batch.squeeze[axis] =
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
