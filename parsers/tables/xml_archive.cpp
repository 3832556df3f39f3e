#include "parsers/tables/xml_archive.h"

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <pugixml.hpp>

#include "engine/model/errors.h"
#include "parsers/tables/cell_text.h"
#include "parsers/tables/table_limits.h"
#include "parsers/text/text_file.h"

namespace ratebound {
namespace {

// Writers choose their own prefixes, and pugixml neither resolves namespaces nor checks characters.
struct Normaliser final : pugi::xml_tree_walker {
  template <class Item>
  static void normalise(Item item) {
    if (const char* colon = std::strchr(item.name(), ':')) item.set_name(std::string(colon + 1).c_str());
    const std::string_view value = item.value();
    if (std::ranges::any_of(value, [](unsigned char byte) { return byte >= 0x80; })) {
      item.set_value(valid_utf8(value).c_str());
    }
  }

  bool for_each(pugi::xml_node& node) override {
    normalise(node);
    for (const pugi::xml_attribute attribute : node.attributes()) normalise(attribute);
    return true;
  }
};

// A target is a URI, relative to the folder of the part that names it. Some Windows writers use backslashes.
std::string resolved(const std::string& source, std::string target) {
  std::ranges::replace(target, '\\', '/');
  return ((std::filesystem::path("/") / source).parent_path() / target)
      .lexically_normal()
      .relative_path()
      .string();
}

// Part names ignore letter case, and writers differ in which characters they spell as %20.
std::string canonical_name(const std::string& part) {
  const std::string path = resolved("", part);
  std::string name;
  for (std::size_t i = 0; i < path.size(); ++i) {
    unsigned char byte = 0;
    const bool escape = path[i] == '%' && i + 2 < path.size() &&
                        std::from_chars(&path[i + 1], &path[i + 3], byte, 16).ptr == &path[i + 3];
    name += escape ? static_cast<char>(byte) : path[i];
    if (escape) i += 2;
  }
  return lower_case(name);
}

}  // namespace

XmlArchive::XmlArchive(const Input& input)
    : name_(input.name()),
      bytes_(input.read(0, input.open(kMaxWorkbookBytes))),
      archive_(nullptr, zip_discard) {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, &error);
  archive_.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  if (!archive_) {
    zip_source_free(source);
    fail(cause);
  }
  const auto count = static_cast<std::uint64_t>(zip_get_num_entries(archive_.get(), 0));
  for (std::uint64_t index = 0; index < count; ++index) {
    if (const char* name = zip_get_name(archive_.get(), index, 0))
      entries_.emplace(canonical_name(name), index);
  }
}

void XmlArchive::fail(const std::string& cause) const {
  throw InputError(fmt::format("{}: cannot be read as an xlsx workbook: {}", name_, cause));
}

bool XmlArchive::contains(const std::string& part) const { return entries_.contains(canonical_name(part)); }

std::vector<Relationship> XmlArchive::relationships(const std::string& part) const {
  const std::string list =
      resolved(part, "_rels/" + std::filesystem::path(part).filename().string() + ".rels");
  if (!contains(list)) return {};
  pugi::xml_document document;
  load(list, document);
  std::vector<Relationship> found;
  for (const pugi::xml_node node : document.document_element().children("Relationship")) {
    if (std::string_view(node.attribute("TargetMode").value()) == "External") continue;
    const std::string type = node.attribute("Type").value();
    found.push_back({node.attribute("Id").value(), type.substr(type.rfind('/') + 1),
                     resolved(part, node.attribute("Target").value())});
  }
  return found;
}

std::string XmlArchive::unpack(const std::string& part) const {
  const auto index = entries_.find(canonical_name(part));
  zip_stat_t entry;
  if (index == entries_.end() || zip_stat_index(archive_.get(), index->second, 0, &entry) != 0) {
    fail("it has no part " + part);
  }
  if (entry.size > kMaxWorkbookBytes) {
    throw LimitError(
        fmt::format("{}: the unpacked part {} is larger than the limit of {} bytes; save the table as CSV",
                    name_, part, kMaxWorkbookBytes));
  }
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive_.get(), entry.index, 0), zip_fclose);
  if (!file) fail(zip_strerror(archive_.get()));
  std::string bytes(entry.size, '\0');
  // Reading on to the end has the checksum tested, and shows a part that is longer than it claims.
  char beyond = 0;
  if (zip_fread(file.get(), bytes.data(), entry.size) != static_cast<zip_int64_t>(entry.size) ||
      zip_fread(file.get(), &beyond, 1) != 0) {
    fail(fmt::format("its part {} is damaged", part));
  }
  return bytes;
}

void XmlArchive::load(const std::string& part, pugi::xml_document& document) const {
  const std::string bytes = unpack(part);
  const auto result =
      document.load_buffer(bytes.data(), bytes.size(), pugi::parse_default | pugi::parse_ws_pcdata_single);
  if (!result) fail(fmt::format("{}: {}", part, result.description()));
  Normaliser normaliser;
  document.traverse(normaliser);
}

}  // namespace ratebound
