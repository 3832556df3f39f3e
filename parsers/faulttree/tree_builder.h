// Where all formats of fault trees meet: elements whose inputs are still names become one checked tree.
#pragma once

#include "engine/model/fault_tree.h"
#include "parsers/text/parsed_model.h"

namespace ratebound {

struct ElementName {
  std::string text;
  Location where;
};

struct WrittenElement {
  Element element;                  // An event's `probability` is that of being failed at the start.
  std::vector<ElementName> inputs;  // A dependency's first is its trigger.
  bool needs_all = false;           // An `and`, whose threshold awaits the final number of children.
  // Of a spare gate that calls itself cold or hot: the dormancy factor of an event that has none of its own.
  std::optional<double> usual_dormancy;
};

// For an event that is tested or inspected, once its lifetime and its repair are read.
void hide_failures(Element& event);

// Sets parsed.tree, and gives its model the labels "failed" and "NAME_failed". Throws InputError, naming the
// element, for a tree that is ill-formed; or LimitError.
void build_tree(std::vector<WrittenElement> written, const ElementName& top, ParsedModel& parsed,
                const Notify& receiver);

// Once the measures are read: makes outputs of the elements whose labels they use, and drops
// the other labels. Throws InputError if an element with a refusal influences a measure.
void observe_used_elements(Problem& problem);

}  // namespace ratebound
