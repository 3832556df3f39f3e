#include "parsers/openpsa/common_causes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/model/limits.h"
#include "parsers/openpsa/operators.h"

namespace ratebound {
namespace {

constexpr double kSlackOfPhiFactors = 1e-3;  // For factors that were rounded.

double sets_of(std::size_t size, std::size_t among) {
  double count = 1;
  for (std::size_t i = 0; i < size; ++i)
    count = count * static_cast<double>(among - i) / static_cast<double>(i + 1);
  return count;
}

// By level, from `first` on.
std::vector<Expr> read_factors(const MefDefinition& group, std::size_t first, std::size_t members,
                               MefValueReader& values) {
  const XmlElement& xml = *group.xml;
  xml.require_children(3, 3);
  const bool is_single = std::ranges::count(xml.children, "factor", &XmlElement::tag) > 0;
  const std::vector<const XmlElement*> written =
      is_single ? std::vector{&part_of_group(xml, "factor")} : part_of_group(xml, "factors").children;
  if (written.empty() || first + written.size() - 1 > members)
    xml.fail(fmt::format("the group '{}' has {} factors, but takes 1 to {}", group.name, written.size(),
                         members + 1 - first));
  std::vector<Expr> factors(written.size());
  for (std::size_t i = 0; i < written.size(); ++i) {
    const XmlElement& factor = *written[i];
    if (factor.tag != "factor") factor.fail("expected <factor> here");
    const std::size_t level = factor.attributes.contains("level") && xml.at("model") != "beta-factor"
                                  ? factor.count("level")
                                  : first + i;
    if (level < first || level - first >= factors.size() || factors[level - first])
      factor.fail(fmt::format("the factors of '{}' need the levels {} to {}, each once", group.name, first,
                              first + factors.size() - 1));
    const Expr& value = factors[level - first] = values.constant_value(factor.only_child(), group);
    values.mark_probability(value);
    if (is_literal(value) && !(value->number >= 0 && value->number <= 1))
      factor.fail(
          fmt::format("a factor of '{}' is {}, but must lie between 0 and 1", group.name, value->number));
  }
  return factors;
}

bool is_staggered(const XmlElement& group) {
  const auto scheme = group.notes.find("testing-scheme");
  if (scheme == group.notes.end() || scheme->second == "non-staggered") return false;
  if (scheme->second != "staggered") group.fail("expected staggered or non-staggered as the testing-scheme");
  return true;
}

// By the size of a set: the share of a member's failures that one such set has. Null stands for 0.
std::vector<Expr> shares_by_size(const MefDefinition& group, std::size_t members, MefValueReader& values) {
  const std::string& model = group.xml->at("model");
  std::vector<Expr> shares(members + 1);
  // Each member is in this many sets of a size.
  const auto per_set = [&](const Expr& share, std::size_t size) {
    return make(Op::kDivide, {share, literal(sets_of(size - 1, members - 1))});
  };
  if (model == "beta-factor") {
    shares[members] = read_factors(group, members, members, values)[0];
    shares[1] = one_minus(shares[members]);
  } else if (model == "MGL") {
    std::vector<Expr> factors = read_factors(group, 2, members, values);
    factors.push_back(literal(0));
    Expr at_least = literal(1);
    for (std::size_t size = 1; size <= factors.size(); ++size) {
      shares[size] = per_set(make(Op::kMultiply, {at_least, one_minus(factors[size - 1])}), size);
      at_least = make(Op::kMultiply, {at_least, factors[size - 1]});
    }
  } else if (model == "alpha-factor") {
    std::vector<Expr> weights = read_factors(group, 1, members, values);
    Expr sum = literal(0);
    for (std::size_t size = 1; size <= weights.size(); ++size) {
      if (!is_staggered(*group.xml))
        weights[size - 1] = make(Op::kMultiply, {literal(static_cast<double>(size)), weights[size - 1]});
      sum = make(Op::kAdd, {sum, weights[size - 1]});
    }
    for (std::size_t size = 1; size <= weights.size(); ++size)
      shares[size] = per_set(make(Op::kDivide, {weights[size - 1], sum}), size);
  } else if (model == "phi-factor") {
    const std::vector<Expr> factors = read_factors(group, 1, members, values);
    const Expr sum =
        std::accumulate(factors.begin(), factors.end(), literal(0), [](const Expr& a, const Expr& b) {
          return make(Op::kAdd, {a, b});
        });
    if (is_literal(sum) && std::abs(sum->number - 1) > kSlackOfPhiFactors)
      group.xml->fail(fmt::format("the phi factors of '{}' add up to {:.6g}, but must add up to 1",
                                  group.name, sum->number));
    std::ranges::copy(factors, shares.begin() + 1);
  } else {
    group.xml->fail(fmt::format(
        "the model '{}' is unknown; expected beta-factor, MGL, alpha-factor or phi-factor", model));
  }
  return shares;
}

}  // namespace

void add_common_causes(const MefDefinition& member, const MefDefinitions& definitions, MefValueReader& values,
                       std::size_t most, std::vector<WrittenElement>& written) {
  const MefDefinition group{member.group->at("name"), member.path, member.group};
  const XmlElement& members = part_of_group(*group.xml, "members");
  members.require_children(2, kMaxNesting);
  std::vector<WrittenElement> gates;
  for (const XmlElement* each : members.children) {
    const std::string& name = definitions.event(each->at("name"), group.path, each->where).name;
    gates.push_back({{.name = name, .kind = ElementKind::kAtLeast, .threshold = 1, .where = each->where}});
  }
  Element event = values.event_with(&part_of_group(*group.xml, "distribution").only_child(), group);
  const std::vector<Expr> shares = shares_by_size(group, gates.size(), values);
  double count = 0;
  for (std::size_t size = 1; size <= gates.size(); ++size) {
    if (!shares[size] || (size > 1 && is_literal(shares[size], 0))) continue;
    if (count += sets_of(size, gates.size()); count > static_cast<double>(most))
      throw LimitError(fmt::format("{}: the common causes exceed the limit of {} events",
                                   to_string(group.xml->where), kMaxCommonCauses));
    event.share = shares[size];
    std::vector<char> is_in(gates.size());
    std::fill_n(is_in.begin(), size, 1);
    for (bool again = true; again; again = std::ranges::prev_permutation(is_in).found) {
      event.name.clear();
      for (std::size_t i = 0; i < gates.size(); ++i)
        event.name += is_in[i] == 0 ? "" : (event.name.empty() ? "[" : " ") + gates[i].element.name;
      event.name += ']';
      for (std::size_t i = 0; i < gates.size(); ++i) {
        if (is_in[i] != 0) gates[i].inputs.push_back({event.name, event.where});
      }
      written.push_back({event});
    }
  }
  std::ranges::move(gates, std::back_inserter(written));
}

}  // namespace ratebound
