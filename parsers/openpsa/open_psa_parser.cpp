#include "parsers/openpsa/open_psa_parser.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "parsers/openpsa/event_trees.h"

namespace ratebound {
namespace {

constexpr std::size_t kListedTops = 6;

const MefDefinition& only_unused_gate(const MefDefinitions& definitions, const Source& file) {
  std::set<const MefDefinition*> used;
  for (const MefDefinition& gate : definitions.events()) {
    for (std::vector<const XmlElement*> pending{gate.xml}; gate.is_gate() && !pending.empty();) {
      const XmlElement& xml = *pending.back();
      pending.pop_back();
      if (is_event_reference(xml)) used.insert(&referenced_event(xml, gate.path, definitions));
      pending.insert(pending.end(), xml.children.begin(), xml.children.end());
    }
  }
  std::vector<std::string> names;
  const MefDefinition* top = nullptr;
  for (const MefDefinition& gate : definitions.events()) {
    if (!gate.is_gate() || used.contains(&gate)) continue;
    top = &gate;
    if (names.size() <= kListedTops) names.push_back(names.size() == kListedTops ? "..." : gate.name);
  }
  if (names.size() == 1) return *top;

  if (names.empty())
    throw InputError({file},
                     used.empty()
                         ? "the model has no gate; if another file holds its fault tree, give that file too"
                         : "every gate is an input of another, so they form a cycle");
  throw InputError(fmt::format("{}: several gates are used by no other ({}); choose one, as in {}",
                               file->name, fmt::join(names, ", "), mention(Option::kTop, names[0])));
}

void add_sequences(const std::vector<WalkedSequence>& walked, ParsedModel& parsed) {
  std::map<std::string, int> positions;
  for (int i = 0; !walked.empty() && i < parsed.tree->size(); ++i)
    positions.emplace((*parsed.tree)[i].name, i);
  for (const auto& [unlinked, gates] : walked) {
    auto& sequence = parsed.sequences.emplace_back(unlinked);
    for (std::size_t i = 0; i < gates.size(); ++i) {
      if (!gates[i].empty()) sequence.ways[i].states = output_variable(positions.at(gates[i]) + 1, gates[i]);
    }
  }
}

}  // namespace

ParsedModel parse_open_psa(std::span<const Source> files, const std::string& top, bool wants_sequences,
                           const Overrides& overrides, const Notify& receiver) {
  const MefDefinitions definitions(files);
  ParsedModel parsed{.has_usual_mission = true};
  MefValueReader values(definitions, overrides, parsed);
  MefGateReader gates(definitions, values);
  const bool has_event_trees = top.empty() && !definitions.event_trees().empty();
  ElementName failed;
  try {
    failed = gates.event(top.empty() ? only_unused_gate(definitions, files[0])
                                     : definitions.event(top, "", {make_source(mention(Option::kTop), top)}));
  } catch (const InputError& error) {  // The sequences need no top.
    if (!has_event_trees) throw;
    failed = gates.refused(error, *definitions.event_trees()[0].xml);
    wants_sequences = true;
  }
  std::vector<WalkedSequence> walked = has_event_trees && wants_sequences
                                           ? walk_event_trees(definitions, values, gates)
                                           : std::vector<WalkedSequence>();
  build_tree(gates.finish(), failed, parsed, receiver);
  add_sequences(walked, parsed);
  return parsed;
}

}  // namespace ratebound
