#include "io/text/xml_file.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tremula {
namespace {

struct PrefixRemover : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& node) override {
    const std::string name = node.name();
    if (const std::size_t colon = name.find(':'); colon != std::string::npos)
      node.set_name(&name[colon + 1]);
    return true;
  }
};

}  // namespace

XmlFile::XmlFile(TextLines& file, std::string_view root_name) : file_(file) {
  const pugi::xml_parse_result result = document_.load_buffer(
      file.text.data(), file.text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result)
    reject(file.path, line_at(result.offset),
           fmt::format("the XML is damaged: {}", result.description()));
  PrefixRemover remover;
  document_.traverse(remover);
  if (root().name() != root_name)
    reject(file.path, 1, fmt::format("the XML holds <{:.40}>, not <{}>", root().name(), root_name));
}

int XmlFile::line_at(std::ptrdiff_t offset) {
  if (offset < 0) return line_;
  offset = std::min(offset, std::ssize(file_.text));
  const auto [low, high] = std::minmax(offset, counted_to_);
  const auto breaks = static_cast<int>(std::count(&file_.text[low], &file_.text[high], '\n'));
  line_ += offset > counted_to_ ? breaks : -breaks;
  counted_to_ = offset;
  return line_;
}

std::string XmlFile::text(const pugi::xml_node& node, const char* path) {
  return std::string(trim(node.first_element_by_path(path).child_value(), " \t\n"));
}

double XmlFile::number(const pugi::xml_node& node, const char* path, double low, double high) {
  return file_.within(text(node, path), line_of(node), fmt::format("<{}>", path), low, high);
}

}  // namespace tremula
