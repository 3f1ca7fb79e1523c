#include "io/model/coast.hpp"

#include "curvilinear/warp.hpp"

namespace tremula {

void add_coast(double least_depth, double most_contrast, Model& model) {
  Layer& sea = model.layers[0];
  const double level = sea.top(0, 0);
  const Surface floor = model.layers[1].top;
  model.coast = {level, least_depth, most_contrast};
  sea.top = Surface([=](double x, double y) {
    const double bed = floor(x, y);
    return bed + at_least(level - bed, least_depth);
  });
  if (!sea.is_absent) return;
  // Rock must not take the place of water that is not there.
  sea.is_absent = [=, stated = sea.is_absent](double x, double y) {
    return floor(x, y) < level - least_depth && stated(x, y);
  };
}

}  // namespace tremula
