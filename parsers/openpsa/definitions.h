// What the files of an Open-PSA model define, and which definition a name refers to.
#pragma once

#include <list>
#include <span>

#include "parsers/openpsa/xml_tree.h"

namespace ratebound {

struct MefDefinition {
  std::string name;  // Unique: as written if it is public, and otherwise after its containers, with dots.
  std::string path;  // Of those containers.
  const XmlElement* xml = nullptr;
  const XmlElement* group = nullptr;  // Of a common cause group's member.

  [[nodiscard]] bool is_gate() const { return xml->tag == "define-gate"; }
  [[nodiscard]] bool is_house_event() const { return xml->tag == "define-house-event"; }
};

class MefDefinitions {
 public:
  // Throws InputError for a name that is defined twice, and for a construct that is not supported.
  explicit MefDefinitions(std::span<const Source> files);

  [[nodiscard]] const std::deque<MefDefinition>& events() const { return events_.all; }  // Gates too.
  [[nodiscard]] const std::deque<MefDefinition>& parameters() const { return parameters_.all; }

  [[nodiscard]] const std::deque<MefDefinition>& event_trees() const { return event_trees_.all; }
  [[nodiscard]] const std::deque<MefDefinition>& initiators() const {
    return initiators_.all;
  }  // Their groups too.
  [[nodiscard]] const std::vector<const XmlElement*>& substitutions() const { return substitutions_; }

  // What a reference within the container `path` means. Throws InputError if it is not defined.
  [[nodiscard]] const MefDefinition& event(const std::string& name, const std::string& path,
                                           const Location& where) const;
  [[nodiscard]] const MefDefinition& parameter(const XmlElement& reference, const std::string& path) const;
  [[nodiscard]] const MefDefinition& event_tree(const std::string& name, const Location& where) const {
    return event_trees_.find(name, "", where, "event tree");
  }
  [[nodiscard]] const MefDefinition& rule(const XmlElement& reference) const {
    return rules_.find(reference.at("name"), "", reference.where, "rule");
  }
  [[nodiscard]] const MefDefinition& initiator(const XmlElement& reference) const {
    return initiators_.find(reference.at("name"), "", reference.where, "initiating event");
  }

 private:
  struct Names {
    std::deque<MefDefinition> all;
    std::map<std::string, const MefDefinition*> by_name, by_path;

    void add(const XmlElement& xml, const std::string& path, bool is_private,
             const XmlElement* group = nullptr);
    [[nodiscard]] const MefDefinition& find(const std::string& name, const std::string& path,
                                            const Location& where, const char* kind) const;
  };

  void collect(const XmlElement& container, const std::string& path, bool is_private);

  std::list<XmlTree> files_;
  Names events_, parameters_, event_trees_, rules_, initiators_;
  std::vector<const XmlElement*> substitutions_;
};

// The one child of a common cause group with this tag.
[[nodiscard]] const XmlElement& part_of_group(const XmlElement& group, std::string_view tag);

}  // namespace ratebound
