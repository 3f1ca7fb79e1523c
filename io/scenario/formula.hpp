#pragma once

#include <memory>
#include <string>

#include "curvilinear/vec3.hpp"

namespace tremula {

/// A number, or an expression in position. Copies share one parser, so it is not for threads.
class Formula {
 public:
  /// x and y; x, y, z and depth; x, y, z and t; or t alone. t is passed in the place of the depth.
  enum class Variables { kHorizontal, kSpatial, kInTime, kTime };

  explicit Formula(double constant = 0) : constant_(constant) {}
  /// `where` opens every message. Throws InputError if the text is no formula.
  Formula(const std::string& text, Variables variables, const std::string& where);

  bool is_constant() const { return parser_ == nullptr; }
  /// Throws InputError if the value is not finite.
  double operator()(const Vec3& position, double depth = 0) const;

 private:
  struct Parser;
  double constant_ = 0;
  std::shared_ptr<Parser> parser_;
};

}  // namespace tremula
