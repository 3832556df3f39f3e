#include "parsers/openpsa/event_trees.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/model/limits.h"
#include "parsers/openpsa/operators.h"
#include "parsers/text/nesting_guard.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

// What a path has collected and set so far.
struct Trail {
  const MefDefinition* tree = nullptr;
  const MefDefinition* linked_tree = nullptr;  // By the instructions of a sequence.
  MefGateReader::Inputs formulas;
  Expr factor = literal(1);
  std::size_t last_number = 0;  // Counts the collections of numbers over all paths.
  HouseSetting houses;
  std::map<std::string, std::string> states;  // Of the functional events.
  // One whose functional event is not defined, which matters only to a test.
  const XmlElement* odd_fork = nullptr;
  std::string refusal;
};

class EventTreeWalker {
 public:
  EventTreeWalker(const MefDefinitions& definitions, MefValueReader& values, MefGateReader& gates)
      : definitions_(definitions), values_(values), gates_(gates) {
    for (const MefDefinition& tree : definitions.event_trees()) {
      for (const XmlElement* child : tree.xml->children) {
        if (child->tag == "initial-state") continue;
        if (child->tag != "define-sequence" && child->tag != "define-branch" &&
            child->tag != "define-functional-event")
          child->fail(fmt::format("<{}> is unknown or not supported in an event tree", child->tag));
        if (!parts_.try_emplace({child->tag, child->at("name"), &tree}, child).second)
          child->fail(fmt::format("'{}' is already defined", child->at("name")));
        positions_.emplace(child, positions_.size());
      }
    }
  }

  std::vector<WalkedSequence> run() {
    for (const MefDefinition& initiator : definitions_.initiators()) {
      if (initiator.xml->attributes.contains("event-tree"))
        start(initiator, definitions_.event_tree(initiator.xml->at("event-tree"), initiator.xml->where));
    }
    // Without any initiating event, each tree that no other is linked to starts by itself.
    const std::set<std::string> linked = linked_trees();
    for (const MefDefinition& tree : definitions_.event_trees()) {
      if (starts_.empty() || starts_[0]->xml->tag == "define-event-tree") {
        if (linked.contains(tree.name)) continue;
        starts_.push_back(&tree);
        walk_tree(tree, {});
      }
    }
    return sequences();
  }

 private:
  struct Way {
    Expr factor;
    MefGateReader::Inputs paths;
    bool is_certain = false;  // Some path collects no formula.
  };
  struct Reached {
    const XmlElement* sequence = nullptr;
    std::map<std::size_t, Way> ways;
    std::string refusal;
  };

  // While it lives, coming to the definition again is a cycle.
  class Visit {
   public:
    Visit(EventTreeWalker& walker, const XmlElement& definition)
        : guard_(walker.depth_, definition.where), open_(walker.open_), definition_(definition) {
      if (!open_.insert(&definition).second)
        definition.fail(fmt::format("'{}' leads back to itself", definition.at("name")));
    }
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;
    ~Visit() { open_.erase(&definition_); }

   private:
    NestingGuard guard_;
    std::set<const XmlElement*>& open_;
    const XmlElement& definition_;
  };

  [[nodiscard]] std::set<std::string> linked_trees() const {
    std::set<std::string> names;
    for (const auto& entry : parts_) {
      for (std::vector pending{entry.second}; !pending.empty();) {
        const XmlElement& xml = *pending.back();
        pending.pop_back();
        if (xml.tag == "event-tree") names.insert(xml.at("name"));
        pending.insert(pending.end(), xml.children.begin(), xml.children.end());
      }
    }
    return names;
  }

  // One of the tree itself comes first. A sequence may be another tree's.
  [[nodiscard]] const XmlElement& part_named(const std::string& kind, const std::string& name,
                                             const XmlElement& reference, const Trail& trail) const {
    const std::string tag = "define-" + kind;
    if (const auto own = parts_.find({tag, name, trail.tree}); own != parts_.end()) return *own->second;
    std::vector<std::string> known;
    for (const auto& [key, xml] : parts_) {
      if (xml->tag != tag || (kind != "sequence" && std::get<2>(key) != trail.tree)) continue;
      if (known.emplace_back(xml->at("name")) == name) return *xml;
    }
    reference.fail(fmt::format("the {} '{}' is not defined{}", kind, name, did_you_mean(name, known)));
  }

  void start(const MefDefinition& initiator, const MefDefinition& tree) {
    const Visit visit(*this, *initiator.xml);
    if (initiator.xml->tag == "define-initiating-event-group") {
      for (const XmlElement* member : initiator.xml->children) start(definitions_.initiator(*member), tree);
      return;
    }
    if (std::ranges::count(starts_, &initiator) > 0) return;
    starts_.push_back(&initiator);
    Trail trail{&initiator};
    for (const XmlElement* child : initiator.xml->children) {  // Its frequency may stand there by itself.
      if (child->tag == "parameter") {
        collect_number(*child, trail);
      } else if (is_event_reference(*child)) {
        trail.formulas.push_back(gates_.formula(*child, initiator, {}));
      } else {
        carry_out(*child, trail);
      }
    }
    walk_tree(tree, std::move(trail));
  }

  void walk_tree(const MefDefinition& tree, Trail trail) {
    const Visit visit(*this, *tree.xml);
    if (std::ranges::count(tree.xml->children, "initial-state", &XmlElement::tag) != 1)
      tree.xml->fail(fmt::format("the event tree '{}' needs one <initial-state>", tree.name));
    trail.tree = &tree;
    trail.linked_tree = nullptr;
    walk(**std::ranges::find(tree.xml->children, "initial-state", &XmlElement::tag), std::move(trail));
  }

  // Instructions, and then a fork, a branch or a sequence.
  void walk(const XmlElement& branch, Trail trail) {
    const NestingGuard guard(depth_, branch.where);
    count_step(branch);
    branch.require_children(1, kMaxXmlElements);
    for (const XmlElement* instruction : std::span(branch.children).first(branch.children.size() - 1))
      carry_out(*instruction, trail);
    if (trail.linked_tree != nullptr)
      branch.fail("an <event-tree> can be linked only in the definition of a sequence");
    const XmlElement& end = *branch.children.back();
    if (end.tag == "sequence") {
      const XmlElement& definition = part_named("sequence", end.at("name"), end, trail);
      return arrive(definition, std::move(trail));
    }
    if (end.tag == "branch") {
      const XmlElement& definition = part_named("branch", end.at("name"), end, trail);
      const Visit visit(*this, definition);
      return walk(definition, std::move(trail));
    }
    if (end.tag != "fork") end.fail("expected <fork>, <branch> or <sequence> as the end of this branch");
    const std::string& event = end.at("functional-event");
    if (!parts_.contains({"define-functional-event", event, trail.tree})) trail.odd_fork = &end;
    end.require_children(1, kMaxXmlElements);
    std::set<std::string> seen;
    for (const XmlElement* path : end.children) {
      if (path->tag != "path") path->fail("expected <path> here");
      if (!seen.insert(trail.states[event] = path->at("state")).second)
        path->fail(fmt::format("this fork has the state '{}' twice", path->at("state")));
      walk(*path, trail);
    }
  }

  void arrive(const XmlElement& sequence, Trail trail) {
    for (const XmlElement* instruction : sequence.children) carry_out(*instruction, trail);
    if (const MefDefinition* next = trail.linked_tree) return walk_tree(*next, std::move(trail));
    Reached& reached = reached_[{starts_.size() - 1, positions_.at(&sequence)}];
    reached.sequence = &sequence;
    if (reached.refusal.empty()) reached.refusal = trail.refusal;
    Way& way = reached.ways[trail.last_number];
    way.factor = trail.factor;
    way.is_certain |= trail.formulas.empty();
    if (!trail.formulas.empty())
      way.paths.push_back(gates_.at_least(trail.formulas.size(), trail.formulas, sequence));
  }

  void count_step(const XmlElement& xml) {
    if (++steps_ > kMaxEventTreeSteps)
      throw LimitError(fmt::format("{}: the paths of the event trees exceed the limit of {} steps",
                                   to_string(xml.where), kMaxEventTreeSteps));
  }

  Expr number_of(const XmlElement& xml, const Trail& trail) {
    return values_.value_on_path(xml, *trail.tree, [&](const XmlElement& test) {
      if (test.tag == "test-initiating-event") return &definitions_.initiator(test) == starts_.back();
      if (trail.odd_fork != nullptr)
        trail.odd_fork->fail(
            fmt::format("the functional event '{}' is not defined", trail.odd_fork->at("functional-event")));
      if (std::ranges::none_of(parts_, [&](const auto& part) {
            return part.second->tag == "define-functional-event" &&
                   part.second->at("name") == test.at("name");
          }))
        test.fail(fmt::format("the functional event '{}' is not defined", test.at("name")));
      const auto state = trail.states.find(test.at("name"));
      return state != trail.states.end() && state->second == test.at("state");
    });
  }

  void collect_number(const XmlElement& xml, Trail& trail) {
    try {
      const Expr number = number_of(xml, trail);
      if (is_literal(number) && number->number < 0)
        xml.fail(fmt::format("a collected number must not be negative, but this is {}", number->number));
      trail.factor = is_literal(trail.factor, 1) ? number : make(Op::kMultiply, {trail.factor, number});
    } catch (const InputError& error) {
      refuse(error, trail);
    }
    trail.last_number = ++numbers_;
  }

  static void refuse(const InputError& error, Trail& trail) {
    if (trail.refusal.empty()) trail.refusal = error.what();
  }

  void set_house_event(const XmlElement& xml, Trail& trail) const {
    const MefDefinition& house = definitions_.event(xml.at("name"), trail.tree->path, xml.where);
    const std::optional<bool> truth = constant_truth(xml.only_child());
    if (!house.is_house_event() || !truth)
      xml.fail("expected the name of a house event, and a <constant> as its value");
    // That would change the other sequences too.
    if (xml.attributes.contains("direction") && xml.at("direction") != "forward")
      xml.fail(fmt::format("the direction '{}' is not supported; only forward is", xml.at("direction")));
    trail.houses[&house] = *truth;
  }

  void carry_out(const XmlElement& xml, Trail& trail) {
    const NestingGuard guard(depth_, xml.where);
    count_step(xml);
    if (xml.tag == "collect-formula") {
      trail.formulas.push_back(gates_.formula(xml.only_child(), *trail.tree, trail.houses));
    } else if (xml.tag == "collect-expression") {
      collect_number(xml.only_child(), trail);
    } else if (xml.tag == "set-house-event") {
      set_house_event(xml, trail);
    } else if (xml.tag == "event-tree") {
      trail.linked_tree = &definitions_.event_tree(xml.at("name"), xml.where);
    } else if (xml.tag == "rule") {
      const XmlElement& rule = *definitions_.rule(xml).xml;
      const Visit visit(*this, rule);
      for (const XmlElement* child : rule.children) carry_out(*child, trail);
    } else if (xml.tag == "block") {
      for (const XmlElement* child : xml.children) carry_out(*child, trail);
    } else if (xml.tag == "if") {
      xml.require_children(2, 3);
      const Expr condition = number_of(*xml.children[0], trail);
      if (!is_literal(condition))
        xml.fail("the condition of an <if> must be neither set, nor uncertain, nor depend on the time");
      if (const std::size_t chosen = condition->number != 0 ? 1 : 2; chosen < xml.children.size())
        carry_out(*xml.children[chosen], trail);
    } else if (xml.tag == "set-gate" || xml.tag == "set-basic-event" || xml.tag == "set-parameter") {
      refuse(InputError(xml.where,
                        fmt::format("<{}> is not supported; {} can choose the sequences that do not pass it",
                                    xml.tag, mention(Option::kSelect))),
             trail);
    } else {
      xml.fail(fmt::format("<{}> is unknown or not supported as an instruction", xml.tag));
    }
  }

  std::vector<WalkedSequence> sequences() {
    std::map<std::string, int> uses;
    for (const auto& entry : reached_) ++uses[entry.second.sequence->at("name")];
    std::vector<WalkedSequence> all;
    for (const auto& [key, reached] : reached_) {
      const std::string& name = reached.sequence->at("name");
      WalkedSequence& own = all.emplace_back(WalkedSequence{
          {uses[name] > 1 ? starts_[key.first]->name + '.' + name : name, {}, reached.refusal}});
      for (const auto& [number, way] : reached.ways) {
        own.sequence.ways.push_back({way.factor});
        own.gates.push_back(way.is_certain ? "" : gates_.at_least(1, way.paths, *reached.sequence).text);
      }
    }
    return all;
  }

  const MefDefinitions& definitions_;
  MefValueReader& values_;
  MefGateReader& gates_;
  // By tag, name and tree.
  std::map<std::tuple<std::string, std::string, const MefDefinition*>, const XmlElement*> parts_;
  std::map<const XmlElement*, std::size_t> positions_;  // Of those.
  std::vector<const MefDefinition*> starts_;            // The last is being walked.
  // By the positions of its start and its sequence.
  std::map<std::pair<std::size_t, std::size_t>, Reached> reached_;
  std::set<const XmlElement*> open_;
  std::size_t depth_ = 0, steps_ = 0, numbers_ = 0;
};

}  // namespace

std::vector<WalkedSequence> walk_event_trees(const MefDefinitions& definitions, MefValueReader& values,
                                             MefGateReader& gates) {
  return EventTreeWalker(definitions, values, gates).run();
}

}  // namespace ratebound
