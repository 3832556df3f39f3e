// The gates and events of an Open-PSA model that something needs. Every formula becomes
// thresholds and negations.
#pragma once

#include "parsers/faulttree/tree_builder.h"
#include "parsers/openpsa/value_reader.h"

namespace ratebound {

[[nodiscard]] bool is_event_reference(const XmlElement& xml);
// Throws InputError unless it is defined, and of the kind that the reference says.
[[nodiscard]] const MefDefinition& referenced_event(const XmlElement& reference, const std::string& path,
                                                    const MefDefinitions& definitions);

// The house events that a path of an event tree has set. The gates above them are read once more
// for each setting.
using HouseSetting = std::map<const MefDefinition*, bool>;

// All throw InputError. An event whose value is not supported only gets a refusal.
class MefGateReader {
 public:
  using Inputs = std::vector<ElementName>;

  // Both must outlive this.
  MefGateReader(const MefDefinitions& definitions, MefValueReader& values);

  // These four name an element that finish() returns.
  ElementName event(const MefDefinition& definition);
  ElementName formula(const XmlElement& xml, const MefDefinition& owner, const HouseSetting& houses);
  ElementName at_least(std::size_t count, Inputs inputs, const XmlElement& xml);
  ElementName refused(const InputError& error, const XmlElement& xml);

  [[nodiscard]] std::vector<WrittenElement> finish();

 private:
  struct Setting {
    std::size_t number = 0;
    std::map<const MefDefinition*, bool> changes;  // Whether it changes a gate.
  };
  using Settings = std::map<HouseSetting, Setting>;

  [[nodiscard]] bool is_changed(const MefDefinition& definition, std::size_t depth);
  [[nodiscard]] std::string name_in_setting(const MefDefinition& gate) const;
  void read(const MefDefinition& definition);
  void read_gate(const MefDefinition& gate);
  void refuse_substituted();
  ElementName add_helper(WrittenElement helper, const XmlElement& xml);
  ElementName constant(bool value, const XmlElement& xml);
  ElementName negation(const ElementName& input, const XmlElement& xml);
  ElementName parity(std::span<const ElementName> inputs, const XmlElement& xml);
  ElementName read_formula(const XmlElement& xml);
  ElementName connective(const XmlElement& xml, const Inputs& inputs);

  const MefDefinitions& definitions_;
  MefValueReader& values_;
  Settings settings_{{HouseSetting(), Setting()}};  // The first sets nothing.
  std::vector<std::pair<const MefDefinition*, Settings::value_type*>> needed_;
  std::set<std::pair<const XmlElement*, std::size_t>> seen_;
  // Of the formula that is being read.
  const MefDefinition* owner_ = nullptr;
  Settings::value_type* setting_ = &*settings_.begin();
  std::vector<WrittenElement> written_;
  std::size_t causes_ = 0;
};

}  // namespace ratebound
