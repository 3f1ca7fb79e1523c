#include "io/peers/scenario_draft.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tremula {
namespace {

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  }
  return quoted + '"';
}

}  // namespace

std::string toml_number(double value) { return fmt::format("{:.10g}", value + 0.0); }

ScenarioDraft& ScenarioDraft::table(std::string_view header) {
  body_ += fmt::format("\n{}\n", header);
  return *this;
}

ScenarioDraft& ScenarioDraft::key(std::string_view name, std::string_view value) {
  body_ += fmt::format("{} = {}\n", name, value);
  return *this;
}

ScenarioDraft& ScenarioDraft::key(std::string_view name, double value) {
  return key(name, toml_number(value));
}

ScenarioDraft& ScenarioDraft::key(std::string_view name, const std::vector<double>& values) {
  std::vector<std::string> texts(values.size());
  std::ranges::transform(values, texts.begin(), toml_number);
  return key(name, fmt::format("[{}]", fmt::join(texts, ", ")));
}

ScenarioDraft& ScenarioDraft::text(std::string_view name, std::string_view value) {
  return key(name, toml_string(value));
}

ScenarioDraft& ScenarioDraft::moment(const MomentTensor& tensor) {
  std::vector<std::string> parts;
  for (int c = 0; c < 6; ++c) {
    if (std::abs(tensor[c]) > 1e-9 * scalar_moment(tensor))
      parts.push_back(fmt::format("{} = {}", std::array{"xx", "yy", "zz", "yz", "xz", "xy"}[c],
                                  toml_number(tensor[c])));
  }
  return key("moment", fmt::format("{{ {} }}", fmt::join(parts, ", ")));
}

std::string ScenarioDraft::path_of(const std::filesystem::path& input) const {
  return toml_string(
      std::filesystem::proximate(input, std::filesystem::absolute(path_).parent_path()).string());
}

std::string ScenarioDraft::add_file(std::string_view ending, std::string content) {
  const std::string name = fmt::format("{}-{}", path_.stem().string(), ending);
  files_[path_.parent_path() / name] = std::move(content);
  return toml_string(name);
}

void ScenarioDraft::leave_out(const std::string& what) {
  if (std::ranges::count(left_out_, what) == 0) left_out_.push_back(what);
}

void ScenarioDraft::note(const std::string& what) {
  if (std::ranges::count(notes_, what) == 0) notes_.push_back(what);
}

std::map<std::filesystem::path, std::string> ScenarioDraft::files(
    const std::filesystem::path& origin) const {
  std::string head = fmt::format("# Imported from {}.\n", path_of(origin));
  for (const std::string& line : left_out_) head += fmt::format("# Not carried over: {}\n", line);
  for (const std::string& line : notes_) head += fmt::format("# Note: {}\n", line);
  std::map<std::filesystem::path, std::string> all = files_;
  all[path_] = head + body_;
  return all;
}

}  // namespace tremula
