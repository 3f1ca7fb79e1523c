#pragma once

#include <pugixml.hpp>

#include "io/text/text_fields.hpp"

namespace tremula {

inline bool is_xml(const TextLines& file) { return trim(file.text, " \t\n").starts_with('<'); }

/// A document whose elements go by their names without a namespace prefix.
class XmlFile {
 public:
  /// Throws InputError unless the text is XML with that root element.
  XmlFile(TextLines& file, std::string_view root_name);

  pugi::xml_node root() const { return document_.document_element(); }
  /// Nodes must be asked for in the order of the file, or this is slow.
  int line_of(const pugi::xml_node& node) { return line_at(node.offset_debug()); }

  /// Of the element at a path such as "latitude/value" under `node`.
  static std::string text(const pugi::xml_node& node, const char* path);
  double number(const pugi::xml_node& node, const char* path, double low, double high);

 private:
  int line_at(std::ptrdiff_t offset);

  TextLines& file_;
  pugi::xml_document document_;
  std::ptrdiff_t counted_to_ = 0;
  int line_ = 1;
};

}  // namespace tremula
