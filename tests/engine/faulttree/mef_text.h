// Open-PSA models as text.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <map>
#include <random>
#include <string>
#include <vector>

namespace ratebound {

inline std::string tagged(const std::string& tag, const std::string& body,
                          const std::string& attributes = "") {
  return fmt::format("<{0} {2}>{1}</{0}>", tag, body, attributes);
}
inline std::string defined(const std::string& kind, const std::string& name, const std::string& body) {
  return tagged("define-" + kind, body, "name='" + name + "'");
}
inline std::string numbers(const std::vector<double>& values) {
  return fmt::format("<float value='{}'/>", fmt::join(values, "'/><float value='"));
}
inline std::string at_mission_time(const std::string& law, const std::vector<double>& values) {
  return tagged(law, numbers(values) + "<system-mission-time/>");
}
inline std::string mef_model(const std::string& definitions) {
  return tagged("opsa-mef", defined("fault-tree", "tree", definitions));
}
inline std::string single_event(const std::string& value) {
  return defined("gate", "top", "<event name='e'/>") + defined("basic-event", "e", value);
}

struct RandomFormula {
  std::string xml;
  std::function<bool(unsigned failed)> holds;
};

inline RandomFormula random_formula(std::mt19937& random, unsigned events, int depth) {
  if (depth == 0 || random() % 5 == 0) {
    const unsigned event = random() % events;
    return {fmt::format("<event name='e{}'/>", event),
            [=](unsigned failed) { return (failed >> event & 1U) != 0; }};
  }
  const std::string tag = std::to_array({"and", "or", "not", "xor", "iff", "nand", "nor", "atleast",
                                         "cardinality", "imply", "and", "or"})[random() % 12];
  std::vector<RandomFormula> inputs(tag == "not" ? 1 : tag == "imply" ? 2 : 2 + random() % 3);
  std::string body;
  for (RandomFormula& input : inputs) body += (input = random_formula(random, events, depth - 1)).xml;
  const std::size_t least = random() % (inputs.size() + 1), most = least + random() % 2;
  return {tagged(tag, body, fmt::format("min='{}' max='{}'", least, most)), [=](unsigned failed) {
            const std::size_t count = std::ranges::count_if(
                inputs, [&](const RandomFormula& input) { return input.holds(failed); });
            bool chain = inputs[0].holds(failed);
            for (std::size_t i = 1; i < inputs.size(); ++i) chain = chain == inputs[i].holds(failed);
            const std::map<std::string, bool> values{
                {"and", count == inputs.size()},
                {"or", count > 0},
                {"not", count == 0},
                {"xor", count % 2 == 1},
                {"iff", chain},
                {"nand", count < inputs.size()},
                {"nor", count == 0},
                {"atleast", count >= least},
                {"cardinality", count >= least && count <= most},
                {"imply", !inputs[0].holds(failed) || inputs.back().holds(failed)}};
            return values.at(tag);
          }};
}

}  // namespace ratebound
