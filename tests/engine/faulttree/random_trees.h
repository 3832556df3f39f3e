#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <random>
#include <string>
#include <vector>

namespace ratebound {

// A small tree with every kind of element. Some are ill-formed or order-dependent, and get refused.
inline std::string random_tree(std::mt19937& random) {
  const auto pick = [&](const std::vector<std::string>& choices) {
    return choices[random() % choices.size()];
  };
  std::string text;
  std::vector<std::string> events, all, unused;
  for (std::size_t i = 0, count = 4 + random() % 4; i < count; ++i) {
    events.push_back(fmt::format("e{}", i));
    text += fmt::format("e{} {};\n", i,
                        pick({"lambda=1 dorm=1", "lambda=1 dorm=1", "lambda=1 dorm=0.5", "lambda=0.3 dorm=0",
                              "lambda=2 phases=2 dorm=1", "prob=0.3", "lambda=0"}));
  }
  all = unused = events;
  if (random() % 3 == 0) {  // Two gates share spares.
    const bool has_two = random() % 2 == 0;
    text += fmt::format("left wsp e0 e2 {0}; right wsp e1 e2 {0}; pool {1} left right {2};\n",
                        has_two ? "e3" : "", pick({"and", "or", "vot2"}), has_two ? "" : pick({"", "e3"}));
    unused.erase(unused.begin(), unused.begin() + (has_two ? 4 : 3));
    unused.push_back(all.emplace_back("pool"));
  }
  while (unused.size() > 1) {
    std::vector<std::string> children;
    for (std::size_t count = std::min<std::size_t>(unused.size(), 2 + random() % 2); count > 0; --count) {
      std::swap(unused[random() % unused.size()], unused.back());
      children.push_back(unused.back());
      unused.pop_back();
    }
    const std::string shared = pick(all);
    if (random() % 4 == 0 && std::ranges::count(children, shared) == 0) children.push_back(shared);
    unused.push_back(all.emplace_back(fmt::format("g{}", all.size())));
    text +=
        fmt::format("{} {} {};\n", all.back(),
                    pick({"and", "and", "or", "or", "or", "vot2", "pand", "por", "pand-excl", "wsp", "wsp"}),
                    fmt::join(children, " "));
  }
  for (std::size_t i = 0, count = random() % 3; i < count; ++i) {
    const std::string kind = pick({"fdep", "fdep", "pdep=0.4", "seq", "mutex"}), first = pick(all),
                      second = pick(events);
    text += fmt::format("x{} {} {} {} {};\n", i, kind, first, second, random() % 3 == 0 ? pick(events) : "");
  }
  if (random() % 4 == 0)
    text += fmt::format("feed lambda=0.5; cut {} feed e0 e1 e2;\n", pick({"fdep", "pdep=0.4"}));
  return text + "toplevel " + all.back() + ";";
}

}  // namespace ratebound
