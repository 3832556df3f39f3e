// A zip archive of XML parts, which is what an xlsx file is (ECMA-376 Part 2, Open Packaging Conventions).
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "parsers/text/input.h"

struct zip;
namespace pugi {
class xml_document;
}

namespace ratebound {

struct Relationship {
  std::string id;
  std::string type;  // The last word of its URI, such as "styles".
  std::string part;  // The target, from the archive's root.
};

// Throws InputError for a damaged archive, and LimitError past kMaxWorkbookBytes.
class XmlArchive {
 public:
  explicit XmlArchive(const Input& input);

  [[nodiscard]] bool contains(const std::string& part) const;

  // The parts that this one refers to. The part "" is the archive itself.
  [[nodiscard]] std::vector<Relationship> relationships(const std::string& part) const;

  // Parses a part, drops the namespace prefixes of its elements and attributes, and repairs its UTF-8.
  void load(const std::string& part, pugi::xml_document& document) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  [[nodiscard]] std::string unpack(const std::string& part) const;

  std::string name_, bytes_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::map<std::string, std::uint64_t> entries_;  // By canonical name.
};

}  // namespace ratebound
