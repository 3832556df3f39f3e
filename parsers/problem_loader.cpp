#include "parsers/problem_loader.h"

#include <fmt/format.h>

#include <algorithm>

#include <charconv>
#include <set>

#include "engine/model/limits.h"
#include "parsers/constants/parameter_formulas.h"
#include "parsers/constants/variants.h"
#include "parsers/csl/property_file.h"
#include "parsers/csl/shown_values.h"
#include "parsers/faulttree/galileo_parser.h"
#include "parsers/faulttree/storm_json.h"
#include "parsers/faulttree/tree_builder.h"
#include "parsers/faulttree/usual_measures.h"
#include "parsers/initial_weights.h"
#include "parsers/jani/jani_parser.h"
#include "parsers/model_format.h"
#include "parsers/observations/observation_table.h"
#include "parsers/openpsa/open_psa_parser.h"
#include "parsers/prism/prism_parser.h"
#include "parsers/reactions/network_model.h"
#include "parsers/reactions/reaction_text.h"
#include "parsers/reactions/sbml_reader.h"
#include "parsers/schedule/limit_option.h"
#include "parsers/schedule/schedule_reader.h"
#include "parsers/tables/measure_table.h"
#include "parsers/text/suggestion.h"
#include "parsers/text/text_file.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

// The first file is the model, and any others are its parts.
ParsedModel parse_model(std::span<const Source> files, const Overrides& overrides,
                        const ProblemRequest& request) {
  const Source& source = files[0];
  const ModelFormat format = format_of(*source);
  const bool is_network = format == ModelFormat::kSbml || format == ModelFormat::kReactionText;
  if (request.molecules && !is_network)
    throw InputError(fmt::format("{}: {} is no reaction network", mention(Option::kMolecules), source->name));
  if (format == ModelFormat::kOpenPsa)
    return parse_open_psa(
        files, request.top,
        request.properties.empty() && request.property_file.empty() && request.shown.empty(), overrides,
        request.notify);
  if (files.size() > 1)
    throw InputError(fmt::format("{}: only an Open-PSA model has several files, and {} is none",
                                 files[1]->name, source->name));
  if (format == ModelFormat::kGalileo || format == ModelFormat::kStormJson)
    return parse_galileo(
        source, format == ModelFormat::kGalileo ? split_statements(source) : statements_of_json(source),
        request.top, request.notify);
  if (!request.top.empty())
    throw InputError(fmt::format("{}: {} is no fault tree", mention(Option::kTop), source->name));
  if (is_network)
    return model_of_network(
        format == ModelFormat::kSbml ? read_sbml(source) : read_reaction_text(source, request.notify),
        overrides, request.molecules, request.notify);
  return format == ModelFormat::kJani ? parse_jani(source, overrides) : parse_prism(source, overrides);
}

std::vector<std::string> constants_for_table(const Source& model, const ProblemRequest& request) {
  std::vector<std::string> names;
  if (request.schedule.profile_table.empty()) return names;
  const ParsedModel parsed = parse_model({&model, 1}, {}, request);
  for (const auto& [name, meaning] : parsed.model.names) {
    if (!meaning->has_variable) names.push_back(name);
  }
  return names;
}

const NamedProperty& chosen(const std::vector<NamedProperty>& properties, const std::string& choice) {
  std::vector<std::string> names;
  for (const NamedProperty& property : properties) {
    if (property.name == choice) return property;
    names.push_back(property.name);
  }
  std::size_t position = 0;
  const char* end = choice.data() + choice.size();
  if (std::from_chars(choice.data(), end, position).ptr == end && position >= 1 &&
      position <= properties.size())
    return properties[position - 1];
  throw InputError(fmt::format("{}: '{}' is neither the name of a property nor a position from 1 to {}{}",
                               mention(Option::kSelect), choice, properties.size(),
                               did_you_mean(choice, names)));
}

std::vector<NamedProperty> selected(std::vector<NamedProperty> properties, const ProblemRequest& request) {
  std::vector<NamedProperty> kept;
  for (const std::string& choice : request.selections) kept.push_back(chosen(properties, choice));
  return kept.empty() ? std::move(properties) : std::move(kept);
}

// One model with its measures, before its open constants get values.
class ModelReader {
 public:
  // The default table of measures lies beside `first_model`. Files that are read join `files`.
  ModelReader(std::span<const Source> model, fs::path first_model, const ProblemRequest& request,
              const Overrides& overrides, std::vector<Input>& files)
      : request_(request),
        model_path_(std::move(first_model)),
        files_(files),
        parsed_(parse_model(model, overrides, request)),
        scope_(parsed_.model, parsed_.constants, overrides),
        given_(overrides.uncertain) {
    given_.insert(overrides.fixed.begin(), overrides.fixed.end());
  }

  Problem read(std::span<const Constant> values, const ScheduleReader& schedule,
               const std::optional<LimitOption>& limit, const ParameterFormulas& formulas) {
    const std::vector<NamedProperty> properties = selected(read_properties(), request_);
    for (const Constant& value : values) {
      // A constant that only properties mention needs no declaration.
      if (!scope_.has_name(value.name) && mentioned_.contains(value.name))
        scope_.define({.name = value.name, .type = value.type, .where = value.where});
      // One that a property file defines is resolved only when used.
      if (scope_.has_name(value.name)) scope_.resolve_definition({.name = value.name, .where = value.where});
    }
    if (limit && !scope_.has_name(limit->name) && mentioned_.contains(limit->name))
      scope_.define({.name = limit->name, .type = Type::kReal, .where = limit->where});
    if (parsed_.tree && !(request_.schedule.actions.empty() && schedule.profiles().empty()))
      throw InputError(
          "a schedule needs a model in PRISM or JANI; in a fault tree, give an event its tests with test=");
    schedule.add_to(parsed_.model, scope_, given_);
    Problem problem;
    for (const NamedProperty& property : properties) {
      problem.measures.push_back({property.name.empty() ? property.text : property.name, property.text,
                                  without_idle_filter(property.formula(parsed_.model)), property.time});
      if (limit)
        problem.measures.back() = limit->limit_of(problem.measures.back(), scope_, request_.find_ends_at);
    }
    if (problem.measures.empty() && request_.needs_measures)
      throw InputError("no property is given or enabled");
    if (!request_.initial.empty()) {
      if (parsed_.tree)
        throw InputError(mention(Option::kInitial) +
                         ": a fault tree takes its initial distribution from prob=");
      problem.initial_weights = request_.initial.path() == "uniform"
                                    ? std::vector<InitialWeight>{{boolean(true)}}
                                    : read_initial_weights(noted(request_.initial), scope_);
    }
    const ObservationRequest& observations = request_.observations;
    read_observations(observations, scope_, parsed_.model, parsed_.tree != nullptr, given_, problem);
    for (const Input& table : {observations.data, observations.history}) {
      if (!table.empty()) noted(table);
    }
    const std::vector<Expr> derived = formulas.replacements(scope_, parsed_.constants, given_);
    if (parsed_.tree) problem.dynamics = parsed_.tree;
    problem.model = std::move(parsed_.model);
    problem.parameters = std::move(parsed_.constants);
    if (!request_.formulas.empty()) problem = substitute(std::move(problem), derived);
    if (problem.tree() != nullptr) observe_used_elements(problem);
    check_schedule(problem);
    return problem;
  }

  // Models that are compared share their draws, so they must agree.
  void add_distributions(std::vector<ParameterDistribution>& all) const {
    std::map<std::string, std::size_t> earlier;
    for (const ParameterDistribution& each : all) earlier.emplace(each.name, earlier.size());
    for (const ParameterDistribution& own : parsed_.distributions) {
      const auto same = earlier.find(own.name);
      if (same == earlier.end()) {
        all.push_back(own);
      } else if (all[same->second].distribution.description() != own.distribution.description()) {
        throw InputError(
            fmt::format("{}: '{}' has another distribution at {}; rename one, or give both one with {}",
                        own.place, own.name, all[same->second].place, mention(Option::kParam)));
      }
    }
  }

 private:
  // A filter over a single initial state changes nothing, but would keep the measure off the fast path.
  [[nodiscard]] Expr without_idle_filter(const Expr& formula) const {
    if (formula->op != Op::kFilter || is_print_filter(*formula) || formula->operands[1]->op != Op::kInitial)
      return formula;
    const auto filter = static_cast<Filter>(formula->index);
    const bool is_single = std::ranges::all_of(parsed_.model.variables,
                                               [](const Variable& each) { return each.initial != nullptr; });
    return is_single && filter != Filter::kCount && !selects_states(filter) ? formula->operands[0] : formula;
  }

  std::vector<NamedProperty> read_properties() {
    if (!request_.shown.empty()) return shown_values(request_.shown, request_.times, scope_);
    Input file = request_.property_file;
    if (request_.mission && (!parsed_.tree || !file.empty() || !request_.properties.empty()))
      throw InputError(fmt::format("{} is the time of a fault tree's usual measure, but {}",
                                   mention(Option::kMission),
                                   parsed_.tree ? "other measures are given" : "this is no fault tree"));
    if (request_.mission) return usual_measures(parsed_, *request_.mission);
    if (file.empty() && request_.properties.empty()) {
      if (!parsed_.properties.empty() && (request_.needs_measures || !request_.selections.empty())) {
        return parsed_.properties;
      }
      if (!request_.needs_measures) return {};
      file = table_beside(model_path_, "properties");
      if (file.empty() && (parsed_.has_usual_mission || parsed_.has_tests))
        return usual_measures(parsed_, kUsualMission);
      if (file.empty()) {
        throw InputError(fmt::format("{}: no measures: give {} or {}, or put properties.csv beside the model",
                                     model_path_.string(), mention(Option::kProp), mention(Option::kProps)));
      }
    }
    std::vector<NamedProperty> properties;
    if (!file.empty()) {
      require_no_model(noted(file).path());
      const std::string extension = extension_of(file.path());
      const bool is_table = extension == ".csv" || extension == ".tsv" || extension == ".xlsx";
      properties = is_table ? parse_table(file) : parse(read_text_file(file, kMaxModelBytes));
    }
    for (const std::string& text : request_.properties) {
      for (NamedProperty& property : parse(make_source(mention(Option::kProp), text)))
        properties.push_back(std::move(property));
    }
    if (properties.size() > kMaxMeasures) {
      throw LimitError(fmt::format("the properties exceed the limit of {} measures", kMaxMeasures));
    }
    return properties;
  }

  std::vector<NamedProperty> parse(const Source& source) {
    for (Tokens tokens(source, Strays::kKeep); !tokens.at(TokenKind::kEnd);)
      mentioned_.emplace(tokens.take().text);
    return parse_properties(source, scope_);
  }

  std::vector<NamedProperty> parse_table(const Input& file) {
    std::vector<NamedProperty> properties;
    for (const MeasureRow& row : read_measure_table(file)) {
      std::vector<NamedProperty> cell = parse(row.property);
      if (cell.size() != 1) throw InputError({row.property}, "expected exactly one property in this cell");
      if (!row.label.empty()) cell[0].name = row.label;
      cell[0].time = row.time;
      properties.push_back(std::move(cell[0]));
    }
    return properties;
  }

  const Input& noted(const Input& file) {
    if (std::ranges::count(files_, file.path(), &Input::path) == 0) files_.push_back(file);
    return file;
  }

  const ProblemRequest& request_;
  fs::path model_path_;
  std::vector<Input>& files_;
  ParsedModel parsed_;
  Scope scope_;
  std::set<std::string> given_;  // The constants that get values from outside.
  std::set<std::string, std::less<>> mentioned_;
};

void make_labels_unique(std::vector<Measure>& measures) {
  std::map<std::string, int> uses;
  for (Measure& measure : measures) {
    const std::string label = measure.label;
    while (uses[measure.label]++ > 0) measure.label = fmt::format("{} ({})", label, uses[label]++);
  }
}

// Each must be a constant of at least one model.
void require_known(std::span<const Constant> values, std::span<const Problem> problems) {
  for (const Constant& value : values) {
    const auto has_it = [&](const Problem& each) {
      return std::ranges::count(each.parameters, value.name, &Parameter::name) > 0;
    };
    if (std::ranges::any_of(problems, has_it)) continue;
    std::vector<std::string> names;
    for (const auto& [name, meaning] : problems[0].model.names) {
      if (name == value.name)
        throw InputError(value.where,
                         fmt::format("'{}' is a variable or a formula; only a constant can be set", name));
      if (!meaning->has_variable) names.push_back(name);
    }
    throw InputError(value.where,
                     fmt::format("unknown constant '{}'{}", value.name, did_you_mean(value.name, names)));
  }
}

// The file's own name, unless another model has it too.
std::string short_name(const Source& model, std::span<const Source> models) {
  const auto file_name = [](const Source& each) { return fs::path(each->name).filename().string(); };
  return models.size() == 1                                            ? ""
         : std::ranges::count(models, file_name(model), file_name) > 1 ? model->name
                                                                       : file_name(model);
}

}  // namespace

LoadedProblem load_problem(const ProblemRequest& request) {
  LoadedProblem loaded = load_problem(read_text_file(request.model, kMaxModelBytes), request);
  loaded.files.insert(loaded.files.begin(), request.model);
  return loaded;
}

LoadedProblem load_problem(const Source& model, const ProblemRequest& request) {
  LoadedProblem loaded{.files = request.model_parts};
  loaded.files.insert(loaded.files.end(), request.against.begin(), request.against.end());
  const std::vector<Constant>& values = request.typed_constants;
  for (const Constant& value : values) {
    if (std::ranges::count(loaded.fixed_constants, value.name) > 0)
      throw InputError(value.where, fmt::format("'{}' is given twice", value.name));
    loaded.fixed_constants.push_back(value.name);
  }
  const ParameterFormulas formulas(request.formulas);
  for (const std::string& name : formulas.names()) {
    if (std::ranges::count(loaded.fixed_constants, name) > 0)
      throw InputError(fmt::format("{}: '{}' is given twice", mention(Option::kParam), name));
    loaded.fixed_constants.push_back(name);
  }
  const ScheduleReader schedule(request.schedule, constants_for_table(model, request));
  if (!request.schedule.profile_table.empty()) loaded.files.push_back(request.schedule.profile_table);
  Overrides overrides{{loaded.fixed_constants.begin(), loaded.fixed_constants.end()},
                      {request.uncertain.begin(), request.uncertain.end()},
                      request.vary,
                      request.draws,
                      schedule.profiles(),
                      {request.whole.begin(), request.whole.end()}};
  overrides.on_constant = [&](const std::string& name, const Expr& value) {
    loaded.defined_constants.emplace(name, value);
  };
  std::optional<LimitOption> limit;
  if (!request.find.empty()) {
    overrides.uncertain.insert(loaded.sought = limit.emplace(request.find).name);
    if (overrides.fixed.contains(limit->name))
      throw InputError(limit->where,
                       fmt::format("'{}' is also set by {}", limit->name, mention(Option::kConst)));
  }

  std::vector<Source> sources{model};
  for (const Input& other : request.against) sources.push_back(read_text_file(other, kMaxModelBytes));
  std::vector<Problem> problems;
  problems.reserve(sources.size());
  for (const Source& source : sources) {
    try {
      std::vector<Source> files{source};
      for (std::size_t i = 0; source == model && i < request.model_parts.size(); ++i)
        files.push_back(read_text_file(request.model_parts[i], kMaxModelBytes));
      ModelReader reader(files, model->name, request, overrides, loaded.files);
      problems.push_back(reader.read(values, schedule, limit, formulas));
      if (request.draws) reader.add_distributions(loaded.distributions);
    } catch (const InputError& error) {
      if (source == model) throw;
      throw InputError(error.what() + ("\n  for the model " + source->name));
    }
  }
  require_known(values, problems);

  std::vector<NamedModel> models;
  for (std::size_t i = 0; i < problems.size(); ++i) {
    LoadedProblem::Constants& constants =
        loaded.constants.emplace_back(LoadedProblem::Constants{sources[i]->name});
    for (const Parameter& each : problems[i].parameters) constants.all.insert(each.name);
    for (BoundModel& bound : bind_constants(std::move(problems[i]), values, overrides)) {
      for (const auto& entry : bound.varied) constants.own_rates.insert(entry.first);
      models.push_back({short_name(sources[i], sources), std::move(bound)});
    }
  }
  join_variants(models, loaded);
  make_labels_unique(loaded.problem.measures);
  return loaded;
}

}  // namespace ratebound
