#pragma once

#include <pugixml.hpp>

#include "io/text/text_fields.hpp"

namespace tremula {

/// A document whose elements and attributes go by their names in any letter case, and without a
/// namespace prefix.
class XmlFile {
 public:
  using Node = pugi::xml_node;

  /// Throws InputError unless the text is XML with that root element, and within the limits.
  XmlFile(TextLines& file, std::string_view root_name);

  /// Under the root; or under each, where documents were joined into one file.
  std::vector<Node> top_elements(std::string_view name) const;
  /// Nodes must be asked for in about the order of the file, or this is slow.
  int line_of(const Node& node) { return line_at(node.offset_debug()); }

  static std::vector<Node> children(const Node& node, std::string_view name);
  /// The element at a path such as "latitude/value" under `node`.
  static Node child(const Node& node, std::string_view path);
  static std::string text(const Node& node, std::string_view path);
  static std::string attribute(const Node& node, std::string_view name);
  double number(const Node& node, std::string_view path, double low, double high);

 private:
  int line_at(std::ptrdiff_t offset);

  TextLines& file_;
  pugi::xml_document document_;
  std::ptrdiff_t counted_to_ = 0;
  int line_ = 1;
};

}  // namespace tremula
