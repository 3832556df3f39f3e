#include "parsers/openpsa/definitions.h"

#include <fmt/format.h>

#include <algorithm>

#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

std::string dotted(const std::string& path, const std::string& name) {
  return path.empty() ? name : path + '.' + name;
}

bool has_private_role(const XmlElement& xml, bool inherited) {
  if (!xml.attributes.contains("role")) return inherited;
  if (xml.at("role") != "private" && xml.at("role") != "public")
    xml.fail("expected the role 'public' or 'private'");
  return xml.at("role") == "private";
}

// Consequences only group sequences, and an extern function is refused where it is called.
bool changes_nothing(const std::string& tag) {
  return tag == "define-consequence" || tag == "define-consequence-group" || tag == "define-extern-library" ||
         tag == "define-extern-function";
}

[[noreturn]] void refuse_construct(const XmlElement& xml) {
  if (xml.tag == "include" || xml.tag.ends_with(":include"))
    xml.fail(fmt::format("<{}> is not followed; remove it, and give that file after this one", xml.tag));
  xml.fail(xml.tag == "define-alignment" ? "<define-alignment>: alignments are not supported"
                                         : fmt::format("<{}> is unknown or not supported here", xml.tag));
}

}  // namespace

const XmlElement& part_of_group(const XmlElement& group, std::string_view tag) {
  const auto has_tag = [&](const XmlElement* child) { return child->tag == tag; };
  if (std::ranges::count_if(group.children, has_tag) != 1)
    group.fail(fmt::format("the group '{}' needs one <{}>", group.at("name"), tag));
  return **std::ranges::find_if(group.children, has_tag);
}

void MefDefinitions::Names::add(const XmlElement& xml, const std::string& path, bool is_private,
                                const XmlElement* group) {
  const std::string full = dotted(path, xml.at("name"));
  const MefDefinition& added =
      all.emplace_back(MefDefinition{is_private ? full : xml.at("name"), path, &xml, group});
  for (const auto& [names, key] : {std::pair(&by_name, added.name), std::pair(&by_path, full)}) {
    const auto [entry, is_new] = names->emplace(key, &added);
    if (!is_new)
      xml.fail(fmt::format("'{}' is already defined, at {}", key, to_string(entry->second->xml->where)));
  }
}

// A name of the same container comes first.
const MefDefinition& MefDefinitions::Names::find(const std::string& name, const std::string& path,
                                                 const Location& where, const char* kind) const {
  if (const auto local = by_path.find(dotted(path, name)); local != by_path.end()) return *local->second;
  for (const auto* names : {&by_name, &by_path}) {
    if (const auto found = names->find(name); found != names->end()) return *found->second;
  }
  std::vector<std::string> known;
  for (const MefDefinition& each : all) known.push_back(each.name);
  throw InputError(
      where,
      fmt::format(
          "the {} '{}' is not defined{}\n  If another file of the model defines it, give that file too.",
          kind, name, did_you_mean(name, known)));
}

MefDefinitions::MefDefinitions(std::span<const Source> files) {
  for (const Source& file : files) {
    const XmlElement& root = files_.emplace_back(file).root();
    if (root.tag != "opsa-mef" && root.tag != "open-psa")
      root.fail(fmt::format("expected <opsa-mef> as the root of an Open-PSA file, but found <{}>", root.tag));
    collect(root, "", false);
  }
}

void MefDefinitions::collect(const XmlElement& container, const std::string& path, bool is_private) {
  for (const XmlElement* child : container.children) {
    const std::string& tag = child->tag;
    const bool is_own_private = has_private_role(*child, is_private);
    if (tag == "model-data") {
      collect(*child, path, is_own_private);
    } else if (tag == "define-fault-tree" || tag == "define-component") {
      collect(*child, dotted(path, child->at("name")), is_own_private);
    } else if (tag == "define-gate" || tag == "define-basic-event" || tag == "define-house-event") {
      events_.add(*child, path, is_own_private);
    } else if (tag == "define-parameter") {
      parameters_.add(*child, path, is_own_private);
    } else if (tag == "define-CCF-group") {
      for (const XmlElement* member : part_of_group(*child, "members").children)
        events_.add(*member, path, is_own_private, child);
    } else if (tag == "define-event-tree") {
      event_trees_.add(*child, "", false);
    } else if (tag == "define-rule") {
      rules_.add(*child, "", false);
    } else if (tag == "define-initiating-event" || tag == "define-initiating-event-group") {
      initiators_.add(*child, "", false);
    } else if (tag == "define-substitution") {
      substitutions_.push_back(child);
    } else if (!changes_nothing(tag)) {
      refuse_construct(*child);
    }
  }
}

const MefDefinition& MefDefinitions::event(const std::string& name, const std::string& path,
                                           const Location& where) const {
  return events_.find(name, path, where, "event");
}

const MefDefinition& MefDefinitions::parameter(const XmlElement& reference, const std::string& path) const {
  return parameters_.find(reference.at("name"), path, reference.where, "parameter");
}

}  // namespace ratebound
