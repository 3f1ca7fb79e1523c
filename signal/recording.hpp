// All that is recorded at a receiver.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "curvilinear/vec3.hpp"
#include "support/bytes.hpp"

namespace tremula {

enum Quantity : int {
  kDisplacement,
  kVelocity,
  kAcceleration,
  kStress,
  kPressure,
  kFiltration,
  kQuantities
};

constexpr std::array<std::string_view, kQuantities> kQuantityNames{
    "displacement", "velocity", "acceleration", "stress", "pressure", "filtration"};

inline constexpr std::array<Quantity, kQuantities> kAllQuantities{
    kDisplacement, kVelocity, kAcceleration, kStress, kPressure, kFiltration};

struct Sample {
  std::array<Vec3, 3> motion{};    ///< by quantity
  std::array<double, 6> stress{};  ///< xx, yy, zz, yz, xz, xy
  double pressure = 0;             ///< of a fluid or in pores; 0 in a solid
  Vec3 filtration{};

  std::span<const double> operator[](Quantity quantity) const {
    if (quantity == kStress) return stress;
    if (quantity == kPressure) return {&pressure, 1};
    return quantity == kFiltration ? filtration : motion[quantity];
  }
  std::span<double> operator[](Quantity quantity) {
    if (quantity == kStress) return stress;
    if (quantity == kPressure) return {&pressure, 1};
    return quantity == kFiltration ? filtration : motion[quantity];
  }
};

using QuantitySet = std::array<bool, kQuantities>;

/// A receiver's samples. It stores only some quantities; the others read as 0.
class SampleSeries {
 public:
  explicit SampleSeries(const QuantitySet& kept = {false, true}) : kept_(kept) {
    for (const Quantity quantity : kAllQuantities)
      width_ += kept_[quantity] ? Sample()[quantity].size() : 0;
  }

  /// The numbers in a sample.
  std::size_t width() const { return width_; }
  std::size_t size() const { return values_.size() / width_; }
  bool empty() const { return values_.empty(); }
  bool keeps(Quantity quantity) const { return kept_[quantity]; }

  Sample operator[](std::size_t index) const {
    Sample sample;
    const double* next = &values_[index * width_];
    for (const Quantity quantity : kAllQuantities) {
      if (!kept_[quantity]) continue;
      for (double& value : sample[quantity]) value = *next++;
    }
    return sample;
  }

  void push_back(const Sample& sample) {
    for (const Quantity quantity : kAllQuantities) {
      if (!kept_[quantity]) continue;
      for (const double value : sample[quantity]) values_.push_back(value);
    }
  }
  void reserve(std::size_t count) { values_.reserve(count * width_); }
  void cut_to(std::size_t count) { values_.resize(std::min(values_.size(), count * width_)); }

  void pack(Packer& packer) const { packer(kept_, values_); }
  static SampleSeries unpack(Unpacker& unpacker) {
    QuantitySet kept{};
    unpacker(kept);
    SampleSeries series(kept);
    unpacker(series.values_);
    series.values_.shrink_to_fit();
    return series;
  }

 private:
  QuantitySet kept_;
  std::size_t width_ = 0;
  std::vector<double> values_;
};

inline std::vector<float> component_of(const SampleSeries& samples, Quantity quantity,
                                       std::size_t component) {
  std::vector<float> values(samples.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = static_cast<float>(samples[i][quantity][component]);
  return values;
}

}  // namespace tremula
