#include "io/text/xml_file.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tremula {
namespace {

constexpr int kDeepestXml = 100;
constexpr std::ptrdiff_t kMostXmlTags = 50'000'000;

std::string bare_name(std::string_view name) { return lower_case(name.substr(name.find(':') + 1)); }

/// Stops at a node that lies too deep.
struct NameLeveller : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& node) override {
    last = node;
    if (node.type() == pugi::node_element) node.set_name(bare_name(node.name()).c_str());
    return depth() <= kDeepestXml;
  }
  pugi::xml_node last;
};

}  // namespace

XmlFile::XmlFile(TextLines& file, std::string_view root_name) : file_(file) {
  if (std::ranges::count(file.text, '<') > kMostXmlTags)
    reject(file.path, 1, "the XML has over 50 million tags");
  const pugi::xml_parse_result result = document_.load_buffer(
      file.text.data(), file.text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result)
    reject(file.path, line_at(result.offset),
           fmt::format("the XML is damaged: {}", result.description()));
  for (const Node& root : document_.children()) {
    if (root.type() == pugi::node_element && bare_name(root.name()) != lower_case(root_name))
      reject(file.path, line_of(root),
             fmt::format("the XML holds <{:.40}>, not <{}>", root.name(), root_name));
  }
  if (NameLeveller leveller; !document_.traverse(leveller))
    reject(file.path, line_of(leveller.last),
           fmt::format("the XML is nested over {} levels deep", kDeepestXml));
}

std::vector<XmlFile::Node> XmlFile::top_elements(std::string_view name) const {
  std::vector<Node> found;
  for (const Node& root : document_.children())
    std::ranges::copy(children(root, name), std::back_inserter(found));
  return found;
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

std::vector<XmlFile::Node> XmlFile::children(const Node& node, std::string_view name) {
  const std::string wanted = lower_case(name);
  const auto range = node.children(wanted.c_str());
  return {range.begin(), range.end()};
}

XmlFile::Node XmlFile::child(const Node& node, std::string_view path) {
  return node.first_element_by_path(lower_case(path).c_str());
}

std::string XmlFile::text(const Node& node, std::string_view path) {
  return std::string(trim(child(node, path).child_value(), " \t\n"));
}

std::string XmlFile::attribute(const Node& node, std::string_view name) {
  for (const pugi::xml_attribute& each : node.attributes()) {
    if (lower_case(each.name()) == lower_case(name)) return std::string(trim(each.value()));
  }
  return {};
}

double XmlFile::number(const Node& node, std::string_view path, double low, double high) {
  const Node element = child(node, path);
  if (element.empty())
    reject(file_.path, line_of(node), fmt::format("this <{}> has no <{}>", node.name(), path));
  return file_.within(text(node, path), line_of(element), fmt::format("<{}>", path), low, high);
}

}  // namespace tremula
