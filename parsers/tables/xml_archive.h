// A zip archive of XML parts, which is what an xlsx file is.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

struct zip;
namespace pugi {
class xml_document;
}

namespace ratebound {

// Throws InputError for a damaged archive, and LimitError past kMaxWorkbookBytes.
class XmlArchive {
 public:
  explicit XmlArchive(const std::filesystem::path& path);

  [[nodiscard]] bool contains(const std::string& part) const;

  // Parses a part, and drops the namespace prefixes of its elements and attributes.
  void load(const std::string& part, pugi::xml_document& document) const;

  [[noreturn]] void fail(const std::string& cause) const;

 private:
  [[nodiscard]] std::string unpack(const std::string& part) const;

  std::string name_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
};

}  // namespace ratebound
