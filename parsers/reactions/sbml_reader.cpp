#include "parsers/reactions/sbml_reader.h"

#include <fmt/format.h>
#include <sbml/SBMLTypes.h>
#include <sbml/extension/SBasePlugin.h>

#include <algorithm>
#include <cmath>
#include <pugixml.hpp>
#include <set>

#include "parsers/reactions/math_reader.h"

namespace ratebound {
namespace {

// libSBML recurses as deep as the elements are nested, and would expand a DOCTYPE's entities.
void check_xml(const Source& source) {
  struct Walker final : pugi::xml_tree_walker {
    Source source;
    bool for_each(pugi::xml_node& node) override {
      const Location where{source,
                           static_cast<std::size_t>(std::max<std::ptrdiff_t>(node.offset_debug(), 0))};
      if (node.type() == pugi::node_doctype) throw InputError(where, "an SBML file has no DOCTYPE");
      check_nesting(static_cast<std::size_t>(depth()), where);
      return true;
    }
  } walker;
  walker.source = source;
  pugi::xml_document document;
  const pugi::xml_parse_result result =
      document.load_buffer(source->text.data(), source->text.size(),
                           pugi::parse_minimal | pugi::parse_doctype, pugi::encoding_utf8);
  if (!result)
    throw InputError({source, std::min(static_cast<std::size_t>(result.offset), source->text.size())},
                     fmt::format("this is no XML: {}", result.description()));
  document.traverse(walker);
}

class SbmlReader {
 public:
  // The text is UTF-8 by now, whatever its declaration says. So that gives way to ours, on the same line.
  explicit SbmlReader(Source source) : source_(std::move(source)) {
    const std::string& text = source_->text;
    const std::size_t first = text.find('<');
    const std::size_t rest = text.compare(first, 6, "<?xml ") == 0 ? text.find("?>") + 2 : first;
    const std::string lines(std::count(text.begin(), text.begin() + static_cast<std::ptrdiff_t>(rest), '\n'),
                            '\n');
    document_.reset(readSBMLFromString(
        (R"(<?xml version="1.0" encoding="UTF-8"?>)" + lines + text.substr(rest)).c_str()));
    for (std::size_t at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 1))
      line_starts_.push_back(at + 1);
  }

  Network read() {
    check_document();
    const ::Model& model = *document_->getModel();
    if (model.isSetConversionFactor()) refuse_conversion(model);
    for (unsigned i = 0; i < model.getNumFunctionDefinitions(); ++i) {
      const auto& function = *model.getFunctionDefinition(i);
      if (function.isSetMath()) math_.define(function.getId(), *function.getMath());
    }
    for (unsigned i = 0; i < model.getNumCompartments(); ++i) {
      const auto& compartment = *model.getCompartment(i);
      declare(Network::Symbol::Kind::kCompartment, compartment, compartment.getId(), compartment.getSize());
    }
    for (unsigned i = 0; i < model.getNumSpecies(); ++i) add_species(*model.getSpecies(i), model);
    for (unsigned i = 0; i < model.getNumParameters(); ++i) add_parameter(*model.getParameter(i), "");
    for (unsigned i = 0; i < model.getNumReactions(); ++i) add_reaction(*model.getReaction(i));
    for (unsigned i = 0; i < model.getNumInitialAssignments(); ++i) {
      const auto& assignment = *model.getInitialAssignment(i);
      if (!assignment.isSetMath()) continue;
      Network::Symbol& symbol = symbol_named(assignment.getSymbol(), assignment);
      symbol.value = formula_of(assignment);
      symbol.value_in = symbol.concentration_in;
    }
    for (unsigned i = 0; i < model.getNumRules(); ++i) add_rule(*model.getRule(i));
    for (unsigned i = 0; i < model.getNumEvents(); ++i) add_event(*model.getEvent(i));
    return std::move(network_);
  }

 private:
  // libSBML gives the end of the element's opening tag.
  [[nodiscard]] Location place(unsigned line, unsigned column) const {
    const std::size_t start = line_starts_[std::clamp<std::size_t>(line, 1, line_starts_.size()) - 1];
    const std::size_t end = std::min(source_->text.find('\n', start), start + std::max(column, 1U) - 1);
    const std::size_t tag = source_->text.rfind('<', end);
    return {source_, tag == std::string::npos ? 0 : tag};
  }
  [[nodiscard]] Location place(const SBase& element) const {
    return place(element.getLine(), element.getColumn());
  }

  void check_document() const {
    for (const char* package : {"comp", "fbc", "qual", "multi", "spatial", "distrib", "arrays"}) {
      const bool is_declared =
          document_->getNamespaces() != nullptr && document_->getNamespaces()->hasPrefix(package);
      if (!is_declared || source_->text.find(fmt::format("<{}:", package)) == std::string::npos) continue;
      throw InputError(place(*document_),
                       fmt::format("the SBML package '{}' is not supported; {}", package,
                                   package == std::string("comp")
                                       ? "export the model flattened"
                                       : "a Markov chain needs reactions with kinetic laws, in SBML's core"));
    }
    for (unsigned i = 0; i < document_->getNumErrors(); ++i) {
      const SBMLError& error = *document_->getError(i);
      if (!(error.isError() || error.isFatal()) || is_about_remarks(error)) continue;
      std::string message = error.getMessage();
      // The last line is about this case, and those before it quote the specification.
      message.erase(message.find_last_not_of(" \n") + 1);
      message.erase(0, message.find_first_not_of(" \n", message.rfind('\n') + 1));
      throw InputError(place(error.getLine(), error.getColumn()),
                       fmt::format("this is no valid SBML: {}",
                                   message.starts_with("Reference") ? error.getShortMessage() : message));
    }
    if (document_->getModel() == nullptr) throw InputError(place(*document_), "this SBML file has no model");
  }

  // Editors get these wrong, and no result depends on them.
  static bool is_about_remarks(const SBMLError& error) {
    const unsigned id = error.getErrorId();
    return (id >= MissingAnnotationNamespace && id <= MultipleAnnotations) ||
           (id >= NotesNotInXHTMLNamespace && id <= OnlyOneNotesElementAllowed) ||
           (id >= DuplicateMetaId && id <= InvalidMetaidSyntax) || id == EmptyListElement ||
           id == EmptyListInReaction || id == EmptyListInKineticLaw || error.getPackage() == "layout" ||
           error.getPackage() == "render";
  }

  [[noreturn]] void refuse_conversion(const SBase& element) const {
    throw InputError(place(element),
                     "a conversion factor is not supported, since a reaction must change whole "
                     "molecules; put it into the stoichiometries");
  }

  template <class Element>
  Expr formula_of(const Element& element, const MathReader::Bindings& bound = {}) {
    return math_.read(*element.getMath(), place(element), bound);
  }

  // NaN is no value.
  Network::Symbol& declare(Network::Symbol::Kind kind, const SBase& element, const std::string& name,
                           double value) {
    const Location where = place(element);
    if (!positions_.emplace(name, network_.symbols.size()).second)
      throw InputError(where, fmt::format("'{}' is already defined", name));
    return network_.symbols.emplace_back(
        Network::Symbol{kind, name, where, element.getName(),
                        std::isnan(value) ? nullptr : literal(value, Type::kReal, where)});
  }

  Network::Symbol& symbol_named(const std::string& name, const SBase& user) {
    if (!positions_.contains(name)) throw InputError(place(user), fmt::format("unknown name '{}'", name));
    return network_.symbols[positions_.at(name)];
  }

  void add_species(const Species& species, const ::Model& model) {
    if (species.isSetConversionFactor()) refuse_conversion(species);
    const bool is_given_as_amount = species.isSetInitialAmount();
    Network::Symbol& symbol =
        declare(Network::Symbol::Kind::kSpecies, species, species.getId(),
                is_given_as_amount                    ? species.getInitialAmount()
                : species.isSetInitialConcentration() ? species.getInitialConcentration()
                                                      : NAN);
    const Compartment* compartment = model.getCompartment(species.getCompartment());
    if (compartment == nullptr)
      throw InputError(symbol.where, fmt::format("unknown compartment '{}'", species.getCompartment()));
    const std::string size = compartment->getSpatialDimensionsAsDouble() == 0 && !compartment->isSetSize()
                                 ? ""
                                 : compartment->getId();
    symbol.concentration_in = species.getHasOnlySubstanceUnits() ? "" : size;
    symbol.value_in = is_given_as_amount ? "" : size;
    symbol.is_boundary = species.getBoundaryCondition() || species.getConstant();
    if (&species == model.getSpecies(0U)) network_.moles = moles_in(species, model);
    if (network_.moles != moles_in(species, model)) network_.moles.reset();
  }

  static std::optional<double> moles_in(const Species& species, const ::Model& model) {
    const std::string name = species.isSetSubstanceUnits() ? species.getSubstanceUnits()
                             : model.getLevel() < 3        ? "substance"
                                                           : model.getSubstanceUnits();
    const UnitDefinition* definition = model.getUnitDefinition(name);
    if (definition == nullptr)
      return name == "mole" || name == "substance" ? std::optional(1.) : std::nullopt;
    const Unit* unit = definition->getUnit(0U);
    if (definition->getNumUnits() != 1 || !unit->isMole() || unit->getExponentAsDouble() != 1)
      return std::nullopt;
    return unit->getMultiplier() * std::pow(10., unit->getScale());
  }

  // A reaction's own has that as a prefix. Returns its name.
  std::string add_parameter(const ::Parameter& parameter, const std::string& prefix) {
    std::string name = prefix + parameter.getId();
    while (!prefix.empty() && positions_.contains(name)) name += '_';
    Network::Symbol& symbol = declare(Network::Symbol::Kind::kParameter, parameter, name,
                                      parameter.isSetValue() ? parameter.getValue() : NAN);
    if (!prefix.empty()) symbol.caption.clear();
    return name;
  }

  Network::Participant participant(const SpeciesReference& given) {
    const Location where = place(given);
    if (given.isSetStoichiometryMath() && given.getStoichiometryMath()->isSetMath())
      return {given.getSpecies(), formula_of(*given.getStoichiometryMath()), where};
    const double count = given.getStoichiometry() / given.getDenominator();
    if (given.getLevel() < 3 || !given.isSetId())
      return {given.getSpecies(), literal(std::isnan(count) ? 1 : count, Type::kReal, where), where};
    declare(Network::Symbol::Kind::kParameter, given, given.getId(), count);
    return {given.getSpecies(), make_untyped(Node{.op = Op::kName, .name = given.getId(), .where = where}),
            where};
  }

  void add_reaction(const Reaction& given) {
    Network::Reaction reaction{given.getId(), place(given)};
    const KineticLaw* law = given.getKineticLaw();
    if (law == nullptr || !law->isSetMath())
      throw InputError(
          reaction.where,
          fmt::format("the reaction '{}' has no kinetic law, so its rate is unknown", reaction.name));
    if (given.getFast())
      throw InputError(
          reaction.where,
          fmt::format("the reaction '{}' is marked as fast, which is not supported; remove the mark, "
                      "and give it a large rate",
                      reaction.name));
    for (unsigned i = 0; i < given.getNumReactants(); ++i)
      reaction.reactants.push_back(participant(*given.getReactant(i)));
    for (unsigned i = 0; i < given.getNumProducts(); ++i)
      reaction.products.push_back(participant(*given.getProduct(i)));
    MathReader::Bindings own;
    for (unsigned i = 0; i < law->getNumParameters(); ++i) {
      const ::Parameter& parameter = *law->getParameter(i);
      own[parameter.getId()] = make_untyped(Node{
          .op = Op::kName, .name = add_parameter(parameter, reaction.name + '_'), .where = reaction.where});
    }
    reaction.law = math_.read(*law->getMath(), reaction.where, own);
    // Level 2 calls a reaction reversible unless it says otherwise, and editors leave it so.
    reaction.reversible = !given.getReversible() ? Network::Reversible::kNo
                          : given.getLevel() == 3 || says_reversible(reaction.where)
                              ? Network::Reversible::kYes
                              : Network::Reversible::kPerhaps;
    network_.reactions.push_back(std::move(reaction));
  }

  [[nodiscard]] bool says_reversible(const Location& tag) const {
    const std::string_view rest = std::string_view(source_->text).substr(tag.offset);
    return rest.substr(0, rest.find('>')).find("reversible=") != std::string_view::npos;
  }

  void add_rule(const Rule& rule) {
    if (!rule.isSetMath()) return;
    if (rule.isAlgebraic())
      throw InputError(place(rule),
                       "an algebraic rule is not supported; solve it for its variable, and write that "
                       "as an assignment rule");
    if (rule.isRate())
      throw InputError(place(rule),
                       fmt::format("the rate rule of '{}' is not supported, since it changes smoothly; "
                                   "write its gains and losses as reactions",
                                   rule.getVariable()));
    Network::Symbol& symbol = symbol_named(rule.getVariable(), rule);
    if (symbol.rule) throw InputError(place(rule), fmt::format("'{}' has two rules", symbol.name));
    symbol.rule = formula_of(rule);
  }

  void add_event(const Event& given) {
    const Trigger* trigger = given.getTrigger();
    if (trigger == nullptr || !trigger->isSetMath()) return;
    Network::Event event{.name = given.isSetId() ? given.getId() : std::to_string(network_.events.size() + 1),
                         .where = place(given),
                         .trigger = formula_of(*trigger),
                         .fires_at_start = !trigger->getInitialValue(),
                         .is_persistent = trigger->getPersistent(),
                         .reads_at_trigger = given.getUseValuesFromTriggerTime()};
    if (given.isSetDelay() && given.getDelay()->isSetMath()) event.delay = formula_of(*given.getDelay());
    if (given.isSetPriority() && given.getPriority()->isSetMath())
      event.priority = formula_of(*given.getPriority());
    for (unsigned i = 0; i < given.getNumEventAssignments(); ++i) {
      const EventAssignment& change = *given.getEventAssignment(i);
      if (change.isSetMath())
        event.changes.push_back({change.getVariable(), formula_of(change), place(change)});
    }
    network_.events.push_back(std::move(event));
  }

  Source source_;
  std::vector<std::size_t> line_starts_{0};
  std::unique_ptr<SBMLDocument> document_;
  MathReader math_;
  Network network_;
  std::map<std::string, std::size_t> positions_;  // Of its symbols.
};

}  // namespace

Network read_sbml(const Source& source) {
  check_xml(source);
  const std::scoped_lock alone(libsbml_mutex());
  return SbmlReader(source).read();
}

}  // namespace ratebound
