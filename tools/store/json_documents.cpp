#include "tools/store/json_documents.h"

#include <cmath>
#include <nlohmann/json.hpp>

namespace ratebound {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kFormat = 1;

Json number(double value) { return std::isinf(value) ? Json(value > 0 ? "inf" : "-inf") : Json(value); }

template <typename Range, typename Convert>
Json array_of(const Range& range, const Convert& convert) {
  Json array = Json::array();
  for (const auto& element : range) array.push_back(convert(element));
  return array;
}

Json bound_entry(const Bound& bound) {
  Json entry{{"beta", bound.beta}, {"eta", bound.eta}};
  if (bound.upper) entry["eta_upper"] = *bound.upper;
  return entry;
}

Json face_entry(const HalfSpace& face) { return {{"normal", face.normal}, {"offset", face.offset}}; }

Json region_entry(const Guarantee& guarantee) {
  Json entry{{"rho", guarantee.region.rho > 0 ? Json(guarantee.region.rho) : Json()},
             {"lower", array_of(guarantee.region.box.lower, number)},
             {"upper", array_of(guarantee.region.box.upper, number)},
             {"complexity", guarantee.region.complexity()},
             {"bounds", array_of(guarantee.bounds, bound_entry)}};
  for (std::size_t b = 0; b < guarantee.baselines.size(); ++b) {
    entry["bounds"][b]["baseline"] = {{"product", guarantee.baselines[b].product},
                                      {"union", guarantee.baselines[b].union_bound}};
  }
  if (!guarantee.faces.empty()) entry["halfspaces"] = array_of(guarantee.faces, face_entry);
  if (guarantee.observed) entry["observed"] = *guarantee.observed;
  return entry;
}

Json round_entry(const RefinementRound& round) {
  Json regions = Json::array();
  for (std::size_t i = 0; i < round.bounds.size(); ++i) {
    regions.push_back(
        {{"complexity", round.complexities[i]}, {"bounds", array_of(round.bounds[i], bound_entry)}});
  }
  return {{"refined", round.refined}, {"regions", regions}};
}

Json accuracy_entry(const MeasureAccuracy& accuracy) {
  return {{"largest_error", number(accuracy.largest_error)},
          {"proved", accuracy.evidence == Evidence::kProved}};
}

Json method_entry(const MethodRuns& each) {
  return {{"method", name_of(each.algorithm)},
          {"stop", name_of(each.stop)},
          {"runs", each.runs},
          {"steps", each.steps},
          {"states", each.states}};
}

Json input_entry(const InputFile& input) {
  return {{"path", input.path.string()}, {"crc64", input.checksum}};
}

Json value_entry(const Measure& measure, const Estimate& estimate) {
  if (measure.formula->type != Type::kBool) return number(estimate.value);
  return estimate.value == kUndecided.value ? Json("undecided") : Json(estimate.value != 0);
}

Json result_entries(const Problem& problem, const SolutionVector& solution, const Summary& summary) {
  Json results = Json::array();
  for (std::size_t r = 0; r < solution.size(); ++r) {
    const Measure& measure = problem.measures[r];
    results.push_back({{"property", measure.text},
                       {"label", measure.label},
                       {"value", value_entry(measure, solution[r])},
                       {"error", number(solution[r].error)},
                       {"proved", solution[r].is_proved()}});
    for (const auto& [name, value] : measure.settings) results.back()["constants"][name] = number(value);
    if (summary.has(Algorithm::kSimulation) && !solution[r].is_proved())
      results.back()["confidence"] = 1 - kSimulationMiss;
    if (solution[r].evidence == Evidence::kEstimated) results.back()["estimated"] = true;
  }
  return results;
}

Json statistics_entry(const Statistics& each) {
  return {{"mean", number(each.mean)},
          {"sd", number(each.sd)},
          {"p5", number(each.p5)},
          {"median", number(each.median)},
          {"p95", number(each.p95)}};
}

Json share_bounds(const Share& share) {
  return array_of(share.bounds, [](const ShareBound& bound) {
    return Json{{"beta", bound.beta}, {"lower", bound.lower}, {"upper", bound.upper}};
  });
}

void add_safety(Json& document, const SolvedSamples& samples, const SafetyAnswer& answer) {
  if (answer.target.level)
    document.update({{"wanted_sil", *answer.target.level},
                     {"demand", answer.target.demand == Demand::kLow ? "low" : "high"}});
  document["bands"] = array_of(answer.bands, [&](const SafetyBand& band) {
    Json entry{{"measure", samples.measures[band.measure]},
               {"lower", number(band.lower)},
               {"median", band.median},
               {"upper", number(band.upper)},
               {"sil", band.level}};
    if (band.verdict) entry["verdict"] = name_of(*band.verdict);
    return entry;
  });
}

void add_answers(Json& document, const SolvedSamples& samples, const Answers& answers) {
  if (const auto verdict = answers.verdict()) document["verdict"] = name_of(*verdict);
  if (answers.required && !answers.requirements.empty()) document["required"] = *answers.required;
  if (answers.safety) add_safety(document, samples, *answers.safety);
  for (const auto& [measure, share, verdict] : answers.requirements) {
    Json entry{{"measure", measure ? samples.measures[*measure] : "all"},
               {"holds", share.holds},
               {"samples", share.samples},
               {"bounds", share_bounds(share)}};
    bool is_proved = true;
    for (std::size_t r = 0; r < samples.measures.size(); ++r)
      is_proved = is_proved && !(measure.value_or(r) == r && samples.is_requirement(r) &&
                                 (samples.is_estimated(r) || samples.simulation.paths > 0));
    entry["proved"] = is_proved;
    if (share.undecided > 0) entry["undecided"] = share.undecided;
    if (verdict) entry["verdict"] = name_of(*verdict);
    document["requirements"].push_back(std::move(entry));
  }
  for (std::size_t r = 0; r < answers.statistics.size(); ++r) {
    Json entry{{"measure", samples.measures[r]}};
    entry.update(statistics_entry(answers.statistics[r]));
    document["statistics"].push_back(std::move(entry));
  }
  for (const Comparison& each : answers.comparisons) {
    document["comparisons"].push_back({{"measure", shared_label(samples, each)},
                                       {"variant", samples.variants[each.variant]},
                                       {"baseline", samples.variants.front()},
                                       {"samples", each.greater.samples},
                                       {"greater", each.greater.holds},
                                       {"less", each.less.holds},
                                       {"greater_bounds", share_bounds(each.greater)},
                                       {"less_bounds", share_bounds(each.less)},
                                       {"difference", statistics_entry(each.difference)}});
  }
  if (samples.looks > 1) document["looks"] = samples.looks;
}

void add_distributions(Json& document, std::span<const ParameterSummary> parameters) {
  for (const auto& [name, distribution, points, varied] : parameters) {
    document["distributions"].push_back({{"name", name},
                                         {"distribution", distribution},
                                         {"p5", number(points[0])},
                                         {"median", number(points[1])},
                                         {"p95", number(points[2])}});
    if (varied) document["varied"].push_back(name);
  }
}

void add_provenance(Json& document, const Provenance& provenance) {
  document["version"] = provenance.version;
  if (provenance.job) {
    document["seed"] = provenance.job->seed;
    document["fingerprint"] = provenance.job->fingerprint;
  }
  document["arguments"] = provenance.arguments;
  for (const auto& [name, value] : provenance.options) {
    document["options"][name] = std::visit([](const auto& held) { return Json(held); }, value);
  }
  document["inputs"] = array_of(provenance.inputs, input_entry);
}

// A path need not be UTF-8.
std::string to_text(Json document, const Notices& notices) {
  document["notices"] = array_of(notices, [](const Notice& notice) { return notice.text; });
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

Json study_document(const Study& study, const Provenance& provenance) {
  Json document{{"format", kFormat},
                {"samples", study.samples.solutions.samples()},
                {"parameters", study.samples.parameters.names},
                {"measures", study.samples.measures}};
  if (study.pilots) document["pilot_samples"] = study.pilots->solutions.samples();
  if (const Simulation& simulation = study.samples.simulation; simulation.gives_intervals())
    document["simulation"] = {{"paths", simulation.paths}, {"delta", simulation.miss()}};
  if (study.samples.simulation.is_forecast) document["forecast"] = true;
  if (study.answers.distribution_error) document["distribution_error"] = *study.answers.distribution_error;
  add_answers(document, study.samples, study.answers);
  add_distributions(document, provenance.parameters);
  if (!study.samples.give_guarantees()) document["dependence"] = study.samples.dependence.evidence;
  for (std::size_t r = 0; r < study.samples.measures.size(); ++r) {
    if (study.samples.is_estimated(r)) document["estimated"].push_back(study.samples.measures[r]);
  }
  if (!study.guarantees.empty()) document["regions"] = array_of(study.guarantees, region_entry);
  if (!study.samples.accuracies.empty()) {
    document["states"] = study.states;
    document["methods"] = array_of(study.summary.methods(), method_entry);
    document["accuracy"] = array_of(study.samples.accuracies, accuracy_entry);
  }
  if (!study.samples.scales.empty()) document["scales"] = study.samples.scales;
  if (study.set_aside > 0) document["set_aside"] = study.set_aside;
  if (study.validation_samples > 0) document["validation_samples"] = study.validation_samples;
  if (study.gap_reached) {
    document["gap"] = number(*study.gap_reached);
    document["partial_states"] = study.partial_states;
  }
  if (!study.rounds.empty()) document["refinement"] = array_of(study.rounds, round_entry);
  document["seconds"] = {
      {"build", study.seconds.build}, {"solve", study.seconds.solve}, {"regions", study.seconds.regions}};
  add_provenance(document, provenance);
  return document;
}

}  // namespace

std::string study_json(const Study& study, const Provenance& provenance) {
  return to_text(study_document(study, provenance), provenance.notices);
}

std::string sensitivity_json(const Sensitivity& sensitivity, const Provenance& provenance) {
  Json document = study_document(sensitivity.study, provenance);
  document.update({{"solves", sensitivity.solves},
                   {"interval_confidence", kSobolConfidence},
                   {"indices", Json::array()},
                   {"without_variance", Json::array()}});
  for (std::size_t r = 0; r < sensitivity.measures.size(); ++r) {
    const std::string& measure = sensitivity.study.samples.measures[r];
    const std::vector<SobolIndices>& indices = sensitivity.measures[r].indices;
    if (indices.empty()) document["without_variance"].push_back(measure);
    for (std::size_t j = 0; j < indices.size(); ++j) {
      const auto& [first, total] = indices[j];
      document["indices"].push_back({{"measure", measure},
                                     {"parameter", sensitivity.parameters[j]},
                                     {"first", first.value},
                                     {"first_interval", {first.lower, first.upper}},
                                     {"total", total.value},
                                     {"total_interval", {total.lower, total.upper}}});
    }
  }
  return to_text(std::move(document), provenance.notices);
}

std::string importance_json(const ImportanceStudy& study, const Provenance& provenance) {
  const auto entry = [](const RankedEvent& event) {
    Json columns{{"name", event.name}, {"share_first", event.share_first}};
    for (std::size_t i = 0; i < kImportanceColumns.size(); ++i)
      columns[std::string(kImportanceColumns[i].key)] =
          std::isnan(event.columns[i].median) ? Json() : statistics_entry(event.columns[i]);
    return columns;
  };
  Json document{{"format", kFormat},
                {"samples", study.samples},
                {"measure", study.measure},
                {"top", statistics_entry(study.top)},
                {"events", array_of(study.events, entry)}};
  add_distributions(document, provenance.parameters);
  add_provenance(document, provenance);
  return to_text(std::move(document), provenance.notices);
}

std::string cut_set_json(const CutSetStudy& study, const Provenance& provenance) {
  const auto count = [](double sets) {
    return sets <= 0x1p53 ? Json(static_cast<std::uint64_t>(sets)) : number(sets);
  };
  const auto entry = [](const RankedCutSet& set) {
    return Json{{"events", set.events},
                {"probability", set.probability.median},
                {"spread", statistics_entry(set.probability)},
                {"share", statistics_entry(set.share)}};
  };
  const std::span<const double> by_order = study.listing.by_order;
  Json document{{"format", kFormat},
                {"samples", study.samples},
                {"measure", study.measure},
                {"top", statistics_entry(study.top)},
                {"count", count(study.count())},
                {"by_order", array_of(by_order.subspan(by_order.empty() ? 0 : 1), count)},
                {"negation", study.listing.has_negation},
                {"dynamic_parts", study.listing.dynamic_parts},
                {"cut_short", study.listing.is_cut_short},
                {"cutsets", array_of(study.sets, entry)}};
  add_distributions(document, provenance.parameters);
  add_provenance(document, provenance);
  return to_text(std::move(document), provenance.notices);
}

std::string fit_json(const Fit& fit, const Provenance& provenance) {
  Json document{
      {"format", kFormat}, {"log_likelihood", fit.log_likelihood}, {"units", fit.units}, {"rows", fit.rows}};
  for (const auto& [name, value, prior, posterior] : fit.estimates) {
    Json entry{{"parameter", name}, {"value", value}};
    if (fit.draws.samples > 0) entry.update(statistics_entry(posterior));
    entry["prior"] = prior ? Json(prior->description()) : Json();
    document["estimates"].push_back(std::move(entry));
  }
  if (fit.draws.samples > 0)
    document.update({{"samples", fit.draws.samples},
                     {"parameters", fit.draws.names},
                     {"correlations", fit.correlations}});
  add_provenance(document, provenance);
  return to_text(std::move(document), provenance.notices);
}

std::string certain_json(const Study& study, const Provenance& provenance, const Problem& problem,
                         const SolutionVector& solution) {
  Json document = study_document(study, provenance);
  document["regions"] = Json::array();
  document["results"] = result_entries(problem, solution, study.summary);
  return to_text(std::move(document), provenance.notices);
}

std::string check_json(const Problem& problem, const SolutionVector& solution, const Summary& summary,
                       const Notices& notices) {
  return to_text({{"format", kFormat},
                  {"results", result_entries(problem, solution, summary)},
                  {"methods", array_of(summary.methods(), method_entry)}},
                 notices);
}

std::string info_json(const Problem& problem, const ChainSize& size,
                      const std::map<std::string, Expr>& constants, const Notices& notices) {
  Json settable = Json::array();
  for (const auto& [constant, value] : constants)
    settable.push_back({{"name", constant},
                        {"value", !is_literal(value)           ? Json()
                                  : value->type == Type::kBool ? Json(value->number != 0)
                                                               : number(value->number)}});
  const auto name = [](const auto& named) { return named.name; };
  std::vector<RewardStructure> rewards = problem.model.rewards;
  std::erase_if(rewards, [](const RewardStructure& reward) { return reward.is_internal; });
  return to_text({{"format", kFormat},
                  {"states", size.states},
                  {"transitions", size.transitions},
                  {"initial_states", size.initial_states},
                  {"deadlocks", size.deadlocks},
                  {"parts", size.parts},
                  {"parameters", array_of(problem.parameters, name)},
                  {"constants", settable},
                  {"labels", array_of(problem.model.labels, [](const auto& label) { return label.first; })},
                  {"rewards", array_of(rewards, name)}},
                 notices);
}

std::string walkthrough_json(const Chain& chain, const Measure& measure, const Walkthrough& walk,
                             const Notices& notices) {
  const auto entry = [](const WalkthroughPhase& phase) {
    return Json{{"duration", phase.duration},      {"rate", phase.rate},
                {"first", phase.window.first},     {"last", phase.window.last()},
                {"weights", phase.window.weights}, {"distribution", phase.end}};
  };
  const Estimate& result = walk.instant ? walk.instant->result : walk.result;
  Json document{{"format", kFormat},
                {"name", measure.label},
                {"states", chain.size()},
                {"phases", array_of(walk.phases, entry)},
                {"terms", array_of(walk.terms,
                                   [](const WalkthroughTerm& term) {
                                     return Json{{"ticks", term.ticks},
                                                 {"weight", term.weight},
                                                 {"value", term.value},
                                                 {"sum", term.sum}};
                                   })},
                {"value", number(result.value)},
                {"error", number(result.error)}};
  if (walk.instant) {
    const auto fired = [](const WalkthroughAction& action) {
      return Json{{"name", action.name}, {"distribution", action.after}};
    };
    document["instant"] = {{"time", walk.horizon}, {"actions", array_of(walk.instant->actions, fired)}};
  }
  return to_text(std::move(document), notices);
}

std::string bound_json(std::span<const BoundRow> rows, const Notices& notices) {
  Json document{{"format", kFormat}};
  if (rows.size() == 1) document.update({{"samples", rows[0].samples}, {"complexity", rows[0].complexity}});
  for (const BoundRow& row : rows) {
    for (const Bound& bound : row.bounds) {
      Json entry = bound_entry(bound);
      entry.update({{"samples", row.samples}, {"complexity", row.complexity}});
      document["bounds"].push_back(std::move(entry));
    }
  }
  return to_text(std::move(document), notices);
}

std::string plan_json(double eta, std::size_t complexity, std::span<const SamplePlan> plans,
                      const Notices& notices) {
  const auto entry = [](const SamplePlan& plan) {
    return Json{{"beta", plan.beta}, {"samples", plan.samples}};
  };
  return to_text(
      {{"format", kFormat}, {"eta", eta}, {"complexity", complexity}, {"plans", array_of(plans, entry)}},
      notices);
}

}  // namespace ratebound
