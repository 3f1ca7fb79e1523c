#include "io/readers/grid_store.hpp"

#include <algorithm>

#include "io/readers/netcdf_file.hpp"

namespace tremula {

std::unique_ptr<GridStore> open_grid(const std::filesystem::path& path,
                                     const GridRequest& request) {
  if (!is_grid_file(path)) return open_text_grid(path);
  if (std::unique_ptr<GridStore> store = open_geomodel_grid(path, request)) return store;
  return open_netcdf_grid(path, request);
}

std::pair<std::size_t, double> bracket_among(const std::vector<double>& rising, double x) {
  const std::size_t low =
      std::upper_bound(rising.begin() + 1, rising.end() - 1, x) - rising.begin() - 1;
  const double width = rising[low + 1] - rising[low];
  return {low, width > 0 ? std::clamp((x - rising[low]) / width, 0.0, 1.0) : 0};
}

void part_repeated(std::vector<double>& depths) {
  constexpr double kHair = 1e-3;
  for (std::size_t i = 1; i < depths.size(); ++i)
    depths[i] = std::max(depths[i], depths[i - 1] + kHair);
}

}  // namespace tremula
