#include "parsers/openpsa/gate_reader.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/model/limits.h"
#include "parsers/openpsa/common_causes.h"
#include "parsers/openpsa/operators.h"

namespace ratebound {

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

MefGateReader::MefGateReader(const MefDefinitions& definitions, MefValueReader& values)
    : definitions_(definitions), values_(values) {}

bool MefGateReader::is_changed(const MefDefinition& definition, std::size_t depth) {
  auto& [houses, setting] = *setting_;
  if (houses.empty() || !definition.is_gate()) return houses.contains(&definition);
  const auto [entry, is_new] = setting.changes.try_emplace(&definition, false);
  check_nesting(depth, definition.xml->where);
  for (std::vector pending{definition.xml}; is_new && !entry->second && !pending.empty();) {
    const XmlElement& xml = *pending.back();
    pending.pop_back();
    entry->second = is_event_reference(xml) &&
                    is_changed(referenced_event(xml, definition.path, definitions_), depth + 1);
    pending.insert(pending.end(), xml.children.begin(), xml.children.end());
  }
  return entry->second;
}

std::string MefGateReader::name_in_setting(const MefDefinition& gate) const {
  return setting_->first.empty() ? gate.name
                                 : fmt::format("{} in setting {}", gate.name, setting_->second.number);
}

ElementName MefGateReader::event(const MefDefinition& definition) {
  const bool differs = is_changed(definition, 0);
  if (differs && definition.is_house_event())
    return constant(setting_->first.at(&definition), *definition.xml);
  Settings::value_type* const setting = differs ? setting_ : &*settings_.begin();
  if (seen_.emplace(definition.group == nullptr ? definition.xml : definition.group, setting->second.number)
          .second)
    needed_.emplace_back(&definition, setting);
  return {differs ? name_in_setting(definition) : definition.name, definition.xml->where};
}

ElementName MefGateReader::formula(const XmlElement& xml, const MefDefinition& owner,
                                   const HouseSetting& houses) {
  owner_ = &owner;
  setting_ = &*settings_.try_emplace(houses, Setting{settings_.size()}).first;
  return read_formula(xml);
}

std::vector<WrittenElement> MefGateReader::finish() {
  for (std::size_t next = 0; next < needed_.size();) {
    std::tie(owner_, setting_) = needed_[next++];
    read(*owner_);
  }
  refuse_substituted();
  return std::move(written_);
}

void MefGateReader::read(const MefDefinition& definition) {
  if (definition.is_gate()) return read_gate(definition);
  const std::size_t before = written_.size();
  if (definition.group != nullptr) {
    add_common_causes(definition, definitions_, values_,
                      kMaxCommonCauses - std::min(causes_, kMaxCommonCauses), written_);
    causes_ += written_.size() - before;
  } else if (definition.is_house_event()) {
    written_.push_back({values_.house_event(definition)});
  } else {
    try {
      definition.xml->require_children(0, 1);
      written_.push_back({values_.event_with(
          definition.xml->children.empty() ? nullptr : definition.xml->children[0], definition)});
    } catch (const InputError& error) {
      refused(error, *definition.xml);
      written_.back().element.name = definition.name;
      written_.back().element.is_helper = false;
    }
  }
}

// The formula's last helper becomes the gate.
void MefGateReader::read_gate(const MefDefinition& gate) {
  const std::size_t before = written_.size();
  const XmlElement& body = gate.xml->only_child();
  const ElementName name = read_formula(body);
  if (written_.size() == before || !written_.back().element.is_gate()) at_least(1, {name}, body);
  Element& element = written_.back().element;
  element.name = name_in_setting(gate);
  element.is_helper = !setting_->first.empty();
  element.where = gate.xml->where;
}

void MefGateReader::refuse_substituted() {
  std::map<std::string, const XmlElement*> substituted;
  for (const XmlElement* substitution : definitions_.substitutions()) {
    for (std::vector pending{substitution}; !pending.empty();) {
      const XmlElement& xml = *pending.back();
      pending.pop_back();
      if (is_event_reference(xml))
        substituted.emplace(referenced_event(xml, "", definitions_).name, substitution);
      pending.insert(pending.end(), xml.children.begin(), xml.children.end());
    }
  }
  for (WrittenElement& each : written_) {
    if (const auto found = substituted.find(each.element.name); found != substituted.end())
      each.element.refusal =
          InputError(
              found->second->where,
              fmt::format("'{}' is part of a <define-substitution>, and substitutions are not supported",
                          found->first))
              .what();
  }
}

ElementName MefGateReader::add_helper(WrittenElement helper, const XmlElement& xml) {
  if (written_.size() == kMaxXmlElements)
    throw LimitError(
        fmt::format("{}: the gates exceed the limit of {}", to_string(xml.where), kMaxXmlElements));
  helper.element.name = fmt::format("{} #{}", owner_ == nullptr ? "" : owner_->name, written_.size());
  helper.element.is_helper = true;
  helper.element.where = xml.where;
  return {written_.emplace_back(std::move(helper)).element.name, xml.where};
}

ElementName MefGateReader::refused(const InputError& error, const XmlElement& xml) {
  return add_helper({{.rate = literal(0), .dormancy = literal(1), .refusal = error.what()}}, xml);
}

ElementName MefGateReader::constant(bool value, const XmlElement& xml) {
  return add_helper({{.rate = literal(0), .dormancy = literal(1), .probability = literal(value ? 1 : 0)}},
                    xml);
}

ElementName MefGateReader::at_least(std::size_t count, Inputs inputs, const XmlElement& xml) {
  if (count == 0 || count > inputs.size()) return constant(count == 0, xml);
  return add_helper({{.kind = ElementKind::kAtLeast, .threshold = count}, std::move(inputs)}, xml);
}

ElementName MefGateReader::negation(const ElementName& input, const XmlElement& xml) {
  return add_helper({{.kind = ElementKind::kNot}, {input}}, xml);
}

// Whether an odd number of them are true.
ElementName MefGateReader::parity(std::span<const ElementName> inputs, const XmlElement& xml) {
  if (inputs.size() == 1) return inputs[0];
  const Inputs halves{parity(inputs.first(inputs.size() / 2), xml),
                      parity(inputs.subspan(inputs.size() / 2), xml)};
  return at_least(2, {at_least(1, halves, xml), negation(at_least(2, halves, xml), xml)}, xml);
}

ElementName MefGateReader::read_formula(const XmlElement& xml) {
  if (is_event_reference(xml))
    return {event(referenced_event(xml, owner_->path, definitions_)).text, xml.where};
  if (const std::optional<bool> truth = constant_truth(xml)) return constant(*truth, xml);
  Inputs inputs;
  for (const XmlElement* child : xml.children) inputs.push_back(read_formula(*child));
  return connective(xml, inputs);
}

ElementName MefGateReader::connective(const XmlElement& xml, const Inputs& inputs) {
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

}  // namespace ratebound
