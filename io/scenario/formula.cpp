#include "io/scenario/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <numbers>

#include "support/input_error.hpp"

namespace tremula {

struct Formula::Parser {
  mu::Parser parser;
  Vec3 position{};
  double depth = 0;
  std::string where;
};

Formula::Formula(const std::string& text, Variables variables, const std::string& where)
    : parser_(std::make_shared<Parser>()) {
  const bool spatial = variables == Variables::kSpatial;
  parser_->where = where;
  mu::Parser& parser = parser_->parser;
  try {
    parser.DefineConst("pi", std::numbers::pi);
    parser.DefineVar("x", parser_->position.data());
    parser.DefineVar("y", &parser_->position[1]);
    if (spatial) {
      parser.DefineVar("z", &parser_->position[2]);
      parser.DefineVar("depth", &parser_->depth);
    }
    parser.SetExpr(text);
    constant_ = parser.Eval();
    if (parser.GetNumResults() != 1)
      throw mu::ParserError("it has several values; write decimals with a point");
    if (parser.GetUsedVar().empty() && std::isfinite(constant_)) parser_.reset();
  } catch (const mu::ParserError& error) {
    throw InputError(fmt::format("{}: \"{}\" is not a formula in {}: {}", where, text,
                                 spatial ? "x, y, z and depth" : "x and y", error.GetMsg()));
  }
}

double Formula::operator()(const Vec3& position, double depth) const {
  if (is_constant()) return constant_;
  parser_->position = position;
  parser_->depth = depth;
  const double value = parser_->parser.Eval();
  if (!std::isfinite(value)) {
    throw InputError(fmt::format("{}: the formula gives {} at ({:.6g})", parser_->where, value,
                                 fmt::join(position, ", ")));
  }
  return value;
}

}  // namespace tremula
