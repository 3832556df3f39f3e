#include "tools/report/text/walkthrough_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/matrix/graph.h"
#include "tools/report/text/curves.h"
#include "tools/report/text/number_text.h"
#include "tools/report/text/state_names.h"
#include "tools/report/text/text_table.h"

namespace ratebound {
namespace {

constexpr std::size_t kLineLength = 100, kShownMoves = 6, kShownWeights = 13, kLongestBar = 40;

std::string short_number(double value) { return value == 0 ? "." : fmt::format("{:.5g}", value); }

class Narrator {
 public:
  Narrator(const Chain& chain, std::span<const double> values, const Walkthrough& walk)
      : chain_(chain),
        values_(values),
        walk_(walk),
        shown_(static_cast<StateId>(std::min(chain.size(), kWalkedStates))) {}

  std::string tell(const Measure& measure) {
    text_ = fmt::format("{}\n", measure.text);
    if (walk_.instant)
      paragraph(fmt::format("The schedule first acts at time {:.10g}. Until then the chain is an ordinary "
                            "one, without its timed actions.",
                            walk_.horizon),
                "");
    states();
    heading("The generator matrix Q",
            "Q[i,j] is the rate from i to j, and Q[i,i] is minus the exit rate. A dot is 0.");
    matrix([&](StateId from, StateId to) { return generator(from, to); });
    for (std::size_t i = 0; i < walk_.phases.size(); ++i) phase(i);
    what_counts();
    sum();
    if (walk_.instant) instant(*walk_.instant);
    return std::move(text_);
  }

 private:
  void paragraph(std::string_view words, std::string_view indent = "  ") {
    for (const std::string& line : wrap(words, kLineLength - indent.size()))
      text_ += fmt::format("{}{}\n", indent, line);
  }
  void heading(std::string_view title, std::string_view explanation) {
    text_ += fmt::format("\n{}. {}\n", ++step_, title);
    paragraph(explanation);
  }

  [[nodiscard]] double generator(StateId from, StateId to) const {
    double rate = 0;
    for (const Edge& edge : chain_.out(from)) rate += edge.target == to ? values_[edge.rate] : 0;
    return from == to ? -walk_.exit_rates[from] : rate;
  }

  template <class Cell>
  [[nodiscard]] TextRow row(std::string name, Cell cell) const {
    TextRow cells{std::move(name)};
    for (StateId state = 0; state < shown_; ++state) cells.push_back(cell(state));
    if (shown_ < chain_.size()) cells.emplace_back("...");
    return cells;
  }
  [[nodiscard]] TextRow state_numbers() const {
    return row("state", [](StateId state) { return std::to_string(state); });
  }
  [[nodiscard]] TextRow vector_row(std::string name, const StateVector& x) const {
    return row(std::move(name), [&](StateId state) { return short_number(x[state]); });
  }

  void matrix(const std::function<double(StateId, StateId)>& entry) {
    std::vector<TextRow> rows{state_numbers()};
    for (StateId from = 0; from < shown_; ++from)
      rows.push_back(row(std::to_string(from), [&](StateId to) { return short_number(entry(from, to)); }));
    text_ += align(rows);
  }

  void states() {
    heading("The states",
            fmt::format("The chain can reach {}{}. {}", counted(chain_.size(), "state"),
                        shown_ < chain_.size() ? fmt::format("; all tables show the first {}", shown_) : "",
                        state_names_key(chain_)));
    for (StateId state = 0; state < shown_; ++state) {
      paragraph(fmt::format("State {}{}: {}", state, state < chain_.initial.size() ? " (initial)" : "",
                            state_name(chain_, state)));
      const auto moves = chain_.out(state);
      for (const Edge& edge : moves.first(std::min(moves.size(), kShownMoves))) {
        const std::string rate = chain_.values.to_string(chain_.values[edge.rate]),
                          number = fmt::format("{:.6g}", values_[edge.rate]);
        const bool is_number = rate.find_first_not_of("0123456789.e+-") == std::string::npos;
        paragraph(fmt::format("moves to state {} with rate {}", edge.target,
                              is_number ? number : fmt::format("{} = {}", rate, number)),
                  "      ");
      }
      if (moves.empty()) text_ += "      is never left\n";
      if (moves.size() > kShownMoves)
        text_ += fmt::format("      and has {}\n", counted(moves.size() - kShownMoves, "more move"));
    }
  }

  void absorbing_states(const WalkthroughPhase& phase) {
    std::vector<StateId> listed = members(phase.absorbing);
    const std::size_t count = listed.size();
    listed.resize(std::min(count, 2 * kWalkedStates));
    heading("Absorbing states",
            count == 0   ? "None are needed: only where the chain is matters, not where it has been."
            : count == 1 ? fmt::format("Once a path enters state {}, its outcome is known. So it may stay "
                                       "there, and that row of Q becomes 0.",
                                       listed[0])
                         : fmt::format("Once a path enters one of these {} states, its outcome is known. So "
                                       "it may stay there, and their rows of Q become 0: {}{}",
                                       count_text(count), fmt::join(listed, ", "),
                                       count > listed.size() ? ", ..." : "."));
  }

  void phase(std::size_t index) {
    const WalkthroughPhase& phase = walk_.phases[index];
    if (walk_.phases.size() > 1) {
      text_ += index == 0
                   ? "\nFirst phase: until the interval starts, a path must keep to the left side of U.\n"
                   : "\nSecond phase: the paths that have done so go on through the interval.\n";
    }
    absorbing_states(phase);
    heading(
        "The uniformisation rate",
        fmt::format(
            "Let a clock tick at the rate q = {:.10g} in every state. {}", phase.rate,
            phase.rate == phase.largest_exit_rate
                ? "That is the largest exit rate; any larger q works too (--rate)."
                : fmt::format(
                      "The largest exit rate is {:.10g}; a larger q gives the same result with more ticks.",
                      phase.largest_exit_rate)));
    heading("The uniformised matrix P = I + Q/q",
            "At each tick the chain jumps by P. A slower state mostly stays where it is.");
    matrix([&](StateId from, StateId to) {
      return (from == to ? 1 : 0) + (phase.absorbing[from] != 0 ? 0 : generator(from, to) / phase.rate);
    });
    window(phase);
    heading("The iterates",
            "With x for the distribution at the start, x P^k is that after k ticks. Their sum, each times "
            "its Poisson weight, is the distribution at the end.");
    std::vector<TextRow> rows{state_numbers()};
    for (std::size_t k = 0; k < phase.iterates.size(); ++k)
      rows.push_back(vector_row(fmt::format("k = {}", k), phase.iterates[k]));
    rows.push_back(vector_row("at the end", phase.end));
    if (walk_.cumulative) rows.push_back(vector_row("time spent", phase.time_spent));
    text_ += align(rows);
  }

  void window(const WalkthroughPhase& phase) {
    const PoissonWeights& weights = phase.window;
    const double mean = phase.rate * phase.duration, tallest = std::ranges::max(weights.weights);
    heading(
        "The Fox-Glynn window",
        fmt::format("In the time t = {:.10g}, the number of ticks is Poisson with mean q t = {:.10g}. The "
                    "probability of k ticks is its Poisson weight. "
                    "Keeping k = {} to {} leaves out weights that add up to at most {:.2g} (--epsilon).{}",
                    phase.duration, mean, weights.first, weights.last(), weights.tail_bound,
                    weights.weights.size() > kShownWeights ? " Here are some of those kept." : ""));
    text_ += fmt::format("  ---- left truncation point L = {}\n", weights.first);
    for (const std::size_t i : some_of(weights.weights.size(), kShownWeights)) {
      const std::string bar(static_cast<std::size_t>(std::lround(kLongestBar * weights.weights[i] / tallest)),
                            '#');
      text_ += fmt::format("  k = {:<8} {:<{}.5g}{}\n", weights.first + i, weights.weights[i],
                           bar.empty() ? 0 : 12, bar);
    }
    text_ += fmt::format("  ---- right truncation point R = {}\n", weights.last());
  }

  void what_counts() {
    heading("What counts", walk_.is_probability ? "A path counts if it ends in a state that is marked 1."
                           : walk_.cumulative   ? "Each state earns this reward in a unit of time."
                                                : "Each state has this reward.");
    text_ += align({state_numbers(), vector_row(walk_.is_probability ? "counts" : "reward", walk_.worth)});
  }

  void sum() {
    const char* iterate = walk_.is_probability ? "probability" : "reward";
    heading("The sum",
            fmt::format(
                "{} Multiply it by {}, and add up.{}",
                walk_.is_probability
                    ? "After k ticks, the iterate gives the probability of the states that count."
                    : "After k ticks, the iterate gives the expected reward.",
                walk_.cumulative
                    ? "the expected time between that tick and the next or the end, P(more than k ticks) / q"
                    : "the Poisson weight of k",
                walk_.won_early > 0
                    ? fmt::format(" The sum starts at the {:.5g} that the first phase has decided.",
                                  walk_.won_early)
                    : ""));
    const auto digits = static_cast<int>(
        std::clamp(std::log10(std::abs(walk_.result.value) / walk_.result.error) + 2, 3., 15.));
    const auto total = [&](double value) {
      return fmt::format("{:.{}g}", value, walk_.result.error > 0 ? digits : 15);
    };
    std::vector<TextRow> rows{{"ticks k", walk_.cumulative ? "time" : "Poisson weight",
                               fmt::format("{} after k ticks", iterate), "product", "running sum"}};
    if (walk_.terms.front().ticks > 0) rows.push_back({"..."});
    for (const WalkthroughTerm& term : walk_.terms) {
      rows.push_back({std::to_string(term.ticks), fmt::format("{:.5g}", term.weight),
                      fmt::format("{:.5g}", term.value), fmt::format("{:.5g}", term.weight * term.value),
                      total(term.sum)});
    }
    if (const std::size_t last = walk_.phases.back().window.last(); walk_.terms.back().ticks < last)
      rows.push_back({fmt::format("... {}", last), "", "", "", total(walk_.result.value)});
    text_ += align(rows) + fmt::format("\nResult{}: {} ± {:.2g}\n",
                                       walk_.instant ? fmt::format(" at time {:.10g}", walk_.horizon) : "",
                                       total(walk_.result.value), walk_.result.error);
    if (walk_.result.error > std::abs(walk_.result.value) / 100)
      text_ += "The error is large beside this result. A smaller --epsilon keeps more ticks.\n";
  }

  void instant(const WalkthroughInstant& instant) {
    const StateVector* before = &walk_.phases.back().end;
    for (const WalkthroughAction& action : instant.actions) {
      heading(fmt::format("The instant of '{}'", action.name),
              "The action takes no time. Each state takes one of its transitions, in proportion to their "
              "rates, or stays if it has none. That gives the matrix J, and the distribution x becomes x J.");
      matrix([&](StateId from, StateId to) {
        const auto first = std::ranges::lower_bound(action.jumps, from, {}, &WalkthroughJump::source),
                   end = std::ranges::upper_bound(action.jumps, from, {}, &WalkthroughJump::source);
        double probability = first == end && from == to ? 1 : 0;
        for (const WalkthroughJump& jump : std::span(first, end))
          probability += jump.target == to ? jump.probability : 0;
        return probability;
      });
      text_ += '\n' + align({state_numbers(), vector_row("x", *std::exchange(before, &action.after)),
                             vector_row("x J", action.after)});
    }
    heading("The rest of the schedule",
            fmt::format("{}The next stretch starts from this distribution, and so on up to the horizon. "
                        "Their errors add.",
                        instant.actions.empty()
                            ? "Here a profile changes, which gives a new Q and moves no probability. "
                            : ""));
    text_ += fmt::format("\nResult: {:.10g} ± {:.2g}\n", instant.result.value, instant.result.error);
  }

  const Chain& chain_;
  std::span<const double> values_;
  const Walkthrough& walk_;
  StateId shown_;
  std::string text_;
  int step_ = 0;
};

}  // namespace

std::string walkthrough_text(const Chain& chain, std::span<const double> values, const Measure& measure,
                             const Walkthrough& walk) {
  return Narrator(chain, values, walk).tell(measure);
}

}  // namespace ratebound
