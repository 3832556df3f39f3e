#include "parsers/openpsa/open_psa_parser.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "engine/model/limits.h"
#include "parsers/openpsa/common_causes.h"
#include "parsers/openpsa/operators.h"

namespace ratebound {
namespace {

constexpr std::size_t kListedTops = 6;

bool is_event_reference(const XmlElement& xml) {
  return xml.tag == "event" || xml.tag == "gate" || xml.tag == "basic-event" || xml.tag == "house-event";
}

const MefDefinition& referenced_event(const XmlElement& reference, const std::string& path,
                                      const MefDefinitions& definitions) {
  reference.require_children(0, 0);
  const MefDefinition& found = definitions.event(reference.at("name"), path, reference.where);
  const std::string kind = found.is_gate() ? "gate" : found.is_house_event() ? "house-event" : "basic-event";
  const std::string& wanted = reference.attributes.contains("type") ? reference.at("type") : reference.tag;
  if (wanted != "event" && wanted != kind)
    reference.fail(fmt::format("'{}' is a {}, and no {}", found.name, kind, wanted));
  return found;
}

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
  if (names.empty() && used.empty() && definitions.has_event_trees())
    throw InputError({file}, "the model has no gate, and event trees are not supported");
  if (names.empty())
    throw InputError({file},
                     used.empty()
                         ? "the model has no gate; if another file holds its fault tree, give that file too"
                         : "every gate is an input of another, so they form a cycle");
  throw InputError(fmt::format("{}: several gates are used by no other ({}); choose one, as in {}",
                               file->name, fmt::join(names, ", "), mention(Option::kTop, names[0])));
}

// Every formula becomes thresholds and negations.
class MefTreeReader {
 public:
  MefTreeReader(const MefDefinitions& definitions, const Overrides& overrides, ParsedModel& parsed)
      : definitions_(definitions), values_(definitions, overrides, parsed) {}

  std::vector<WrittenElement> read_from(const MefDefinition& top) {
    need(top);
    for (std::size_t next = 0; next < needed_.size();) read(*needed_[next++]);
    return std::move(written_);
  }

 private:
  using Inputs = std::vector<ElementName>;

  void need(const MefDefinition& event) {
    if (seen_.insert(event.group == nullptr ? event.xml : event.group).second) needed_.push_back(&event);
  }

  void read(const MefDefinition& event) {
    owner_ = &event;
    const std::size_t before = written_.size();
    if (event.group != nullptr) {
      add_common_causes(event, definitions_, values_, kMaxCommonCauses - std::min(causes_, kMaxCommonCauses),
                        written_);
      causes_ += written_.size() - before;
    } else if (event.is_house_event()) {
      written_.push_back({values_.house_event(event)});
    } else if (!event.is_gate()) {
      event.xml->require_children(0, 1);
      written_.push_back(
          {values_.event_with(event.xml->children.empty() ? nullptr : event.xml->children[0], event)});
    } else {
      // The formula's last helper becomes the gate.
      const XmlElement& formula = event.xml->only_child();
      const ElementName name = read_formula(formula);
      if (written_.size() == before || !written_.back().element.is_gate()) at_least(1, {name}, formula);
      Element& gate = written_.back().element;
      gate.name = event.name;
      gate.is_helper = false;
      gate.where = event.xml->where;
    }
  }

  ElementName add_helper(WrittenElement helper, const XmlElement& xml) {
    helper.element.name = fmt::format("{} #{}", owner_->name, written_.size());
    helper.element.is_helper = true;
    helper.element.where = xml.where;
    return {written_.emplace_back(std::move(helper)).element.name, xml.where};
  }

  ElementName constant(bool value, const XmlElement& xml) {
    return add_helper({{.rate = literal(0), .dormancy = literal(1), .probability = literal(value ? 1 : 0)}},
                      xml);
  }

  ElementName at_least(std::size_t count, Inputs inputs, const XmlElement& xml) {
    if (count == 0 || count > inputs.size()) return constant(count == 0, xml);
    return add_helper({{.kind = ElementKind::kAtLeast, .threshold = count}, std::move(inputs)}, xml);
  }

  ElementName negation(const ElementName& input, const XmlElement& xml) {
    return add_helper({{.kind = ElementKind::kNot}, {input}}, xml);
  }

  // Whether an odd number of them are true.
  ElementName parity(std::span<const ElementName> inputs, const XmlElement& xml) {
    if (inputs.size() == 1) return inputs[0];
    const Inputs halves{parity(inputs.first(inputs.size() / 2), xml),
                        parity(inputs.subspan(inputs.size() / 2), xml)};
    return at_least(2, {at_least(1, halves, xml), negation(at_least(2, halves, xml), xml)}, xml);
  }

  ElementName read_formula(const XmlElement& xml) {
    if (is_event_reference(xml)) {
      const MefDefinition& event = referenced_event(xml, owner_->path, definitions_);
      need(event);
      return {event.name, xml.where};
    }
    if (const std::optional<bool> truth = constant_truth(xml)) return constant(*truth, xml);
    Inputs inputs;
    for (const XmlElement* child : xml.children) inputs.push_back(read_formula(*child));
    return connective(xml, inputs);
  }

  ElementName connective(const XmlElement& xml, const Inputs& inputs) {
    static const std::set<std::string> tags{"and",  "or",  "not",     "xor",         "iff",
                                            "nand", "nor", "atleast", "cardinality", "imply"};
    const std::string& tag = xml.tag;
    const std::size_t all = inputs.size();
    if (!tags.contains(tag))
      xml.fail(fmt::format("<{}> is unknown or not supported in the formula of a gate", tag));
    xml.require_children(tag == "imply" ? 2 : 1, tag == "imply" ? 2 : tag == "not" ? 1 : kMaxXmlElements);
    if (tag == "not") return negation(inputs[0], xml);
    if (tag == "imply") return at_least(1, {negation(inputs[0], xml), inputs[1]}, xml);
    if (tag == "and" || tag == "or") return at_least(tag == "or" ? 1 : all, inputs, xml);
    if (tag == "nand" || tag == "nor") return negation(at_least(tag == "nor" ? 1 : all, inputs, xml), xml);
    // A chain of `iff` is true if an even number of its inputs are false.
    if (tag == "xor" || tag == "iff")
      return tag == "iff" && all % 2 == 0 ? negation(parity(inputs, xml), xml) : parity(inputs, xml);
    const std::size_t least = xml.count("min"), most = tag == "atleast" ? all : xml.count("max");
    if (least > std::min(most, all))
      xml.fail(fmt::format("'{}' needs at least {} of {} inputs{}", owner_->name, least, all,
                           most < all ? fmt::format(", and at most {}", most) : ""));
    if (tag == "atleast") return at_least(least, inputs, xml);
    return at_least(2, {at_least(least, inputs, xml), negation(at_least(most + 1, inputs, xml), xml)}, xml);
  }

  const MefDefinitions& definitions_;
  MefValueReader values_;
  std::vector<const MefDefinition*> needed_;
  std::set<const XmlElement*> seen_;
  const MefDefinition* owner_ = nullptr;  // Of the formula that is being read.
  std::vector<WrittenElement> written_;
  std::size_t causes_ = 0;
};

}  // namespace

ParsedModel parse_open_psa(std::span<const Source> files, const std::string& top, const Overrides& overrides,
                           const Notify& receiver) {
  const MefDefinitions definitions(files);
  const MefDefinition& gate = top.empty()
                                  ? only_unused_gate(definitions, files[0])
                                  : definitions.event(top, "", {make_source(mention(Option::kTop), top)});
  if (top.empty() && definitions.has_event_trees())
    notify(receiver,
           fmt::format("the event trees are not evaluated; \"failed\" is about the gate '{}'", gate.name));
  ParsedModel parsed;
  parsed.usual_property = R"(P=? [ F=8760 "failed" ])";  // A year, in hours.
  build_tree(MefTreeReader(definitions, overrides, parsed).read_from(gate), {gate.name, gate.xml->where},
             parsed, receiver);
  return parsed;
}

}  // namespace ratebound
