// A chain for other tools. States are numbered alike in all of these.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "engine/csl/state_vectors.h"
#include "engine/explain/walkthrough.h"

namespace ratebound {

// Graphviz, with symbolic rates. A large chain is cut off after its first states.
[[nodiscard]] std::string chain_dot(const Chain& chain);

// PRISM's explicit files of states and of transitions.
[[nodiscard]] std::string chain_sta(const Chain& chain);
[[nodiscard]] std::string chain_tra(const Chain& chain, std::span<const double> values);
// And of labels: "init", "deadlock", and those of the model that depend on the state alone. That format takes
// letters, digits and underscores only, so any other character of a name becomes an underscore.
[[nodiscard]] std::string chain_lab(const Chain& chain, const Model& model);

// A row for each state that some column shows, in the order of the variables' values. It comes in pieces,
// since it may be larger than the chain.
void write_vectors_csv(const StateVectors& vectors, const std::function<void(std::string_view)>& write);

// Both show the states that are ever most likely, and the sum of the others.
[[nodiscard]] std::string distribution_csv(const Chain& chain, std::span<const StateVector> distributions,
                                           double end);
[[nodiscard]] std::string distribution_svg(const Chain& chain, std::span<const StateVector> distributions,
                                           double end);

}  // namespace ratebound
