// SW4's input file, and the parts of its import.
#pragma once

#include <optional>
#include <set>

#include "io/peers/scenario_draft.hpp"
#include "io/text/text_fields.hpp"
#include "support/limits.hpp"

namespace tremula {

/// One line: a name, and then KEY=VALUE. It remembers which keys were asked for.
class Sw4Command {
 public:
  Sw4Command(TextLines& file, const Line& line);

  using Keys = std::initializer_list<std::string_view>;
  bool has(std::string_view key) const { return values_.contains(std::string(key)); }
  /// Of the first of these keys that it has.
  std::optional<std::string> word(Keys keys) const;
  std::optional<double> find(Keys keys) const;
  double number(Keys keys) const;
  double number(Keys keys, double fallback) const { return find(keys).value_or(fallback); }
  /// From the input's folder, and under its key `directory`.
  std::filesystem::path path(Keys keys) const;
  /// Marks them as dealt with; without any, all of them.
  void pass(Keys keys = {}) const;
  std::string where() const;
  [[noreturn]] void fail(const std::string& cause) const;
  /// Lists what nothing has asked for.
  void leave_rest_out(ScenarioDraft& draft) const;

  std::string name;

 private:
  TextLines* file_;
  int line_;
  std::map<std::string, std::string> values_;
  mutable std::set<std::string> taken_;
};

struct Sw4Input {
  std::vector<Sw4Command> commands;
  double azimuth = 0;  ///< of SW4's x from north, in radians
  double spacing = 0;
  double depth = 0;
  double end_time = 0;

  std::vector<const Sw4Command*> all(Sw4Command::Keys names) const;
  /// The last, or null.
  const Sw4Command* last(std::string_view name) const;
  /// From SW4's x, y and downward z to east, north and up.
  Vec3 turned(const Vec3& v) const;
};

void import_sw4_media(const Sw4Input& input, ScenarioDraft& draft);
void import_sw4_points(const Sw4Input& input, ScenarioDraft& draft);

}  // namespace tremula
