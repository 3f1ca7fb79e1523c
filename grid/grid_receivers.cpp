#include "grid/grid_receivers.hpp"

namespace tremula {

GridReceivers::GridReceivers(const GridPlan& layout, const Grid& grid,
                             const std::vector<Vec3>& points, int fields,
                             const Communicator& communicator)
    : grid_(grid), fields_(fields), points_(points.size()) {
  std::vector<Readings::Item> items;
  for (std::size_t p = 0; p < points.size(); ++p) {
    std::array<AxisWindow, 2> windows;
    for (int axis = 0; axis < 2; ++axis) {
      for (const Stagger at : {kWhole, kHalf})
        windows[axis].add(at, layout.axes[axis].interpolation(at, points[p][axis]));
    }
    const auto& [x, y] = windows;
    int n = 0;
    for (const std::optional<GridColumn>& column : columns_in(layout, x, y)) {
      const auto [j, i] = std::div(n++, x.size);
      if (!column) continue;
      items.push_back({grid.tiling().owner(*column), {*column, points[p][2]}});
      terms_.push_back({p, {}});
      for (int f = 0; f < fields; ++f)
        terms_.back().weights[f] = x.rows[stagger_of(f, 0)][0].at(x.first + i) *
                                   y.rows[stagger_of(f, 1)][0].at(y.first + j);
    }
  }
  readings_ = std::make_unique<Readings>(communicator, kTagOfReadings,
                                         Readings::Direction::kToNamer, items, fields);
  const StaggeredAxis vertical = layout.vertical();
  const std::vector<Key>& heard = readings_->heard();
  for (std::size_t s = 0; s < heard.size(); ++s) {
    if (s == 0 || heard[s].z != heard[s - 1].z)
      heights_.push_back(
          {vertical.interpolation(kWhole, heard[s].z), vertical.interpolation(kHalf, heard[s].z)});
    height_of_heard_.push_back(heights_.size() - 1);
  }
}

void GridReceivers::read(double of_velocity, double of_stress) {
  const int count = of_stress != 0 ? fields_ : kXx;
  if (of_velocity == 0 && count == kXx) return;
  std::array<double, kSolidFields> values{};
  for (std::size_t s = 0; s < height_of_heard_.size(); ++s) {
    grid_.read_column(readings_->heard()[s].column, heights_[height_of_heard_[s]], count,
                      values.data());
    for (int f = 0; f < count; ++f)
      readings_->of_heard(s)[f] += (f < kXx ? of_velocity : of_stress) * values[f];
  }
}

std::vector<State> GridReceivers::take() {
  readings_->exchange();
  for (std::size_t s = 0; s < height_of_heard_.size(); ++s)
    std::fill_n(readings_->of_heard(s), fields_, 0);
  std::vector<State> sums(points_);
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    for (int f = 0; f < fields_; ++f)
      sums[terms_[t].point][f] += terms_[t].weights[f] * readings_->of_named(t)[f];
  }
  return sums;
}

}  // namespace tremula
