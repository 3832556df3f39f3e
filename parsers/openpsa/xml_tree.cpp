#include "parsers/openpsa/xml_tree.h"

#include <fmt/format.h>

#include <cmath>
#include <pugixml.hpp>

#include "engine/model/expression.h"
#include "engine/model/limits.h"
#include "parsers/tables/cell_text.h"

namespace ratebound {
namespace {

Location place_of(const pugi::xml_node& node, const Source& source) {
  return {source, std::min(static_cast<std::size_t>(std::max<std::ptrdiff_t>(node.offset_debug(), 0)),
                           source->text.size())};
}

void copy_element(const pugi::xml_node& node, const Source& source, std::size_t depth,
                  std::deque<XmlElement>& elements) {
  if (elements.size() == kMaxXmlElements)
    throw LimitError(fmt::format("{}: exceeds the limit of {} XML elements", source->name, kMaxXmlElements));
  XmlElement& element =
      elements.emplace_back(XmlElement{.tag = node.name(), .where = place_of(node, source)});
  check_nesting(depth, element.where);
  for (const pugi::xml_attribute attribute : node.attributes()) {
    if (!element.attributes.emplace(attribute.name(), trimmed(attribute.value())).second)
      element.fail(fmt::format("the attribute '{}' appears twice", attribute.name()));
  }
  for (const pugi::xml_node child : node.children()) {
    const std::string_view tag = child.name();
    if (child.type() != pugi::node_element)
      throw InputError(place_of(child, source),
                       fmt::format("<{}> holds text, but expects only elements", element.tag));
    for (const pugi::xml_node note :
         tag == "attributes" ? child.children("attribute") : pugi::xml_node().children("attribute"))
      element.notes[lower_case(trimmed(note.attribute("name").value()))] =
          lower_case(trimmed(note.attribute("value").value()));
    if (tag == "label" || tag == "attributes") continue;
    const std::size_t position = elements.size();
    copy_element(child, source, depth + 1, elements);
    element.children.push_back(&elements[position]);
  }
}

}  // namespace

const std::string& XmlElement::at(const std::string& attribute) const {
  const auto found = attributes.find(attribute);
  if (found == attributes.end() || found->second.empty())
    fail(fmt::format("<{}> needs the attribute '{}'", tag, attribute));
  return found->second;
}

double XmlElement::number(const std::string& attribute) const {
  const std::optional<double> value = parse_number(at(attribute));
  if (!value || !std::isfinite(*value) || at(attribute).find(',') != std::string::npos)
    fail(fmt::format("expected a number as '{}', but found {}", attribute, in_quotes(at(attribute))));
  return *value;
}

std::size_t XmlElement::count(const std::string& attribute) const {
  const double value = number(attribute);
  if (value < 0 || value > kMaxXmlElements || value != std::floor(value))
    fail(fmt::format("expected a count as '{}', but found {}", attribute, in_quotes(at(attribute))));
  return static_cast<std::size_t>(value);
}

bool XmlElement::truth(const std::string& attribute) const {
  const std::string& text = at(attribute);
  if (text != "true" && text != "false" && text != "1" && text != "0")
    fail(fmt::format("expected true or false as '{}', but found {}", attribute, in_quotes(text)));
  return text == "true" || text == "1";
}

void XmlElement::require_children(std::size_t least, std::size_t most) const {
  if (children.size() >= least && children.size() <= most) return;
  fail(fmt::format("<{}> takes {}{} argument{}, but has {}", tag,
                   least == most             ? ""
                   : children.size() < least ? "at least "
                                             : "at most ",
                   children.size() < least ? least : most,
                   (children.size() < least ? least : most) == 1 ? "" : "s", children.size()));
}

const XmlElement& XmlElement::only_child() const {
  require_children(1, 1);
  return *children[0];
}

XmlTree::XmlTree(const Source& source) {
  pugi::xml_document document;
  const pugi::xml_parse_result result = document.load_buffer(
      source->text.data(), source->text.size(),
      pugi::parse_default | pugi::parse_doctype | pugi::parse_fragment, pugi::encoding_utf8);
  if (!result) {
    throw InputError({source, std::min(static_cast<std::size_t>(result.offset), source->text.size())},
                     fmt::format("syntax error in the XML: {}", lower_case(result.description())));
  }
  for (const pugi::xml_node node : document.children()) {
    if (node.type() != pugi::node_doctype && (node.type() != pugi::node_element || !elements_.empty()))
      throw InputError(place_of(node, source),
                       "syntax error in the XML: expected one root element, and nothing beside it");
    if (node.type() == pugi::node_element) {
      copy_element(node, source, 1, elements_);
    } else if (std::string_view(node.value()).find("<!ENTITY") != std::string_view::npos) {
      throw InputError(place_of(node, source),
                       "the DOCTYPE declares entities, which are not supported; write their text in place");
    }
  }
  if (elements_.empty()) throw InputError({source}, "syntax error in the XML: expected a root element");
}

}  // namespace ratebound
