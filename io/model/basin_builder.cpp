#include "io/model/basin_builder.hpp"

#include <algorithm>

#include "support/input_error.hpp"

namespace tremula {
namespace {

bool can_hold_basin(const Layer& layer) { return !is_fluid(layer.physics) && !layer.is_absent; }

/// Beyond the domain it goes on as at the edge.
Surface positive_part(const Surface& thickness, const Box& domain) {
  return Surface([=](double x, double y) {
    return std::max(0.0, thickness(std::clamp(x, domain[0].low, domain[0].high),
                                   std::clamp(y, domain[1].low, domain[1].high)));
  });
}

}  // namespace

void add_basin(Layer fill, const Surface& thickness, const std::string& where, Model& model) {
  const double thickest = elevation_range(thickness, model.domain).high;
  if (thickest <= 0) throw InputError(where + ": has no thickness anywhere in the domain");
  if (is_fluid(fill.physics))
    throw InputError(where + ": must be solid; water is a [[layer]] with vs = 0");
  const auto require_like_loss = [&](const Layer& other) {
    if (other.loss != Loss::kNone && fill.loss != Loss::kNone && other.loss != fill.loss)
      throw InputError(where + ": cannot mix kosloff and qp with the layer that it lies in");
  };
  const int ground = model.ground_layer();
  for (int index = 0; index < std::ssize(model.layers); ++index) {
    const Layer& layer = model.layers[index];
    if (index < ground && !layer.is_absent) continue;
    const Surface depth = difference(model.layers[ground].top, layer.top);
    if (elevation_range(depth, model.domain).low >= 1.1 * thickest) break;
    if (!can_hold_basin(layer))
      throw InputError(where +
                       ": may lie only in solid or porous layers that are present everywhere");
    require_like_loss(layer);
  }
  for (const Basin& basin : model.basins) require_like_loss(basin.fill);
  model.basins.push_back({positive_part(thickness, model.domain), std::move(fill)});
}

int pinch_out_layers(Model& model) {
  const int ground = model.ground_layer();
  const std::vector<Layer> stated = model.layers;
  int bedrock = ground;
  for (int layer = ground + 1; layer < std::ssize(stated); ++layer) {
    if (!can_hold_basin(stated[layer - 1]) || !can_hold_basin(stated[layer])) break;
    const auto thickness_from = [&](int upper) {
      return elevation_range(difference(stated[upper].top, stated[layer].top), model.domain);
    };
    // One that is nowhere is a mistake, which the mesher names.
    const Interval own = thickness_from(layer - 1);
    if (own.high <= 0) return 0;
    if (own.low <= 0 || (bedrock > ground && thickness_from(ground).low <= 0)) bedrock = layer;
  }
  const Surface& top = stated[ground].top;
  const Model before = model;
  for (int layer = bedrock - 1; layer >= ground; --layer) {
    Layer fill = stated[layer];
    if (!fill.uniform && ground > 0)
      fill.medium = [before, layer](const Vec3& p, double) {
        return before.layer_medium(layer, p);
      };
    model.basins.push_back(
        {positive_part(difference(top, stated[layer + 1].top), model.domain), std::move(fill)});
  }
  model.layers.erase(model.layers.begin() + ground, model.layers.begin() + bedrock);
  model.layers[ground].top = top;
  return bedrock - ground;
}

}  // namespace tremula
