#include "tools/report/exports/chain_exports.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <iterator>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "parsers/tables/csv_text.h"
#include "tools/report/figures/frame.h"
#include "tools/report/figures/plot.h"
#include "tools/report/text/state_names.h"

namespace ratebound {
namespace {

constexpr StateId kDotStates = 500;
constexpr std::size_t kCsvStates = 1000;

std::string dot_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    // Graphviz expands entities in plain labels too.
    quoted += letter == '&' ? "&amp;" : std::string(1, letter);
  }
  return quoted + '"';
}

struct Series {
  std::string name;
  std::vector<double> values;
  std::string short_name;
};

std::vector<Series> likeliest(const Chain& chain, std::span<const StateVector> distributions,
                              std::size_t count) {
  StateVector peak(chain.size());
  for (const StateVector& x : distributions)
    std::ranges::transform(peak, x, peak.begin(), [](double a, double b) { return std::max(a, b); });
  std::vector<StateId> order(chain.size());
  std::iota(order.begin(), order.end(), 0U);
  std::ranges::stable_sort(order, std::greater<>(), [&](StateId state) { return peak[state]; });
  count = std::min(count, order.size());
  std::ranges::sort(std::span(order).first(count));
  std::vector<Series> series;
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i <= count) {
      const std::string name =
          i < count ? fmt::format("{}: {}", order[i], chain.layout.describe(chain.state(order[i])))
                    : "all others";
      series.push_back({name, std::vector<double>(distributions.size()),
                        i < count ? fmt::format("{}: {}", order[i], state_name(chain, order[i])) : name});
    }
    for (std::size_t t = 0; t < distributions.size(); ++t)
      series.back().values[t] += distributions[t][order[i]];
  }
  return series;
}

double time_of(std::size_t point, std::size_t points, double end) {
  return end * static_cast<double>(point) / static_cast<double>(points - 1);
}

// The name, with as many underscores behind it as make it a new one.
std::string unused_name(std::string name, std::set<std::string>& used) {
  while (!used.insert(name).second) name += '_';
  return name;
}

std::string vector_cell(const StateColumn& column, StateId state) {
  const double value = column.values[state];
  if (column.shown[state] == 0) return "";
  if (column.type != Type::kBool) return fmt::format("{}", value);
  return value == kUndecided.value ? "undecided" : fmt::format("{}", value != 0);
}

}  // namespace

std::string chain_dot(const Chain& chain) {
  const auto shown = static_cast<StateId>(std::min<std::size_t>(chain.size(), kDotStates));
  std::string text = "digraph chain {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n";
  if (shown < chain.size())
    text += fmt::format("  s{} [label=\"{} more states\", style=dashed];\n", shown, chain.size() - shown);
  for (StateId state = 0; state < shown; ++state) {
    const std::string label = fmt::format("{}: {}", state, state_name(chain, state));
    text += fmt::format("  s{} [label={}{}];\n", state, dot_text(label),
                        state < chain.initial.size() ? ", peripheries=2" : "");
    for (const Edge& edge : chain.out(state)) {
      text += fmt::format("  s{} -> s{} [label={}];\n", state, std::min(edge.target, shown),
                          dot_text(chain.values.to_string(chain.values[edge.rate])));
    }
  }
  return text + "}\n";
}

std::string chain_sta(const Chain& chain) {
  const std::vector<Field>& fields = chain.layout.fields();
  std::vector<std::string> cells(fields.size());
  std::ranges::transform(fields, cells.begin(), &Field::name);
  std::string text = fmt::format("({})\n", fmt::join(cells, ","));
  for (StateId state = 0; state < chain.size(); ++state) {
    std::ranges::transform(fields, cells.begin(),
                           [&](const Field& field) { return field.text(chain.state(state)); });
    text += fmt::format("{}:({})\n", state, fmt::join(cells, ","));
  }
  return text;
}

std::string chain_tra(const Chain& chain, std::span<const double> values) {
  std::string lines;
  std::size_t count = 0;
  for (StateId state = 0; state < chain.size(); ++state) {
    std::map<StateId, double> rates;
    for (const Edge& edge : chain.out(state)) rates[edge.target] += values[edge.rate];
    if (rates.empty()) rates[state] = 1;  // PRISM's own remedy for a deadlock.
    for (const auto& [target, rate] : rates) lines += fmt::format("{} {} {}\n", state, target, rate);
    count += rates.size();
  }
  return fmt::format("{} {}\n{}", chain.size(), count, lines);
}

std::string chain_lab(const Chain& chain, const Model& model) {
  std::vector<std::pair<std::string, Expr>> labels{{"init", make(Op::kInitial, {})},
                                                   {"deadlock", make(Op::kDeadlock, {})}};
  for (const auto& [name, condition] : model.labels) {
    if (condition->type == Type::kBool && is_state_expression(condition))
      labels.emplace_back(name, condition);
  }
  std::string text;
  std::set<std::string> used;
  std::vector<StateSet> sets;
  for (auto& [name, condition] : labels) {
    std::ranges::replace_if(
        name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
    text += fmt::format("{}{}=\"{}\"", sets.empty() ? "" : " ", sets.size(), unused_name(name, used));
    sets.push_back(satisfying_states(chain, condition));
  }
  for (StateId state = 0; state < chain.size(); ++state) {
    std::vector<std::size_t> holding;
    for (std::size_t label = 0; label < sets.size(); ++label) {
      if (sets[label][state] != 0) holding.push_back(label);
    }
    if (!holding.empty()) text += fmt::format("\n{}: {}", state, fmt::join(holding, " "));
  }
  return text + '\n';
}

void write_vectors_csv(const StateVectors& vectors, const std::function<void(std::string_view)>& write) {
  constexpr std::size_t kPieceBytes = std::size_t{1} << 16U;
  const Chain& chain = vectors.chain;
  std::vector<std::string> cells;
  std::set<std::string> used;
  StateSet shown(chain.size());
  for (const Field& field : chain.layout.fields()) cells.push_back(csv_text(unused_name(field.name, used)));
  for (const StateColumn& column : vectors.columns) {
    cells.push_back(csv_text(unused_name(column.name, used)));
    shown = set_union(std::move(shown), column.shown);
  }
  std::string text = fmt::format("{}\n", fmt::join(cells, ","));
  std::vector<StateId> rows = members(shown);
  std::ranges::sort(
      rows, [&](StateId a, StateId b) { return chain.layout.precedes(chain.state(a), chain.state(b)); });
  for (const StateId state : rows) {
    cells.clear();
    for (const Field& field : chain.layout.fields()) cells.push_back(field.text(chain.state(state)));
    for (const StateColumn& column : vectors.columns) cells.push_back(vector_cell(column, state));
    fmt::format_to(std::back_inserter(text), "{}\n", fmt::join(cells, ","));
    if (text.size() >= kPieceBytes) write(std::exchange(text, ""));
  }
  write(text);
}

std::string distribution_csv(const Chain& chain, std::span<const StateVector> distributions, double end) {
  const std::vector<Series> columns = likeliest(chain, distributions, kCsvStates);
  std::string text = "time";
  for (const Series& column : columns) text += ',' + csv_text(column.name);
  for (std::size_t t = 0; t < distributions.size(); ++t) {
    text += fmt::format("\n{}", time_of(t, distributions.size(), end));
    for (const Series& column : columns) text += fmt::format(",{}", column.values[t]);
  }
  return text + '\n';
}

std::string distribution_svg(const Chain& chain, std::span<const StateVector> distributions, double end) {
  constexpr Canvas kCanvas;
  const std::vector<Series> curves = likeliest(chain, distributions, kLineColours.size() - 1);
  std::vector<LegendKey> keys(curves.size());
  for (std::size_t i = 0; i < curves.size(); ++i)
    keys[i] = {LegendKey::Mark::kLine, curves[i].short_name, {.stroke = kLineColours[i], .width = 1.8}};
  Frame frame = framed_figure(kCanvas.width, kCanvas.plot_height(), "The state distribution over time", keys,
                              "The likeliest states, with none made absorbing. " + state_names_key(chain));
  Plot plot(frame.svg, {0, frame.top}, {kCanvas.width, frame.top + kCanvas.plot_height()},
            {"time", 0, end > 0 ? end : 1}, {"probability", 0, 1});
  for (std::size_t i = 0; i < curves.size(); ++i) {
    std::vector<Point> points;
    for (const double value : curves[i].values)
      points.push_back({time_of(points.size(), distributions.size(), end), value});
    plot.curve(points, keys[i].paint);
  }
  return frame.svg.document();
}

}  // namespace ratebound
