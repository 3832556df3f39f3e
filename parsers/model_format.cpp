#include "parsers/model_format.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>

namespace ratebound {
namespace {

struct ForeignFormat {
  std::string_view mark;  // An extension, or text near the start of an XML or JSON file.
  std::string_view name, advice;
};

constexpr std::string_view kToJani = "Storm's storm-conv or storm-gspn can convert it to JANI";
constexpr std::string_view kReactions = "export it as SBML";
constexpr std::string_view kPropertiesLast = "give the model first, and this file after it";
constexpr auto kForeignFormats = std::to_array<ForeignFormat>({
    {"<COPASI", "COPASI", kReactions},
    {".bngl", "BioNetGen", kReactions},
    {"<sedML", "SED-ML", "give the SBML file that it refers to"},
    {"cellml.org", "CellML", kReactions},
    {"<pnml", "PNML", kToJani},
    {".pnpro", "GreatSPN", kToJani},
    {".modest", "Modest", "the Modest Toolset can convert it to JANI"},
    {".pepa", "PEPA", "PRISM can export it in its own language"},
    {".drn", "Storm's explicit format", "give the model that it was built from"},
    {".tra", "PRISM's explicit format", "give the model that it was built from"},
    {".csl", "a property file", kPropertiesLast},
    {".props", "a property file", kPropertiesLast},
    {".pctl", "a property file", kPropertiesLast},
    {".csv", "a table", "a table of solutions goes to the command region"},
});

// A root element comes after a declaration and a few comments.
constexpr std::size_t kSniffedBytes = 1U << 16U;

// Such as `toplevel "Plant";` at the start of a line or after another statement, which no PRISM model has.
bool has_toplevel_statement(std::string_view text) {
  constexpr std::string_view kWord = "toplevel";
  for (std::size_t at = text.find(kWord, 1); at != std::string_view::npos; at = text.find(kWord, at + 1)) {
    const std::size_t before = text.find_last_not_of(" \t", at - 1),
                      after = text.find_first_not_of(" \t", at + kWord.size());
    if (before != std::string_view::npos && (text[before] == '\n' || text[before] == ';') &&
        after != std::string_view::npos &&
        (text[after] == '"' ||
         (after > at + kWord.size() && std::isalpha(static_cast<unsigned char>(text[after])) != 0)))
      return true;
  }
  return false;
}

// PRISM has arrows too, but only in a module.
bool has_reactions(std::string_view text) {
  const auto has = [&](std::string_view part) { return text.find(part) != std::string_view::npos; };
  return (has("->") || has("=>") || has("→") || has("⇌")) && !has("endmodule") && !has("ctmc");
}

[[noreturn]] void refuse_format(const SourceText& model, std::string_view name, std::string_view advice) {
  throw InputError(fmt::format(
      "{}: this is {}, which ratebound does not read as a model; {}.\n  It reads PRISM (.sm, .prism, .pm), "
      "JANI (.jani), reactions in SBML (.xml) or as text (.ant), and fault trees in Galileo (.dft), Storm's "
      "JSON and Open-PSA (.xml).",
      model.name, name, advice));
}

}  // namespace

std::string extension_of(const std::filesystem::path& path) {
  std::string extension = path.extension().string();
  for (char& letter : extension) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return extension;
}

ModelFormat format_of(const SourceText& model) {
  const std::string extension = extension_of(model.name);
  std::string_view start = std::string_view(model.text).substr(0, kSniffedBytes);
  start.remove_prefix(std::min(start.find_first_not_of(" \t\n"), start.size()));
  const bool is_xml = start.starts_with('<'), is_json = start.starts_with('{');
  if (!is_xml && extension == ".jani") return ModelFormat::kJani;
  if (is_json && model.text.find("\"jani-version\"") != std::string::npos) return ModelFormat::kJani;
  if (is_json && model.text.find("\"toplevel\"") != std::string::npos) return ModelFormat::kStormJson;
  for (const char* root : {"<opsa-mef", "<open-psa"}) {
    if (is_xml && model.text.find(root) != std::string::npos) return ModelFormat::kOpenPsa;
  }
  if (is_xml && start.find("<COPASI") == std::string_view::npos &&
      start.find("<sedML") == std::string_view::npos && start.find("<sbml") != std::string_view::npos)
    return ModelFormat::kSbml;
  if (extension == ".ant") return ModelFormat::kReactionText;
  for (const auto& [mark, name, advice] : kForeignFormats) {
    const bool is_marked = mark.starts_with('.')
                               ? extension == mark
                               : (is_xml || is_json) && start.find(mark) != std::string_view::npos;
    if (is_marked) refuse_format(model, name, advice);
  }
  if (is_xml || is_json)
    refuse_format(model, is_xml ? "XML" : "JSON without a \"jani-version\" or a \"toplevel\"",
                  "convert it to one of these");
  const bool is_named_prism = extension == ".sm" || extension == ".prism" || extension == ".pm";
  if (extension == ".dft" || start.starts_with("toplevel") ||
      (!is_named_prism && has_toplevel_statement(model.text)))
    return ModelFormat::kGalileo;
  return !is_named_prism && has_reactions(model.text) ? ModelFormat::kReactionText : ModelFormat::kPrism;
}

void require_no_model(const std::filesystem::path& property_file) {
  for (const std::string_view extension : {".sm", ".prism", ".pm", ".jani", ".dft", ".ant", ".sbml"}) {
    if (extension_of(property_file) != extension) continue;
    throw InputError(
        fmt::format("{}: expected properties, but this is named like a model; to compare two models, use {}",
                    property_file.string(), mention(Option::kAgainst, property_file.string())));
  }
}

}  // namespace ratebound
