#include "io/scenario/formula.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <muParser.h>

#include <numbers>
#include <vector>

#include "io/text/text_fields.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

constexpr std::size_t kLongestFormula = 20'000;
constexpr std::size_t kDeepestFormula = 1000;

/// Refuses what muparser would take in another sense than it is meant.
void require_plain_sense(std::string_view text) {
  if (text.size() >= kLongestFormula) throw mu::ParserError("it has 20,000 characters or more");
  std::vector<bool> has_compared{false};  // in the current operand of each open bracket
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const std::string_view pair = text.substr(i, 2);
    if (c == '(') {
      has_compared.push_back(false);
      if (has_compared.size() > kDeepestFormula + 1)
        throw mu::ParserError("its brackets are nested over 1000 deep");
    } else if (c == ')' && has_compared.size() > 1) {
      has_compared.pop_back();
    } else if (pair == "**") {
      throw mu::ParserError("write a power with \"^\"");
    } else if (pair == "=<" || pair == "=>" || pair == "<>") {
      throw mu::ParserError("compare with \"<=\", \">=\" or \"!=\"");
    } else if (c == '<' || c == '>' || pair == "==" || pair == "!=") {
      if (has_compared.back())
        throw mu::ParserError(
            "comparisons cannot be chained; join them with \"&&\" or \"||\", as in \"0 < x && x < "
            "500\"");
      has_compared.back() = true;
      if (pair.size() == 2 && pair[1] == '=') ++i;
    } else if (c == '=') {
      throw mu::ParserError("\"=\" would assign; compare with \"==\"");
    } else if (std::string_view("&|?:,").find(c) != kNowhere) {
      has_compared.back() = false;
    }
  }
}

}  // namespace

struct Formula::Parser {
  mu::Parser parser;
  Vec3 position{};
  double depth = 0;
  std::string where;
};

Formula::Formula(const std::string& text, Variables variables, const std::string& where)
    : parser_(std::make_shared<Parser>()) {
  constexpr std::array kNames{"x and y", "x, y, z and depth", "x, y, z and t", "t"};
  parser_->where = where;
  mu::Parser& parser = parser_->parser;
  try {
    parser.DefineConst("pi", std::numbers::pi);
    if (variables != Variables::kTime) {
      parser.DefineVar("x", parser_->position.data());
      parser.DefineVar("y", &parser_->position[1]);
      if (variables != Variables::kHorizontal) parser.DefineVar("z", &parser_->position[2]);
    }
    if (variables != Variables::kHorizontal)
      parser.DefineVar(variables == Variables::kSpatial ? "depth" : "t", &parser_->depth);
    const std::string plain = lower_case(with_plain_signs(text));
    require_plain_sense(plain);
    parser.SetExpr(plain);
    constant_ = parser.Eval();
    if (parser.GetNumResults() != 1)
      throw mu::ParserError("it has several values; write decimals with a point");
    if (parser.GetUsedVar().empty() && std::isfinite(constant_)) parser_.reset();
  } catch (const mu::ParserError& error) {
    throw InputError(fmt::format("{}: \"{:.200}\" is not a formula in {}: {:.300}", where, text,
                                 kNames[static_cast<int>(variables)], error.GetMsg()));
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
