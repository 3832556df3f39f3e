// The elements of an XML file, which remember their place in the text.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "engine/model/errors.h"

namespace ratebound {

struct XmlElement {
  std::string tag;
  std::map<std::string, std::string> attributes;
  std::vector<const XmlElement*> children;  // Without <label> and <attributes>, which only describe.
  Location where;
  std::map<std::string, std::string> notes;  // The names and values within those <attributes>.

  // These throw InputError if it is not there.
  [[nodiscard]] const std::string& at(const std::string& attribute) const;
  [[nodiscard]] double number(const std::string& attribute) const;
  [[nodiscard]] std::size_t count(const std::string& attribute) const;
  [[nodiscard]] bool truth(const std::string& attribute) const;
  [[nodiscard]] const XmlElement& only_child() const;
  void require_children(std::size_t least, std::size_t most) const;

  [[noreturn]] void fail(const std::string& message) const { throw InputError(where, message); }
};

// Holds its elements side by side, so that freeing a deep tree does not recurse.
class XmlTree {
 public:
  // Nothing is fetched, and no entity is expanded but XML's own five. Throws InputError for a syntax error, a
  // declared entity or stray text, and LimitError past kMaxNesting or kMaxXmlElements.
  explicit XmlTree(const Source& source);
  XmlTree(const XmlTree&) = delete;
  XmlTree& operator=(const XmlTree&) = delete;
  ~XmlTree() = default;

  [[nodiscard]] const XmlElement& root() const { return elements_.front(); }

 private:
  std::deque<XmlElement> elements_;
};

}  // namespace ratebound
