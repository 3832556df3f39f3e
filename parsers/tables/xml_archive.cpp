#include "parsers/tables/xml_archive.h"

#include <fmt/core.h>
#include <zip.h>

#include <cstring>
#include <pugixml.hpp>

#include "engine/model/errors.h"
#include "parsers/tables/table_limits.h"

namespace ratebound {
namespace {

// Writers choose their own prefixes, and pugixml does not resolve namespaces.
struct PrefixRemover final : pugi::xml_tree_walker {
  template <class Named>
  static void remove_prefix(Named item) {
    if (const char* colon = std::strchr(item.name(), ':')) item.set_name(std::string(colon + 1).c_str());
  }

  bool for_each(pugi::xml_node& node) override {
    remove_prefix(node);
    for (const pugi::xml_attribute attribute : node.attributes()) remove_prefix(attribute);
    return true;
  }
};

[[noreturn]] void refuse_size(const std::string& name, const std::string& what) {
  throw LimitError(fmt::format("{}: {} is larger than the limit of {} bytes; save the table as CSV", name,
                               what, kMaxWorkbookBytes));
}

}  // namespace

XmlArchive::XmlArchive(const std::filesystem::path& path)
    : name_(path.string()), archive_(nullptr, zip_discard) {
  std::error_code unknown_size;
  const auto size = std::filesystem::file_size(path, unknown_size);
  if (!unknown_size && size > kMaxWorkbookBytes) refuse_size(name_, "the workbook");
  int code = 0;
  archive_.reset(zip_open(name_.c_str(), ZIP_RDONLY, &code));
  if (archive_) return;
  zip_error_t error;
  zip_error_init_with_code(&error, code);
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  fail(cause);
}

void XmlArchive::fail(const std::string& cause) const {
  throw InputError(fmt::format("{}: cannot be read as an xlsx workbook: {}", name_, cause));
}

bool XmlArchive::contains(const std::string& part) const {
  return zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

std::string XmlArchive::unpack(const std::string& part) const {
  zip_stat_t entry;
  if (zip_stat(archive_.get(), part.c_str(), ZIP_FL_NOCASE, &entry) != 0) fail("it has no part " + part);
  if (entry.size > kMaxWorkbookBytes) refuse_size(name_, "the unpacked part " + part);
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
  PrefixRemover remover;
  document.traverse(remover);
}

}  // namespace ratebound
