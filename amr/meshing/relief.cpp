#include "amr/meshing/relief.hpp"

#include <algorithm>

#include "curvilinear/elevation_grid.hpp"

namespace tremula {
namespace {

Surface smoothed(const Surface& surface, const Box& domain, double wavelength) {
  ElevationGrid grid;
  for (int axis = 0; axis < 2; ++axis) {
    const int intervals =
        static_cast<int>(std::clamp(12 * domain[axis].length() / wavelength, 8.0, 2000.0));
    grid.origin[axis] = domain[axis].low;
    grid.size[axis] = intervals + 1;
    grid.spacing[axis] = domain[axis].length() / intervals;
  }
  for (int j = 0; j < grid.size[1]; ++j) {
    for (int i = 0; i < grid.size[0]; ++i) {
      grid.values.push_back(
          surface(domain[0].at(i / (grid.size[0] - 1.0)), domain[1].at(j / (grid.size[1] - 1.0))));
    }
  }
  return Surface(grid.low_passed(wavelength));
}

}  // namespace

Surface surface_of(const Relief& relief, const Model& model, const Slope& tilt) {
  Surface whole([top = model.layers[relief.layer].top, tilt, height = relief.height](
                    double x, double y) { return top(x, y) - tilt(x, y) - height; });
  if (relief.part == Relief::Part::kWhole) return whole;
  const Surface smooth = smoothed(whole, model.domain, relief.wavelength);
  return relief.part == Relief::Part::kSmooth ? smooth : difference(whole, smooth);
}

}  // namespace tremula
