#include "grid/grid.hpp"

#include "amr/together.hpp"
#include "grid/grid_measures.hpp"
#include "grid/grid_sources.hpp"

namespace tremula {
namespace {

template <class Real>
class TileGrid final : public Grid {
 public:
  TileGrid(const GridPlan& layout, const Model& model, const Relaxation& relaxation,
           const GridSteps& steps, const Communicator& communicator)
      : layout_(layout),
        model_(model),
        steps_(steps),
        communicator_(communicator),
        field_(layout, model, relaxation, steps.scale, communicator),
        sources_(layout, model, field_),
        top_(field_.vertical().end_value(kHalf, 1)),
        before_kick_(field_.tile().columns()) {}

  const Tiling& tiling() const override { return field_.tiling(); }
  const Tiling::Tile& tile() const override { return field_.tile(); }

  void kick(const Interval& time) override {
    note_top();
    field_.kick(time.length() / steps_.step, Pml::Drag::strength_at(time.low, layout_.drag_onset));
    sources_.inject(false, time, steps_.scale / steps_.step);
  }

  void drift(const Interval& time) override {
    field_.drift(time.length() / steps_.step);
    sources_.inject(true, time, steps_.scale / steps_.step);
  }

  void read_top(std::vector<SeamValues>& values) const override {
    values.resize(tile().columns());
    for (int value = 0; value < 6; ++value)
      read_top(seam_field(value), [&](int column, double own) { values[column][value] = own; });
  }

  const std::vector<Vec3>& top_before_kick() const override { return before_kick_; }

  void lift(const std::vector<SeamValues>& fluctuations, double sign) override {
    field_.lift(fluctuations, sign);
  }

  void read_column(const GridColumn& column, const std::array<PointWeights, 2>& height, int count,
                   double* values) const override {
    for (int f = 0; f < count; ++f)
      values[f] = column_sum(field_.values(), f, tile().local(column), height[stagger_of(f, 2)]);
  }

  GridEnergy energy() override {
    GridEnergy energy = grid_energy(layout_, field_, field_.values(), kSolidFields);
    if (steps_.is_staggered) return energy;
    const double of_kick = grid_energy(layout_, field_, field_.changes_in_kick(0.5), kXx).whole;
    energy.in_core -= of_kick;
    energy.whole -= of_kick;
    return energy;
  }

  double driven_root() const override {
    return grid_driven_root(layout_, field_.vertical(), model_);
  }

  std::vector<State> samples(const std::array<std::vector<double>, 3>& points) override {
    const GridRows<Real> lead = changes_ahead();
    return sample_grid(layout_, field_.vertical(), tiling(), points, communicator_,
                       [&](const GridColumn& column, int f, const PointWeights& height) {
                         const GridColumn own = tile().local(column);
                         return column_sum(field_.values(), f, own, height) -
                                (f < kXx ? column_sum(lead, f, own, height) : 0);
                       });
  }

  void start_from_exact_solution() override {
    const double lead = steps_.is_staggered ? steps_.step / 2 : 0;
    fill_exactly(field_.values(), 0, -lead);
    note_top();
    fill_exactly(field_.values(), 0, lead);
  }

  std::array<double, 4> exact_error(double time) override {
    GridRows<Real> exact = field_.values();
    fill_exactly(exact, time, time + (steps_.is_staggered ? steps_.step / 2 : 0));
    const GridEnergy whole = grid_energy(layout_, field_, exact, kSolidFields);
    for_points([&](int f, int i, int j, int k) {
      exact.at(f, i, j, k) -= field_.values().at(f, i, j, k);
    });
    const GridEnergy error = grid_energy(layout_, field_, exact, kSolidFields);
    const double rho = model_.layer_medium(model_.stratum_at(place(0, 0, 0, 0)), {}).rho;
    return {2 * error.kinetic / rho, 2 * whole.kinetic / rho, error.whole, whole.whole};
  }

  Parcel column_parcel(int number) const override {
    const GridColumn column = tile().column(number);
    const auto [i, j] = tile().local(column);
    Packer packer;
    packer(before_kick_[number]);
    std::vector<Real> values;
    field_.for_unknowns(i, j, [&](const Real* value) { values.push_back(*value); });
    packer.bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Real));
    return {{}, std::int64_t{column[1]} * layout_.axes[0].cells + column[0], packer.bytes};
  }

  void restore(std::vector<Parcel> columns) override {
    const auto column_of = [&](const Parcel& parcel) {
      const int row = layout_.axes[0].cells;
      return GridColumn{static_cast<int>(parcel.label % row), static_cast<int>(parcel.label / row)};
    };
    columns = deliver_to(communicator_, std::move(columns),
                         [&](const Parcel& parcel) { return tiling().owner(column_of(parcel)); });
    together(communicator_, [&] {
      bool fits = std::ssize(columns) == tile().columns();
      for (std::size_t c = 0; c < columns.size() && fits; ++c) {
        const auto [i, j] = tile().local(column_of(columns[c]));
        Unpacker unpacker(columns[c].bytes);
        unpacker(before_kick_.at(tile().number_of(column_of(columns[c]))));
        field_.for_unknowns(i, j, [&](const Real* value) { unpacker(*const_cast<Real*>(value)); });
        fits = unpacker.is_done();
      }
      if (!fits) throw std::runtime_error("the stored columns do not fit the grid");
    });
  }

 private:
  static double column_sum(const GridRows<Real>& rows, int kind, const GridColumn& column,
                           const PointWeights& height) {
    double sum = 0;
    for (int k = height.first; k < height.end(); ++k)
      sum += height.weights[k - height.first] * rows.at(kind, column[0], column[1], k);
    return sum;
  }

  template <class Take>
  void read_top(int field, const Take& take) const {
    const PointWeights top =
        stagger_of(field, 2) == kHalf ? top_ : field_.vertical().end_value(kWhole, 1);
    for (int j = 0; j < tile().size[1]; ++j) {
      for (int i = 0; i < tile().size[0]; i += kWidth<Real>) {
        Lanes<Real> sum(0);
        for (int k = top.first; k < top.end(); ++k)
          sum = fma(Lanes<Real>(static_cast<Real>(top.at(k))),
                    field_.values().row(field, j, k)[i / kWidth<Real>], sum);
        for (int lane = 0; lane < std::min(kWidth<Real>, tile().size[0] - i); ++lane)
          take(j * tile().size[0] + i + lane, scalars(&sum)[lane]);
      }
    }
  }

  void note_top() {
    for (int c = 0; c < 3; ++c)
      read_top(c, [&](int column, double own) { before_kick_[column][c] = own; });
  }

  GridRows<Real> changes_ahead() { return field_.changes_in_kick(steps_.is_staggered ? 0.5 : 0); }

  Vec3 place(int f, int i, int j, int k) const {
    return {layout_.axes[0].point(stagger_of(f, 0), tile().first[0] + i),
            layout_.axes[1].point(stagger_of(f, 1), tile().first[1] + j),
            field_.vertical().points(stagger_of(f, 2))[k]};
  }

  template <class Visit>
  void for_points(const Visit& visit) const {
    for (int f = 0; f < kSolidFields; ++f) {
      for (int k = 0; k < field_.heights_of(f); ++k) {
        for (int c = 0; c < tile().columns(); ++c)
          visit(f, c % tile().size[0], c / tile().size[0], k);
      }
    }
  }

  void fill_exactly(GridRows<Real>& rows, double of_stress, double of_velocity) const {
    for_points([&](int f, int i, int j, int k) {
      rows.at(f, i, j, k) =
          static_cast<Real>(model_.exact(place(f, i, j, k), f < kXx ? of_velocity : of_stress)[f]);
    });
  }

  const GridPlan& layout_;
  const Model& model_;
  GridSteps steps_;
  Communicator communicator_;
  GridField<Real> field_;
  GridSources<Real> sources_;
  PointWeights top_;
  std::vector<Vec3> before_kick_;
};

}  // namespace

std::unique_ptr<Grid> make_grid(const GridPlan& layout, const Model& model,
                                const Relaxation& relaxation, const GridSteps& steps,
                                const Communicator& communicator) {
  if (steps.is_single)
    return std::make_unique<TileGrid<float>>(layout, model, relaxation, steps, communicator);
  return std::make_unique<TileGrid<double>>(layout, model, relaxation, steps, communicator);
}

}  // namespace tremula
