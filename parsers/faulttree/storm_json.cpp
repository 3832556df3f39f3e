#include "parsers/faulttree/storm_json.h"

#include <fmt/format.h>

#include <map>

#include "parsers/text/json_tree.h"

namespace ratebound {
namespace {

// Numbers and identifiers come as strings or bare.
std::string scalar_text(const JsonValue& value) {
  const bool is_number = value.kind == JsonValue::Kind::kInteger || value.kind == JsonValue::Kind::kReal;
  return is_number ? fmt::format("{}", value.number) : value.text();
}

GalileoWord word_for(std::string_view prefix, const JsonValue& value) {
  return {std::string(prefix) + scalar_text(value), false, value.where};
}

void add_event_words(const JsonValue& data, GalileoStatement& words) {
  using Attributes = std::vector<std::pair<const char*, const char*>>;
  static const std::map<std::string, Attributes> required{
      {"exponential", {{"rate", "lambda="}}},
      {"exp", {{"rate", "lambda="}}},
      {"erlang", {{"rate", "lambda="}, {"phases", "phases="}}},
      {"probability", {{"prob", "prob="}}},
      {"weibull", {{"shape", "shape="}}},
      {"lognormal", {}},
      {"const", {}}};
  const JsonValue* named = data.find("distribution");
  const std::string distribution = named == nullptr ? "exponential" : named->text();
  if (!required.contains(distribution))
    data.fail(fmt::format("'{}' has the distribution '{}', which is unknown or not supported", words[0].text,
                          distribution));
  if (data.flag("transient"))
    data.at("transient").fail(fmt::format("'{}' is transient, which is not supported", words[0].text));
  if (distribution == "const")
    words.push_back({data.flag("failed") ? "prob=1" : "prob=0", false, data.at("failed").where});
  for (const auto& [member, prefix] : required.at(distribution))
    words.push_back(word_for(prefix, data.at(member)));
  std::vector<std::string> optional{"dorm", "repair"};
  if (distribution == "weibull") optional.insert(optional.end(), {"scale", "rate"});
  if (distribution == "lognormal")
    optional.insert(optional.end(), {"median", "mu", "mean", "sigma", "stddev"});
  for (const std::string& member : optional) {
    const JsonValue* value = data.find(member);
    // Storm's editor saves a field that was left empty as "".
    if (value != nullptr && value->kind != JsonValue::Kind::kNull && !scalar_text(*value).empty())
      words.push_back(word_for(member + "=", *value));
  }
}

GalileoWord gate_word(const JsonValue& data) {
  const JsonValue& type = data.at("type");
  if (type.text() == "vot") return word_for("vot", data.at("voting"));
  if (type.text() == "pdep") return word_for("pdep=", data.at("probability"));
  const bool is_exclusive = (type.text() == "pand" || type.text() == "por") &&
                            data.find("inclusive") != nullptr && !data.flag("inclusive");
  return {type.text() == "spare" ? "wsp" : type.text() + (is_exclusive ? "-excl" : ""), false, type.where};
}

}  // namespace

std::vector<GalileoStatement> statements_of_json(const Source& source) {
  const JsonTree tree(source);
  const JsonValue& root = tree.root();
  std::map<std::string, std::string> names;
  std::vector<const JsonValue*> elements;
  for (const JsonValue* node : root.at("nodes").items()) {
    const JsonValue& data = node->at("data");
    if (data.at("type").text() == "compound") continue;  // A frame in the drawing.
    if (!names.emplace(scalar_text(data.at("id")), data.at("name").text()).second)
      data.at("id").fail(fmt::format("the id {} is already taken", scalar_text(data.at("id"))));
    elements.push_back(&data);
  }
  const auto name_of_id = [&](const JsonValue& id) {
    if (!names.contains(scalar_text(id))) id.fail(fmt::format("no node has the id {}", scalar_text(id)));
    return GalileoWord{names.at(scalar_text(id)), true, id.where};
  };

  std::vector<GalileoStatement> statements{{{"toplevel"}, name_of_id(root.at("toplevel"))}};
  // A list of names, or an object with those keys.
  if (const JsonValue* parameters = root.find("parameters")) {
    const bool has_keys = parameters->kind == JsonValue::Kind::kObject;
    for (const JsonValue* each :
         has_keys || parameters->kind == JsonValue::Kind::kNull ? parameters->children : parameters->items())
      statements.push_back({{"param"}, {has_keys ? each->key : each->text(), true, each->where}});
  }
  for (const JsonValue* data : elements) {
    GalileoStatement& words =
        statements.emplace_back(1, GalileoWord{data->at("name").text(), true, data->at("name").where});
    const std::string& type = data->at("type").text();
    if (type == "be" || type == "be_exp") {
      if (!data->list("children").empty())
        data->at("children").fail(fmt::format("the basic event '{}' has children", words[0].text));
      add_event_words(*data, words);
      continue;
    }
    words.push_back(gate_word(*data));
    for (const JsonValue* child : data->list("children")) words.push_back(name_of_id(*child));
  }
  return statements;
}

}  // namespace ratebound
